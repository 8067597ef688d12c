"""The ways to choose a model, in a form that nested cross-validation can repeat on fewer rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from lars._base._progress import Progress
from lars._input._sample import Sample
from lars._resampling._curve import Request, chosen_step
from lars._resampling._folds import Split
from lars._resampling._tuning import Candidate
from lars._results._parts import Parts
from lars._results.cv._noise import cv_noise
from lars._results.cv._tune import tune
from lars._results.cv._validation import CVArguments, Validation, require_a_score
from lars._sources._dataset import InMemory
from lars._sources.folds._assignment import CodedFolds
from lars._sources.folds._random import counts_in
from lars._sources.folds._scheme import Scheme


class Chosen(NamedTuple):
    """A path, and the step on it that was picked."""

    parts: Parts
    step: float


class WholeChoice(Protocol):
    """All that was done to get from the data to one model."""

    description: str
    groups: np.ndarray | None  # for each counted row, if the choice kept groups of rows whole

    def repeat(self, training: InMemory, seed: int) -> Chosen:
        """Make the choice again. `training` has the fit's rows, of which some weigh nothing."""


class CriterionChoice:
    """The step with the least Cp, AIC, BIC or AICc. None names the fit's default."""

    groups: np.ndarray | None = None

    def __init__(self, parts: Parts, name: Any) -> None:
        self._parts, self._name = parts, parts.models.default_criterion if name is None else name
        criterion = parts.models.criterion(self._name)
        criterion.best_step()  # It raises an error if the criterion is undefined.
        self.description = f"the least {criterion.name}"

    def repeat(self, training: InMemory, seed: int) -> Chosen:
        parts = _fit_again(self._parts, training, with_noise=True)
        return Chosen(parts, parts.models.criterion(self._name).best_step())


class CVChoice:
    """The point that a rule picks, after tuning if there are `candidates`.

    Random folds are drawn afresh, with the same number, groups and repeats. Folds that the user
    gave are used again, less the rows that the outer fold holds out. `outer_groups` stand in for
    groups that were not stored.
    """

    def __init__(
        self,
        parts: Parts,
        schemes: Sequence[Scheme],
        request: Request,
        candidates: Sequence[Candidate],
        rule: str,
        outer_groups: Any,
    ) -> None:
        self._parts, self._candidates, self._rule = parts, candidates, rule
        self._scheme, self._request, self._n_repeats = schemes[0], request, len(schemes)
        self._counted = in_memory(parts).choose(np.arange(parts.data.counts.kept), "kept")
        self._folds = self._scheme.folds(parts.data, parts.problem(), parts.procedure)
        self.groups = self._scheme.groups
        if self._scheme.grouped and self.groups is None:
            if outer_groups is None:
                raise ValueError(
                    "This LarsCV was stored without its groups, by an earlier release. Pass them "
                    "as groups=."
                )
            assert isinstance(parts.data, InMemory)
            self.groups = parts.data.row_groups(outer_groups, "groups")
        self.description = f"{'tuning' if candidates else 'cross-validation'} (rule {rule!r})"

    def repeat(self, training: InMemory, seed: int) -> Chosen:
        parts, given = _fit_again(self._parts, training), self._arguments(training, seed)
        if self._candidates:
            ridges = [each.ridge for each in self._candidates]
            tuned = tune(parts, ridges, [each.hybrid for each in self._candidates], given)
            parts, curve = tuned.parts, tuned.best.curve
        else:
            (curve,) = Validation(parts, given).curves(parts.problem(), [parts.solution])
        require_a_score(curve)
        # With one inner fold left there is no standard error to go by.
        rule = self._rule if len(curve.errors) > 1 else "min"
        return Chosen(parts, chosen_step(parts.solution, curve, rule))

    def _arguments(self, training: InMemory, seed: int) -> CVArguments:
        """Spell the cross-validation as a user would for these rows."""
        scheme, groups = self._scheme, None
        folds: Any = len(self._folds.splits)
        if scheme.splits is not None:
            folds = [self._as_pair(split) for split in self._folds.splits]
        elif self.groups is not None:
            groups = self._by_row(self.groups)
            folds = min(folds, len(np.unique(training.sample.choose(groups, "kept"))))
        elif isinstance(scheme.parcels, CodedFolds) and scheme.labelled:
            folds = self._by_row(self._parts.data.split(scheme.parcels).parcels)
        elif counts_in(training) is None:
            folds = min(folds, training.counts.counted)  # Leave-one-out now has fewer folds.
        mode, points, measure = self._request.mode, self._request.points, self._request.measure
        return CVArguments(
            folds, groups, self._n_repeats, mode, points, measure, seed, index_may_overrun=True
        )

    def _by_row(self, codes: np.ndarray) -> np.ndarray:
        """Spread labels of the fit's counted rows over all its rows."""
        labels = np.zeros(self._parts.data.counts.kept, codes.dtype)
        labels[self._counted] = codes
        return labels

    def _as_pair(self, split: Split) -> tuple[np.ndarray, np.ndarray]:
        """Return the positions of a split's training and test rows."""
        counted, tested = self._counted, self._folds.rows(split.test)
        if split.train is None:
            return np.delete(counted, tested), counted[tested]
        return counted[self._folds.rows(split.train)], counted[tested]


def in_memory(parts: Parts) -> Sample:
    """Return the fit's rows, or refuse a fit to a Dask frame."""
    if not isinstance(parts.data, InMemory):
        raise ValueError(
            "validate is not served for Dask, as it ranks all the rows at once. Fit on "
            "frame.compute(), or set rows aside for test_error."
        )
    return parts.data.sample


def _fit_again(whole: Parts, training: InMemory, with_noise: bool = False) -> Parts:
    """Solve the path. `with_noise` also repeats the estimate behind sigma2="cv"."""
    procedure = whole.procedure
    problem = training.problem(procedure)
    if with_noise and procedure.noise is not None and procedure.noise.by_cv:
        procedure = replace(procedure, noise=cv_noise(training, problem, procedure, False))
    solution = procedure.solve(problem, Progress(False, "step"))
    return Parts(training, solution, whole.call, False, problem)
