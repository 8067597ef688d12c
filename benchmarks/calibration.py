"""Coverage and null p-values after selection: python benchmarks/calibration.py [a row's name ...]

Each replication draws a new response on a fixed design with correlated columns, chooses a model,
and asks for `inference`. The truth is least squares on the chosen columns, without the noise. In
brackets are standard errors, which allow for the columns of one replication being dependent.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit
from scipy.stats import kstest
from threadpoolctl import threadpool_limits
from timing import print_table

import lars

LEVEL = 0.95
MAIN_EFFECTS, PAIRS = "y ~ .", "y ~ (a + b + c + d)^2"


class Rule(NamedTuple):
    formula: str
    infer: Callable[[lars.LarsFit], pd.DataFrame]
    replications: int  # with weak signals, and as many with none
    heredity: bool = False


RULES = {
    "Least Cp": Rule(MAIN_EFFECTS, lambda fit: fit.inference("cp"), 1000),
    "Fixed lambda": Rule(MAIN_EFFECTS, lambda fit: fit.inference(lambda_=1.5), 1000),
    "Five-fold cross-validation": Rule(
        MAIN_EFFECTS, lambda fit: fit.cv(5, seed=0).inference(), 200
    ),
    "Heredity, least Cp": Rule(PAIRS, lambda fit: fit.inference("cp"), 500, heredity=True),
}


class Study(NamedTuple):
    """Six columns, and errors that break the assumption of one known variance."""

    rows: int
    arguments: dict[str, Any]  # of `inference`
    clusters: int = 0
    unequal: bool = False


STUDIES = {
    "5 degrees of freedom, fixed lambda": Study(12, {"lambda_": 1.0}),
    "5 degrees of freedom": Study(12, {}),
    "23 degrees of freedom": Study(30, {}),
    "Unequal variances, HC3": Study(120, {"vcov": "HC3"}, unequal=True),
    "20 clusters": Study(200, {}, clusters=20),
}
STUDY_REPLICATIONS = 250


def design(rows: int, names: str, rng: np.random.Generator) -> pd.DataFrame:
    """Columns with correlation 0.5 between every two."""
    x = rng.standard_normal((rows, len(names))) + rng.standard_normal((rows, 1))
    return pd.DataFrame(x / np.sqrt(2), columns=list(names))


def with_truth(table: pd.DataFrame, fit: lars.LarsFit, mean: np.ndarray) -> pd.DataFrame:
    chosen = fit.model_matrix()[table.index]
    truth = np.linalg.lstsq(chosen - chosen.mean(), mean)[0]
    return pd.DataFrame(table).assign(truth=truth).reset_index(drop=True)


def replicate_rule(name: str, signal: float, seed: int) -> pd.DataFrame:
    """Return a row for each chosen column."""
    rule, data = RULES[name], design(60, "abcdefgh", np.random.default_rng(0))
    mean = signal * (data["a"] + data["b"] - data["c"]).to_numpy()
    data["y"] = mean + np.random.default_rng([seed, int(signal > 0)]).standard_normal(len(data))
    kind = "lar" if rule.heredity else "lasso"
    fit = lars.fit(rule.formula, data, type=kind, heredity=rule.heredity, sigma2=1, progress=False)
    return with_truth(rule.infer(fit), fit, mean).assign(seed=seed)


def replicate_study(name: str, seed: int) -> pd.DataFrame:
    """Return a row for each chosen column and each kind of interval."""
    study, fixed, rng = STUDIES[name], np.random.default_rng(0), np.random.default_rng([seed, 2])
    x, noise = design(study.rows, "abcdef", fixed), rng.standard_normal(study.rows)
    arguments = dict(study.arguments)
    if study.unequal:
        noise *= (0.3 + x["a"].abs()).to_numpy()
    if study.clusters:  # Half the variance of each column, and of the errors, is the cluster's.
        of_row = arguments["cluster"] = np.arange(study.rows) % study.clusters
        x = (x + design(study.clusters, "abcdef", fixed).to_numpy()[of_row]) / np.sqrt(2)
        noise = (noise + rng.standard_normal(study.clusters)[of_row]) / np.sqrt(2)
    mean = 0.3 * x["a"].to_numpy()
    fit = lars.lars(x, mean + noise, progress=False)
    tables = {
        "known": fit.inference(lambda_=arguments.get("lambda_"), sigma2=fit.sigma2),
        "conditional": fit.inference(**arguments),
        "bounded": fit.inference(**arguments, bounded=True),
    }
    df = study.rows - 1 - (len(tables["known"]) if study.unequal else x.shape[1])
    usual = 2 * stdtrit(study.clusters - 1 if study.clusters else df, (1 + LEVEL) / 2)
    found = pd.concat(with_truth(t, fit, mean).assign(kind=kind) for kind, t in tables.items())
    length = (found["Upper"] - found["Lower"]) / (usual * found["SE"])
    return found.assign(seed=seed, length=length)


def simulate(replicate: Callable[[int], pd.DataFrame], replications: int) -> pd.DataFrame:
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        return pd.concat(pool.map(replicate, range(replications)), ignore_index=True)


def share(hits: pd.Series, seeds: pd.Series) -> str:
    error = np.linalg.norm((hits - hits.mean()).groupby(seeds).sum()) / len(hits)
    return f"{100 * hits.mean():.1f}% ({100 * error:.1f})"


def coverage(found: pd.DataFrame) -> str:
    return share(found["truth"].between(found["Lower"], found["Upper"]), found["seed"])


def least_squares_covers(found: pd.DataFrame) -> pd.Series:
    return (found["Estimate"] - found["truth"]).abs() < ndtri((1 + LEVEL) / 2) * found["SE"]


def rule_row(name: str) -> list[str]:
    weak, null = (
        simulate(partial(replicate_rule, name, signal), RULES[name].replications)
        for signal in (0.2, 0)
    )
    independent = null.groupby("seed").sample(random_state=0)
    return [
        coverage(weak),
        share(least_squares_covers(weak), weak["seed"]),
        share(null["P"] < 1 - LEVEL, null["seed"]),
        share(~least_squares_covers(null), null["seed"]),
        f"{kstest(independent['P'], 'uniform').pvalue:.2f}",
    ]


def study_row(name: str) -> list[str]:
    by_kind = simulate(partial(replicate_study, name), STUDY_REPLICATIONS).groupby("kind")
    cells = [coverage(by_kind.get_group("known"))]
    for found in map(by_kind.get_group, ("conditional", "bounded")):
        lengths = found["length"].quantile([0.5, 0.9, 1])
        cells += [coverage(found), " / ".join(f"{length:,.1f}" for length in lengths)]
    return cells


if __name__ == "__main__":
    header = ["Errors", "Variance taken as known", "Coverage", "Length", "Bounded", "Length"]
    print_table(header, {name: partial(study_row, name) for name in STUDIES})
    header = ["Rule", "Coverage", "By least squares", "Null P below 0.05", "By least squares"]
    print_table([*header, "Test of uniformity"], {name: partial(rule_row, name) for name in RULES})
