"""A response of survival times: (time, status), or (start, stop, status)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lars._base._options import choice
from lars._base._text import listing, plural
from lars._glm._concordance import Pairs
from lars._glm._families import FAMILIES
from lars._glm._metrics import METRICS, Scored
from lars._glm.cox._hazards import PartialLikelihood
from lars._glm.cox._loss import CoxLoss
from lars._input._frames import as_frame, is_frame
from lars._input._kinds import kind_of, numbers_only
from lars._input._names import suggest
from lars._input._sample import Sample
from lars._matrix._follow_up import FollowUp
from lars._matrix._table import Table, weighted_table
from lars._sources.folds._assignment import deal_in_order
from lars._sources.responses._likelihood import ByLikelihood, require_valid
from lars._sources.responses._numeric import Response
from lars._sources.responses._sample_size import SampleSize, are_whole, weights_of

# Times that differ by less than this share of the usual time are tied, as in R's coxph.
TIED = float(np.sqrt(np.finfo(float).eps))
_FORMS = "Surv(time, status) or Surv(start, stop, status), or those columns as y in lars.lars"
_OTHER_NAMES = {"lp": "link", "response": "risk"}  # in survival and in glmnet


@dataclass(frozen=True, eq=False)
class CoxResponse(ByLikelihood):
    """y becomes 1 for an event and 0 otherwise. The times and the strata go to the `follow_up`."""

    ties: str = "efron"
    event_code: int = 1  # or 2. The code for censored is one less.
    strata: pd.Index | None = None  # the labels of the training rows' strata, by their codes

    family = FAMILIES["cox"]
    types = ("link", "risk", "survival")
    measures = ("deviance", "concordance")
    default_residual = "martingale"

    def given(self, y: Any, length: int, of: str = "x has {:,} rows") -> Any:
        if not is_frame(y) and np.ndim(y) != 2 and not np.asarray(y).dtype.names:
            raise ValueError(f"y has one column, but family='cox' takes {_FORMS}.")
        frame = as_frame(y) if is_frame(y) else pd.DataFrame(y)
        if len(frame) != length:
            raise ValueError(f"y has {len(frame):,} rows, but {of.format(length)}.")
        if frame.shape[1] == 2 and kind_of(frame.iloc[:, 0], "y") == "date":
            raise ValueError(
                "y has dates for its times, and nothing says when each row came under observation. "
                "Subtract the date of entry."
            )
        remedies = ["Convert times with pd.to_numeric or pd.to_timedelta."] * frame.shape[1]
        remedies[-1:] = ["Compare the status with the event, as in status == 'dead'."]
        columns = [
            numbers_only(column, f"Column {name!r} of y", remedy)
            for (name, column), remedy in zip(frame.items(), remedies, strict=False)
        ]
        return np.column_stack(columns) if columns else np.empty((length, 0))

    def learned(self, sample: Sample, name: str) -> tuple[Response, Sample]:
        _require_columns(sample, name)
        _refuse_swapped(sample.choose(sample.y, "kept"), name)
        strata = None
        if sample.strata is not None:
            present = sample.choose(sample.strata, "kept").remove_unused_categories()
            strata = pd.Index(present.categories)
        response = replace(self, event_code=_event_code(sample, name), strata=strata)
        coded = response.coded(sample, name)
        if not coded.choose(coded.y, "kept").any():
            raise ValueError(
                f"{name} has no events in the rows that are used: every one is censored. Check how "
                "the status is coded (1 against 0, 2 against 1, or true against false), and any "
                "subset or weights."
            )
        return response, coded

    def coded(self, sample: Sample, name: str) -> Sample:
        """A stratum that the fit has not seen gets a code of its own, above the known ones."""
        if not len(sample.y):
            return sample._replace(y=np.empty(0), follow_up=FollowUp(np.empty(0)), strata=None)
        _require_columns(sample, name)
        times, status = sample.y[:, :-1], sample.y[:, -1]
        y, what = status - (self.event_code - 1), f"{name} has a status that"
        rule = f"the fit read {self.event_code} as an event and {self.event_code - 1} as censored"
        require_valid(sample, status, (y == 0) | (y == 1), what, rule)
        for column in times.T:
            require_valid(sample, column, np.isfinite(column), f"{name} has a time that", "")
        *starts, stop = (np.array(column) for column in _with_near_ties_equal(sample, times).T)
        for start in starts:
            rule = (
                "a stop must come after its start. Correct or drop such rows. If an event can "
                "fall on the day of entry, add half a day to every stop"
            )
            require_valid(sample, stop, stop > start, f"{name} has a stop that", rule)
        entry = starts[0] if starts else None
        follow_up = FollowUp(stop, entry, self._codes_of_all(sample), self.ties)
        return sample._replace(y=y, follow_up=follow_up, strata=None)

    def _codes_of_all(self, sample: Sample) -> np.ndarray | None:
        self._require_strata_as_fitted(sample.strata)
        if sample.strata is None or self.strata is None:
            return None
        labels, codes = sample.strata, self.strata.get_indexer(sample.strata.categories)
        missing = np.where(labels.codes < 0, np.nan, 0)
        require_valid(sample, missing, missing == 0, "strata", "")
        codes[codes < 0] = len(self.strata) + np.arange(np.count_nonzero(codes < 0))
        return np.append(codes, codes.max(initial=0) + 1).astype(np.intc)[labels.codes]

    def _require_strata_as_fitted(self, labels: pd.Categorical | None) -> None:
        if labels is None and self.strata is not None:
            raise ValueError(
                "This fit has strata, so new rows need them too. Give newdata the variables in "
                "strata(), or for a fit to a matrix pass strata=, with a label for each row."
            )
        if labels is not None and self.strata is None:
            raise ValueError("This fit has no strata, so new rows take none. Leave out strata=.")

    def stratum_codes(self, sample: Sample, unseen: str) -> np.ndarray:
        """Return the code of each row's stratum, or -1 where the fit has no baseline for it."""
        n_known = 1 if self.strata is None else len(self.strata)
        if sample.follow_up is not None and (stratum := sample.follow_up.stratum) is not None:
            return np.where(stratum < n_known, stratum, -1)
        self._require_strata_as_fitted(labels := sample.strata)
        if labels is None or self.strata is None:
            return np.zeros(sample.x.shape[0], np.intp)
        codes = np.append(self.strata.get_indexer(labels.categories), -1)[labels.codes]
        is_new = (codes < 0) & (labels.codes >= 0)
        if unseen == "error" and is_new.any():
            label, known = labels[[is_new.argmax()]].tolist()[0], self.strata.tolist()
            row = (
                int(is_new.argmax()) if sample.labels is None else sample.labels[is_new].tolist()[0]
            )
            raise ValueError(
                f"Row {row!r:.100} is in the stratum {label!r:.100}, which the fit has not seen "
                f"(it knows {listing([repr(each) for each in known], 5)}), so it has no baseline "
                "hazard. Recode or drop such rows, or pass unseen='baseline' or 'missing'."
                f"{suggest(str(label), list(map(str, known)))}"
            )
        return np.where(is_new & (unseen == "baseline"), 0, codes)

    def sample_size(self, table: Table) -> SampleSize:
        n_events = int(np.count_nonzero(table.y))
        weights = weights_of(table)
        in_all = (weights * table.y).sum() if are_whole(weights) else n_events
        return SampleSize(n_events, "events", most_columns_for_aic=round(in_all) / 4)

    def on_events(self, sample: Sample) -> list[str]:
        y = sample.choose(sample.y, "kept")
        count = f"{plural(int(np.count_nonzero(y)), 'event')} in {plural(len(y), 'row')}"
        if sample.weights is not None:
            weights = sample.choose(sample.weights, "kept")
            if are_whole(weights) and weights.max(initial=1) > 1:
                count += f", or by weight {(weights * y).sum():,.0f} in {weights.sum():,.0f}"
        notes = [f"{count}."]
        if self.event_code == 2:
            notes[0] += " The event is status 2, and 1 is censored."
        if self.strata is not None and len(self.strata) > 1:
            notes.append(f"Each of {len(self.strata):,} strata has its own baseline hazard.")
        return notes

    def prediction_type(self, name: Any) -> str:
        if isinstance(name, str) and name in _OTHER_NAMES:
            raise ValueError(f"For a Cox model, type={name!r} is type={_OTHER_NAMES[name]!r}.")
        return super().prediction_type(name)

    def predictions(self, eta: np.ndarray, type: str) -> np.ndarray:
        with np.errstate(over="ignore"):
            return eta if type == "link" else np.exp(eta)

    def residual_type(self, name: Any) -> str:
        name = self.default_residual if name is None else name
        return choice(name, "type", ("martingale", "deviance"))

    def residuals(self, sample: Sample, fitted: np.ndarray, type: str) -> np.ndarray:
        """They are R's, which the weights do not multiply. A row of weight zero has NaN."""
        assert sample.follow_up is not None
        rows = sample.choose(np.arange(len(fitted)), "kept")
        weights = None if sample.weights is None else sample.weights[rows]
        likelihood = PartialLikelihood(sample.follow_up.subset(rows), sample.y[rows], weights)
        offset = 0 if sample.offset is None else sample.offset[rows]
        y, expected = sample.y[:, None], np.full(fitted.shape, np.nan)
        for point, combined in enumerate(fitted.T):
            expected[rows, point] = likelihood.at(combined[rows] + offset).expected
        if type == "martingale":
            return y - expected
        with np.errstate(divide="ignore"):
            halves = expected - y - np.log(np.where(y > 0, expected, 1))
        return np.sign(y - expected) * np.sqrt(2 * np.maximum(halves, 0))

    def totals(
        self, sample: Sample, weights: np.ndarray, fitted: np.ndarray, measure: str
    ) -> np.ndarray:
        """New rows are compared among themselves. Their deviance is divided by their events."""
        if not (counted := weights > 0).any():
            return np.zeros(fitted.shape[1])
        table = weighted_table(sample.x, sample.y, weights, follow_up=sample.follow_up)
        assert table.follow_up is not None
        etas = fitted[counted] + (0 if sample.offset is None else sample.offset[counted, None])
        rows = Scored(self.family, table.y, weights[counted], etas, table.follow_up)
        is_ranked = METRICS[measure].ranks_rows
        if not rows.y.any() or (
            is_ranked and not Pairs.of_follow_up(rows.y, rows.weights, table.follow_up).any
        ):
            raise ValueError(
                "newdata has no event at which another of its rows was at risk, so it cannot tell "
                "one Cox model from another. Give more rows."
            )
        if is_ranked:
            return METRICS[measure].of(rows) * weights.sum()
        return CoxLoss(table).deviances(etas) / np.average(rows.y, weights=rows.weights)

    def random_folds(self, y: np.ndarray, n_folds: int, rng: np.random.Generator) -> np.ndarray:
        return deal_in_order(y, n_folds, rng)


