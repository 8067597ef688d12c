"""Time one contender in this process: python benchmarks/contender.py ADAPTER ARRAYS.npz"""

import json
import sys
import warnings
from importlib import import_module

import numpy as np
from adapters import unit_columns
from threadpoolctl import threadpool_info
from timing import best_time


def accuracy(knots: np.ndarray, x: np.ndarray, y: np.ndarray) -> dict[str, float]:
    """Return the Lasso's optimality error on 100 knots, and the last lambda, over the first."""
    z, y = unit_columns(x), y - y.mean()
    b = knots[np.unique(np.linspace(0, len(knots) - 1, 100).astype(int))]
    c = (y - b @ z.T) @ z
    lambdas, first = np.abs(c).max(axis=1, keepdims=True), np.abs(y @ z).max()
    active = np.abs(b) > 1e-12 * np.abs(b).max()  # Peers leave dust where a column has dropped.
    error = np.abs(c - lambdas * np.sign(b))[active].max()
    return {"steps": len(knots) - 1, "error": error / first, "end": lambdas[-1, 0] / first}


def main(name: str, file: str) -> None:
    warnings.simplefilter("ignore")
    adapter, arrays = import_module(f"adapters.{name}"), np.load(file)
    x, y = arrays["x"], arrays["y"]
    seconds, result = best_time(lambda: adapter.solve(x, y))
    kernels = {blas["architecture"] for blas in threadpool_info() if "architecture" in blas}
    report = {"seconds": seconds, "kernels": sorted(kernels)}
    if hasattr(adapter, "knots"):
        report |= accuracy(adapter.knots(result, x), x, y)
    print(json.dumps(report))


if __name__ == "__main__":
    main(*sys.argv[1:])
