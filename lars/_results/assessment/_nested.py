"""Nested cross-validation: judge a whole choice of model by rows that had no part in it.

Each outer fold gives its test rows a weight of zero, makes the choice again from the start, and
predicts those rows with the model that comes out. The predictions are then assessed together.
"""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from lars._assessment._outcomes import is_uniform
from lars._base._options import confidence_level, generator
from lars._base._progress import Progress
from lars._base._text import plural
from lars._base._threads import parallel_map
from lars._base._warnings import muted, warn
from lars._input._sample import Sample
from lars._matrix._table import Table
from lars._resampling._folds import Folds, Split
from lars._resampling._workload import refit_workload
from lars._results._parts import Parts
from lars._results.assessment._choices import WholeChoice, in_memory
from lars._results.assessment._new_rows import on_rows_left_out
from lars._results.assessment._result import Captions, HeldRows, LarsAssessment, assessment_of
from lars._sources._dataset import InMemory
from lars._sources.folds._assignment import SplitCounts
from lars._sources.folds._scheme import (
    Scheme,
    read_schemes,
    warn_of_unseen_levels,
    warn_of_whole_counts,
)


class _OuterModel(NamedTuple):
    """What is kept of one outer fold's choice."""

    held: HeldRows
    is_imprecise: bool


def validate(
    parts: Parts, choice: WholeChoice, folds: Any, groups: Any, seed: Any, level: Any
) -> LarsAssessment:
    """Random outer folds keep whole the `groups` that are given, or else those of the choice."""
    level, rng, sample = confidence_level(level), generator(seed), in_memory(parts)
    if groups is None and isinstance(folds, Real):
        groups = choice.groups
    (scheme,) = read_schemes(folds, groups, 1, rng, parts.data)
    outer = _outer_folds(parts, scheme)
    found = _choose_in_each(parts, choice, outer, rng)
    models = [each for each in found if each is not None]
    if not models:
        raise ValueError(
            "The training rows of every outer fold lack a class or have no events. Use folds "
            "that spread the events."
        )
    if n_imprecise := sum(each.is_imprecise for each in models):
        warn(f"Precision ran out in {n_imprecise} of {len(found)} outer folds' paths.")
    held = [each.held for each in models]
    heading = (
        f"Validation on {plural(len(found), 'outer fold')}{' by groups' * scheme.grouped} of the "
        f"choice by {choice.description}: {parts.call}"
    )
    notes = [*parts.data.on_events(), *on_rows_left_out(sample), *_on_folds(scheme, outer, held)]
    captions = Captions(parts.formula, heading, notes)
    return assessment_of(parts.procedure.family, sample, outer.problem.table, held, level, captions)


def _outer_folds(parts: Parts, scheme: Scheme) -> Folds:
    division = parts.data.split(scheme.parcels)
    outer = scheme.folds_of(division, parts.data, parts.problem(), parts.procedure)
    tested = np.concatenate([split.test for split in outer.splits])
    if len(np.unique(tested)) < len(tested):
        raise ValueError(
            "validate needs one prediction for each row, but folds tests some rows more than "
            "once. Give test sets that do not overlap."
        )
    trained = (split.train for split in outer.splits if split.train is not None)
    if any(len(np.unique(parcels)) < len(parcels) for parcels in trained):
        raise ValueError(
            "A training set in folds repeats rows, which inner folds would then test on. Give "
            "each row at most once."
        )
    warn_of_unseen_levels(division, outer)
    warn_of_whole_counts(parts.data, scheme)
    return outer


def _choose_in_each(
    parts: Parts, choice: WholeChoice, outer: Folds, rng: np.random.Generator
) -> list[_OuterModel | None]:
    """A fold whose training rows lack a class, or have no events, gives None."""
    table, sample, coding = outer.problem.table, in_memory(parts), parts.data.coding

    def run(task: tuple[Split, int]) -> _OuterModel | None:
        (test, train), seed = task
        tested = outer.rows(test)
        trained = np.delete(np.arange(len(table.y)), tested) if train is None else outer.rows(train)
        if is_uniform(parts.procedure.family, table.y[trained]):
            return None
        training = InMemory(coding, _reweighted(sample, table.subset(trained)))
        try:
            with muted():  # The choice on all the rows has given its warnings.
                chosen, step = choice.repeat(training, seed)
        except ValueError as error:
            size = plural(training.counts.counted, "training row")
            raise ValueError(f"In an outer fold with {size}: {error}") from error
        predictor = chosen.models.with_baseline(
            chosen.models.predictor(np.array([step], float), None)
        )
        return _OuterModel(HeldRows(predictor, tested), chosen.solution.imprecise)

    n_folds, found = len(outer.splits), []
    tasks = zip(outer.splits, rng.integers(2**63, size=n_folds).tolist(), strict=True)
    load = refit_workload(outer.problem, parts.solution, n_folds, len(table.y))
    with (
        Progress(parts.progress, "fold", n_folds) as progress,
        # A task holds its own path while it solves an inner fold's.
        parallel_map(run, tasks, load._replace(numbers=2 * load.numbers)) as results,
    ):
        for result in results:
            found.append(result)
            progress.advance()
    return found


def _reweighted(sample: Sample, part: Table) -> Sample:
    """Return the sample in which only a part of its table has weight. x is not copied.

    Where folds have split a row's counts, the part's pieces of that row are pooled again.
    """
    assert part.rows is not None
    n_rows, rows = len(sample.y), part.rows
    shares = np.ones(len(rows)) if part.sqrt_weights is None else np.square(part.sqrt_weights)
    weights, y, trials = np.bincount(rows, shares, n_rows), sample.y, sample.trials
    if len(split := rows[part.y != y[rows]]):
        y = y.copy()
        y[split] = np.bincount(rows, shares * part.y)[split] / weights[split]
    if trials is not None and sample.weights is not None:
        trials = trials * weights / np.where(sample.weights > 0, sample.weights, 1)
    return Sample(sample.x, y, sample.offset, weights, trials=trials, follow_up=sample.follow_up)


def _on_folds(scheme: Scheme, outer: Folds, held: list[HeldRows]) -> list[str]:
    sizes = [len(each.predictor.needed) for each in held]
    span = f"{min(sizes):,} to " * (min(sizes) < max(sizes)) + plural(max(sizes), "column")
    notes = [
        f"The folds' models have {span}. The intervals take the predictions as fixed"
        f"{' and the rows as independent' * scheme.grouped}, so they are somewhat short."
    ]
    if isinstance(scheme.parcels, SplitCounts):
        notes.append("Few rows hold many counts, so each row's were split, and count as rows here.")
    if n_left_out := len(outer.splits) - len(held):
        notes.append(
            f"{n_left_out:,} of the outer folds had no model, as the other rows lack a class or "
            "have no events."
        )
    if n_untested := len(outer.problem.table.y) - sum(len(each.rows) for each in held):
        notes.append(f"No fold predicted {plural(n_untested, 'row')}.")
    return notes