def _require_columns(sample: Sample, name: str) -> None:
    width = 1 if sample.y.ndim == 1 else sample.y.shape[1]
    if width not in (2, 3):
        has = "one column" if width == 1 else f"{width:,} columns"
        raise ValueError(f"{name} has {has}, but family='cox' takes {_FORMS}.")


def _could_be_status(values: np.ndarray) -> bool:
    return any(((values == code) | (values == code - 1)).all() for code in (1, 2))


def _refuse_swapped(columns: np.ndarray, name: str) -> None:
    *times, status = columns[np.isfinite(columns).all(axis=1)].T
    order = "time, status" if len(times) == 1 else "start, stop, status"
    has_many_codes = not _could_be_status(status) and len(np.unique(status)) > 3
    if has_many_codes and any(map(_could_be_status, times)):
        why = "its last column has many values, and an earlier one has only those of a status"
    elif len(times) == 2 and len(status) > 1 and (times[0] > times[1]).all():
        why = "every stop is before its start"
    else:
        return
    raise ValueError(f"{name} looks swapped: {why}. The order is ({order}).")


def _event_code(sample: Sample, name: str) -> int:
    """Return the status that marks an event. As in R, it is 2 if any row has a 2, and else 1."""
    status = sample.choose(sample.y[:, -1], "kept")
    status = status[np.isfinite(status)]
    if not _could_be_status(status):
        _refuse_codes(sample, np.unique(status), name)
    return 2 if (sample.y[:, -1] == 2).any() and not (status == 0).any() else 1


