"""A response of two classes, or of successes among trials, in any of the forms that glm takes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lars._base._text import listing
from lars._base._tolerances import TIED_LINK
from lars._base._warnings import warn
from lars._glm._families import ROW_FAMILIES, lacks_a_class
from lars._input._kinds import kind_of, numbers_only
from lars._input._sample import Sample
from lars._matrix._table import Table
from lars._sources.folds._assignment import deal_in_order
from lars._sources.responses._likelihood import ByRowLikelihood, require_valid
from lars._sources.responses._numeric import PREDICTION_TYPES, Response
from lars._sources.responses._sample_size import (
    SampleSize,
    can_be_counts,
    count_individuals,
    not_whole,
)


@dataclass(frozen=True)
class BinomialResponse(ByRowLikelihood):
    """y becomes the share of events, and the weights are multiplied by the trials."""

    classes: tuple[Any, Any] = (0, 1)  # the second is the event

    family = ROW_FAMILIES["binomial"]
    allows_no_exposure = True
    types = PREDICTION_TYPES
    measures = ("deviance", "mse", "class", "auc")

    def learned(self, sample: Sample, name: str) -> tuple[Response, Sample]:
        response = self if sample.y.ndim > 1 else replace(self, classes=_classes(sample, name))
        coded = response.coded(sample, name)
        self._warn_of_fractions(sample, coded, name)
        return response, coded

    def require_outcomes(self, sample: Sample, name: str) -> None:
        shares = sample.choose(sample.y, "kept")
        if not len(shares):
            raise ValueError(
                f"{name} has no trials: both of its columns are zero in every row that is used."
            )
        if lacks_a_class(self.family, shares):
            _refuse_one_class(name, self.classes[int(shares[0])])

    def _warn_of_fractions(self, sample: Sample, coded: Sample, name: str) -> None:
        shares = coded.choose(coded.y, "kept")
        if sample.y.ndim > 1:
            broken, what = not_whole(sample.choose(sample.y, "kept").ravel()), "counts"
        else:
            trials = 1 if coded.weights is None else coded.choose(coded.weights, "kept")
            broken, what = not_whole((shares * trials)[shares % 1 > 0], 1e-3), "#successes"
        if len(broken):
            warn(
                f"{name} has non-integer {what}, such as {broken[0]:.6g}, in a binomial model. "
                "Give cbind(successes, failures), or proportions with the trials as weights. For "
                "shares that count nothing, use family='quasibinomial'."
            )

    def sample_size(self, table: Table) -> SampleSize:
        """Single trials soon separate, and AIC then falls all the way to a perfect fit."""
        if np.any(table.y % 1):
            return SampleSize(table.nobs)
        return SampleSize(table.nobs, most_columns_for_aic=count_individuals(table) / 4)

    def coded(self, sample: Sample, name: str) -> Sample:
        if sample.y.ndim > 1:
            return self._from_counts(sample, name)
        if kind_of(sample.y, name) in ("text", "category") or self.classes != (0, 1):
            return self._from_labels(sample, name)
        y = np.array(numbers_only(sample.y, name, ""))
        rule = (
            f"family={self.family.name!r} takes 0 and 1, or proportions between them. For two "
            "other values, compare with the event, as in y == 2. For counts, give "
            "cbind(successes, failures)"
        )
        require_valid(sample, y, (y >= 0) & (y <= 1), name, rule)
        return sample._replace(y=y)

    def _from_labels(self, sample: Sample, name: str) -> Sample:
        labels = sample.y.astype(object)
        if all(isinstance(label, str) for label in self.classes) and sample.y.dtype == "category":
            from lars._formula import label_of  # Matrix fits need not load formulaic.

            labels = labels.map(label_of, "ignore")  # Format 3 has factor(y)'s classes as text.
        y = np.select([labels.isin([label]) for label in self.classes], [0.0, 1.0], np.nan)
        if len(
            others := sample.choose(labels.to_numpy(), "kept")[np.isnan(sample.choose(y, "kept"))]
        ):
            raise ValueError(
                f"{name} holds {others[0]!r:.100}, but the classes are {self.classes[0]!r:.100} "
                f"and {self.classes[1]!r:.100}. Recode or drop such rows."
            )
        return sample._replace(y=y)

    def _from_counts(self, sample: Sample, name: str) -> Sample:
        if sample.y.shape[1] != 2:
            raise ValueError(
                f"{name} has {sample.y.shape[1]} columns. family={self.family.name!r} takes one, "
                "or two that count the successes and the failures."
            )
        rule = (
            "successes and failures are counts. The second column is the failures, not the trials"
        )
        for counts in sample.y.T:
            require_valid(sample, counts, counts >= 0, name, rule)
        counts = np.nan_to_num(sample.y, posinf=0).clip(0)  # Only a row of weight zero changes.
        trials = counts.sum(axis=1)
        y = np.divide(counts[:, 0], trials, out=np.zeros(len(trials)), where=trials > 0)
        weights = trials if sample.weights is None else trials * sample.weights
        return sample._replace(y=y, weights=weights, trials=trials)

    def on_events(self, sample: Sample) -> list[str]:
        y = sample.choose(sample.y, "kept")
        weights = (
            np.ones(len(y)) if sample.weights is None else sample.choose(sample.weights, "kept")
        )
        named = f"The event is {self.classes[1]!r:.100}, against {self.classes[0]!r:.100}."
        if sample.trials is not None or np.any(y % 1):
            named = "The event is a success."
        if can_be_counts(weights, y) and not len(not_whole(np.append(weights, weights * y), 1e-3)):
            unit = "rows" if np.all(weights == 1) else "trials"
            return [
                f"{named} It occurs in {(weights * y).sum():,.0f} of {weights.sum():,.0f} {unit}."
            ]
        share = f"{np.average(y, weights=weights):.3g}"
        if np.any(y % 1):
            return [f"The response is a share of successes, whose mean is {share}."]
        return [f"{named} It occurs in {y.sum():,.0f} of {len(y):,} rows, or by weight {share}."]

    def predictions(self, eta: np.ndarray, type: str) -> np.ndarray:
        if type != "class":
            return super().predictions(eta, type)
        labels = pd.Series(self.classes).to_numpy()[(eta > TIED_LINK) * 1]
        if np.isnan(eta).any():
            labels = labels.astype(float if labels.dtype.kind in "iuf" else object)
            labels[np.isnan(eta)] = np.nan
        return labels

    def random_folds(self, y: np.ndarray, n_folds: int, rng: np.random.Generator) -> np.ndarray:
        return deal_in_order(y, n_folds, rng)


@dataclass(frozen=True)
class QuasiBinomialResponse(BinomialResponse):
    family = ROW_FAMILIES["quasibinomial"]

    def _warn_of_fractions(self, sample: Sample, coded: Sample, name: str) -> None:
        """Any share will do whose variance is in proportion to mean (1 - mean)."""


def _classes(sample: Sample, name: str) -> tuple[Any, Any]:
    """Return the labels of a single column's two classes, in R's order."""
    kind = kind_of(sample.y, name)
    if kind not in ("text", "category"):
        return (False, True) if kind == "logical" else (0, 1)
    column = sample.choose(sample.y, "kept").dropna()
    if kind == "text":
        from lars._formula import collate  # Matrix fits need not load formulaic.

        by_text = {str(label): label for label in column.unique()}
        levels = [by_text[text] for text in collate(by_text)]
    else:
        levels = column.astype("category").cat.remove_unused_categories().cat.categories.tolist()
    misread = _on_misread(levels)
    if len(levels) > 2:
        remedy = misread or (
            f"Compare it with the event, as in y == {levels[-1]!r:.100}, or keep two levels with "
            "subset=."
        )
        raise ValueError(
            f"{name} has {len(levels):,} levels ({listing([repr(level) for level in levels], 5)}), "
            f"and a binomial response has two. {remedy}"
        )
    if misread:
        warn(f"{name} has two classes, which may not be meant as such. {misread}")
    if len(levels) < 2:
        _refuse_one_class(name, levels[0] if levels else np.nan)
    return levels[0], levels[1]


def _on_misread(levels: list[Any]) -> str:
    """Point out near copies of a class and marks of a missing value, or else return ""."""
    if not (texts := [level for level in levels if isinstance(level, str)]):
        return ""
    from lars._formula import near_copies, placeholders  # Matrix fits need not load formulaic.

    advice = []
    if copies := near_copies(texts):
        advice.append(
            f"Some differ only in case, spacing, a final stop or Unicode form: {copies}. If they "
            "are the same, recode them, as with .str.strip().str.lower()."
        )
    if blanks := [repr(level) for level in placeholders(texts)]:
        advice.append(f"If {listing(blanks, 5, ' or ')} stands for a gap, replace it with NaN.")
    return " ".join(advice)


def _refuse_one_class(name: str, label: Any) -> None:
    raise ValueError(
        f"{name} has only one class, {label!r:.100}, in the rows that are used. family='binomial' "
        "needs both. Check how it was coded, and any subset, weights or exposures of zero."
    )
