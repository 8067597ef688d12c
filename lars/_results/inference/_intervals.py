"""The table of intervals for a chosen model: refit its columns, and scan the line of each."""

from threading import current_thread

import numpy as np

from lars._base._progress import Progress
from lars._base._threads import heed_stop, parallel_map
from lars._glm._solution import CurvedSolution
from lars._inference._chosen import ChosenModel
from lars._inference._condensed import condensed
from lars._inference._contents import Contents, IntervalPlot
from lars._inference._intervals import Verdict, verdict
from lars._inference._laws import law_on
from lars._inference._least_squares import LeastSquaresModel
from lars._inference._maximum_likelihood import MaximumLikelihoodModel
from lars._inference._reference import Bounded, Conditional, Reference
from lars._inference._rules import is_dead_end
from lars._inference._variances import Variance
from lars._path._full_model import full_rank
from lars._resampling._workload import refit_workload
from lars._results._parts import Parts
from lars._results.inference._assumptions import Assumptions
from lars._results.inference._chooser import Choice
from lars._results.inference._notes import (
    Wanted,
    on_choice,
    on_length,
    on_likelihood,
    on_opposite_sides,
)
from lars._results.inference._refusals import explaining_refit, explaining_scan
from lars._results.inference._table import InferenceTable
from lars._results.printing._display import model_title
from lars._results.printing._notes import on_centring

_COLUMNS = ("Estimate", "SE", "Lower", "Upper", "P")


def table_of_intervals(
    parts: Parts, choice: Choice, assumptions: Assumptions, wanted: Wanted
) -> InferenceTable:
    solution, variance = parts.solution, assumptions.variance
    chosen = solution.path.columns[solution.in_model(np.array([choice.step]))[0]]
    columns = chosen
    if wanted.terms is not None:
        columns = chosen[np.isin(chosen, np.concatenate(list(wanted.terms.values())))]
    df = solution.max_rank - len(chosen) if assumptions.df is None else assumptions.df
    rows = _verdicts(parts, choice, variance, df, wanted, chosen, columns) if len(columns) else []
    values = dict(zip(_COLUMNS, np.reshape(rows, (-1, len(_COLUMNS))).T, strict=True))
    if wanted.ratio:
        with np.errstate(over="ignore"):
            values |= {name: np.exp(values[name]) for name in ("Estimate", "Lower", "Upper")}
    names = [parts.columns[j] for j in columns]
    notes = (
        *on_choice(parts, choice, wanted, chosen),
        *assumptions.notes(df),
        *parts.data.on_events(),
        *on_likelihood(parts, variance, len(chosen)),
        *on_length(names, rows, df, wanted),
        *on_opposite_sides(names, rows, wanted),
        *on_centring(parts),
    )
    contents = Contents(
        labels=np.array(names, object),
        labels_name=None,
        columns=values,
        heading=f"Inference {'after' if choice.chooser else 'without'} selection: "
        + parts.procedure.title,
        notes=tuple(dict.fromkeys(notes)),  # The choice and the variance can share a caution.
        plot=IntervalPlot(
            model_title(parts), wanted.level, _standard_units(parts, columns), df, wanted.ratio
        ),
    )
    return InferenceTable.made(contents)


def _standard_units(parts: Parts, columns: np.ndarray) -> np.ndarray:
    if isinstance(parts.solution, CurvedSolution):
        return parts.models.standard_units(columns)
    lengths = parts.solution.scales.length  # These need no pass over a Dask frame.
    return lengths[columns] / lengths[-1]


def _verdicts(
    parts: Parts,
    choice: Choice,
    variance: Variance,
    df: float,
    wanted: Wanted,
    chosen: np.ndarray,
    columns: np.ndarray,
) -> list[Verdict]:
    """Scan the line of each of `columns`, which are among the `chosen`."""
    solution, problem = parts.solution, parts.problem()
    condense = not (isinstance(solution, CurvedSolution) or variance.reads_rows)
    with explaining_refit(parts):
        if isinstance(solution, CurvedSolution):
            model: ChosenModel = MaximumLikelihoodModel(solution, chosen)
        else:
            model = LeastSquaresModel(condensed(problem) if condense else problem, chosen)
        coefficient_at = variance.coefficients(model)
    if is_dead_end(solution, choice.step):
        raise ValueError(
            f"The choice by {choice.chooser} is the last step of a path that ended early, so it "
            "cannot be repeated for other responses. Choose a smaller model."
        )
    reference: Reference = Conditional(law_on(df), wanted.level)
    if wanted.bounded and choice.chooser:
        reference = Bounded(law_on(df), wanted.level, max(full_rank(model.problem), len(chosen)))
    progress, caller = Progress(parts.progress, "column", len(columns)), current_thread()
    rule = choice.make_rule(condense)

    def tick() -> None:
        """Let the bar appear in the middle of a slow column, but only from its own thread."""
        if current_thread() is caller:
            progress.advance(0)
        heed_stop()

    def scan_line(column: int) -> Verdict:
        with explaining_scan(parts, choice, column):
            coefficient = coefficient_at(int(chosen.searchsorted(column)))
            return verdict(coefficient, rule.along(model, coefficient.direction), reference, tick)

    verdicts, load = [], refit_workload(model.problem, solution, len(columns))
    with progress, parallel_map(scan_line, columns.tolist(), load) as results:
        for result in results:
            verdicts.append(result)
            progress.advance()
    return verdicts
