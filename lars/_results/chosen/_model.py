"""One model from a path, without the data."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lars import _storage
from lars._base._options import confidence_level, count, flag
from lars._base._spelling import explains_keywords
from lars._base._text import MOST_NAMES, listing, plural, short_line, significant
from lars._glm._families import FAMILIES
from lars._results._parts import Parts
from lars._results._points import lambdas_at
from lars._results.assessment._new_rows import read_new_rows
from lars._results.assessment._result import Captions, HeldRows, LarsAssessment, assessment_of
from lars._results.chosen._predict import PredictArguments, predict_new_rows
from lars._results.printing._notes import on_stopping_rule
from lars._results.printing._separation import separation_cautions
from lars._results.printing._tables import PrintedTable, TableStyle
from lars._sources._coding import Coding
from lars._sources._dataset import InMemory
from lars._sources._predictor import Predictor

_COLUMNS = ("Coefficient", "Standardized", "Refit")
_LONGEST_FORMULA = 300


@dataclass(frozen=True, eq=False, repr=False)
class LarsModel:
    """One model from a path: the result of `LarsFit.model` and `LarsCV.model`.

    It holds no rows of the data. Printing it gives its `summary`.

    Attributes
    ----------
    step : float
        Its place on the path, possibly fractional.
    lambda_ : float
        The penalty there.
    formula : str or None
        The fit's formula, or None for a matrix fit.
    family : str
        The fit's family.
    nobs : int
        The number of rows that it was fitted to.

    Examples
    --------
    >>> model = lars.fit("y ~ .", lars.datasets.diabetes()).model(step=3)
    >>> model.variables
    ('bmi', 'bp', 's5')
    """

    __module__ = "lars"

    step: float
    lambda_: float
    formula: str | None
    family: str
    nobs: int
    _coding: Coding
    _predictor: Predictor
    _names: tuple[str, ...]
    _values: np.ndarray  # a row for each name, and a column for each of `_COLUMNS`
    _heading: str
    _notes: tuple[str, ...]
    # It also computes the response. None for a model that was stored without it.
    _assessed_coding: Coding | None = None

    def __getstate__(self) -> dict[str, Any]:
        # A pickle that is opened to predict must not need a function that only assessment calls.
        is_portable = _own_objects(self._assessed_coding) <= _own_objects(self._coding)
        return _storage.save("model", self if is_portable else replace(self, _assessed_coding=None))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_storage.load("model", state))

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str | None:
        return self._table()._repr_html_()

    @property
    def variables(self) -> tuple[str, ...]:
        """The data's variables that `predict` needs, offsets included."""
        return self._coding.variables

    def coef(self) -> pd.Series:
        """Return the model's coefficients, in the data's own units.

        Returns
        -------
        Series
            `Intercept`, if there is one, and the columns that are not zero.

        Examples
        --------
        >>> lars.fit("y ~ .", lars.datasets.diabetes()).model(step=2).coef().round(2).to_dict()
        {'Intercept': -78.43, 'bmi': 3.9, 's5': 27.51}
        """
        return pd.Series(self._values[:, 0], index=list(self._names), copy=True)

    @explains_keywords
    def summary(self, *, exponentiate: bool = False) -> pd.DataFrame:
        """Return the table for a paper.

        Parameters
        ----------
        exponentiate
            Add `Ratio` and `RefitRatio`, the exponentials of `Coefficient` and `Refit`. They are
            odds, rate or hazard ratios for one unit of a column. For the intercept they are the
            odds or the rate where every column is zero. Squared error has none.

        Returns
        -------
        DataFrame
            The rows of `coef`, as `Coefficient`. `Standardized` is the coefficient times its
            column's weighted standard deviation. For squared error it is also divided by that of
            the response, less any offset. `Refit` is the unpenalized fit on these columns. It is
            NaN for a column that is collinear with earlier ones, and throughout if the columns
            outnumber the rows or separate the classes.

        Examples
        --------
        >>> model = lars.fit("y ~ .", lars.datasets.diabetes()).model(step=2)
        >>> model.summary().loc["bmi"].round(2).to_dict()
        {'Coefficient': 3.9, 'Standardized': 0.22, 'Refit': 7.28}
        >>> model = lars.fit("chd ~ age", lars.datasets.heart(), family="binomial").model()
        >>> round(float(model.summary(exponentiate=True).loc["age", "RefitRatio"]), 3)
        1.066
        """
        if flag(exponentiate, "exponentiate") and self.family not in FAMILIES:
            raise ValueError(
                "exponentiate=True has no meaning for squared error, whose coefficients are "
                "differences and not the logarithms of ratios. Leave it out."
            )
        return self._table(with_ratios=bool(exponentiate))

    @explains_keywords
    def predict(
        self,
        newdata: Any,
        *,
        type: str = "link",
        unseen: str = "error",
        offset: Any = None,
        strata: Any = None,
        times: Any = None,
    ) -> pd.Series | pd.DataFrame:
        """Return predictions for new rows. The other arguments are those of `LarsFit.predict`.

        Parameters
        ----------
        newdata
            New rows, with the model's `variables`.

        Returns
        -------
        Series or DataFrame
            A prediction for each row. Survival curves have a column for each time.

        Examples
        --------
        >>> model = lars.fit("y ~ .", lars.datasets.diabetes()).model(step=2)
        >>> model.predict({"bmi": [30], "s5": [4.5]}).round(1).tolist()
        [162.4]
        """
        if newdata is None:
            raise TypeError("A LarsModel holds no rows. Pass newdata, or call the fit's predict.")
        given = PredictArguments(type, unseen, offset, strata, times)
        return predict_new_rows(self._coding, self._predictor, newdata, given)

    @explains_keywords
    def assess(
        self,
        newdata: Any,
        y: Any = None,
        *,
        level: float = 0.95,
        unseen: str = "error",
        offset: Any = None,
        strata: Any = None,
    ) -> LarsAssessment:
        """Measure the model's discrimination and calibration on rows that it has not seen.

        The fit's offsets, weights and subset are computed from `newdata`. A row is left out if it
        lacks one of those, the response or one of the model's `variables`. The printout counts
        such rows. The measures are defined in docs/assessment.md#the-measures.

        Parameters
        ----------
        newdata
            New rows, with the response and the model's `variables`. Dask is not served.
        y
            The response, for a matrix fit. A stored model that cannot compute its response asks
            for it too.
        level
            The confidence level of the intervals.
        unseen, offset, strata
            As in `LarsFit.predict`.

        Returns
        -------
        LarsAssessment
            The table of measures, the predictions and the plots.

        Examples
        --------
        >>> heart = lars.datasets.heart()
        >>> model = lars.fit("chd ~ .", heart[::2], family="binomial").model(lambda_=0)
        >>> model.assess(heart[1::2]).table.loc["AUC"].round(3).to_dict()
        {'Estimate': 0.793, 'Lower': 0.735, 'Upper': 0.851}
        """
        level, coding = confidence_level(level), self._assessed_coding or self._coding
        computes_response = self._assessed_coding is not None
        sample, notes = read_new_rows(
            coding.with_unseen(unseen), computes_response, newdata, y, offset, strata
        )
        captions = Captions(self.formula, f"Assessment on new rows of: {self._heading}", notes)
        table = InMemory(coding, sample).table()
        everywhere = HeldRows(self._predictor, np.arange(len(table.y)))
        return assessment_of(self.family, sample, table, [everywhere], level, captions)

    @explains_keywords
    def equation(self, digits: int | None = None) -> str:
        """Return the linear predictor, as one expression that R evaluates on the raw variables.

        It spells out knots, centres and levels, and includes any offset. In R, attach splines and
        run `with(data, <the text>)`. A model that uses one of your Python functions is refused.
        See docs/model.md#the-equation.

        Parameters
        ----------
        digits
            Round the coefficients to this many significant digits. Centres, scales and knots keep
            at least six, and thresholds keep all. None gives every digit.

        Returns
        -------
        str
            The intercept, then a line for each coefficient.

        Examples
        --------
        >>> fit = lars.fit("chd ~ age + famhist", lars.datasets.heart(), family="binomial")
        >>> print(fit.model().equation(3))
        -3.76 +
          0.0597 * age +
          0.934 * (famhist == "Present")
        """
        from lars._formula import equation_of_design, equation_of_names  # It loads formulaic.

        digits = None if digits is None else count(digits, "digits", 1)
        coding, slopes = self._coding, self._values[:, 0].tolist()
        intercept = slopes.pop(0) if len(slopes) > coding.p else None
        if coding.design is None:
            names = coding.variables
            return equation_of_names(names, coding.takes_offset, intercept, slopes, digits)
        return equation_of_design(coding.design, intercept, slopes, digits)

    def _table(self, with_ratios: bool = False) -> PrintedTable:
        frame = pd.DataFrame(self._values, list(self._names), list(_COLUMNS), copy=True)
        formats = {"Standardized": _three_places} | dict.fromkeys(_COLUMNS[::2], significant(4))
        notes = self._notes
        if with_ratios:
            with np.errstate(over="ignore"):
                frame[["Ratio", "RefitRatio"]] = np.exp(self._values[:, ::2])
            formats |= {"Ratio": _ratios, "RefitRatio": _ratios}
            notes = (f"Ratio and RefitRatio are {FAMILIES[self.family].ratio}s.", *notes)
        return PrintedTable.of(frame, TableStyle(formats, heading=self._heading, notes=notes))


