"""Whole Lasso paths against the peers: python benchmarks/paths.py [part of a workload's name ...]

Each contender runs in its own process, on the BLAS kernels that NumPy picks for this processor.
Peers get the better of one thread and all; lars runs with all, as it does by default. A run of
every workload also draws docs/performance.png.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_info
from timing import duration, print_row
from workloads import WORKLOADS

HERE = Path(__file__).parent
ADAPTERS = {"lars": "ours", "scikit-learn": "scikit_learn", "SPAMS": "spams_lasso", "OLS": "ols"}
PEERS = ("scikit-learn", "SPAMS")
KERNELS = next((b["architecture"] for b in threadpool_info() if "architecture" in b), None)
CORES = os.cpu_count() or 1

Report = dict[str, Any]


def run(adapter: str, file: Path, threads: int) -> Report:
    settings = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], str(threads))
    settings |= {"OPENBLAS_CORETYPE": KERNELS} if KERNELS else {}
    command = [sys.executable, str(HERE / "contender.py"), adapter, str(file)]
    output = subprocess.check_output(command, env=os.environ | settings, text=True)
    report = json.loads(output.splitlines()[-1])
    if set(report["kernels"]) - {KERNELS}:
        raise RuntimeError(f"{adapter} ran on {report['kernels']} kernels, not on {KERNELS}.")
    return report


def race(workload: str) -> dict[str, Report]:
    x, y = WORKLOADS[workload]()
    reports = {}
    with tempfile.TemporaryDirectory() as folder:
        np.savez(file := Path(folder, "arrays.npz"), x=x, y=y)
        for name, adapter in ADAPTERS.items():
            if name != "OLS" or x.shape[0] > x.shape[1]:
                runs = [run(adapter, file, n) for n in ({CORES} if name == "lars" else {1, CORES})]
                reports[name] = min(runs, key=lambda report: report["seconds"])
    return reports


def describe(report: Report | None) -> str:
    if report is None or "error" not in report:
        return duration(report["seconds"]) if report else ""
    short = f", stopped at {report['end']:.0e}" if report["end"] > 1e-8 else ""
    return f"{duration(report['seconds'])} ({report['error']:.0e}{short})"


def draw(results: dict[str, dict[str, Report]]) -> None:
    import matplotlib.pyplot as plt

    figure, ax = plt.subplots(figsize=(7.5, 4.6), layout="constrained")
    rows = np.arange(len(results))
    for peer, offset, colour in zip(PEERS, (-0.2, 0.2), ("#E69F00", "#0072B2"), strict=True):
        ratios = np.array([r[peer]["seconds"] / r["lars"]["seconds"] for r in results.values()])
        bars = ax.barh(rows + offset, ratios - 1, 0.38, left=1, color=colour, label=peer)
        ax.bar_label(bars, [f"{ratio:.1f}" for ratio in ratios], padding=3, fontsize=8)
    ax.set(xscale="log", xlabel="Time for the whole Lasso path, as a multiple of ours")
    ax.set_yticks(rows, list(results))
    ax.set_xticks([1, 2, 5, 10, 20, 50], ["1", "2", "5", "10", "20", "50"])
    ax.margins(x=0.08)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    figure.savefig(HERE.parent / "docs" / "performance.png", dpi=120)


def main(patterns: list[str]) -> None:
    print(f"{CORES} cores, {KERNELS} kernels. In brackets: the optimality error.\n")
    print_row(["Workload", "Steps", *ADAPTERS, "Lead over the faster peer"], header=True)
    results = {}
    for workload in WORKLOADS:
        if not patterns or any(pattern in workload for pattern in patterns):
            reports = results[workload] = race(workload)
            lead = min(reports[peer]["seconds"] for peer in PEERS) / reports["lars"]["seconds"]
            cells = [describe(reports.get(name)) for name in ADAPTERS]
            print_row([workload, str(reports["lars"]["steps"]), *cells, f"{lead:.1f}x"])
    if not patterns:
        draw(results)


if __name__ == "__main__":
    main(sys.argv[1:])
