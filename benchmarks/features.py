"""What the options cost: python benchmarks/features.py [part of a row's or table's name ...]"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from formulaic import model_matrix
from timing import TURNS, Work, best_time, duration, megabytes, peak_bytes, print_table, shape
from workloads import WORKLOADS, Arrays, synthetic

import lars

DIABETES = lars.datasets.diabetes()
QUADRATIC = "y ~ quad(.)"
VARIANTS = {
    "Lasso": {},
    "LAR": {"type": "lar"},
    "Stagewise": {"type": "stagewise"},
    "Positive Lasso": {"positive": True},
}
timed = partial(best_time, budget=0.5)


def by_shape(
    row: Callable[[Arrays], list[str]], *shapes: tuple[int, int]
) -> dict[str, Callable[[], list[str]]]:
    return {shape(*sides): lambda sides=sides: row(synthetic(*sides)) for sides in shapes}


def per_step(arrays: Arrays) -> list[str]:
    runs = [timed(partial(lars.lars, *arrays, **options)) for options in VARIANTS.values()]
    return [f"{duration(seconds / fit.n_steps)} ({fit.n_steps})" for seconds, fit in runs]


def growth(arrays: Arrays) -> list[str]:
    x, y = arrays
    fits = [partial(lars.lars, layout, y) for layout in (x, np.asfortranarray(x))]
    times = [duration(timed(fit)[0]) for fit in fits]
    return [megabytes(x.nbytes), *times, *(f"{peak_bytes(fit) / x.nbytes:.2f} x" for fit in fits)]


def compare(work: Work, against: str, baseline: Work) -> list[str]:
    turns = [(timed(work)[0], timed(baseline)[0]) for _ in range(TURNS)]
    ours, theirs = np.min(turns, axis=0)
    return [duration(ours), against, duration(theirs), f"{ours / theirs:.3g}"]


def short_path() -> list[str]:
    whole = partial(lars.lars, *synthetic(4000, 2000))
    return compare(partial(whole, max_steps=20), "the whole path", whole)


def folds(workload: str) -> list[str]:
    whole = partial(lars.lars, *WORKLOADS[workload]())
    return compare(partial(whole().cv, seed=0), "one fit", whole)


def stability(n: int, p: int) -> list[str]:
    whole = partial(lars.lars, *synthetic(n, p))
    return compare(partial(whole().stability, seed=0), "one fit", whole)


def bootstrap() -> list[str]:
    whole = partial(lars.fit, QUADRATIC, DIABETES)
    return compare(whole().bootstrap_df, "one `lars.fit`", whole)


def against_formulaic(formula: str, data: pd.DataFrame, **options: Any) -> list[str]:
    ours = partial(lars.fit, formula, data, **options)
    return compare(ours, "formulaic's matrix", partial(model_matrix, formula, data))


def many_terms(formula: str, p: int) -> list[str]:
    data = pd.DataFrame(np.random.default_rng(0).standard_normal((442, p))).add_prefix("x")
    return against_formulaic(formula, data.assign(y=DIABETES["y"]), max_steps=0)


def with_option(plain: Callable[..., lars.LarsFit], **option: Any) -> list[str]:
    """Compare the steps, time, time per step and memory of a path with an option and without."""
    works = partial(plain, **option), plain
    times, fits = zip(*map(timed, works), strict=True)
    steps, ratio = [fit.n_steps for fit in fits], times[0] / times[1]
    pairs = map(str, steps), map(duration, times), (megabytes(peak_bytes(w)) for w in works)
    cells = ["{} ({})".format(*pair) for pair in pairs]
    return [*cells, f"{ratio:.2f}", f"{ratio * steps[1] / steps[0]:.2f}"]


def groups(n: int, p: int) -> list[str]:
    return with_option(partial(lars.lars, *synthetic(n, p), type="lar"), group=np.arange(p) // 5)


def heredity() -> list[str]:
    return with_option(partial(lars.fit, QUADRATIC, DIABETES, type="lar"), heredity=True)


def ridge(n: int, p: int, max_steps: int | None = None) -> list[str]:
    return with_option(partial(lars.lars, *synthetic(n, p), max_steps=max_steps), ridge=1.0)


def inference(formula: str, cross_validate: bool = False) -> list[str]:
    fit = lars.fit(formula, DIABETES)
    seconds, table = timed((fit.cv(seed=0) if cross_validate else fit).inference)
    return [str(len(table)), duration(seconds)]


def larger_inference(n: int, p: int, cross_validate: bool = False) -> list[str]:
    """Cp reports every chosen column, and cross-validation only the first."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal((n, p))
    fit = lars.lars(x, x[:, :3].sum(axis=1) + rng.standard_normal(n))
    work: Work = fit.inference
    if cross_validate:
        work = partial(fit.cv(seed=1).inference, "1se", sigma2=1, terms=fit.columns[0])
    seconds, table = timed(work)
    return [str(len(table)), duration(seconds)]


