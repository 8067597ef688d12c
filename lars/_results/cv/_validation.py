"""Read a request for cross-validation, and carry it out for any procedure on a fit's data."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lars._base._options import choice
from lars._base._warnings import warn
from lars._path._points import MODES
from lars._path._procedure import Procedure
from lars._path._solution import Solution
from lars._problem._problem import Problem
from lars._resampling._cross_validation import cross_validated_each, scoring_of
from lars._resampling._curve import Curve, Request
from lars._resampling._folds import Folds
from lars._results._parts import Parts
from lars._results._points import as_numbers, require_on_path
from lars._sources.folds._scheme import read_schemes, warn_of_unseen_levels, warn_of_whole_counts

WHY_UNSCORED = "separation leaves the whole data or a fold with no unpenalized refit"


class CVArguments(NamedTuple):
    """Those of `LarsFit.cv`, as they were given."""

    folds: Any
    groups: Any
    repeats: Any
    mode: Any
    index: Any
    measure: Any
    seed: Any
    index_may_overrun: bool = False  # It was given for another path, which may be longer.


class Validation:
    """Each repeat has a scheme of its own. The data are divided once, however many paths follow."""

    def __init__(self, parts: Parts, given: CVArguments) -> None:
        self._parts, self._checks_index, data = parts, not given.index_may_overrun, parts.data
        measure = data.coding.response.measure(given.measure)
        mode = None if given.mode is None else choice(given.mode, "mode", MODES)
        index = None if given.index is None else as_numbers(given.index, "index").ravel()
        if index is not None and not len(index):
            raise ValueError("index is empty. Give the points to try, or leave it out.")
        self.schemes = read_schemes(given.folds, given.groups, given.repeats, given.seed, data)
        self._divisions = [data.split(scheme.parcels) for scheme in self.schemes]
        self._own_repeats = repeats = self._repeats(parts.problem(), parts.procedure)
        warn_of_unseen_levels(self._divisions[0], repeats[0])
        warn_of_whole_counts(data, self.schemes[0])
        fewest_rows = min(folds.fewest_rows for folds in repeats)
        sizes = tuple(len(folds.splits) for folds in repeats)
        self.request = Request(mode, index, fewest_rows, measure, sizes)

    def curves(self, problem: Problem, wholes: Sequence[Solution]) -> list[Curve]:
        """`wholes` are the whole data's solutions, which differ only by their rising `hybrid`."""
        request, parts, whole = self.request, self._parts, wholes[0]
        if request.points is not None and self._checks_index:
            mode = request.mode or scoring_of(whole, request.measure).default_mode
            require_on_path(whole, mode, request.points, "index")
        is_own = problem is parts.problem()
        repeats = self._own_repeats if is_own else self._repeats(problem, whole.procedure)
        return cross_validated_each(repeats, wholes, request, parts.progress)

    def _repeats(self, problem: Problem, procedure: Procedure) -> list[Folds]:
        return [
            scheme.folds_of(division, self._parts.data, problem, procedure)
            for scheme, division in zip(self.schemes, self._divisions, strict=True)
        ]


def require_a_score(curve: Curve) -> None:
    if np.isnan(curve.mean).all():
        raise ValueError(
            f"Cross-validation has no point to choose: at every one, {WHY_UNSCORED}. Use "
            "hybrid=0, which needs none, or leave out the separating columns that print(fit) names."
        )


def on_unscored(curve: Curve) -> list[str]:
    if not (n_unscored := np.count_nonzero(np.isnan(curve.mean))):
        return []
    return [
        f"Passed over {n_unscored:,} of {len(curve.points):,} points, where {WHY_UNSCORED}. "
        "With hybrid=0, none is needed."
    ]


def warn_of_flaws(curve: Curve) -> None:
    if curve.n_left_out:
        warn(on_left_out(curve))
    if curve.n_imprecise:
        warn(
            f"Precision ran out in {curve.n_imprecise} of {len(curve.errors)} folds, whose paths "
            "stop early."
        )
    if curve.unsound:
        warn(
            "Cross-validation by fraction is unsound here, and may choose a poor model. The norm "
            "at the path's end is huge or erratic, as it is with about as many columns as rows or "
            "with nearly equal columns. Leave out mode and index, or use mode='lambda'."
        )


def on_left_out(curve: Curve) -> str:
    where = "training or test" if curve.metric.ranks_rows else "training"
    return (
        f"{curve.n_left_out:,} of {curve.n_left_out + len(curve.errors):,} folds were left out, as "
        f"their {where} rows lack a class or have no events."
    )
