"""Curved paths beside glmnet and adelie: python benchmarks/glm.py [part of a row's name ...]

glmnet has its defaults, of up to 100 points. lars finds every knot, and adelie 100 points, as far
down in lambda as glmnet went. In brackets is the worst breach of the optimality conditions, over
the first lambda. Memory is the peak that `tracemalloc` sees, as a multiple of a dense x.
"""

import subprocess
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from adapters import adelie_curved, glmnet
from scipy import sparse
from timing import Work, best_time, duration, peak_bytes, print_table, shape
from workloads import neighbours

import lars
from lars._glm._families import FAMILIES
from lars._matrix._table import FollowUp, Table

SHAPES = [(500, 40), (2000, 200), (20_000, 100), (100, 5000), (200, 10_000)]
COX_SHAPES = [*SHAPES[:3], (200, 5000)]
LIMIT = 120  # seconds, after which a peer is stopped


class Study(NamedTuple):
    family: str
    x: Any  # an array or a CSC matrix
    y: np.ndarray  # for Cox, the times and the events
    frame: pd.DataFrame | None = None  # the same data, if lars is to read them by a formula

    def fit(self, **options: Any) -> lars.LarsFit:
        if self.frame is None:
            return lars.lars(self.x, self.y, family=self.family, **options)
        return lars.fit("y ~ .", self.frame, family=self.family, **options)


class Accuracy(NamedTuple):
    error: float
    end: float  # the last lambda, over the first


def responded(kind: str, x: Any, signal: np.ndarray, rng: np.random.Generator) -> Study:
    """`kind` is a family, or "tied cox" for times that take about 30 values."""
    signal, n = (signal - signal.mean()) / signal.std(), len(signal)
    if kind == "poisson":
        return Study(kind, x, rng.poisson(np.exp(signal)) * 1.0)
    if kind == "binomial":
        return Study(kind, x, (1.5 * signal > rng.logistic(size=n)) * 1.0)
    times, censored = rng.exponential(np.exp(-signal)), rng.exponential(3, n)
    seen = np.minimum(times, censored)
    # Untied times are ranks, or a few would be so close as to count as tied.
    seen = np.ceil(5 * seen.clip(0, 6)) if kind == "tied cox" else seen.argsort().argsort() + 1.0
    return Study("cox", x, np.column_stack([seen, times < censored]))


def dense(kind: str, n: int, p: int) -> Study:
    """AR(1) columns, of which ten have effects."""
    rng = np.random.default_rng(0)
    x = neighbours(rng, n, p)
    return responded(kind, x, x[:, rng.choice(p, 10, replace=False)] @ rng.standard_normal(10), rng)


def with_a_factor(n: int, n_levels: int = 300) -> Study:
    """Three numbers and a factor, all with effects. glmnet gets the sparse model matrix."""
    rng = np.random.default_rng(0)
    numbers, levels = rng.standard_normal((n, 3)), rng.integers(n_levels, size=n)
    dummies = sparse.csc_array((np.ones(n), (np.arange(n), levels)))[:, 1:]
    signal = numbers @ [1, -0.5, 0.25] + rng.normal(0, 0.5, n_levels)[levels]
    study = responded("binomial", sparse.hstack([numbers, dummies], "csc"), signal, rng)
    frame = pd.DataFrame(numbers, columns=list("abc")).assign(g=pd.Categorical(levels), y=study.y)
    return study._replace(frame=frame)


def scattered(n: int, p: int) -> Study:
    """1% of the entries are not zero, and 1,000 columns have effects."""
    rng = np.random.default_rng(0)
    x = sparse.random_array((n, p), density=0.01, format="csc", rng=rng)
    return responded("binomial", x, x[:, :1000] @ rng.standard_normal(1000), rng)


def accuracy(beta: np.ndarray, study: Study) -> Accuracy:
    """Judge up to 100 rows of slopes, each with its best intercept."""
    x, y, n = study.x, study.y, len(study.y)
    if study.family == "cox":
        loss = FAMILIES["cox"].loss(Table(x, y[:, 1], follow_up=FollowUp(y[:, 0])))
    else:
        loss = FAMILIES[study.family].loss(Table(x, y))
    means = x.T @ np.ones(n) / n
    lengths = np.sqrt((x * x).T @ np.ones(n) - n * means**2)
    errors, lambdas = [], []
    for slopes in beta[np.unique(np.linspace(0, len(beta) - 1, 100).astype(int))]:
        fit = loss.at(x @ slopes - means @ slopes)
        for _ in range(25 * (study.family != "cox")):  # Newton's method, in short steps
            step = fit.residuals.sum() / fit.hessian_times(np.ones(n)).sum()
            fit = loss.at(fit.eta + np.clip(step, -1, 1))
        c = (x.T @ fit.residuals - means * fit.residuals.sum()) / lengths
        lambdas.append(np.abs(c).max())
        errors.append(np.abs(c - lambdas[-1] * np.sign(slopes))[slopes != 0].max(initial=0))
    return Accuracy(max(errors) / lambdas[0], lambdas[-1] / lambdas[0])


