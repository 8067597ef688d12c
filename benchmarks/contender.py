"""Time one contender in a process of its own, and measure its path. For Linux and macOS."""

import json
import os
import signal
import subprocess
import sys
import warnings
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from adapters import unit_columns
from threadpoolctl import threadpool_info
from timing import best_time

LIMIT = 15  # seconds for one path, after which a peer is stopped


@dataclass
class Report:
    seconds: float  # infinite if it was stopped
    steps: int | None = None
    error: float | None = None  # in the Lasso's conditions on 100 knots, over the first lambda
    end: float | None = None  # the last lambda, over the first
    columns: int | None = None  # in the last model


def kernels() -> set[str]:
    return {blas["architecture"] for blas in threadpool_info() if "architecture" in blas}


def run(adapter: str, file: Path, threads: int, limit: int, python: str = sys.executable) -> Report:
    """Run on the kernels that this process uses. A `limit` of 0 is none."""
    settings = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], str(threads))
    if kernels():
        settings["OPENBLAS_CORETYPE"] = min(kernels())
    command = [python, __file__, adapter, str(file), str(limit)]
    child = subprocess.run(command, env=os.environ | settings, stdout=subprocess.PIPE, text=True)
    if child.returncode == -signal.SIGALRM:
        return Report(np.inf)
    child.check_returncode()
    report, used = json.loads(child.stdout.splitlines()[-1])
    if set(used) - kernels():
        raise RuntimeError(f"{adapter} ran on {used} kernels, not on {kernels()}.")
    return Report(**report)


def _timed(adapter: ModuleType, x: np.ndarray, y: np.ndarray, limit: int) -> tuple[float, Any]:
    if hasattr(adapter, "timed"):
        try:
            return adapter.timed(x, y, limit)
        except subprocess.TimeoutExpired:
            return np.inf, None
    signal.alarm(limit)  # It ends the process, even inside compiled code.
    outcome = best_time(lambda: adapter.solve(x, y))
    signal.alarm(0)
    return outcome


def _measured(seconds: float, knots: np.ndarray, x: np.ndarray, y: np.ndarray) -> Report:
    z, y = unit_columns(x), y - y.mean()
    b = knots[np.unique(np.linspace(0, len(knots) - 1, 100).astype(int))]
    c = (y - b @ z.T) @ z
    lambdas, first = np.abs(c).max(axis=1, keepdims=True), np.abs(y @ z).max()
    active = np.abs(b) > 1e-12 * np.abs(b).max()  # Peers leave dust where a column has dropped.
    return Report(
        seconds,
        steps=len(knots) - 1,
        error=np.abs(c - lambdas * np.sign(b))[active].max() / first,
        end=lambdas[-1, 0] / first,
        columns=int(active[-1].sum()),
    )


def _main(name: str, file: str, limit: str) -> None:
    warnings.simplefilter("ignore")
    adapter, arrays = import_module(f"adapters.{name}"), np.load(file)
    x, y = arrays["x"], arrays["y"]
    seconds, result = _timed(adapter, x, y, int(limit))
    has_path = hasattr(adapter, "knots") and result is not None
    report = _measured(seconds, adapter.knots(result, x), x, y) if has_path else Report(seconds)
    print(json.dumps([asdict(report), sorted(kernels())]))


if __name__ == "__main__":
    _main(*sys.argv[1:])
