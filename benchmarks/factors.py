"""What factors add, on a million rows: python benchmarks/factors.py [part of a row's name ...]

Memory is the peak that `tracemalloc` sees, beyond the frame. In brackets are the multiples of the
time and memory without the factors.
"""

import pickle
from collections.abc import Callable
from functools import cache, partial

import numpy as np
import pandas as pd
from timing import Work, best_time, duration, megabytes, peak_bytes, print_table

import lars

ROWS, NUMBERS = 1_000_000, list("abcdefghij")
PAIRS = f"y ~ ({' + '.join(NUMBERS)})^2"
FORMULAS = {
    "Ten numbers and their pairs": PAIRS,
    "With factors of 300 and 20 levels": f"{PAIRS} + site + kind",
    "And the second times a number": f"{PAIRS} + site + kind + kind:a",
    "Or the first times a number": f"{PAIRS} + site + kind + site:a",
    "With 300 levels nested in 20": f"{PAIRS} + site + region",
}


@cache
def frame() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.standard_normal((ROWS, len(NUMBERS))), columns=NUMBERS)
    data["y"] = data["a"] + data["b"] * data["c"] + rng.standard_normal(ROWS)
    for name, n_levels in {"site": 300, "kind": 20}.items():
        codes = rng.integers(n_levels, size=ROWS)
        data[name] = pd.Categorical.from_codes(codes, [f"L{k}" for k in range(n_levels)])
        data["y"] += rng.normal(0, 0.3, n_levels)[codes]
    data["region"] = pd.Categorical(data["site"].cat.codes % 20)
    return data


@cache
def fitted(formula: str) -> lars.LarsFit:
    return lars.fit(formula, frame())


def dask_fit(formula: str) -> Work:
    import dask.dataframe as dd

    return partial(lars.fit, formula, dd.from_pandas(frame(), npartitions=10))


def round_trip(fit: lars.LarsFit) -> lars.LarsFit:
    return pickle.loads(pickle.dumps(fit))


TASKS: dict[str, Callable[[str], Work]] = {
    "`lars.fit`": lambda formula: partial(lars.fit, formula, frame()),
    "`lars.fit`, then `cv`": lambda formula: lambda: lars.fit(formula, frame()).cv(seed=0),
    "`cv` alone, ten folds": lambda formula: partial(fitted(formula).cv, seed=0),
    "`predict` at one step": lambda formula: partial(fitted(formula).predict, frame(), step=50),
    "Pickle and unpickle": lambda formula: partial(round_trip, fitted(formula)),
    "Dask, ten partitions": dask_fit,
}


def row(task: Callable[[str], Work]) -> list[str]:
    costs = np.array([(best_time(w, 2)[0], peak_bytes(w)) for w in map(task, FORMULAS.values())])
    cells = [f"{duration(seconds)}, {megabytes(peak)}" for seconds, peak in costs]
    multiples = ["", *(f" ({time:.1f}x, {peak:.1f}x)" for time, peak in costs[1:] / costs[0])]
    return [cell + multiple for cell, multiple in zip(cells, multiples, strict=True)]


if __name__ == "__main__":
    print_table(["Work", *FORMULAS], {name: partial(row, task) for name, task in TASKS.items()})
