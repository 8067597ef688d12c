"""The result of a fit."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lars import _storage
from lars._base._options import flag, refuse_criterion
from lars._base._spelling import explains_keywords, refuse_word_for_point
from lars._path._solution import Solution
from lars._results._actions import Action, entry_steps
from lars._results._bootstrap import BootstrapDf, bootstrap_df
from lars._results._coefficients import coef_table
from lars._results._models import Models
from lars._results._parts import Parts
from lars._results._points import Points, read_one_point, read_points, reads_as_point, step_of
from lars._results._test_error import measure_on
from lars._results.assessment._choices import CriterionChoice
from lars._results.assessment._nested import validate
from lars._results.assessment._result import LarsAssessment
from lars._results.chosen._diagnostics import diagnostics
from lars._results.chosen._model import LarsModel, model_at
from lars._results.chosen._predict import PredictArguments, predict_rows
from lars._results.cv._noise import models_under
from lars._results.cv._result import LarsCV, cross_validate, result_of
from lars._results.cv._tune import tune
from lars._results.cv._validation import CVArguments
from lars._results.inference._table import InferenceTable
from lars._results.printing import _display
from lars._results.printing._summary import table_of_steps
from lars._results.stability._request import select_stably
from lars._results.stability._result import LarsStability
from lars._results.survival._checks import proportionality
from lars._sources._predictor import Predictor, model_matrix

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Numbers = float | Sequence[float] | np.ndarray | None
Steps = Numbers | str | Sequence[float | str]
Criteria = str | Sequence[str] | None


def _read_only(values: np.ndarray) -> np.ndarray:
    values = values.copy()
    values.flags.writeable = False
    return values


class LarsFit:
    """A whole path, from `lars.fit` or `lars.lars`. It is immutable and keeps its data.

    Step 0 is the null model, so a path of K steps has K + 1 rows in its table. The attributes that
    are arrays are read-only, and have a value for each row unless they say otherwise. `coef`
    describes the ways to name a point on the path, which the other methods share.

    Printing a fit gives its moves and the least Cp. It also names the columns whose missing values
    cost rows, what was centred, and which columns are collinear.

    Examples
    --------
    >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
    >>> fit.n_steps, fit.nobs, fit.beta.shape
    (12, 442, (13, 10))
    >>> fit.actions[:3]
    ((+bmi,), (+s5,), (+bp,))
    """

    __module__ = "lars"

    _parts: Parts

    def __init__(self, parts: Parts) -> None:
        vars(self).update(_parts=parts)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A LarsFit is immutable: {name!r} cannot be set. Fit again instead.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"A LarsFit is immutable: {name!r} cannot be deleted.")

    def __getstate__(self) -> dict[str, Any]:
        self._parts.data.require_unchanged()
        return _storage.save("fit", self._parts)

    def __setstate__(self, state: dict[str, Any]) -> None:
        LarsFit.__init__(self, Parts(**_storage.load("fit", state)))

    def __repr__(self) -> str:
        return _display.as_text(self._parts)

    def _repr_html_(self) -> str:
        return _display.as_html(self._parts)

    @property
    def _solution(self) -> Solution:
        return self._parts.solution

    @property
    def _models(self) -> Models:
        return self._parts.models

    @property
    def type(self) -> str:
        """The kind of path, by R's full name."""
        return self._parts.procedure.type

    @property
    def family(self) -> str:
        """The family's full name, such as "gaussian" or "quasipoisson"."""
        return self._parts.procedure.family

    @property
    def n_steps(self) -> int:
        """The number of steps."""
        return self._solution.path.n_steps

    @property
    def nobs(self) -> int:
        """The number of rows used, not counting those of zero weight."""
        return self._solution.nobs

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the model matrix's columns, without the intercept."""
        return self._parts.data.coding.columns

    @property
    def formula(self) -> str | None:
        """The formula's text, or None for a matrix fit.

        Examples
        --------
        >>> lars.fit("y ~ bmi + bp", lars.datasets.diabetes()).formula
        'y ~ bmi + bp'
        """
        return self._parts.formula

    @property
    def centers(self) -> pd.Series:
        """The means that were subtracted inside products and powers. Empty if none were.

        Examples
        --------
        >>> lars.fit("y ~ quad(bmi, bp)", lars.datasets.diabetes()).centers.round(2).to_dict()
        {'bmi': 26.38, 'bp': 94.65}
        """
        design = self._parts.data.coding.design
        return pd.Series({} if design is None else design.centers, dtype=float)

    @property
    def beta(self) -> pd.DataFrame:
        """Coefficients in original units, by step and column, without the intercept."""
        return coef_table(self._parts, self._points(), with_intercept=False)

    @cached_property
    def intercept(self) -> np.ndarray:
        """The intercept at each knot."""
        return _read_only(self._models.coefficients(np.arange(self.n_steps + 1)).intercepts)

    @cached_property
    def lambdas(self) -> np.ndarray:
        """The penalty at each knot, on R's scale."""
        return _read_only(self._solution.lambdas)

    @cached_property
    def norm(self) -> np.ndarray:
        """The L1 norm that lambda multiplies."""
        return _read_only(self._solution.norm)

    @cached_property
    def df(self) -> np.ndarray:
        """The count of active columns and the intercept; a float with `ridge` or by terms."""
        return _read_only(self._solution.df)

    @cached_property
    def rss(self) -> np.ndarray:
        """The weighted residual sum of squares of a fit by squared error."""
        return _read_only(self._models.statistic("rss"))

    @cached_property
    def r2(self) -> np.ndarray:
        """The share of the null model's sum of squares that is explained."""
        return _read_only(self._models.statistic("r2"))

    @cached_property
    def cp(self) -> np.ndarray:
        """Mallows's Cp, or NaN where the noise variance is unknown."""
        return _read_only(self._models.statistic("cp"))

    @cached_property
    def deviance(self) -> np.ndarray:
        """The residual deviance, for every family but the Gaussian."""
        return _read_only(self._models.statistic("deviance"))

    @cached_property
    def aic(self) -> np.ndarray:
        """The AIC, as R's `glm` or `coxph` counts it. For a quasi family it is QAIC."""
        return _read_only(self._models.statistic("aic"))

    @cached_property
    def bic(self) -> np.ndarray:
        """The same as `cp` or `aic`, with log(n) in place of 2. A Cox model counts events in n."""
        return _read_only(self._models.statistic("bic"))

    @cached_property
    def arc_length(self) -> np.ndarray:
        """How far each of the K steps moves the fitted values, on the scale of the link."""
        return _read_only(self._solution.path.arc[1:] * self._solution.y_length)

    @property
    def actions(self) -> tuple[tuple[Action, ...], ...]:
        """For each of the K steps, the `Action`s at its start: the entries and drops."""
        return self._parts.actions

    @property
    def entry(self) -> dict[str, int]:
        """The step at which each column first entered, for those that did."""
        return entry_steps(self._solution.path, self.columns)

    @cached_property
    def aliased(self) -> tuple[str, ...]:
        """The columns that never entered because they are constant or collinear."""
        return tuple(self.columns[j] for j in self._models.aliased())

    @property
    def sigma2(self) -> float:
        """The noise variance behind Cp, or NaN if it is unknown."""
        return self._models.statistic("sigma2")

    @property
    def dispersion(self) -> float:
        """The factor on the family's variance, as in R's `summary.glm`, or NaN if it is unknown.

        For a quasi family it is the number given as `sigma2`, or else Pearson's statistic for the
        full model over its degrees of freedom. It is `sigma2` for squared error, and otherwise 1.

        Examples
        --------
        >>> fit = lars.fit("y ~ bmi + s5", lars.datasets.diabetes(), family="quasipoisson")
        >>> round(fit.dispersion, 1)
        21.9
        """
        return self._models.statistic("dispersion")

    @explains_keywords
    def summary(self, sigma2: float | str | None = None) -> pd.DataFrame:
        """Return the table of steps, with a star at the least Cp or AIC.

        Parameters
        ----------
        sigma2
            A number or "cv", to show Cp under another noise variance. For a quasi family, a
            number is the dispersion in QAIC. The fit stays as it is.

        Returns
        -------
        DataFrame
            A row for each step, from 0. `Df`, `Rss` and `Cp` are as in R. `Action` is what entered
            (`+`) or left (`-`) at the start of the step, and `Lambda`, `R2` and `Norm` are the
            values at its end. `main_effects_first` adds `Stage`, 1 or 2. Other families have
            `Deviance`, `AIC` and `Explained`, the share of the null deviance.

        Notes
        -----
        The table prints within the terminal's width, or 80 columns. If room is short, `Norm`, `R2`
        and `Lambda` give way. A table of more than 60 rows shows its two ends and the rows around
        the star. pandas's options `display.width` and `display.max_rows` change these limits.

        It holds the unrounded values. You can add a column to it and print it again. Anything that
        you derive from it, such as a slice or a pickle, is a plain DataFrame with no star.

        Examples
        --------
        >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
        >>> fit.summary().loc[6:8, ["Df", "Cp", "Action"]].round(2)
              Df     Cp Action
        Step
        6      7  18.33    +s6
        7      8   8.88    +s1
        8      9   9.13    +s4
        """
        refuse_criterion(sigma2)
        return table_of_steps(self._parts, models_under(self._parts, sigma2))

    @explains_keywords
    def best_step(self, criterion: str | None = None) -> int:
        """Return the step at which a criterion is least.

        Parameters
        ----------
        criterion
            "cp" (the default), "bic" or "aicc". Other families have "aic" in place of "cp", and
            "aicc" is their default where AIC would fit noise: see
            docs/glm.md#choosing-by-a-criterion. For the formulas, see
            docs/reference.md#cp-and-degrees-of-freedom.

        Returns
        -------
        int
            The step. Of equals, it is the one nearest the null model.

        Examples
        --------
        >>> lars.fit("y ~ .", lars.datasets.diabetes()).best_step()
        7
        """
        return self._models.criterion(criterion).best_step()

    @explains_keywords
    def coef(
        self,
        criterion: Criteria = None,
        *,
        step: Steps = None,
        fraction: Numbers = None,
        norm: Numbers = None,
        lambda_: Numbers = None,
        s: Numbers = None,
        mode: str = "step",
        nonzero: bool = False,
    ) -> pd.Series | pd.DataFrame:
        """Return the intercept and coefficients at some points, in the data's own units.

        Name the points in at most one way. A list names several, and with none you get every step.
        A bare number, as in `fit.coef(4)`, is refused, since it could mean `step` or `s`.

        Parameters
        ----------
        criterion
            The step at which "cp", "aic", "bic" or "aicc" is least, as in `best_step`.
        step
            A step of the table. 4.5 is half way from step 4 to step 5.
        fraction
            Where the L1 norm is this share of that at the least shrunken end.
        norm
            Where the L1 norm has this value.
        lambda_
            Where the penalty has this value. Any above the first gives the null model.
        s
            R's argument, read by `mode`. R counts steps from 1, so `s=5` is `step=4`.
        mode
            What `s` measures: "step", "fraction", "norm" or "lambda".
        nonzero
            Leave out the columns that are zero at every point asked for.

        Returns
        -------
        Series or DataFrame
            For one point a Series, with `Intercept` first. For several, a row for each.

        Examples
        --------
        >>> fit = lars.fit("y ~ bmi + bp + s5", lars.datasets.diabetes())
        >>> fit.coef(step=2).round(2).to_dict()
        {'Intercept': -78.43, 'bmi': 3.9, 'bp': 0.0, 's5': 27.51}
        >>> list(lars.fit("y ~ .", lars.datasets.diabetes()).coef("cp", nonzero=True).index)
        ['Intercept', 'sex', 'bmi', 'bp', 's1', 's3', 's5', 's6']
        """
        points = self._points(step_of(criterion, step), fraction, norm, lambda_, s, mode)
        return coef_table(self._parts, points, nonzero=flag(nonzero, "nonzero"))

    @explains_keywords
    def predict(
        self,
        newdata: Any = None,
        criterion: Criteria = None,
        *,
        step: Steps = None,
        fraction: Numbers = None,
        norm: Numbers = None,
        lambda_: Numbers = None,
        s: Numbers = None,
        mode: str = "step",
        type: str = "link",
        unseen: str = "error",
        offset: Any = None,
        strata: Any = None,
        times: Any = None,
    ) -> pd.Series | pd.DataFrame:
        """Return predictions at some points, which are named as in `coef`.

        Parameters
        ----------
        newdata
            New rows. They need only the variables that these points use: the others may be absent,
            missing or have new levels. An array without names must have every column. None gives
            the fitted values.
        type
            "link" for the linear predictor, "response" for probabilities or mean counts, or
            "class" for the response's own labels. For a Cox model, "link" is not centred, "risk"
            is its exponential, and "survival" is the chance of outliving each of the `times`.
        unseen
            What a new level of a needed factor gives. "error" names it, "baseline" predicts as for
            the first level, and "missing" gives NaN, as a missing value does.
        offset
            A number for each row of `newdata`. A fit to a matrix needs it if it had one.
        strata
            A label for each row of `newdata`. The survival curves of a fit to a matrix need them if
            it had strata. `unseen` applies to them too.
        times
            For `type="survival"`: numbers in the response's units, or durations. After a stratum's
            last event its curves stay level.

        Returns
        -------
        Series or DataFrame
            For one point a Series. For several, a column for each. For a Dask frame it is lazy.
            Survival curves are for one point, and have a column for each time.

        Examples
        --------
        >>> fit = lars.fit("y ~ bmi + bp + s5", lars.datasets.diabetes())
        >>> fit.predict({"bmi": [30], "bp": [90], "s5": [4.5]}, step=2).round(1).tolist()
        [162.4]
        """
        refuse_word_for_point(newdata, "newdata")
        points = self._points(step_of(criterion, step), fraction, norm, lambda_, s, mode)
        given = PredictArguments(type, unseen, offset, strata, times)
        return predict_rows(self._parts, self._predictor(points), newdata, given)

    @explains_keywords
    def residuals(
        self,
        criterion: Criteria = None,
        *,
        step: Steps = None,
        fraction: Numbers = None,
        norm: Numbers = None,
        lambda_: Numbers = None,
        s: Numbers = None,
        mode: str = "step",
        type: str | None = None,
    ) -> pd.Series | pd.DataFrame:
        """Return the training rows' residuals at some points, which are named as in `coef`.

        Parameters
        ----------
        type
            "deviance", "pearson" or "response", as in R. The first two are times the root of the
            weight. The default is "response" for squared error, as in `lm`, and otherwise
            "deviance", as in `glm`. A Cox model has "martingale", its default, and "deviance". As
            in `coxph`, the weights do not multiply them.

        Returns
        -------
        Series or DataFrame
            In the shape of `predict`.

        Examples
        --------
        >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
        >>> round((fit.residuals(step=7) ** 2).sum()), round(fit.rss[7])
        (1275357, 1275357)
        """
        points = self._points(step_of(criterion, step), fraction, norm, lambda_, s, mode)
        type = self._parts.data.coding.response.residual_type(type)
        predictor = self._predictor(points)._replace(type=type)
        return self._parts.data.map_rows(None, predictor.residuals)

    @explains_keywords
    def test_error(
        self,
        newdata: Any,
        y: Any = None,
        criterion: Criteria = None,
        *,
        step: Steps = None,
        fraction: Numbers = None,
        norm: Numbers = None,
        lambda_: Numbers = None,
        s: Numbers = None,
        mode: str = "step",
        measure: str = "deviance",
        unseen: str = "error",
        offset: Any = None,
        strata: Any = None,
    ) -> float | pd.Series:
        """Return the mean error on new rows at some points, which are named as in `coef`.

        Use it in place of `fit.predict(test) - test.y`, in which pandas matches rows with steps.

        Parameters
        ----------
        newdata
            New rows, as in `predict`. A formula fit finds the response there, on the scale of its
            left side, such as `log(y)`.
        y
            The new rows' response, for a matrix fit.
        measure
            "deviance", which for squared error is "mse". Other families have more: see
            docs/glm.md#cross-validation-and-test-error and docs/cross_validation.md#cox-models.
        unseen, offset, strata
            As in `predict`.

        Returns
        -------
        float or Series
            A float for one point, and a Series for several.

        Notes
        -----
        A formula fit drops a row with a gap in any of the formula's variables that `newdata` has,
        so that all steps are compared on the same rows. A warning counts those that are lost to a
        variable which these points do not use. To score them, leave that column out.

        Its `weights` and `subset` apply too, if they were given as text and `newdata` has their
        columns. A subset that drops new rows gets a warning. To test on rows outside it, fit on
        `data.query(...)` instead.

        A matrix fit's test error is unweighted. It refuses missing values in the columns it needs.

        Examples
        --------
        >>> data = lars.datasets.diabetes()
        >>> fit = lars.fit("y ~ .", data[:300])
        >>> round(fit.test_error(data[300:], "cp")), round(fit.test_error(data[300:])[0])
        (2790, 5762)
        """
        if criterion is None and reads_as_point(y):  # as in predict(newdata, "cp")
            y, criterion = None, y
        points = self._points(step_of(criterion, step), fraction, norm, lambda_, s, mode)
        predictor = self._predictor(points)
        return measure_on(self._parts.data, predictor, newdata, y, measure, unseen, offset, strata)

    @explains_keywords
    def model(
        self,
        criterion: str | None = None,
        *,
        step: float | str | None = None,
        fraction: float | None = None,
        norm: float | None = None,
        lambda_: float | None = None,
        s: float | None = None,
        mode: str = "step",
    ) -> LarsModel:
        """Return the model at one point, named as in `coef`. The default is the least Cp or AIC.

        Returns
        -------
        LarsModel
            The model without the data: its table for a paper, and its predictions.

        Examples
        --------
        >>> lars.fit("y ~ .", lars.datasets.diabetes()).model().variables
        ('sex', 'bmi', 'bp', 's1', 's3', 's5', 's6')
        """
        where = step_of(criterion, step), fraction, norm, lambda_, s, mode
        return model_at(self._parts, *read_one_point(self._models, *where))

    @explains_keywords
    def diagnostics(
        self,
        criterion: str | None = None,
        *,
        step: float | str | None = None,
        fraction: float | None = None,
        norm: float | None = None,
        lambda_: float | None = None,
        s: float | None = None,
        mode: str = "step",
    ) -> pd.DataFrame:
        """Return each training row's residual and influence at one point, named as in `model`.

        Returns
        -------
        DataFrame
            `Fitted` and `Residual` are the point's own: for other families, the mean and the
            deviance residual. `Leverage` is the diagonal of the unpenalized hat matrix of the
            point's columns. `StdResidual` is the weighted residual over its standard error, with
            `Rss / (n - Df)` as the variance, or the family's own. `Cook` is Cook's distance.

            The table's `plot(axes=None)` draws R's `plot(lm)` or `plot(glm)`, and names the
            three most extreme rows in each. A Dask fit's table is lazy, and has no plot.

            A Cox model's table has the linear predictor as `Fitted`, and the `Martingale` and
            `Deviance` residuals, which its `plot()` draws against it.

        Notes
        -----
        A row of leverage 1 has NaN for `StdResidual` and `Cook`, and a row of weight 0 for
        `Leverage` too. For how far to trust the table, see docs/model.md#diagnostics.

        Examples
        --------
        >>> table = lars.fit("y ~ .", lars.datasets.diabetes()).diagnostics("cp")
        >>> round(float(table["Leverage"].sum()), 6), bool(table["Cook"].max() < 0.05)
        (8.0, True)
        """
        where = step_of(criterion, step), fraction, norm, lambda_, s, mode
        return diagnostics(self._parts, read_one_point(self._models, *where).step)

    @explains_keywords
    def proportionality(
        self,
        criterion: str | None = None,
        *,
        step: float | str | None = None,
        fraction: float | None = None,
        norm: float | None = None,
        lambda_: float | None = None,
        s: float | None = None,
        mode: str = "step",
    ) -> pd.DataFrame:
        """Test whether a Cox model's hazards are proportional, at one point named as in `model`.

        This is R's `cox.zph` for the unpenalized fit on the point's columns. It takes those columns
        as given. See docs/cox.md#checking-a-model.

        Returns
        -------
        DataFrame
            `Chisq`, `Df` and `P` for each term, and then for all of them as `GLOBAL`. A small `P`
            says that a term's effect changes with time.

            The table's `plot(columns=None, axes=None)` draws the scaled Schoenfeld residuals
            against time, in a panel for each column. Their smooth curve follows the coefficient.

        Examples
        --------
        >>> fit = lars.fit("Surv(time, status) ~ karno + age", lars.datasets.veteran())
        >>> fit.proportionality(lambda_=0)["P"].round(3).to_dict()
        {'karno': 0.0, 'age': 0.144, 'GLOBAL': 0.0}
        """
        where = step_of(criterion, step), fraction, norm, lambda_, s, mode
        return proportionality(self._parts, read_one_point(self._models, *where).step)

    def _points(self, *where: Any) -> Points:
        return read_points(self._models, *where)

    def _predictor(self, points: Points) -> Predictor:
        return self._models.predictor(points.steps, points.labels)

    @explains_keywords
    def model_matrix(self, newdata: Any = None) -> pd.DataFrame:
        """Return the columns that the coefficients multiply.

        Parameters
        ----------
        newdata
            New rows. None gives the training rows.

        Returns
        -------
        DataFrame
            A column for each of `columns`. After `quad()` or `center=True`, `a:b` is a product of
            centred variables, whose means are in `centers`.

        Examples
        --------
        >>> lars.fit("y ~ bmi*sex", lars.datasets.diabetes()).model_matrix().head(2)
            bmi  sex  bmi:sex
        0  32.1  2.0     64.2
        1  21.6  1.0     21.6
        """
        return self._parts.data.map_rows(newdata, partial(model_matrix, self.columns))

    def check(self) -> float:
        """Recompute the optimality conditions from the data, at the knots and between them.

        For the conditions, see docs/numerics.md#optimality.

        Returns
        -------
        float
            The worst violation, relative to the first lambda. Below 1e-8 is right, and about 1e-15
            is usual.

        Examples
        --------
        >>> lars.fit("y ~ quad(.)", lars.datasets.diabetes()).check() < 1e-12
        True
        """
        return self._models.worst_violation()

    @explains_keywords
    def validate(
        self,
        criterion: str | None = None,
        folds: Any = 10,
        *,
        groups: Any = None,
        seed: int | np.random.Generator | None = None,
        level: float = 0.95,
    ) -> LarsAssessment:
        """Measure how well a choice by a criterion predicts, by cross-validating the whole choice.

        Each fold fits the path without its rows, and predicts them at that path's own best step.
        For a choice by cross-validation, call `LarsCV.validate`. Dask is not served.

        Parameters
        ----------
        criterion
            "cp", "aic", "bic" or "aicc". None is the one that `model` takes by default.
        folds, groups, seed
            As in `cv`. No row may be tested twice.
        level
            The confidence level of the intervals. They take the predictions as fixed, and so are
            somewhat short.

        Returns
        -------
        LarsAssessment
            The table of measures, the predictions and the plots.

        Examples
        --------
        >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
        >>> round(float(fit.validate("bic", seed=1).table.loc["R2", "Estimate"]), 1)
        0.5
        """
        return validate(
            self._parts, CriterionChoice(self._parts, criterion), folds, groups, seed, level
        )

    @explains_keywords
    def cv(
        self,
        folds: Any = 10,
        *,
        groups: Any = None,
        repeats: int = 1,
        mode: str | None = None,
        index: Numbers = None,
        measure: str = "deviance",
        seed: int | np.random.Generator | None = None,
    ) -> "LarsCV[LarsFit]":
        """Cross-validate: repeat the whole fit without each fold, and score it on that fold.

        For the kinds of folds, and how their paths are matched, see docs/cross_validation.md.

        Parameters
        ----------
        folds
            A number of random folds. Or a column's name or a label for each row, where each label
            is a fold. Or a list of (train, test) pairs, each half of which is positions from 0 or
            a mask. Or a scikit-learn splitter.
        groups
            A column's name, or a label for each row. Random folds keep each group whole.
        repeats
            How many times random folds are drawn.
        mode
            What the folds have in common at each point: "fraction" (the default for the Lasso and
            Stagewise), "step" (for LAR, stepwise and paths by terms), "norm" or "lambda". With
            neither `mode` nor `index`, folds are matched by lambda wherever fractions are unsound,
            and for every family but the Gaussian.
        index
            The values of `mode` to try. Each fold takes them literally, and stays at its last step
            if its path is too short. The default is each step that every fold has the rows to
            reach, or 100 evenly spaced values. Lambdas are evenly spaced in their logarithm, and
            end where the path does.
        measure
            As in `test_error`.
        seed
            Fixes the random folds.

        Returns
        -------
        LarsCV
            The error at each point, and the models that it picks.

        Examples
        --------
        >>> cv = lars.fit("y ~ .", lars.datasets.diabetes()).cv(seed=1)
        >>> cv.best("1se") < cv.best("min")
        True
        """
        return cross_validate(self, CVArguments(folds, groups, repeats, mode, index, measure, seed))

    @explains_keywords
    def tune(
        self,
        folds: Any = 10,
        *,
        ridge: Numbers = None,
        hybrid: Numbers = None,
        groups: Any = None,
        repeats: int = 1,
        mode: str | None = None,
        index: Numbers = None,
        measure: str = "deviance",
        seed: int | np.random.Generator | None = None,
    ) -> "LarsCV[LarsFit]":
        """Cross-validate each value of `ridge` or `hybrid` on the same folds, and return the best.

        Given both, it tries every pair, except a ridge together with a refit. An option with no
        list keeps the fit's value. The other arguments are those of `cv`.

        Parameters
        ----------
        ridge
            The values of `ridge` to try. Each needs its own path for each fold.
        hybrid
            The values of `hybrid` to try. They share one path for each fold.

        Returns
        -------
        LarsCV
            The best candidate's. Its `fit` has the best values, and its `candidates` lists them
            all. Of equals, the least ridge and then the least hybrid wins.

        Examples
        --------
        >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
        >>> fit.tune(ridge=[0, 1], hybrid=[0, 0.5], seed=1).candidates[["ridge", "hybrid"]]
           ridge  hybrid
        0    0.0     0.0
        1    0.0     0.5
        2    1.0     0.0
        """
        given = CVArguments(folds, groups, repeats, mode, index, measure, seed)
        parts, best, candidates, validation = tune(self._parts, ridge, hybrid, given)
        return result_of(LarsFit(parts), best.curve, validation, candidates)

    @explains_keywords
    def stability(
        self,
        max_columns: int | None = None,
        *,
        cutoff: float = 0.75,
        pairs: int = 50,
        groups: Any = None,
        seed: int | np.random.Generator | None = None,
    ) -> LarsStability:
        """Find the columns that other samples would choose too, by stability selection.

        It refits on halves of the rows, and counts how often each penalized column, or each term
        of a path by terms, is among the first to enter. See docs/stability.md.

        Parameters
        ----------
        max_columns
            q: how many of the first to enter are counted. The default is the most that keeps the
            bound on false selections at 1 or less and fits in half the rows, and is at least 1.
        cutoff
            The least frequency that is selected. It must be above 0.5.
        pairs
            The number of random splits. Both halves of each are fitted.
        groups
            A column's name, or a label for each row. Each group stays in one half.
        seed
            Fixes the splits.

        Returns
        -------
        LarsStability
            The frequencies, the selected columns and the bound.

        Examples
        --------
        >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
        >>> sorted(fit.stability(4, seed=1).selected)
        ['bmi', 'bp', 's3', 's5']
        """
        return select_stably(self._parts, max_columns, cutoff, pairs, groups, seed)

    @explains_keywords
    def bootstrap_df(
        self,
        replications: int = 500,
        *,
        groups: int = 10,
        resample: str = "normal",
        seed: int | np.random.Generator | None = None,
    ) -> "BootstrapDf[LarsFit]":
        """Estimate each step's degrees of freedom by simulation (the paper's equations 4.6 to 4.8).

        Responses are drawn around the full least squares fit, or around the step of least Cp if
        that fit is exact. The noise has the variance `sigma2`.

        Parameters
        ----------
        replications
            The number of responses to draw.
        groups
            The replications are split into this many groups, whose spread gives 95% intervals.
        resample
            "normal" noise, or resampled "residuals". A Dask fit allows only the first.
        seed
            Fixes the draws.

        Returns
        -------
        BootstrapDf
            The estimates and their intervals.

        Examples
        --------
        >>> fit = lars.fit("y ~ .", lars.datasets.diabetes(), type="lar")
        >>> round(fit.bootstrap_df(seed=1).table.loc[5, "Df"])
        6
        """
        return bootstrap_df(self, self._parts, replications, groups, resample, seed)

    @explains_keywords
    def plot(
        self,
        xvar: str = "norm",
        plottype: str = "coefficients",
        *,
        breaks: bool = True,
        columns: str | Sequence[str] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Plot the path, and mark the least Cp or AIC if it is defined.

        Parameters
        ----------
        xvar
            "norm", "step", "df", "arc.length", or "lambda" on a logarithmic axis.
        plottype
            "coefficients", "Cp", "correlations" or "rss". Other families have "aic" and
            "deviance", and "aicc" where that is the default.
        breaks
            Number the steps along the top, and draw a line at each knot if there are at most 70.
        columns
            The columns or terms to colour and name. By default, forced ones are grey and unnamed.
        ax
            The matplotlib Axes to draw on. None makes a figure.

        Returns
        -------
        Axes
            What was drawn on.

        Notes
        -----
        As in R, coefficients are drawn for columns of unit length, unless `normalize=False`. A
        path by terms has one track for each term: the length of its share of the fit. A column
        keeps its colour in every plot of a fit. Up to 21 tracks are coloured, and as many of those
        are named as there is room for.

        Examples
        --------
        >>> lars.fit("y ~ .", lars.datasets.diabetes()).plot("step", "Cp").get_ylabel()
        'Cp (log scale)'
        """
        from lars._results.plotting._path import plot_path  # It loads matplotlib.

        return plot_path(self._parts, xvar, plottype, breaks, columns, ax)

    @explains_keywords
    def inference(
        self,
        step: float | str | None = None,
        *,
        lambda_: float | None = None,
        level: float = 0.95,
        sigma2: float | str | None = None,
        vcov: str | None = None,
        cluster: Any = None,
        bounded: bool = False,
        terms: Any = None,
        exponentiate: bool = False,
    ) -> InferenceTable:
        """Return intervals and p-values for the chosen model's columns, allowing for the choice.

        A choice that rests on a tie is refused, and so are columns that have no finite refit. For
        what the intervals mean, and how well they cover, see docs/inference.md.

        Parameters
        ----------
        step
            A criterion: "cp" for squared error or "aic" for a likelihood, "bic" or "aicc". The
            default is the one that `summary` stars. Or a number, which must have been fixed before
            seeing the response: for a step that you read off the table, name the criterion.
        lambda_
            In place of `step`: a penalty that was fixed before seeing the response. With 0, nothing
            is chosen, and the intervals are the usual ones of the full model.
        level
            The level of the intervals.
        sigma2
            Replaces the fit's variance, in Cp too. A number is known, and gives normal intervals.
            An estimate, such as the default or the rough "cv", gives t intervals. For a quasi
            family it is the dispersion.
        vcov
            "HC0", "HC1" or "HC3": a sandwich, for variances that are not as the family assumes.
            A Cox model has only "HC0", which is `robust = TRUE` in R.
        cluster
            A column's name, or a label for each row. Errors may be correlated within a label.
        bounded
            Keep intervals within a few times the usual length. The level then holds on average
            over the models that might be chosen, not given each one.
        terms
            The columns or terms to compute, which saves time in proportion. One that was not
            chosen gets a note and no row.
        exponentiate
            Give `Estimate`, `Lower` and `Upper` as odds, rate or hazard ratios. `SE` stays that
            of the coefficient.

        Returns
        -------
        InferenceTable
            A row for each column in the chosen model, even if its coefficient happens to be zero.
            `Estimate` and `SE` are those of the unpenalized fit to the chosen columns, and ignore
            the choice. `Lower`, `Upper` and the two-sided `P` hold given that exactly these
            columns were chosen. A model with no columns gives an empty table.

        Examples
        --------
        >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
        >>> table = fit.inference("cp", level=0.9)
        >>> table.loc["s5", ["Lower", "Estimate", "Upper"]].round().tolist()
        [36.0, 49.0, 61.0]
        """
        from lars._results.inference._request import Arguments, after_point  # It loads SciPy.

        given = Arguments(level, sigma2, vcov, cluster, bounded, terms, exponentiate)
        return after_point(self._parts, step, lambda_, given)

    @explains_keywords
    def step_tests(self, sigma2: float | str | None = None) -> InferenceTable:
        """Test each column as it enters a LAR or Lasso path, up to the first drop or tie.

        Parameters
        ----------
        sigma2
            As in `summary`. The tests take it as known.

        Returns
        -------
        InferenceTable
            A row for each step. `P` is one-sided, in the direction of entry, for the column's
            coefficient in least squares on the columns so far, given the moves so far and their
            signs. `Spacing` and `CovTest` are the p-values of the spacing and covariance tests:
            `modspac` and `covtest` in R's selectiveInference. `ForwardStop` is the running mean of
            `-log(1 - P)`. For a false discovery rate near q, stop at the last step where it is at
            most q.

        Examples
        --------
        >>> tests = lars.fit("y ~ .", lars.datasets.diabetes(), type="lar").step_tests()
        >>> int(tests.index[tests["ForwardStop"] <= 0.1].max())
        5
        """
        from lars._results.inference._steps import table_of_step_tests

        return table_of_step_tests(self._parts, sigma2)
