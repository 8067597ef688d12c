"""Cross-validation, and its result."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic

import numpy as np
import pandas as pd

from lars import _storage
from lars._base._options import choice
from lars._base._spelling import explains_keywords, refuse_glmnet_rule
from lars._resampling._cross_validation import cross_validated
from lars._resampling._curve import RULES, Curve, Request, best_point, chosen_step
from lars._resampling._folds import Folds
from lars._resampling._tuning import Candidate
from lars._results._parts import Fit, Parts
from lars._results.assessment._choices import CVChoice
from lars._results.assessment._nested import validate
from lars._results.assessment._result import LarsAssessment
from lars._results.chosen._model import LarsModel, model_at
from lars._results.cv._best import as_best
from lars._results.cv._held_out import HeldOutRows, read_interval, with_interval
from lars._results.cv._printing import as_text, table_of_points
from lars._results.cv._tune import table_of_candidates
from lars._results.cv._validation import (
    CVArguments,
    Validation,
    require_a_score,
    warn_of_flaws,
)
from lars._results.inference._table import InferenceTable
from lars._sources.folds._scheme import Scheme

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NO_FOLDS = (
    "This LarsCV was stored without its folds, by an earlier release. Run cv.fit.cv() again."
)


class LarsCV(Generic[Fit]):
    """The result of `LarsFit.cv` or `LarsFit.tune`.

    Its methods take a `rule`. "min" picks the point of least cross-validated error, and "1se" the
    simplest model within one standard error of it.

    Attributes
    ----------
    fit : LarsFit
        What was cross-validated. After `tune`, it is the best candidate's.

    Examples
    --------
    >>> cv = lars.fit("y ~ .", lars.datasets.diabetes(), type="lar").cv(seed=1)
    >>> cv.mode, cv.table.shape, list(cv.table.columns)
    ('step', (11, 2), ['CV', 'SE'])
    """

    __module__ = "lars"

    # Older pickles lack these.
    _later_schemes: tuple[Scheme, ...] = ()
    _candidates: tuple[Candidate, ...] = ()

    def __init__(
        self,
        fit: Fit,
        curve: Curve,
        schemes: tuple[Scheme, ...],
        request: Request,
        candidates: tuple[Candidate, ...] = (),
    ) -> None:
        self.fit, self._curve, self._candidates = fit, curve, candidates
        self._scheme: Scheme | None = schemes[0]  # The oldest pickles have neither of these.
        self._request: Request | None = request
        self._later_schemes = schemes[1:]

    def __getstate__(self) -> dict[str, Any]:
        return _storage.save("cv", self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_storage.load("cv", state))

    @property
    def _parts(self) -> Parts:
        return Parts.of(self.fit)

    @property
    def _schemes(self) -> tuple[Scheme, ...]:
        """One for each repeat."""
        if self._scheme is None:
            raise ValueError(_NO_FOLDS)
        return self._scheme, *self._later_schemes

    @property
    def candidates(self) -> pd.DataFrame | None:
        """After `tune`: each `ridge` and `hybrid`, with its best `CV`, `SE` and `Columns`."""
        return table_of_candidates(self._candidates) if self._candidates else None

    @property
    def mode(self) -> str:
        """What the table's index measures: "step", "fraction", "norm" or "lambda"."""
        return self._curve.mode

    @property
    def matched_by(self) -> str:
        """What the folds had in common at each point: `mode`, or "lambda" for unsound fractions."""
        return self._curve.matched_by

    @property
    def table(self) -> pd.DataFrame:
        """The mean of the folds' errors (`CV`), and its standard error (`SE`)."""
        curve = self._curve
        index = pd.Index(curve.points, name=self.mode.title(), copy=True)
        return pd.DataFrame({"CV": curve.mean, "SE": curve.standard_error}, index=index)

    @explains_keywords
    def best(self, rule: str = "min") -> float:
        """Return the point that `rule` picks, as a value of the table's index.

        Parameters
        ----------
        rule
            "min" or "1se".

        Returns
        -------
        float
            A step, fraction, norm or lambda, as `mode` says.

        Notes
        -----
        R's idiom `fit.coef(s=cv.best(), mode=cv.mode)` is one step early when the mode is "step",
        because `best` counts from 0 and `s` from 1. It gets a warning. So does any other use of
        the result as what it is not, such as a fraction given to `step=`.

        Examples
        --------
        >>> cv = lars.fit("y ~ .", lars.datasets.diabetes()).cv(seed=1)
        >>> cv.best() == float(cv.table["CV"].idxmin())
        True
        """
        point = best_point(self._parts.solution, self._curve, self._rule(rule))
        return as_best(self._curve.points[point].item(), self.mode)

    @explains_keywords
    def step(self, rule: str = "min") -> float:
        """Return the point that `rule` picks, as a `step=` of the fit.

        Parameters
        ----------
        rule
            "min" or "1se".

        Returns
        -------
        float
            The step, possibly fractional. It serves any method of the fit that takes a point.

        Examples
        --------
        >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
        >>> cv = fit.cv(seed=1)
        >>> fit.coef(step=cv.step()).equals(cv.coef())
        True
        """
        step = chosen_step(self._parts.solution, self._curve, self._rule(rule))
        return as_best(int(step) if step.is_integer() else step, "step")

    @explains_keywords
    def coef(self, rule: str = "min", nonzero: bool = False) -> pd.Series:
        """Return the coefficients of the fit to all the data, at the point that `rule` picks.

        Parameters
        ----------
        rule
            "min" or "1se".
        nonzero
            Leave out the columns whose coefficients are zero there.

        Returns
        -------
        Series
            As from `LarsFit.coef`.

        Examples
        --------
        >>> cv = lars.fit("y ~ .", lars.datasets.diabetes()).cv(seed=1)
        >>> float(cv.coef(rule="1se")["age"])
        0.0
        """
        return self.fit.coef(step=self.step(rule), nonzero=nonzero)

    @explains_keywords
    def predict(
        self,
        newdata: Any = None,
        rule: str = "min",
        *,
        type: str = "link",
        unseen: str = "error",
        offset: Any = None,
        strata: Any = None,
        times: Any = None,
        interval: str | None = None,
        level: float = 0.95,
    ) -> pd.Series | pd.DataFrame:
        """Return predictions at the point that `rule` picks.

        The arguments that are not listed here are those of `LarsFit.predict`.

        Parameters
        ----------
        rule
            "min" or "1se".
        interval
            "prediction" adds an interval that holds a new row's response, from quantiles of the
            held-out residuals. It is for squared error, and with weights for a row of weight 1.
            See docs/model.md#prediction-intervals.
        level
            The share of new rows that the interval should hold.

        Returns
        -------
        Series or DataFrame
            A Series, or with `interval` a frame of `Fit`, `Lower` and `Upper`.

        Examples
        --------
        >>> data = lars.datasets.diabetes()
        >>> cv = lars.fit("y ~ .", data).cv(seed=1)
        >>> cv.predict(data.head(3), rule="1se").shape
        (3,)
        >>> list(cv.predict(data.head(3), interval="prediction"))
        ['Fit', 'Lower', 'Upper']
        """
        if isinstance(newdata, str):
            raise TypeError("The first argument of predict is newdata. For a rule, write rule=.")
        coverage = read_interval(self._parts, interval, level)
        step = self.step(rule)
        fitted = self.fit.predict(
            newdata, step=step, type=type, unseen=unseen, offset=offset, strata=strata, times=times
        )
        if coverage is None:
            return fitted
        return with_interval(fitted, self._held_out_rows(rule).quantiles(coverage))

    @explains_keywords
    def held_out(self, rule: str = "min", *, type: str = "link") -> pd.Series:
        """Return each row's prediction by the fold that left it out.

        The first call fits the folds again.

        Parameters
        ----------
        rule
            "min" or "1se".
        type
            As in `LarsFit.predict`, but not "survival".

        Returns
        -------
        Series
            The mean if several folds left a row out. It is NaN if none did, or if its weight is 0.

        Examples
        --------
        >>> data = lars.datasets.diabetes()
        >>> predicted = lars.fit("y ~ .", data).cv(seed=1).held_out()
        >>> round(float(predicted.corr(data["y"])), 1)
        0.7
        """
        type = self._parts.data.coding.response.prediction_type(type)
        if type == "survival":
            raise ValueError(
                "held_out gives one number for each row: type='link' or 'risk'. To judge held-out "
                "survival curves, use cv.validate().plot()."
            )
        return self._held_out_rows(rule).predictions(type)

    def _held_out_rows(self, rule: str) -> HeldOutRows:
        point = best_point(self._parts.solution, self._curve, self._rule(rule))
        if point not in self._held_out:
            self._held_out[point] = HeldOutRows(self._parts, self._schemes, self._curve, point)
        return self._held_out[point]

    @cached_property
    def _held_out(self) -> dict[int, HeldOutRows]:
        """By point, since it takes a refit of every fold."""
        return {}

    @explains_keywords
    def test_error(
        self,
        newdata: Any,
        y: Any = None,
        rule: str = "min",
        *,
        measure: str = "deviance",
        unseen: str = "error",
        offset: Any = None,
        strata: Any = None,
    ) -> float:
        """Return the mean error on new rows at the point that `rule` picks.

        The arguments that are not listed here are those of `LarsFit.test_error`.

        Parameters
        ----------
        rule
            "min" or "1se".
        measure
            It does not follow the one that was cross-validated: after `cv(measure="auc")`, pass
            "auc" again.

        Returns
        -------
        float
            The mean error.

        Examples
        --------
        >>> data = lars.datasets.diabetes()
        >>> cv = lars.fit("y ~ .", data[:300]).cv(seed=1)
        >>> cv.test_error(data[300:]) < cv.test_error(data[300:], rule="1se")
        True
        """
        if isinstance(y, str) and y in RULES:  # as in predict(newdata, "1se")
            y, rule = None, y
        step = self.step(rule)
        return self.fit.test_error(
            newdata, y, step=step, measure=measure, unseen=unseen, offset=offset, strata=strata
        )

    @explains_keywords
    def model(self, rule: str = "min") -> LarsModel:
        """Return the model that `rule` picks.

        Parameters
        ----------
        rule
            "min" or "1se".

        Returns
        -------
        LarsModel
            The model without the data: its table for a paper, and its predictions.

        Examples
        --------
        >>> lars.fit("y ~ .", lars.datasets.diabetes()).cv(seed=1).model("1se").nobs
        442
        """
        how_chosen = f"chosen by cross-validation (rule {self._rule(rule)!r})"
        return model_at(self._parts, float(self.step(rule)), how_chosen)

    @explains_keywords
    def diagnostics(self, rule: str = "min") -> pd.DataFrame:
        """Return the diagnostics of each row, for the model that `rule` picks.

        They are those of the fit to all the data. For the folds' own predictions, see `held_out`.

        Returns
        -------
        DataFrame
            As from `LarsFit.diagnostics`, with its `plot()`.

        Examples
        --------
        >>> cv = lars.fit("y ~ .", lars.datasets.diabetes()).cv(seed=1)
        >>> list(cv.diagnostics("1se"))
        ['Fitted', 'Residual', 'Leverage', 'StdResidual', 'Cook']
        """
        return self.fit.diagnostics(step=self.step(rule))

    @explains_keywords
    def validate(
        self,
        rule: str = "min",
        folds: Any = 10,
        *,
        groups: Any = None,
        seed: int | np.random.Generator | None = None,
        level: float = 0.95,
    ) -> LarsAssessment:
        """Measure how well this whole choice of model predicts, by nested cross-validation.

        The best `CV` in `table` flatters the model that it chose. Here each outer fold repeats the
        choice without its rows: the path, the inner folds, any tuning and the rule. The model that
        comes out predicts those rows. The inner folds keep this cross-validation's number, groups,
        repeats and measure. See docs/assessment.md#without-new-data. Dask is not served.

        Parameters
        ----------
        rule
            "min" or "1se".
        folds
            The outer folds, in any form that `LarsFit.cv` takes. No row may be tested twice.
        groups
            A column's name, or a label for each row. Random outer folds keep each group whole.
            None takes this cross-validation's groups, if it had any.
        seed
            Fixes the random folds, both outer and inner.
        level
            The confidence level of the intervals. They take the predictions as fixed, and so are
            somewhat short.

        Returns
        -------
        LarsAssessment
            The table of measures, the predictions and the plots.

        Examples
        --------
        >>> cv = lars.fit("y ~ .", lars.datasets.diabetes()).cv(seed=1)
        >>> round(float(cv.validate("1se", seed=1).table.loc["R2", "Estimate"]), 1)
        0.5
        """
        rule, schemes = self._rule(rule), self._schemes
        assert self._request is not None  # It is stored whenever the folds are.
        chosen_by = CVChoice(self._parts, schemes, self._request, self._candidates, rule, groups)
        return validate(self._parts, chosen_by, folds, groups, seed, level)

    def summary(self) -> pd.DataFrame:
        """Return the cross-validated errors, with where each point lies on the path.

        Returns
        -------
        DataFrame
            `table`, with each point's `Step`, `Lambda` and number of `Columns`.

        Examples
        --------
        >>> list(lars.fit("y ~ .", lars.datasets.diabetes()).cv(seed=1).summary())
        ['CV', 'SE', 'Step', 'Lambda', 'Columns']
        """
        return table_of_points(self._parts, self._curve, self.table)

    @explains_keywords
    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Plot the error with its standard errors, and mark what both rules pick.

        After `tune`, it plots every candidate's curve instead, and marks its best point.

        Parameters
        ----------
        ax
            The matplotlib Axes to draw on. None makes a figure.

        Returns
        -------
        Axes
            What was drawn on.

        Examples
        --------
        >>> lars.fit("y ~ .", lars.datasets.diabetes()).cv(seed=1).plot().get_ylabel()
        'Cross-validated MSE'
        """
        from lars._results.plotting._resampled import plot_candidates, plot_cv  # Matplotlib too.

        if self._candidates:
            return plot_candidates(self._parts, self._candidates, ax)
        return plot_cv(self._parts, self._curve, ax)

    @explains_keywords
    def inference(
        self,
        rule: str = "min",
        *,
        level: float = 0.95,
        sigma2: float | str | None = None,
        vcov: str | None = None,
        cluster: Any = None,
        bounded: bool = False,
        terms: Any = None,
        exponentiate: bool = False,
    ) -> InferenceTable:
        """Return intervals and p-values for the columns that `rule` picks, allowing for that.

        They hold given that cross-validation on these same folds chose exactly these columns. It
        is not served after `tune`, nor for a likelihood with a `measure` other than the deviance.
        The other arguments are those of `LarsFit.inference`.

        Parameters
        ----------
        rule
            "min" or "1se".

        Returns
        -------
        InferenceTable
            As from `LarsFit.inference`.

        Examples
        --------
        >>> cv = lars.fit("y ~ bmi + s5 + age", lars.datasets.diabetes()).cv(3, seed=1)
        >>> (cv.inference("1se")["P"] < 0.001).to_dict()
        {'bmi': True, 's5': True}
        """
        from lars._results.inference._request import Arguments, after_cv  # It loads SciPy.

        if self._candidates:
            raise ValueError(
                "inference() is not served after tune(), whose choice of ridge and hybrid it "
                "cannot allow for. Fix those before seeing the response, and use fit.cv()."
            )
        rule = self._rule(rule)
        repeats, request = self._repeatable()
        given = Arguments(level, sigma2, vcov, cluster, bounded, terms, exponentiate)
        return after_cv(self._parts, repeats, request, rule, float(self.step(rule)), given)

    def _rule(self, rule: Any) -> str:
        refuse_glmnet_rule(rule)
        rule = choice(rule, "rule", RULES)
        if rule == "1se" and len(self._curve.errors) == 1:
            raise ValueError(
                "rule='1se' needs a standard error, and one validation set gives none. Use "
                "rule='min', or more splits."
            )
        return rule

    def _repeatable(self) -> tuple[list[Folds], Request]:
        """Return the same folds again, and what was asked of them."""
        if self._request is None:
            raise ValueError(_NO_FOLDS)
        parts = self._parts
        repeats = [
            each.folds(parts.data, parts.problem(), parts.procedure) for each in self._schemes
        ]
        again = cross_validated(repeats, parts.solution, self._request)
        if (again.matched_by, len(again.points)) != (self.matched_by, len(self._curve.points)):
            raise ValueError(
                "This LarsCV was stored by an earlier release, which matched these folds in "
                "another way, so its choice cannot be repeated. Run cv.fit.cv() again."
            )
        return repeats, self._request

    def __repr__(self) -> str:
        schemes = () if self._scheme is None else self._schemes
        return as_text(self._parts, self._curve, schemes, self._candidates)


def cross_validate(fit: Fit, given: CVArguments) -> LarsCV[Fit]:
    parts = Parts.of(fit)
    validation = Validation(parts, given)
    (curve,) = validation.curves(parts.problem(), [parts.solution])
    return result_of(fit, curve, validation)


def result_of(
    fit: Fit, curve: Curve, validation: Validation, candidates: tuple[Candidate, ...] = ()
) -> LarsCV[Fit]:
    require_a_score(curve)
    warn_of_flaws(curve)
    return LarsCV(fit, curve, validation.schemes, validation.request, candidates)
