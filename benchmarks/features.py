"""What the options cost, in time and memory: python benchmarks/features.py"""

import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from formulaic import model_matrix
from timing import best_time, duration, print_row
from workloads import synthetic

import lars

Work = Callable[[], Any]
VARIANTS = {
    "Lasso": {},
    "LAR": {"type": "lar"},
    "Stagewise": {"type": "stagewise"},
    "Positive Lasso": {"positive": True},
}


def peak_bytes(work: Work) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def per_step() -> None:
    print_row(["Time per step (steps)", *VARIANTS], header=True)
    for n, p in [(2000, 500), (200, 20_000)]:
        x, y = synthetic(n, p)
        runs = [best_time(partial(lars.lars, x, y, **options)) for options in VARIANTS.values()]
        print_row(
            [f"{n:,} x {p:,}", *(f"{duration(t / f.n_steps)} ({f.n_steps})" for t, f in runs)]
        )


def growth() -> None:
    print_row(
        ["Shape", "Size of x", "Time, C order", "Fortran", "Extra memory, C", "Fortran"], True
    )
    for n, p in [(100_000, 200), (1_000_000, 200), (200, 20_000), (200, 200_000)]:
        x, y = synthetic(n, p)
        fits = [partial(lars.lars, layout, y) for layout in (x, np.asfortranarray(x))]
        times = [duration(best_time(fit)[0]) for fit in fits]
        memory = [f"{peak_bytes(fit) / x.nbytes:.2f} x" for fit in fits]
        print_row([f"{n:,} x {p:,}", f"{x.nbytes / 1e6:,.0f} MB", *times, *memory])


def compare(name: str, work: Work, against: str, baseline: Work) -> None:
    ours, theirs = best_time(work)[0], best_time(baseline)[0]
    print_row([name, duration(ours), against, duration(theirs), f"{ours / theirs:.3g}"])


def ratios() -> None:
    print_row(["Work", "Time", "Against", "Time", "Ratio"], header=True)
    whole = partial(lars.lars, *synthetic(4000, 2000))
    compare("`max_steps=20`, 4000 x 2000", partial(whole, max_steps=20), "the whole path", whole)
    whole = partial(lars.lars, *synthetic(100_000, 200))
    compare("Ten folds, 100,000 x 200", whole().cv, "one fit", whole)
    diabetes = lars.datasets.diabetes()
    whole = partial(lars.fit, "y ~ quad(.)", diabetes)
    compare("500 bootstrap replications, 442 x 64", whole().bootstrap_df, "one `lars.fit`", whole)
    rng = np.random.default_rng(0)
    for formula, p in [("y ~ .", 5000), ("y ~ .^2", 100)]:
        data = pd.DataFrame(rng.standard_normal((442, p))).add_prefix("x").assign(y=diabetes["y"])
        compare(
            f"`{formula}` on {p:,} columns, `max_steps=0`",
            partial(lars.fit, formula, data, max_steps=0),
            "formulaic's matrix",
            partial(model_matrix, formula, data),
        )
    call = "y ~ (age+bmi+bp)**2", diabetes
    compare(
        "The README's fit",
        partial(lars.fit, *call),
        "formulaic's matrix",
        partial(model_matrix, *call),
    )


if __name__ == "__main__":
    for table in (per_step, growth, ratios):
        table()
        print()
