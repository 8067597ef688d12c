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
from lars._results.chosen._diagnostics import diagnostics
from lars._results.chosen._model import LarsModel, model_at
from lars._results.chosen._predict import predict_rows
from lars._results.cv._noise import models_under
from lars._results.cv._result import LarsCV, cross_validate, result_of
from lars._results.cv._tune import tune
from lars._results.cv._validation import CVArguments
from lars._results.inference._table import InferenceTable
from lars._results.printing import _display
from lars._results.printing._summary import table_of_steps
from lars._results.stability._request import select_stably
from lars._results.stability._result import LarsStability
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

    Step 0 is the null model, so a path of K steps has K + 1 rows. `coef`, `predict`,
    `residuals` and `test_error` take at most one way of naming points: the criterion "cp", "bic"
    or "aicc", or else a number or a sequence as `step`, `fraction`, `norm`, `lambda_`, or R's `s`
    with `mode`. None means every step.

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
        """One of "gaussian", "binomial" and "poisson"."""
        return self._parts.procedure.family

    @property
    def n_steps(self) -> int:
        return self._solution.path.n_steps

    @property
    def nobs(self) -> int:
        """The number of rows used, not counting those of zero weight."""
        return self._solution.nobs

    @property
    def columns(self) -> tuple[str, ...]:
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
        return _read_only(self._models.statistic("rss"))

    @cached_property
    def r2(self) -> np.ndarray:
        return _read_only(self._models.statistic("r2"))

    @cached_property
    def cp(self) -> np.ndarray:
        """Mallows's Cp, or NaN where the noise variance is unknown."""
        return _read_only(self._models.statistic("cp"))

    @cached_property
    def deviance(self) -> np.ndarray:
        """The residual deviance of a binomial or Poisson fit."""
        return _read_only(self._models.statistic("deviance"))

    @cached_property
    def aic(self) -> np.ndarray:
        """The AIC of a binomial or Poisson fit, with the constants that R's `glm` includes."""
        return _read_only(self._models.statistic("aic"))

    @cached_property
    def bic(self) -> np.ndarray:
        """The same as `cp` or `aic`, with log(n) in place of 2 for each degree of freedom."""
        return _read_only(self._models.statistic("bic"))

    @cached_property
    def arc_length(self) -> np.ndarray:
        """How far each step moves the fitted values."""
        return _read_only(self._solution.path.arc[1:] * self._solution.y_length)

    @property
    def actions(self) -> tuple[tuple[Action, ...], ...]:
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

    @explains_keywords
    def summary(self, sigma2: float | str | None = None) -> pd.DataFrame:
        """Return the table of steps. `sigma2`, a number or "cv", replaces the fit's own in Cp.

        It is a DataFrame that prints to fit the screen, with a star at the least Cp.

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
        """Return the step with the least "cp", "bic" or "aicc". Other families have "aic" for "cp".

        "aicc" needs no sigma2, and considers only the steps whose Df is at most half the rows.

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
        """Return the intercept and coefficients: a Series for one point, else a row per point.

        `nonzero` leaves out the columns that are zero at every point asked for.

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
    ) -> pd.Series | pd.DataFrame:
        """Return predictions: a Series for one point, else a column per point.

        Without `newdata` they are the fitted values. For a Dask frame the result is lazy. `type`
        is "link", "response" for probabilities or mean counts, or "class" for labels.

        `newdata` needs only the variables that these points use. A new level in one of those is an
        error, unless `unseen` is "baseline" (the first level) or "missing" (NaN).

        Examples
        --------
        >>> fit = lars.fit("y ~ bmi + bp + s5", lars.datasets.diabetes())
        >>> fit.predict({"bmi": [30], "bp": [90], "s5": [4.5]}, step=2).round(1).tolist()
        [162.4]
        """
        refuse_word_for_point(newdata, "newdata")
        points = self._points(step_of(criterion, step), fraction, norm, lambda_, s, mode)
        return predict_rows(self._parts.data, self._predictor(points), newdata, type, unseen)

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
        """Return residuals in the shape of `predict`.

        `type` is "deviance", "pearson" or "response", as in R: the first two are times the root
        of the weight. The default is "response" for squared error, as in `lm`, and otherwise
        "deviance", as in `glm`.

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
    ) -> float | pd.Series:
        """Return the mean error on new rows: a float for one point, else a Series.

        `measure` is "deviance", which for squared error is "mse", or for two classes also "class"
        (the share misclassified) or "auc".

        A formula fit finds the response in `newdata`, and leaves out rows with a missing value.
        Its `subset` and `weights` apply if they were given as text, and `newdata` has their
        columns. A matrix fit needs `y`. The variables needed, and `unseen`, are as in `predict`.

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
        return measure_on(self._parts.data, self._predictor(points), newdata, y, measure, unseen)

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
        """Return the model at one point, by default the least Cp or AIC, without the data.

        Examples
        --------
        >>> lars.fit("y ~ .", lars.datasets.diabetes()).model().variables
        ('sex', 'bmi', 'bp', 's1', 's3', 's5', 's6')
        """
        where = step_of(criterion, step), fraction, norm, lambda_, s, mode
        point, how_chosen = read_one_point(self._models, *where)
        return model_at(self._parts, point, how_chosen, self._models.cautions(point))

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
        """Return `Fitted`, `Residual`, `Leverage`, `StdResidual` and `Cook` for each row.

        The point is named as in `model`. Where it is unpenalized, the last three are R's
        `hatvalues`, `rstandard` and `cooks.distance`. The table's `plot()` draws the four panels
        of R's `plot(lm)`. For a Dask fit it is a lazy frame.

        Examples
        --------
        >>> table = lars.fit("y ~ .", lars.datasets.diabetes()).diagnostics("cp")
        >>> round(float(table["Leverage"].sum()), 6), bool(table["Cook"].max() < 0.05)
        (8.0, True)
        """
        where = step_of(criterion, step), fraction, norm, lambda_, s, mode
        return diagnostics(self._parts, read_one_point(self._models, *where).step)

    def _points(self, *where: Any) -> Points:
        return read_points(self._models, *where)

    def _predictor(self, points: Points) -> Predictor:
        return self._models.predictor(points.steps, points.labels)

    @explains_keywords
    def model_matrix(self, newdata: Any = None) -> pd.DataFrame:
        """Return the columns that `beta` multiplies.

        Examples
        --------
        >>> lars.fit("y ~ bmi*sex", lars.datasets.diabetes()).model_matrix().head(2)
            bmi  sex  bmi:sex
        0  32.1  2.0     64.2
        1  21.6  1.0     21.6
        """
        return self._parts.data.map_rows(newdata, partial(model_matrix, self.columns))

    def check(self) -> float:
        """Return the worst violation of the optimality conditions, relative to the first lambda.

        It is recomputed from the data, at the knots and between them.

        Examples
        --------
        >>> lars.fit("y ~ quad(.)", lars.datasets.diabetes()).check() < 1e-12
        True
        """
        return self._models.worst_violation()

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
    ) -> LarsCV:
        """Cross-validate the whole procedure.

        `folds` is a count, a label for each row, a column's name, a list of (train, test) pairs of
        positions or masks, or a scikit-learn splitter. A count gives random folds, which are drawn
        `repeats` times. They keep each of the `groups` whole, which is a label for each row or a
        column's name.

        `mode` is "fraction" (the default for the Lasso and Stagewise), "step" (for LAR and
        stepwise), "norm" or "lambda", and `index` holds the values to try. With neither, folds are
        matched by lambda wherever fractions are unsound, and for a binomial or Poisson fit.
        `measure` is as in `test_error`.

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
    ) -> LarsCV:
        """Cross-validate each value of `ridge` or `hybrid` on the same folds, and return the best.

        Given both, it tries every pair that is allowed. The other arguments are those of `cv`.
        The result's `fit` has the best values, and its `candidates` lists them all.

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

        It refits on both halves of `pairs` random splits, and counts the first `max_columns`
        penalized columns to enter, or terms for a path by terms. The default is the most that
        keeps the bound on false selections at 1 or less. `groups` is as in `cv`.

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
    ) -> BootstrapDf:
        """Estimate each step's degrees of freedom by simulation (equations 4.6 to 4.8).

        Responses are drawn around the full least squares fit, with "normal" noise or resampled
        "residuals". The spread between `groups` of replications gives 95% intervals.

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
        """Plot "coefficients", "Cp", "correlations" or "rss" along the path.

        `xvar` is "norm", "step", "df", "arc.length" or "lambda". `breaks` marks the knots, and
        numbers them along the top. A path by terms has one track for each term. `columns` lists
        the columns or terms to colour and name; by default, any that are not forced.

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
    ) -> InferenceTable:
        """Return intervals and p-values for the chosen model's columns, allowing for the choice.

        `step` is "cp" (the default), "bic", "aicc" or a number. A number, like `lambda_`, must have
        been fixed before seeing the response: for the step of least Cp, write "cp". `Estimate` and
        `SE` are those of least squares on the chosen columns, by default with the full model's
        sigma2. `Lower`, `Upper` and the two-sided `P` hold given that exactly these were chosen. A
        choice that rests on a tie is refused.

        Parameters
        ----------
        sigma2
            Replaces the fit's variance, in Cp too. A number is known, and gives normal intervals.
            An estimate, such as "cv", gives t intervals.
        vcov
            "HC1" or "HC3": a sandwich variance, for errors of unequal variance.
        cluster
            A label for each row, or a column's name. Errors may be correlated within a label.
        bounded
            Keep intervals within a few times the usual length. The level then holds on average
            over the models that might be chosen, not given each one.
        terms
            The columns or terms to report. Only those are computed.

        Examples
        --------
        >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
        >>> table = fit.inference("cp", level=0.9)
        >>> table.loc["s5", ["Lower", "Estimate", "Upper"]].round().tolist()
        [36.0, 49.0, 61.0]
        """
        from lars._results.inference._request import Arguments, after_point  # It loads SciPy.

        given = Arguments(level, sigma2, vcov, cluster, bounded, terms)
        return after_point(self._parts, step, lambda_, given)

    @explains_keywords
    def step_tests(self, sigma2: float | str | None = None) -> InferenceTable:
        """Test each column as it enters a LAR or Lasso path, up to the first drop or tie.

        `P` is one-sided, for the column's coefficient in least squares on the columns so far,
        given the moves so far and their signs. `Spacing` and `CovTest` are the p-values of the
        spacing and covariance tests. For a false discovery rate near q, stop at the last step
        whose `ForwardStop` is at most q. `sigma2` is as in `summary`.

        Examples
        --------
        >>> tests = lars.fit("y ~ .", lars.datasets.diabetes(), type="lar").step_tests()
        >>> int(tests.index[tests["ForwardStop"] <= 0.1].max())
        5
        """
        from lars._results.inference._steps import table_of_step_tests

        return table_of_step_tests(self._parts, sigma2)
