"""Wide paths to 1% of the first lambda, beside adelie: python benchmarks/wide.py [workload ...]"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from contender import Report, run
from paths import CORES, on_better_threads, quickest
from timing import TURNS, duration, print_table
from workloads import WORKLOADS

ADELIE = str(Path(__file__).parents[1] / "build" / "adelie" / "bin" / "python")
SHAPES = ["1000 x 2000", "1000 x 5000", "2000 x 10,000", "200 x 20,000", "500 x 50,000"]


def describe(report: Report) -> str:
    return f"{duration(report.seconds)} ({report.error:.0e})"


def race(workload: str) -> list[str]:
    x, y = WORKLOADS[workload]()
    ours, theirs = [], []
    with tempfile.TemporaryDirectory() as folder:
        np.savez(file := Path(folder, "arrays.npz"), x=x, y=y)
        for _ in range(TURNS):
            ours.append(run("ours_shallow", file, CORES, limit=0))
            theirs.append(on_better_threads("adelie_lasso", file, ADELIE))
    exact, grid = quickest(ours), quickest(theirs)
    lead = grid.seconds / exact.seconds
    return [str(exact.steps), describe(exact), describe(grid), f"{lead:.1f}x"]


if __name__ == "__main__":
    header = ["Workload", "Steps", "lars", "adelie", "Lead"]
    print_table(header, {name: partial(race, name) for name in SHAPES})
