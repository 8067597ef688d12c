"""Sum up the training rows: the levels in use, the means, and which variables are two-valued."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._facts import NEEDS_ALL_ROWS, Key, merge_dicts, merge_notes
from lars._formula._messages import listing
from lars._formula._values import Factor, Logical, numbers
from lars._formula.evaluate._constants import Variation, merge_variations, variation_of
from lars._formula.evaluate._evaluator import Pending
from lars._formula.evaluate._model import RESPONSE, Model, Recipe
from lars._formula.evaluate._model_frame import ChosenRows, ModelFrame, RowMention
from lars._formula.evaluate._reader import same_kind
from lars._formula.parse._terms import MAX_COLUMNS


@dataclass(frozen=True)
class Survey:
    """What one or more partitions show. Only rows of positive weight count in `findings`."""

    n_given: int = 0
    n_chosen: int = 0
    n_kept: int = 0
    n_counted: int = 0
    filled: frozenset[int] = frozenset()  # The watched variables that have a value somewhere.
    # How many rows each column is missing in. It is counted only where no row is kept.
    missing_in: Counter[str] = field(default_factory=Counter)
    findings: dict[tuple[int, str], Any] = field(default_factory=dict)
    unsure: str | None = None  # A variable that keeps the training rows from being known.
    undefined: dict[str, RowMention] = field(default_factory=dict)  # Rows lost to such as log(-1).
    notes: dict[Key, Any] = field(default_factory=dict)
    variations: dict[Key, Variation] = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)
    partly_labelled: frozenset[str] = frozenset()  # As in `ColumnReader`.
    sample: pd.DataFrame | None = None  # One row, which shows what type each variable has.

    def finding(self, variable: int, kind: str, label: str) -> Any:
        if self.unsure:
            raise ValueError(
                f"In {self.unsure}: the rows it leaves must be known to find the {kind} of "
                f"{label}. {NEEDS_ALL_ROWS}"
            )
        if (variable, kind) not in self.findings:
            raise ValueError(f"In {label}: its {kind} must be found. {NEEDS_ALL_ROWS}")
        return self.findings[variable, kind]


def take_survey(model: Model, frame: ModelFrame, selection: ChosenRows) -> Survey:
    """Survey a frame whose rows have been selected."""
    findings = _findings(model, frame, selection)
    empty = {variable for variable, gaps in frame.gaps.items() if gaps.all()}
    return Survey(
        n_given=len(frame.data),
        n_chosen=len(selection.kept) + len(selection.dropped),
        n_kept=len(selection.kept),
        n_counted=int(selection.counted.sum()),
        filled=frozenset(model.recipe.watched) - empty,
        missing_in=Counter(() if len(selection.kept) else frame.missing_in(selection.dropped)),
        findings=findings,
        unsure=None if frame.unsure is None else model.recipe.labels[frame.unsure],
        undefined=dict(frame.undefined(selection.dropped)),
        notes=frame.learner.notes,
        variations=_wobbles(model, frame, selection.kept[selection.counted]),
        kinds=frame.columns.found,
        partly_labelled=frozenset(frame.columns.partly_labelled),
    )


def _findings(model: Model, frame: ModelFrame, selection: ChosenRows) -> dict[tuple[int, str], Any]:
    counted = selection.counted
    rows = selection.rows if counted.all() else selection.kept[counted]
    weights = None if selection.weights is None else selection.weights[counted]
    centred, squared = centred_variables(model), set(model.squares.values())
    used = {variable for term in model.terms for variable in term}.difference(model.squares)
    findings: dict[tuple[int, str], Any] = {}
    for variable in sorted(used | centred | squared) if counted.any() else ():
        value = frame[variable]
        if isinstance(value, Pending):
            continue
        if isinstance(value, Factor):
            findings[variable, "levels"] = frozenset(value.present(rows))
        elif variable in centred and not isinstance(value, Logical) and frame.varies(variable):
            findings[variable, "mean"] = _mean(numbers(value)[rows], weights)
        if variable in squared and isinstance(value, np.ndarray):
            findings[variable, "values"] = _three_values(value[rows])
    return findings


def _wobbles(model: Model, frame: ModelFrame, rows: np.ndarray) -> dict[Key, Variation]:
    """Look at the arguments of calls and the centred variables. The solver sees to the rest."""
    for variable in centred_variables(model):
        frame.evaluator.watch(model.recipe.variables[variable], frame[variable])
    return {key: variation_of(values, rows) for key, values in frame.evaluator.operands.items()}


def centred_variables(model: Model) -> set[int]:
    """Return the variables whose means a product or a power may need."""
    if not model.center:
        return set()
    crossed = {variable for term in model.terms if len(term) > 1 for variable in term}
    bases = {base for monomial in model.monomials.values() for base, _ in monomial}
    return crossed.difference(model.squares) | bases


def _mean(values: np.ndarray, weights: np.ndarray | None) -> tuple[float, np.ndarray]:
    """Return the total weight and the mean, which is exact for a constant."""
    with np.errstate(all="ignore"):
        mean = values[0] + np.average(values - values[0], axis=0, weights=weights)
    return len(values) if weights is None else weights.sum(), np.atleast_1d(mean)


def _three_values(values: np.ndarray) -> frozenset[float]:
    """Return all the distinct values if there are fewer than three, and otherwise three."""
    low, high = values.min(), values.max()
    return frozenset((low, high, values[np.argmax((values > low) & (values < high))]))


def _merge_means(a: tuple[float, np.ndarray], b: tuple[float, np.ndarray]) -> Any:
    total = a[0] + b[0]
    return total, a[1] + (b[1] - a[1]) * (b[0] / total)


def _merge_mentions(label: str, a: RowMention, b: RowMention) -> RowMention:
    return RowMention(a.n_rows + b.n_rows, a.first_label)


def _merge_up_to(limit: int) -> Callable[[frozenset[Any], frozenset[Any]], frozenset[Any]]:
    """Make a union that stops growing once its size settles the question."""
    return lambda a, b: a if len(a) > limit else a | b


_MERGES: dict[str, Callable[[Any, Any], Any]] = {
    "mean": _merge_means,
    "values": _merge_up_to(2),
    "levels": _merge_up_to(10 * MAX_COLUMNS),
}


def merge_surveys(a: Survey, b: Survey) -> Survey:
    """Return the survey of two runs of partitions, of which `a` comes first."""
    keeps_sample = a.n_counted or (a.n_given and not b.n_counted)
    return Survey(
        n_given=a.n_given + b.n_given,
        n_chosen=a.n_chosen + b.n_chosen,
        n_kept=a.n_kept + b.n_kept,
        n_counted=a.n_counted + b.n_counted,
        filled=a.filled | b.filled,
        missing_in=a.missing_in + b.missing_in,
        findings=merge_dicts(a.findings, b.findings, lambda key, x, y: _MERGES[key[1]](x, y)),
        unsure=a.unsure or b.unsure,
        undefined=merge_dicts(a.undefined, b.undefined, _merge_mentions),
        notes=merge_notes(a.notes, b.notes),
        variations=merge_dicts(a.variations, b.variations, merge_variations),
        kinds=merge_dicts(a.kinds, b.kinds, same_kind),
        partly_labelled=a.partly_labelled | b.partly_labelled,
        sample=a.sample if keeps_sample else b.sample,
    )


def refuse_no_rows(model: Model, survey: Survey) -> None:
    """Say why there is nothing to fit, if that is so."""
    if not survey.n_given:
        raise ValueError("The data has no rows.")
    for variable in model.recipe.watched:
        if variable not in survey.filled:
            raise ValueError(_wholly_missing(model.recipe, variable))
    if survey.n_counted or survey.unsure:
        return
    if not survey.n_chosen:
        raise ValueError("No rows are left: subset selects none. Check its condition.")
    if not survey.n_kept:
        worst = sorted(survey.missing_in.items(), key=lambda item: (-item[1], item[0]))
        blamed = listing([f"{name} ({count:,})" for name, count in worst], str)
        raise ValueError(
            f"No rows are left: each has a missing value. Of {survey.n_chosen:,} rows, these "
            f"miss the most: {blamed}. Leave out such variables, or fill them in."
        )
    if model.recipe.offsets:
        raise ValueError(
            "No rows are left: in each, the weight is zero or the offset is infinite, as log(0) is."
        )
    raise ValueError("No rows are left: the weights are all zero. Give some rows a weight.")


def _wholly_missing(recipe: Recipe, variable: int) -> str:
    problem = f"{recipe.labels[variable]} is missing in every row"
    if variable == RESPONSE:
        return f"The response {problem}, so there is nothing to fit. Check how it was read or made."
    if variable in (recipe.weights, recipe.subset):
        return f"{problem}. Check how it was read or made."
    return f"{problem}. Leave it out of the formula or, if the formula has '.', out of the data."
