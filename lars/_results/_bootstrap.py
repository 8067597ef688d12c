"""Bootstrap degrees of freedom: the simulation's set-up, and its result."""

from typing import TYPE_CHECKING, Any, Generic

import numpy as np
import pandas as pd

from lars import _storage
from lars._base._options import choice, count, generator
from lars._base._text import screen_width, wrap
from lars._base._tolerances import EXACT
from lars._base._warnings import warn
from lars._path._full_model import full_model_noise
from lars._path._least_squares import least_squares
from lars._problem._problem import Problem
from lars._resampling._replicates import Draw, group_df, model_sizes
from lars._results._parts import Fit, Parts

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class BootstrapDf(Generic[Fit]):
    """The result of `LarsFit.bootstrap_df`.

    For the Lasso, row k is the last model with k penalized predictors, as in the paper.

    Examples
    --------
    >>> result = lars.fit("y ~ .", lars.datasets.diabetes()).bootstrap_df(100, seed=1)
    >>> result.table.shape, list(result.table.columns)
    ((11, 3), ['Df', 'Lower', 'Upper'])
    """

    __module__ = "lars"

    def __init__(self, fit: Fit, sizes: np.ndarray, estimates: np.ndarray) -> None:
        self.fit, self._sizes, self._estimates = fit, sizes, estimates

    def __getstate__(self) -> dict[str, Any]:
        return _storage.save("bootstrap", self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_storage.load("bootstrap", state))

    @property
    def table(self) -> pd.DataFrame:
        """By step: `Df`, intercept included, and its 95% t interval, `Lower` to `Upper`."""
        from scipy.special import stdtrit

        groups, df = len(self._estimates), self._estimates.mean(axis=0)
        half = stdtrit(groups - 1, 0.975) * self._estimates.std(axis=0, ddof=1) / np.sqrt(groups)
        columns = {"Df": df, "Lower": df - half, "Upper": df + half}
        return pd.DataFrame(columns, index=pd.Index(self._sizes, name="Step"))

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Plot the estimates and their intervals beside the Df that Cp uses.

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
        >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
        >>> fit.bootstrap_df(100, seed=1).plot().get_ylabel()
        'Degrees of freedom'
        """
        from lars._results.plotting._resampled import plot_bootstrap  # It loads matplotlib.

        return plot_bootstrap(Parts.of(self.fit), self.table, ax)

    def __repr__(self) -> str:
        heading = f"Bootstrap degrees of freedom of {Parts.of(self.fit).call}"
        lines = [*wrap(heading, screen_width(), "  "), str(self.table.round(2))]
        if Parts.of(self.fit).procedure.type == "lasso":
            lines += wrap("Row k is the last model with k penalized predictors.", screen_width())
        return "\n".join(lines)


def bootstrap_df(
    fit: Fit, parts: Parts, replications: Any, groups: Any, resample: Any, seed: Any
) -> BootstrapDf[Fit]:
    groups = count(groups, "groups", 2)
    replications = count(replications, "replications, at two for each group,", 2 * groups)
    resample = choice(resample, "resample", ("normal", "residuals"))
    sigma2 = parts.squared_error("bootstrap_df()").require_sigma2("The bootstrap")
    problem, solution = parts.problem(), parts.solution
    if not solution.y_length:
        raise ValueError("The response is constant, so the path has no steps to bootstrap.")
    residual = _residual_of_true_model(parts, problem)
    draw = _sampler(problem, residual, resample, generator(seed))
    counts = [len(part) for part in np.array_split(np.arange(replications), groups)]
    sigma = np.sqrt(sigma2) / solution.y_length
    estimates, n_imprecise = group_df(
        problem, solution, problem.y - residual, sigma, draw, counts, parts.progress
    )
    if n_imprecise:
        warn(f"Precision ran out in {n_imprecise} replications, whose paths stop early.")
    return BootstrapDf(fit, model_sizes(solution), estimates)


def _residual_of_true_model(parts: Parts, problem: Problem) -> np.ndarray:
    """The truth is the full OLS fit or, where that leaves no residual, the step of least Cp."""
    solution = parts.solution
    if full_model_noise(lambda: problem, solution).why_not:
        columns, coef = (
            solution.path.columns,
            solution.fitted.coef[parts.models.criterion().best_step()],
        )
    else:
        columns = np.flatnonzero(solution.weights < np.inf)
        coef = least_squares(problem, columns).coef
    return problem.select(columns).residuals(coef[None])[:, 0]


def _sampler(problem: Problem, residual: np.ndarray, kind: str, rng: np.random.Generator) -> Draw:
    n = len(residual)
    if kind == "normal":
        return lambda size: rng.standard_normal((size, n)).T
    if problem.table.counts is not None:
        raise ValueError(
            "resample='residuals' needs the rows in memory, and this fit has only a Dask frame's "
            "moments. Use resample='normal'."
        )
    if residual.std() <= EXACT * problem.y.std():
        raise ValueError("The fit is exact and has no residuals to draw. Use resample='normal'.")
    pool = (residual - residual.mean()) / residual.std()
    return lambda size: rng.choice(pool, (size, n)).T
