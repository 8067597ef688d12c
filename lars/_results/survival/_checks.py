"""Checks of one Cox model: its residuals, and whether its hazards are proportional."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lars._base._limits import require_memory
from lars._base._text import decimals, p_values, significant
from lars._glm.cox._hazards import PartialLikelihood
from lars._glm.cox._proportionality import TimeTrends
from lars._input._by_name import by_column
from lars._input._sample import Sample
from lars._results._cox import CoxModels
from lars._results._parts import Parts
from lars._results.printing._display import model_title
from lars._results.printing._tables import PrintedTable, TableStyle
from lars._sources._predictor import Predictor

MOST_PANELS = 9
_MEANING = (
    "A small P says that a term's effect changes with time. The test is of the unpenalized refit, "
    "and takes its columns as given."
)


def residual_table(parts: Parts, step: float) -> pd.DataFrame:
    table = parts.data.map_training_rows(partial(_residuals, _predictor_at(parts, step)))

    def plot(*, axes: Any = None) -> np.ndarray:
        """Draw both residuals against the linear predictor, on two `axes` if given."""
        from lars._plot._survival import draw_residuals  # It loads matplotlib.

        return draw_residuals(table, _title(parts, step), axes)

    formats = {"Fitted": significant(3), "Martingale": decimals(3), "Deviance": decimals(3)}
    return PrintedTable.of(table, TableStyle(formats, plot=plot))


def _residuals(predictor: Predictor, sample: Sample) -> pd.DataFrame:
    columns = {"Fitted": predictor._replace(type="link").predict(sample)}
    for kind in "martingale", "deviance":
        columns[kind.title()] = predictor._replace(type=kind).residuals(sample)
    return pd.DataFrame(
        {name: np.asarray(it) for name, it in columns.items()}, columns["Fitted"].index
    )


def proportionality(parts: Parts, step: float) -> pd.DataFrame:
    if not isinstance(parts.models, CoxModels):
        raise ValueError(
            f"proportionality() tests the hazards of a Cox model, and this fit has "
            f"family={parts.procedure.family!r}. For its residuals, call diagnostics()."
        )
    refit = _RefitTrends(parts, step)
    terms = np.array(refit.terms, object)
    tested = [(term, np.flatnonzero(terms == term)) for term in dict.fromkeys(refit.terms)]
    names, columns = zip(*tested, ("GLOBAL", np.arange(len(terms))), strict=True)
    statistics = np.array([refit.trends.chi_square(chosen) for chosen in columns])
    df = np.array([len(chosen) for chosen in columns])

    from scipy.special import chdtrc  # It is slow to load.

    table = pd.DataFrame({"Chisq": statistics, "Df": df, "P": chdtrc(df, statistics)}, list(names))
    notes = [*parts.data.on_events(), _MEANING]
    if np.isnan(statistics).any():
        notes.append("Chisq is NaN where too few times have events to show a change.")
    style = TableStyle(
        {"Chisq": decimals(2), "P": p_values},
        heading=f"Proportional hazards at step {step:.4g}",
        notes=tuple(notes),
        plot=refit.plot,
    )
    return PrintedTable.of(table, style)


class _RefitTrends:
    """The unpenalized fit on one point's columns, and the trends in time of its coefficients."""

    def __init__(self, parts: Parts, step: float) -> None:
        columns = _predictor_at(parts, step).needed
        if not len(columns):
            raise ValueError(f"Step {step:g} has no columns to test. Name a later point.")
        slopes = parts.models.refit(columns).slopes[0]
        if np.isnan(slopes).all():
            raise ValueError(
                f"The columns at step {step:g} have no unpenalized fit to test: they separate, or "
                "are too many. Name an earlier point."
            )
        columns, self._slopes = columns[~np.isnan(slopes)], slopes[~np.isnan(slopes)]
        problem, groups, terms = parts.problem(), parts.groups, parts.data.coding.terms
        self._title, self._names = _title(parts, step), [parts.columns[j] for j in columns]
        self.terms = [groups.names[groups.of_column[j]] if groups else terms[j] for j in columns]

        table, self._lengths = problem.table, problem.scales.length[columns]
        require_memory(4 * len(table.y) * len(columns), "This test", "Name an earlier point.")
        x = problem.matrix.select(columns).block(0, len(table.y))
        x /= 1 if table.sqrt_weights is None else table.sqrt_weights[:, None]
        eta = np.einsum("ij,j->i", x, self._slopes * self._lengths)
        eta += 0 if table.offset is None else table.offset
        self.trends = TimeTrends(PartialLikelihood.of(table), eta, x)

    def plot(self, columns: Any = None, *, axes: Any = None) -> np.ndarray:
        """Draw each column's scaled Schoenfeld residuals against time, and return the Axes.

        Their smooth curve follows the coefficient through time. `columns` names the columns or
        terms to draw. By default they are the nine, at most, whose trends are clearest. `axes`
        has one Axes for each.
        """
        from lars._plot._survival import draw_trends  # It loads matplotlib.

        if columns is None:
            sizes = [self.trends.chi_square(np.array([j])) for j in range(len(self._names))]
            shown = sorted(np.argsort(-np.array(sizes), kind="stable")[:MOST_PANELS].tolist())
        else:
            wanted = dict.fromkeys([columns] if isinstance(columns, str) else columns, True)
            shown = sorted(by_column(wanted, "columns", tuple(self._names), tuple(self.terms)))
        if not shown:
            raise ValueError("columns must name at least one column or term.")
        trends, names = self.trends, [self._names[j] for j in shown]
        residuals = self._slopes[shown] + trends.departures[:, shown] / self._lengths[shown]
        slopes = pd.Series(self._slopes[shown], names)
        return draw_trends(trends.times, trends.shares_failed, residuals, slopes, self._title, axes)


def _predictor_at(parts: Parts, step: float) -> Predictor:
    predictor = parts.models.predictor(np.array([step], float), None)
    if np.isnan(predictor.coef).any():
        raise ValueError(f"Step {step:g} has no refit, because of separation. Name an earlier one.")
    return predictor


def _title(parts: Parts, step: float) -> str:
    return model_title(parts).replace("\n", f", step {step:.4g}\n", 1)
