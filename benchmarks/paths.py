"""Whole Lasso paths against the peers: python benchmarks/paths.py [part of a workload's name ...]

Each contender runs in its own process, on the BLAS kernels that NumPy picks for this processor.
lars runs on all threads, as it does by default. So do the others, and where that is quick they also
run on one and get the better time. A run of every workload also draws docs/performance.png.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from adapters import glmnet
from contender import LIMIT, Report, kernels, run
from timing import TURNS, duration, print_row, wanted
from workloads import WORKLOADS

EXACT_PEERS = {"scikit-learn": "scikit_learn", "SPAMS": "spams_lasso"}
CORES = os.cpu_count() or 1
QUICK = 3  # seconds: in a shorter run, threads may cost more than they gain

Race = dict[str, Report]


def quickest(runs: list[Report]) -> Report:
    return min(runs, key=lambda report: report.seconds)


def on_better_threads(adapter: str, file: Path, python: str = sys.executable) -> Report:
    runs = [run(adapter, file, CORES, LIMIT, python)]
    if runs[0].seconds < QUICK and CORES > 1:
        runs.append(run(adapter, file, 1, LIMIT, python))
    return quickest(runs)


def race(workload: str, with_glmnet: bool) -> Race:
    x, y = WORKLOADS[workload]()
    with tempfile.TemporaryDirectory() as folder:
        np.savez(file := Path(folder, "arrays.npz"), x=x, y=y)
        ours, units = [], []
        for _ in range(TURNS):
            ours.append(run("ours", file, CORES, limit=0))
            units.append(on_better_threads("ols", file))
        reports = {"lars": quickest(ours), "LS": quickest(units)}
        reports |= {name: on_better_threads(peer, file) for name, peer in EXACT_PEERS.items()}
        if with_glmnet:
            reports["glmnet"] = run("glmnet", file, 1, LIMIT)
    return reports


def describe(report: Report, ours: Report) -> str:
    if report.seconds == np.inf:
        return f"over {LIMIT} s"
    notes = [f"{report.error:.0e}"]
    if report.end > 1e-8:
        notes.append(f"stopped at {report.end:.0e}")
        if report.columns < ours.columns:
            notes.append(f"{report.columns} of {ours.columns} columns")
    return f"{duration(report.seconds)} ({', '.join(notes)})"


def lead(seconds: float, ours: Report) -> float:
    """Return a peer's time over ours, or the least that it can be if the peer was stopped."""
    return (LIMIT if seconds == np.inf else seconds) / ours.seconds


def describe_lead(seconds: float, ours: Report) -> str:
    return f"{'over ' if seconds == np.inf else ''}{lead(seconds, ours):.1f}"


def cells(reports: Race, peers: list[str]) -> list[str]:
    ours, fastest = reports["lars"], min(reports[peer].seconds for peer in EXACT_PEERS)
    return [
        str(ours.steps),
        describe(ours, ours),
        f"{ours.seconds / reports['LS'].seconds:.1f}",
        *(describe(reports[peer], ours) for peer in peers),
        f"{describe_lead(fastest, ours)}x",
    ]


def draw(results: dict[str, Race]) -> None:
    import matplotlib.pyplot as plt

    figure, ax = plt.subplots(figsize=(7.5, 1 + 0.4 * len(results)), layout="constrained")
    rows = np.arange(len(results))
    for peer, offset, colour in zip(EXACT_PEERS, (-0.2, 0.2), ("#E69F00", "#0072B2"), strict=True):
        pairs = [(reports[peer].seconds, reports["lars"]) for reports in results.values()]
        ratios = np.array([lead(*pair) for pair in pairs])
        bars = ax.barh(rows + offset, ratios - 1, 0.38, left=1, color=colour, label=peer)
        ax.bar_label(bars, [describe_lead(*pair) for pair in pairs], padding=3, fontsize=8)
    ax.set(xscale="log", xlabel="Time for the whole Lasso path, as a multiple of ours")
    ax.set_yticks(rows, list(results))
    ax.set_xticks([1, 2, 5, 10, 20, 50], ["1", "2", "5", "10", "20", "50"])
    ax.margins(x=0.12)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    figure.savefig(Path(__file__).parents[1] / "docs" / "performance.png", dpi=120)


def main() -> None:
    print(f"{CORES} cores, {' and '.join(kernels())} kernels. In brackets: the optimality error.\n")
    peers = list(EXACT_PEERS)
    if with_glmnet := glmnet.available():
        peers.append("glmnet")
    else:
        print("glmnet is skipped: it needs Rscript and R's glmnet (Debian: r-cran-glmnet).\n")
    header = ["Workload", "Steps", "lars", "In LS", *peers, "Lead over the faster exact peer"]
    print_row(header, header=True)
    results = {}
    for workload in filter(wanted, WORKLOADS):
        results[workload] = race(workload, with_glmnet)
        print_row([workload, *cells(results[workload], peers)])
    if {"1000 x 2000", "1000 x 2100"} <= results.keys():
        step = results["1000 x 2100"]["lars"].seconds / results["1000 x 2000"]["lars"].seconds
        print(f"\n1000 x 2100 takes {step:.2f} times as long as 1000 x 2000.")
    print()
    if not sys.argv[1:]:
        draw(results)


if __name__ == "__main__":
    main()
