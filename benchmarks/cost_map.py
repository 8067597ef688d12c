"""The whole Lasso path's cost in LS, by shape: python benchmarks/cost_map.py [part of a name ...]

LS is one least squares fit (adapters/ols.py). A cell's name is like "low rank plus noise, 1000 x
300". Shapes that are too large are left blank, and a star marks a path that stopped early.
"""

import warnings
from functools import partial
from itertools import product
from typing import NamedTuple

from adapters import ols
from timing import best_time, duration, print_row, shape, wanted
from workloads import Columns, all_pairs, independent, low_rank, synthetic

import lars

KINDS = {"independent": independent, "all pairs 0.9": all_pairs, "low rank plus noise": low_rank}
SIDES = [100, 300, 1000, 3000, 10_000, 30_000, 100_000]
MOST_ENTRIES = 3e7
MOST_PRODUCTS = 3e10  # in the Gram matrix
BUDGET = 0.3  # seconds of repeats for each timing


class Cell(NamedTuple):
    cost: float
    seconds: float
    steps: int
    complete: bool

    def __str__(self) -> str:
        return f"{self.cost:.1f}{'' if self.complete else '*'}"


def affordable(n: int, p: int) -> bool:
    return n * p <= MOST_ENTRIES and n * p * min(n, p) <= MOST_PRODUCTS


def measure(columns: Columns, n: int, p: int) -> Cell:
    x, y = synthetic(n, p, columns)
    seconds, fit = best_time(partial(lars.lars, x, y), BUDGET)
    unit = best_time(partial(ols.solve, x, y), BUDGET)[0]
    return Cell(seconds / unit, seconds, fit.n_steps, fit.lambdas[-1] == 0)


def print_map(kind: str) -> dict[str, Cell]:
    names = {(n, p): f"{kind}, {shape(n, p)}" for n, p in product(SIDES, SIDES) if affordable(n, p)}
    cells = {name: measure(KINDS[kind], *sides) for sides, name in names.items() if wanted(name)}
    if cells:
        print_row([kind.capitalize(), *(f"p = {p:,}" for p in SIDES)], header=True)
        for n in SIDES:
            print_row([f"n = {n:,}", *(str(cells.get(names.get((n, p)), "")) for p in SIDES)])
        print()
    return cells


def main() -> None:
    warnings.simplefilter("ignore", lars.LarsWarning)
    cells = {name: cell for kind in KINDS for name, cell in print_map(kind).items()}
    if cells:
        name = max(cells, key=lambda name: cells[name].cost)
        worst = cells[name]
        print(f"The worst is {name}: {worst} LS, {duration(worst.seconds)}, {worst.steps} steps.\n")


if __name__ == "__main__":
    main()