def time_and_memory(x: np.ndarray, **options: Any) -> list[str]:
    work = partial(lars.lars, x, np.random.default_rng(1).standard_normal(len(x)), **options)
    seconds, fit = timed(work)
    return [str(fit.n_steps), duration(seconds), megabytes(peak_bytes(work))]


def copies() -> dict[str, Callable[[], list[str]]]:
    rng = np.random.default_rng(0)
    rare_words = np.ascontiguousarray(np.eye(60)[:, rng.integers(60, size=3000)])
    distinct, two_rows = rng.standard_normal((60, 3000)), rng.standard_normal((2, 40_000))
    return {
        "60 x 3000, each word in one document": partial(time_and_memory, rare_words),
        "60 x 3000, all distinct": partial(time_and_memory, distinct),
        "2 x 40,000, `max_steps=1`": partial(time_and_memory, two_rows, max_steps=1),
    }


def main() -> None:
    print_table(
        ["Time per step (steps)", *VARIANTS], by_shape(per_step, (2000, 500), (200, 20_000))
    )
    print_table(
        ["Growth", "Size of x", "Time, C order", "Fortran", "Extra memory, C", "Fortran"],
        by_shape(growth, (100_000, 200), (1_000_000, 200), (200, 20_000), (200, 200_000)),
    )
    print_table(["Copies of a column", "Steps", "Time", "Extra memory"], copies())
    print_table(
        ["Work", "Time", "Against", "Time", "Ratio"],
        {
            "`max_steps=20`, 4000 x 2000": short_path,
            "Ten folds, 442 x 64": partial(folds, "quadratic, 442 x 64"),
            "Ten folds, 100,000 x 200": partial(folds, "100,000 x 200"),
            "Ten folds, 500 x 50,000": partial(folds, "500 x 50,000"),
            "`stability()`, 200 x 20,000": partial(stability, 200, 20_000),
            "500 bootstrap replications, 442 x 64": bootstrap,
            "`y ~ .` on 5,000 columns, `max_steps=0`": partial(many_terms, "y ~ .", 5000),
            "`y ~ .^2` on 100 columns, `max_steps=0`": partial(many_terms, "y ~ .^2", 100),
            "The README's fit": partial(against_formulaic, "y ~ (age+bmi+bp)**2", DIABETES),
        },
    )
    print_table(
        ["Option (without it)", "Steps", "Time", "Extra memory", "Time ratio", "Per step"],
        {
            "LAR in groups of five, 2000 x 500": partial(groups, 2000, 500),
            "LAR in groups of five, 200 x 20,000": partial(groups, 200, 20_000),
            "LAR with heredity, diabetes `quad(.)`": heredity,
            "`ridge=1`, 2000 x 500": partial(ridge, 2000, 500),
            "`ridge=1`, 200 x 20,000, `max_steps=500`": partial(ridge, 200, 20_000, 500),
        },
    )
    print_table(
        ["`inference` on the diabetes data", "Columns chosen", "Time"],
        {
            "`y ~ .` by Cp": partial(inference, "y ~ ."),
            "`y ~ .` by ten-fold cross-validation": partial(
                inference, "y ~ .", cross_validate=True
            ),
            "`y ~ quad(.)` by Cp": partial(inference, QUADRATIC),
        },
    )
    print_table(
        ["`inference` on simulated data", "Columns reported", "Time"],
        {
            f"{shape(500, 100)} by Cp": partial(larger_inference, 500, 100),
            f"{shape(100, 1000)} by ten-fold cross-validation": partial(
                larger_inference, 100, 1000, cross_validate=True
            ),
        },
    )


if __name__ == "__main__":
    main()
