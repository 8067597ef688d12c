"""Coverage after selection for curved families: python benchmarks/calibration_curved.py [a row ...]

Each replication draws a new response on a fixed design, chooses a model and asks for `inference`,
until a row has 1,000 intervals. The truth is the fit of the chosen columns to 400 such responses at
once, which is within about 0.05 standard errors of its limit. In brackets are standard errors,
which allow for the columns of one replication being dependent.
"""

import sys
from collections.abc import Callable
from functools import cache, partial
from itertools import count
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd
from calibration import LEVEL, coverage, design, share
from scipy.special import expit, stdtrit
from threadpoolctl import threadpool_limits
from timing import print_table

import lars
from lars._inference import _intervals

N_INTERVALS, N_COPIES, N_CLUSTERS, N_TRIALS, N_FOLDS = 1000, 400, 40, 10, 3
TERMS = "a * b + g"
COARSE = tuple(np.geomspace(4, 0.1, 12))  # lambdas, which cost far less than the default 100

Draw = Callable[[np.ndarray, np.random.Generator], dict[str, np.ndarray]]


def classes(eta: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
    return {"y": rng.binomial(1, expit(eta))}


def counts(eta: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
    return {"y": rng.poisson(np.exp(eta))}


def times(eta: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Exponential times, with the hazard exp(eta), censored at a hazard of 1."""
    event, censoring = rng.exponential(np.exp(-eta)), rng.exponential(size=len(eta))
    return {"time": np.minimum(event, censoring), "y": (event < censoring).astype(int)}


def spread_counts(eta: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Negative binomial counts, whose variance is three times their mean."""
    return {"y": rng.negative_binomial(np.exp(eta) / 2, 1 / 3)}


def spread_shares(eta: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Beta-binomial successes, whose variance is three times the binomial's."""
    mean, size = expit(eta), (N_TRIALS - 3) / 2
    successes = rng.binomial(N_TRIALS, rng.beta(size * mean, size * (1 - mean)))
    return {"y": successes, "failures": N_TRIALS - successes}


class Outcome(NamedTuple):
    """A kind of response, with eta = intercept + slope * a."""

    family: str
    left_side: str
    draw: Draw
    rows: int
    intercept: float
    slope: float  # about one and a half standard errors


LOGISTIC = Outcome("binomial", "y", classes, 200, -0.5, 0.25)
POISSON = Outcome("poisson", "y", counts, 120, 0.5, 0.12)
COX = Outcome("cox", "Surv(time, y)", times, 120, 1.0, 0.18)
QUASI_POISSON = Outcome("quasipoisson", "y", spread_counts, 120, 1.0, 0.15)
QUASI_BINOMIAL = Outcome("quasibinomial", "cbind(y, failures)", spread_shares, 120, -0.5, 0.18)


class Study(NamedTuple):
    outcome: Outcome
    by_cv: bool = False  # and otherwise by the default criterion
    index: tuple[float, ...] | None = None  # of the cross-validation
    by_terms: bool = False
    clustered: bool = False
    n_numbers: int = 5

    @property
    def numbers(self) -> list[str]:
        return ["a", "b", *(f"x{j}" for j in range(2, self.n_numbers))]


STUDIES = {
    "Logistic, AIC": Study(LOGISTIC),
    "Logistic, cross-validation": Study(LOGISTIC, by_cv=True),
    "Logistic, by terms": Study(LOGISTIC, by_terms=True),
    "Logistic, rare events": Study(LOGISTIC._replace(rows=300, intercept=-2.8, slope=0.4)),
    "Logistic, overdispersed": Study(QUASI_BINOMIAL),
    "Logistic, clusters": Study(LOGISTIC, clustered=True),
    "Logistic, strong effect": Study(LOGISTIC._replace(rows=100, slope=2)),
    "Logistic, 60 x 40": Study(LOGISTIC._replace(rows=60, slope=1.5), n_numbers=40),
    "Poisson, AIC": Study(POISSON),
    "Poisson, cross-validation": Study(POISSON, by_cv=True, index=COARSE),
    "Poisson, by terms": Study(POISSON, by_terms=True),
    "Poisson, rare events": Study(POISSON._replace(intercept=-1.9, slope=0.4)),
    "Poisson, overdispersed": Study(QUASI_POISSON),
    "Poisson, clusters": Study(POISSON._replace(rows=200), clustered=True),
    "Cox, AIC": Study(COX),
    "Cox, cross-validation": Study(COX, by_cv=True, index=COARSE),
    "Cox, by terms": Study(COX, by_terms=True),
    "Cox, rare events": Study(COX._replace(intercept=-1.7, slope=0.4)),
    "Cox, clusters": Study(COX._replace(rows=200), clustered=True),
}


@cache
def columns_of(study: Study) -> pd.DataFrame:
    """Numbers and a factor. With clusters, half of each number's variance is its cluster's."""
    rng, rows = np.random.default_rng(0), np.arange(study.outcome.rows)
    x = design(len(rows), study.numbers, rng)
    if study.clustered:
        x = (x + design(N_CLUSTERS, study.numbers, rng).to_numpy()[rows % N_CLUSTERS]) / np.sqrt(2)
    return x.assign(g=np.array(list("pqr"))[rows % 3], cluster=rows % N_CLUSTERS)


def sample(study: Study, seed: int) -> pd.DataFrame:
    outcome, x, rng = study.outcome, columns_of(study), np.random.default_rng([seed, 3])
    eta = outcome.intercept + outcome.slope * x["a"].to_numpy()
    if study.clustered:  # Each cluster has an intercept of its own.
        eta += rng.normal(0, 1 if outcome.draw is classes else 0.5, N_CLUSTERS)[x["cluster"]]
    return x.assign(**outcome.draw(eta, rng))


def fit_of(study: Study, data: pd.DataFrame, **options: Any) -> lars.LarsFit:
    formula = (
        f"{study.outcome.left_side} ~ {TERMS if study.by_terms else ' + '.join(study.numbers)}"
    )
    return lars.fit(formula, data, family=study.outcome.family, progress=False, **options)


@cache
def population(study: Study) -> pd.DataFrame:
    return pd.concat([sample(study, 10**6 + copy) for copy in range(N_COPIES)], ignore_index=True)


@cache
def truth(study: Study, chosen: tuple[str, ...], columns: tuple[str, ...]) -> np.ndarray:
    factors = [0 if name in chosen else np.inf for name in columns]
    fit = fit_of(study, population(study), penalty_factor=factors)
    return fit.coef(step=0)[list(chosen)].to_numpy()


def replicate(study: Study, seed: int) -> pd.DataFrame:
    """Return a row for each chosen column, with the number of places that its scan tried."""
    fit, scan, n_places = (
        fit_of(study, sample(study, seed), heredity=study.by_terms),
        _intervals.scan,
        [],
    )

    def counted_scan(refit: Callable, *arguments: Any) -> Any:
        def counted(place: float) -> Any:
            n_places[-1] += 1
            return refit(place)

        n_places.append(2)  # for the test of a tie
        return scan(counted, *arguments)

    with patch.object(_intervals, "scan", counted_scan):
        if study.by_cv:
            table = fit.cv(N_FOLDS, index=study.index, seed=seed).inference()
        else:
            table = fit.inference(cluster="cluster" if study.clustered else None)
    true = truth(study, tuple(table.index), tuple(fit.columns)) if len(table) else []
    return pd.DataFrame(table).assign(truth=true, seed=seed, places=n_places)


def study_row(study: Study) -> list[str]:
    tables, n_intervals, n_refused = [], 0, 0
    for seed in count():
        try:
            table = replicate(study, seed)
        except ValueError as error:
            print(f"Replication {seed} was refused: {error}", file=sys.stderr)
            n_refused += 1
            if n_refused > 10 + seed / 10:
                raise
            continue
        tables += [table] * bool(len(table))
        if (n_intervals := n_intervals + len(table)) >= N_INTERVALS:
            break
    found = pd.concat(tables, ignore_index=True)
    df = study.outcome.rows - 6 if study.outcome.family.startswith("quasi") else np.inf
    half = found["SE"] * stdtrit(N_CLUSTERS - 1 if study.clustered else df, (1 + LEVEL) / 2)
    return [
        f"{len(found):,}",
        coverage(found),
        share((found["Estimate"] - found["truth"]).abs() < half, found["seed"]),
        f"{((found['Upper'] - found['Lower']) / (2 * half)).median():.1f}",
        f"{found['places'].median():.0f} / {found['places'].max()}",
        f"{n_refused} of {seed + 1:,}",
    ]


if __name__ == "__main__":
    header = ["Study", "Intervals", "Coverage", "Plain refit", "Length", "Refits", "Refused"]
    with threadpool_limits(1):  # The count of refits is not safe on threads.
        print_table(header, {name: partial(study_row, study) for name, study in STUDIES.items()})
