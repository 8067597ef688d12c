"""The result of assessing a model, or of validating a choice."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lars import _storage
from lars._assessment._curves import (
    CalibrationCurves,
    calibration_of_means,
    calibration_of_survival,
    roc_curve,
)
from lars._assessment._measures import Measured, measure
from lars._assessment._predicted import Predicted
from lars._base._spelling import explains_keywords
from lars._base._text import Format, decimals, plural, significant
from lars._glm.cox._baseline import Baseline
from lars._input._sample import Sample
from lars._matrix._table import Table, weighted_table
from lars._results.printing._tables import PrintedTable, TableStyle
from lars._sources._predictor import Predictor
from lars._sources.responses._sample_size import misleading_mean

_COLUMNS = ("Estimate", "Lower", "Upper")


@dataclass(frozen=True, eq=False, repr=False)
class LarsAssessment:
    """How well predictions fit rows that had no part in making them.

    It is the result of `LarsModel.assess`, `LarsCV.validate` and `LarsFit.validate`. Printing it
    gives its `table`, with notes on any rows left out and any measure that could not be computed.
    It holds those rows' outcomes and predictions, but none of their columns.

    Attributes
    ----------
    level : float
        The confidence level of the intervals.

    Examples
    --------
    >>> heart = lars.datasets.heart()
    >>> model = lars.fit("chd ~ .", heart[::2], family="binomial").model()
    >>> list(model.assess(heart[1::2]).table.index)
    ['Deviance', 'Brier', 'AUC', 'Intercept', 'Slope']
    """

    __module__ = "lars"

    level: float
    _measured: Measured
    _rows: Predicted
    _baselines: tuple[Baseline, ...]  # of each fold's Cox model
    _predictions: pd.Series
    _title: str  # of a plot
    _heading: str
    _notes: tuple[str, ...]

    def __getstate__(self) -> dict[str, Any]:
        return _storage.save("assessment", self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_storage.load("assessment", state))

    @property
    def table(self) -> pd.DataFrame:
        """The `Estimate` of each measure, and the `Lower` and `Upper` ends of its interval.

        An end with no formula is NaN. The measures are defined in docs/assessment.md#the-measures.
        """
        names, values, _ = self._measured
        return pd.DataFrame(values, list(names), list(_COLUMNS), copy=True)

    @property
    def predictions(self) -> pd.Series:
        """Each row's linear predictor, with any offset. It is NaN for a row of weight zero.

        After `validate`, it comes from the outer fold that left the row out.
        """
        return self._predictions.copy()

    @explains_keywords
    def plot(self, *, time: float | None = None, ax: Any = None) -> Any:
        """Plot observed against predicted outcomes and, for two classes, the ROC curve.

        The rows fall into up to ten groups of equal weight, by their predictions. A smooth curve
        does the same with a sliding window. A calibrated model follows the diagonal.

        Parameters
        ----------
        time
            For a Cox model, the time at which Kaplan-Meier's estimate is set against the predicted
            survival. None is the median of the rows' times of follow-up.
        ax
            The Axes to draw on, or None for a new figure. For two classes give a pair, or one for
            the calibration alone.

        Returns
        -------
        Axes or ndarray
            The Axes, or an array of the two.

        Examples
        --------
        >>> data = lars.datasets.diabetes()
        >>> lars.fit("y ~ .", data[:300]).model().assess(data[300:]).plot().get_xlabel()
        'Predicted response'
        """
        from lars._plot._assessment import draw_calibration, draw_roc, panels  # Matplotlib too.

        curves = self._calibration(time)
        first, *others = panels(self._title, 1 + ("AUC" in self._measured.names), ax)
        draw_calibration(curves, self.level, first)
        if not others:
            return first
        draw_roc(roc_curve(self._rows), self.table["Estimate"]["AUC"], others[0])
        return np.array([first, *others], object)

    def _calibration(self, time: Any) -> CalibrationCurves:
        rows = self._rows
        if rows.follow_up is None:
            if time is not None:
                raise ValueError("time= is for Cox models, which predict survival. Leave it out.")
            return calibration_of_means(rows, self.level)
        time = np.median(rows.follow_up.stop) if time is None else time
        if not isinstance(time, Real) or isinstance(time, bool):
            raise TypeError(f"time must be one number, in the response's units, not {time!r:.100}.")
        if not float(time) <= (last := rows.follow_up.stop.max()):
            raise ValueError(f"time must be at most {last:.6g}, where these rows' follow-up ends.")
        return calibration_of_survival(rows, self._baselines, float(time), self.level)

    def __repr__(self) -> str:
        return repr(self._printed())

    def _repr_html_(self) -> str | None:
        return self._printed()._repr_html_()

    def _printed(self) -> PrintedTable:
        ideal = "Slope is 1" if self._rows.kind == "cox" else "Intercept is 0 and Slope is 1"
        n_rows = plural(len(self._rows.y), "row")
        notes = (
            f"{100 * self.level:.10g}% intervals, from {n_rows}. Ideally, {ideal}.",
            *self._measured.notes,
            *self._notes,
        )
        is_small = 0 < self._measured.values[0, 0] < 0.1  # as an RMSE or a rare event's deviance
        format = significant(3) if is_small else decimals(3)
        formats = {"Estimate": format} | dict.fromkeys(_COLUMNS[1:], partial(_or_blank, format))
        return PrintedTable.of(self.table, TableStyle(formats, heading=self._heading, notes=notes))


def _or_blank(format: Format, values: np.ndarray) -> list[str]:
    return ["" if text == "NaN" else text for text in format(values)]


class HeldRows(NamedTuple):
    """A model, and the positions in a table of the rows that it is to predict."""

    predictor: Predictor
    rows: np.ndarray


class Captions(NamedTuple):
    formula: str | None
    heading: str
    notes: list[str]


def assessment_of(
    family: str,
    sample: Sample,
    table: Table,
    held: Sequence[HeldRows],
    level: float,
    captions: Captions,
) -> LarsAssessment:
    """Assess one model, or each outer fold's, on a table of a sample's rows.

    Where folds have split a row's counts, the table has a row for each piece.
    """
    table = table.subset(np.concatenate([each.rows for each in held]))
    fold = np.repeat(np.arange(len(held)), [len(each.rows) for each in held])
    assert table.rows is not None
    parts = np.split(table.rows, np.bincount(fold).cumsum()[:-1])
    bare = sample._replace(offset=None)
    score = [each.predictor.link(bare, part)[:, 0] for each, part in zip(held, parts, strict=True)]
    weights = np.ones(len(fold)) if table.sqrt_weights is None else np.square(table.sqrt_weights)
    offset = np.zeros(len(fold)) if table.offset is None else table.offset
    y = table.y + offset if family == "gaussian" else table.y  # That has had it subtracted.
    rows = Predicted(family, y, weights, np.concatenate(score), offset, fold, table.follow_up)
    by_row = pd.Series(rows.eta).groupby(table.rows).mean().reindex(range(len(sample.y)))
    return LarsAssessment(
        level,
        measure(rows, level),
        rows,
        tuple(each.predictor.baseline for each in held if each.predictor.baseline is not None),
        sample.pad(pd.Series(by_row.to_numpy(), sample.own_labels)),
        captions.formula or "",
        captions.heading,
        (*captions.notes, *_on_weights(family, sample)),
    )


def _on_weights(family: str, sample: Sample) -> list[str]:
    if family in ("gaussian", "quasipoisson"):  # Their intervals ignore the weights' scale.
        return []
    whole = weighted_table(sample.x, sample.y, sample.weights, trials=sample.trials)
    if (mean := misleading_mean(whole)) is None:
        return []
    which = {"cox": "Slope's interval takes", "quasibinomial": "The AUC's interval takes"}
    return [
        f"The weights are not counts, and their mean is {mean:.3g}. "
        f"{which.get(family, 'Each interval takes')} them for counts, and so is too "
        f"{'long' if mean < 1 else 'short'}. Divide the weights by their mean."
    ]
