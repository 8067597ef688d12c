"""Predictions by the folds themselves, and the intervals that their errors give."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from math import ceil, floor
from typing import Any

import pandas as pd

from lars._base._options import confidence_level
from lars._input._frames import is_dask
from lars._resampling._cross_validation import map_splits, scoring_of
from lars._resampling._curve import Curve
from lars._resampling._scoring import Scoring, Trial
from lars._results._parts import Parts, models_of
from lars._sources._held_out import FoldModel, HeldOutPredictor
from lars._sources._predictor import Predictor
from lars._sources.folds._scheme import Scheme


class HeldOutRows:
    """The folds' own models at one of a curve's points, for which they are fitted again."""

    def __init__(self, parts: Parts, schemes: Sequence[Scheme], curve: Curve, point: int) -> None:
        self._data, self._schemes, response = parts.data, schemes, parts.data.coding.response
        repeats = [each.folds(parts.data, parts.problem(), parts.procedure) for each in schemes]
        scoring = scoring_of(parts.solution, curve.measure)
        at_point = curve._replace(points=curve.points[[point]])
        found = map_splits(
            repeats, scoring, parts.progress, partial(_predictor, parts, scoring, at_point)
        )
        self._predictors = []
        for predictors, folds in zip(found, repeats, strict=True):
            pairs = zip(predictors, folds.splits, strict=True)
            models = [FoldModel(each, split.test) for each, split in pairs if each is not None]
            self._predictors.append(HeldOutPredictor(models, response))
        self._quantiles: dict[float, tuple[float, float]] = {}

    def predictions(self, type: str) -> pd.Series:
        """A class is that of the mean probability."""
        if type == "survival":
            raise ValueError("Held-out predictions are 'link' or 'risk'. For curves, use predict.")
        scale = "link" if type == "link" else "response"
        means = self._mean([each._replace(type=scale).predict for each in self._predictors])
        if type != "class":
            return means
        classes = self._data.coding.response.predictions(means.to_numpy() - 0.5, "class")
        return pd.Series(classes, index=means.index)

    def _mean(self, computes: Sequence[Callable[..., pd.Series]]) -> pd.Series:
        """Return the mean by row of what each repeat computes from its own folds."""
        pairs = zip(self._schemes, computes, strict=True)
        return self._data.mean_by_row(
            [self._data.map_folded_rows(scheme.parcels, compute) for scheme, compute in pairs]
        )

    def quantiles(self, level: float) -> tuple[float, float]:
        """Return the held-out residuals that a prediction interval adds to its centre."""
        if level not in self._quantiles:
            errors = self._mean([each.errors for each in self._predictors]).dropna()
            count = _rank(len(errors), level)
            ends = errors.nsmallest(count).max(), errors.nlargest(count).min()
            if is_dask(errors):
                from dask import compute

                ends = compute(*ends)
            self._quantiles[level] = float(ends[0]), float(ends[1])
        return self._quantiles[level]


def _predictor(parts: Parts, scoring: Scoring, curve: Curve, trial: Trial) -> Predictor:
    models = models_of(trial.solution, lambda: trial.fold.training, parts.data.coding.response)
    return models.predictor(scoring.steps_in(trial, curve), None)


def _rank(n_errors: int, level: float) -> int:
    tail = (1 - Fraction(repr(level))) / 2  # In floats, 20 * (1 - 0.9) / 2 falls short of 1.
    if not (rank := floor((n_errors + 1) * tail)):
        raise ValueError(
            f"A {100 * level:.10g}% prediction interval needs at least {ceil(1 / tail) - 1:,} "
            f"held-out rows, but there are {n_errors:,}. Lower the level, or hold out more rows."
        )
    return rank


def read_interval(parts: Parts, interval: Any, level: Any) -> float | None:
    """Return the level of the interval asked for, or None for none."""
    if interval is None:
        return None
    if interval != "prediction":
        raise ValueError(
            f"interval must be 'prediction' or None, not {interval!r:.100}. For confidence "
            "intervals of the coefficients, call inference()."
        )
    parts.squared_error("interval='prediction'")
    return confidence_level(level)


def with_interval(fitted: pd.Series, quantiles: tuple[float, float]) -> pd.DataFrame:
    return fitted.to_frame("Fit").assign(Lower=fitted + quantiles[0], Upper=fitted + quantiles[1])
