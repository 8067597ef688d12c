"""Whether stability selection keeps its bound: python benchmarks/stability.py [data sets]

Each row draws data sets of 100 rows and 200 normal columns, of which five have an effect, unless
there is only noise. A selection is false if its column has no effect.
"""

import sys
from typing import NamedTuple

import numpy as np
from timing import print_row

import lars

N, P = 100, 200
TRUE, EFFECTS = np.arange(20, P, 40), np.array([1, -1, 0.8, -0.6, 0.5])
LAGS = np.abs(np.arange(P) - np.arange(P)[:, None])


class Design(NamedTuple):
    name: str
    correlations: np.ndarray
    signal: float = 1.0  # a multiple of the effects


DESIGNS = (
    Design("Independent, only noise", np.eye(P), signal=0),
    Design("Independent", np.eye(P)),
    Design("All correlated 0.5", 0.5 ** (LAGS > 0)),
    Design("Neighbours correlated 0.5", 0.5**LAGS),
    Design("Neighbours correlated 0.9", 0.9**LAGS),
    Design("The same, effects 5 times larger", 0.9**LAGS, signal=5),
)


def counts(design: Design, seed: int) -> list[float]:
    """Return the bound, and the false and true selections by stability and by cross-validation."""
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((N, P)) @ np.linalg.cholesky(design.correlations).T
    fit = lars.lars(x, design.signal * x[:, TRUE] @ EFFECTS + rng.standard_normal(N))
    true = {fit.columns[j] for j in TRUE if design.signal}
    stability = fit.stability(seed=rng)
    by_cv = set(fit.cv(seed=rng).coef(nonzero=True).index) - {"Intercept"}
    found = [stability.bound]
    for chosen in (set(stability.selected), by_cv):
        found += [len(chosen - true), len(chosen & true)]
    return found


def main(n_sets: int) -> None:
    names = ["Columns", "Bound", "False (SE)", "True", "False, by `cv`", "True, by `cv`"]
    print_row(names, header=True)
    for design in DESIGNS:
        results = np.array([counts(design, seed) for seed in range(n_sets)])
        bound, false, *others = results.mean(axis=0)
        error = results[:, 1].std(ddof=1) / np.sqrt(n_sets)
        cells = [f"{bound:.2f}", f"{false:.2f} ({error:.2f})", *(f"{mean:.1f}" for mean in others)]
        print_row([design.name, *cells])


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