def _own_objects(coding: Coding | None) -> set[str]:
    """Name the caller's functions and objects that a coding holds, apart from NumPy's."""
    objects = {} if coding is None or coding.design is None else coding.design.recipe.objects
    return {name for name, it in objects.items() if not isinstance(it, np.ufunc)}


def _ratios(values: np.ndarray) -> list[str]:
    """Give an extreme ratio an exponent, so that it adds no digits to the others."""
    is_extreme = (values < 1e-3) | (values > 1e6)
    usual = significant(4)(np.where(is_extreme, np.nan, values))
    return np.where(is_extreme, [f"{value:.2e}" for value in values], usual).tolist()


def _three_places(values: np.ndarray) -> list[str]:
    return ["" if np.isnan(value) else f"{value:.3f}" for value in values]


def model_at(parts: Parts, step: float, how_chosen: str, cautions: Iterable[str] = ()) -> LarsModel:
    models, solution, steps = parts.models, parts.solution, np.array([step], float)
    predictor = models.predictor(steps, None)
    if np.isnan(predictor.coef).any():
        raise ValueError(f"Step {step:g} has no refit, because of separation. Name an earlier one.")
    columns, (slopes, intercepts) = predictor.needed, models.coefficients(steps)
    slopes = slopes[0, np.isin(solution.path.columns, columns)]
    refit, coding = models.refit(columns), parts.data.coding.narrowed(columns)
    values = np.column_stack([slopes, slopes * models.standard_units(columns), refit.slopes[0]])
    names = coding.columns
    if solution.procedure.intercept:
        values = np.vstack([[intercepts[0], np.nan, refit.intercepts[0]], values])
        names = ("Intercept", *names)
    lambda_ = float(lambdas_at(solution, steps)[0])
    source = "" if parts.formula is None else f": {short_line(parts.formula, _LONGEST_FORMULA)}"
    place = (
        f"Step {step:.4g}, lambda {lambda_:.4g}: {len(columns):,} of "
        f"{plural(len(parts.columns), 'column')}, fitted to {plural(solution.nobs, 'row')}."
    )
    return LarsModel(
        int(step) if step % 1 == 0 else float(step),
        lambda_,
        parts.formula,
        parts.procedure.family,
        solution.nobs,
        coding,
        models.with_baseline(predictor).narrowed(),
        names,
        values,
        f"{parts.procedure.title}, {how_chosen}{source}",
        (
            place,
            *_notes(parts, coding, refit.slopes[0]),
            *separation_cautions(parts, step),
            *cautions,
        ),
        parts.data.coding.for_assessment(columns),
    )


def _notes(parts: Parts, coding: Coding, refit: np.ndarray) -> tuple[str, ...]:
    notes = parts.data.on_events()
    if coding.takes_offset:
        notes.append("Predictions add the offset that is passed with new rows.")
    if coding.design is not None:
        if offsets := coding.design.offsets:
            notes.append(f"Predictions add {' and '.join(offsets)}.")
        if centers := coding.design.centers:
            means = [f"{name} {mean:.6g}" for name, mean in centers.items()]
            notes.append(f"Centred in products and powers: {listing(means, MOST_NAMES)}.")
    if np.isnan(refit).any():
        notes.append("Refit is NaN where these columns have no unique, finite unpenalized fit.")
    notes += on_stopping_rule(parts.solution)
    return tuple(notes)