def _refuse_codes(sample: Sample, codes: np.ndarray, name: str) -> None:
    odd = codes[~np.isin(codes, (0, 1))][-1]
    rule = (
        f"the codes that it has are {listing([f'{code:g}' for code in codes[:6]], 5)}. A status "
        "is 0 and 1, 1 and 2, or logical, and competing risks are not served. Say which code is "
        f"the event, as in status == {odd:g}"
    )
    is_valid = sample.y[:, -1] != odd
    require_valid(sample, sample.y[:, -1], is_valid, f"{name} has a status that", rule)


def _with_near_ties_equal(sample: Sample, times: np.ndarray) -> np.ndarray:
    """Give each run of times that differ only by rounding the least of them.

    R's coxph takes the usual time to be at least 1. So does this, unless the times are so small
    that the rule would tie them for their units' sake.
    """
    distinct = np.unique(sample.choose(times, "kept"))
    size = np.abs(distinct).mean() if len(distinct) else 0
    is_apart = np.diff(distinct) > TIED * max(size, min(1000 * size, 1))
    if is_apart.all():
        return times
    firsts = distinct[np.append(True, is_apart)]
    tied = firsts[np.maximum(np.searchsorted(firsts, times, "right") - 1, 0)]
    return tied if sample.weights is None else np.where(sample.weights[:, None] > 0, tied, times)