def timing(seconds: float, beta: np.ndarray, study: Study) -> str:
    return f"{duration(seconds)} ({accuracy(beta, study).error:.0e})"


def race(make: Callable[[], Study]) -> list[str]:
    study = make()
    theirs, beta = glmnet.timed(study.x, study.y, LIMIT, study.family)
    end = accuracy(beta, study).end
    ours, fit = best_time(path := partial(study.fit, min_lambda_ratio=end))
    cells = [str(fit.n_steps), timing(ours, fit.beta.to_numpy(), study)]
    cells += [timing(theirs, beta, study), f"{ours / theirs:.2f}"]
    if sparse.issparse(study.x):
        return [*cells, "", ""]
    return [*cells, _by_adelie(study, end), f"{peak_bytes(path) / study.x.nbytes:.1f}x"]


def _by_adelie(study: Study, end: float) -> str:
    if not adelie_curved.available():
        return ""
    try:
        return timing(*adelie_curved.timed(study.x, study.y, LIMIT, study.family, end), study)
    except subprocess.TimeoutExpired:
        return "stopped"


def race_folds(make: Callable[[], Study]) -> list[str]:
    """Each side fits the whole data and ten folds."""
    study = make()
    theirs, beta = glmnet.timed(study.x, study.y, LIMIT, study.family, "cv")
    end = accuracy(beta, study).end
    ours, _ = best_time(lambda: study.fit(min_lambda_ratio=end).cv(seed=0))
    return [duration(ours), duration(theirs), f"{ours / theirs:.2f}"]


def beside_the_lasso(make: Callable[[], Study]) -> list[str]:
    """Whole paths, by LAR and in groups of five."""
    study = make()
    fives = np.arange(study.x.shape[1]) // 5
    paths: list[Work] = [study.fit, partial(study.fit, type="lar"), partial(study.fit, group=fives)]
    lasso, *others = (best_time(path)[0] for path in paths)
    return [duration(lasso), *(f"{duration(time)} ({time / lasso:.2f})" for time in others)]


def alone(make: Callable[[], Study]) -> list[str]:
    study = make()
    seconds, fit = best_time(study.fit)
    n, p = study.x.shape
    return [str(fit.n_steps), duration(seconds), f"{peak_bytes(study.fit) / (8 * n * p):.2f}x"]


def named(kinds: list[str], shapes: list[tuple[int, int]]) -> dict[str, Callable[[], Study]]:
    return {
        f"{kind}, {shape(*size)}": partial(dense, kind, *size) for kind in kinds for size in shapes
    }


def table(header: list[str], measure: Callable[..., list[str]], studies: dict[str, Any]) -> None:
    print_table(header, {name: partial(measure, make) for name, make in studies.items()})


if __name__ == "__main__":
    if glmnet.available():
        studies = named(["binomial", "poisson"], SHAPES) | named(["cox", "tied cox"], COX_SHAPES)
        studies["binomial, 100,000 rows, 300 levels"] = partial(with_a_factor, 100_000)
        studies["binomial, sparse 2000 x 10,000"] = partial(scattered, 2000, 10_000)
        table(["Path", "Steps", "lars", "glmnet", "Ratio", "adelie", "Memory"], race, studies)
        studies = named(["binomial", "poisson"], SHAPES[:4]) | named(["cox"], SHAPES[:2])
        table(["Ten folds", "lars", "cv.glmnet", "Ratio"], race_folds, studies)
    studies = named(["binomial", "cox"], SHAPES[:4])
    table(["By terms", "Lasso", "LAR", "Groups of five"], beside_the_lasso, studies)
    sizes = 100_000, 1_000_000
    studies = {f"binomial, {n:,} rows, 300 levels": partial(with_a_factor, n) for n in sizes}
    studies |= named(["cox"], [(n, 20) for n in sizes])
    table(["Many rows", "Steps", "lars", "Memory"], alone, studies)
