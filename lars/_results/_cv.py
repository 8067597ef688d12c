"""Cross-validation: choosing the folds and the points, and the result."""

from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lars._base._options import Options, choice, count, generator
from lars._base._warnings import warn
from lars._data._frames import as_series
from lars._data._problem import Problem
from lars._results._parts import Parts
from lars._results._where import as_numbers, require_on_path
from lars._solver._choice import N_POINTS, Request, default_mode
from lars._solver._folds import Folds, cross_validated
from lars._solver._points import MODES, complexity_sign, locate
from lars._solver._procedure import solve
from lars._sources._dataset import Dataset
from lars._sources._inputs import is_dask

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from lars._results._fit import LarsFit

# Beyond this many rows and columns, sigma2="cv" keeps to the fit's max_steps.
LONG_PATH = 2000


class LarsCV:
    """The result of `LarsFit.cv`. A `rule` is "min" or "1se".

    "min" picks the least cross-validated error, and "1se" the simplest model within one standard
    error of it.

    Examples
    --------
    >>> cv = lars.fit("y ~ .", lars.datasets.diabetes(), type="lar").cv(seed=1)
    >>> cv.mode, cv.table.shape, list(cv.table.columns)
    ('step', (11, 2), ['CV', 'SE'])
    """

    __module__ = "lars"

    def __init__(self, fit: "LarsFit", mode: str, index: np.ndarray, errors: np.ndarray) -> None:
        self.fit, self.mode, self._index, self._errors = fit, mode, index, errors

    @property
    def _parts(self) -> Parts:
        return Parts.of(self.fit)

    @property
    def table(self) -> pd.DataFrame:
        """The mean of the folds' mean squared errors (`CV`), and its standard error (`SE`)."""
        scale = self._errors.max() or 1  # The variance of squared errors could overflow.
        spread = (self._errors / scale).std(axis=0, ddof=1) * scale
        columns = {"CV": self._errors.mean(axis=0), "SE": spread / np.sqrt(len(self._errors))}
        return pd.DataFrame(columns, index=pd.Index(self._index, name=self.mode.title()))

    def best(self, rule: str = "min") -> float:
        """Return the step, fraction, norm or lambda that `rule` picks.

        Examples
        --------
        >>> cv = lars.fit("y ~ .", lars.datasets.diabetes()).cv(seed=1)
        >>> cv.best() == float(cv.table["CV"].idxmin())
        True
        """
        rule = choice(rule, "rule", ("min", "1se"))
        sign = complexity_sign(self._parts.solution, self.mode)
        order = np.argsort(sign * self._index, kind="stable")
        error, spread = self.table.to_numpy()[order].T
        limit = error.min() + (spread[error.argmin()] if rule == "1se" else 0)
        return self._index[order[np.argmax(error <= limit)]].item()

    def coef(self, rule: str = "min") -> pd.Series:
        """Return the coefficients of the fit to all the data, at the point that `rule` picks.

        Examples
        --------
        >>> cv = lars.fit("y ~ .", lars.datasets.diabetes()).cv(seed=1)
        >>> float(cv.coef(rule="1se")["age"])
        0.0
        """
        return self.fit.coef(step=self._step(rule))

    def predict(self, newdata: Any = None, rule: str = "min") -> pd.Series:
        """Return predictions at the point that `rule` picks.

        Examples
        --------
        >>> data = lars.datasets.diabetes()
        >>> lars.fit("y ~ .", data).cv(seed=1).predict(data.head(3), rule="1se").shape
        (3,)
        """
        return self.fit.predict(newdata, step=self._step(rule))

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Plot the error with its standard errors, and mark what both rules pick.

        Examples
        --------
        >>> lars.fit("y ~ .", lars.datasets.diabetes()).cv(seed=1).plot().get_ylabel()
        'Cross-validated MSE'
        """
        from lars._plot import plot_cv

        return plot_cv(self, self._parts.options, ax)

    def _step(self, rule: str) -> float:
        return float(locate(self._parts.solution, self.mode, np.array([self.best(rule)], float))[0])

    def __repr__(self) -> str:
        lines = [f"{len(self._errors)}-fold cross-validation of {self._parts.call}"]
        for rule in ("min", "1se"):
            best = self.best(rule)
            error, spread = self.table.to_numpy()[np.argmax(self._index == best)]
            size = np.count_nonzero(self._parts.solution.unit_coef(np.array([self._step(rule)])))
            lines.append(
                f"  {rule}: {self.mode} {best:.4g}, CV {error:.6g} (SE {spread:.4g}), "
                f"{size} of {len(self.fit.columns):,} columns"
            )
        return "\n".join(lines)


def cross_validate(
    fit: "LarsFit", parts: Parts, folds: Any, mode: Any, index: Any, seed: Any
) -> LarsCV:
    solution = parts.solution
    mode = default_mode(solution) if mode is None else choice(mode, "mode", MODES)
    if index is not None:
        index = as_numbers(index, "index").ravel()
        if not len(index):
            raise ValueError("index is empty. Give the points to try, or leave it out.")
        require_on_path(solution, mode, index, "index")
    split = _split(parts.data, parts.problem(), solution.options, folds, seed)
    _, index, errors, _, _, n_imprecise = cross_validated(
        split, solution, Request(mode, index, split.fewest_rows)
    )
    if n_imprecise:
        warn(f"Precision ran out in {n_imprecise} of {len(errors)} folds, whose paths stop early.")
    return LarsCV(fit, mode, index, errors)


def cv_noise(data: Dataset, problem: Problem, options: Options) -> float:
    """Return Rss / (n - Df) of the Lasso at the fraction that ten seeded folds choose."""
    options = Options(
        normalize=options.normalize,
        intercept=options.intercept,
        max_steps=options.max_steps if min(problem.nobs, problem.p) > LONG_PATH else None,
        use_gram=options.use_gram,
        progress=options.progress,
        penalty=options.penalty,
    )
    lasso, index = solve(problem, options), np.linspace(0, 1, N_POINTS)
    split = _split(data, problem, options, min(10, max(problem.nobs, 2)), 0)
    error = cross_validated(split, lasso, Request("fraction", index, split.fewest_rows)).mean
    coef = lasso.unit_coef(locate(lasso, "fraction", index))
    residual_df = problem.max_rank - np.count_nonzero(coef, axis=1)
    best = np.where(residual_df > 0, error, np.inf).argmin()
    residual = problem.select(lasso.path.columns).residuals(coef[[best]]) * lasso.y_length
    if residual_df[best] <= 0 or not lasso.y_length or (best == N_POINTS - 1 and not lasso.rss[-1]):
        raise ValueError(
            "sigma2='cv' finds no noise: the cross-validated Lasso fits exactly. "
            "Give sigma2 a number, or leave it out."
        )
    return float(np.square(residual).sum() / residual_df[best])


def _split(data: Dataset, problem: Problem, options: Options, folds: Any, seed: Any) -> Folds:
    labelled = not isinstance(folds, Real | str)
    numbered = _labelled_codes(folds, data) if labelled else _random_codes(folds, seed, data)
    table, codes = data.fold_table(*numbered)
    if codes.min() < 0:
        raise ValueError("folds has a missing label. Give every row that is used a fold.")
    if codes.min() == codes.max():
        raise ValueError("folds puts every row in one fold. Give at least two different labels.")
    return Folds(problem if table is None else data.problem(options, table), codes, labelled)


def _random_codes(folds: Any, seed: Any, data: Dataset) -> tuple[np.ndarray, str]:
    """Return a fold number per row, and which rows those are (see `Sample.choose`)."""
    n_folds, n = count(folds, "folds, unless it is a label for each row,", 2), data.counts.counted
    if n_folds > n:
        raise ValueError(
            f"Cross-validation with {n_folds} folds needs more than the {n} rows. "
            "Use from 2 folds to one for each row."
        )
    codes = np.resize(np.arange(n_folds, dtype=np.min_scalar_type(-n_folds)), n)
    generator(seed).shuffle(codes)
    return codes, "counted"


def _labelled_codes(folds: Any, data: Dataset) -> tuple[np.ndarray, str]:
    codes = pd.factorize(as_series(folds.compute() if is_dask(folds) else folds, "folds"))[0]
    for per in ("given", "kept", "counted"):
        if len(codes) == getattr(data.counts, per):
            if isinstance(folds, pd.Series) and not data.is_aligned(folds.index, per):
                raise ValueError(
                    "folds and the data have different indexes. Align them, or pass "
                    "folds.to_numpy() to match rows by position."
                )
            return codes, per
    raise ValueError(
        f"folds has {len(codes):,} labels, but the fit uses {data.counts.counted:,} rows of "
        f"{data.counts.given:,}. Give a count, or a label for each row."
    )
