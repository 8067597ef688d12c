"""Sparse and larger-than-memory fits: python benchmarks/large_data.py [part of a name ...]

Each runs in a new process, whose peak resident memory is reported whole. The Parquet files take
8 GB in the temporary folder. For Linux.
"""

import re
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from timing import duration, print_table

import lars

PARTITION_ROWS, COLUMNS = 100_000, 50


def measure(fitter: Callable[..., lars.LarsFit], *arguments: Any, **options: Any) -> list[str]:
    start = perf_counter()
    fit = fitter(*arguments, **options)
    seconds = perf_counter() - start
    peak = (
        int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text("utf-8"))[0]) * 1024
    )
    return [str(fit.n_steps), duration(seconds), f"{peak / 1e9:.2f} GB", f"{fit.check():.0e}"]


def fit_sparse() -> list[str]:
    from scipy import sparse

    rng = np.random.default_rng(0)
    x = sparse.random_array((5000, 500_000), density=0.001, format="csr", rng=rng)
    signal = x[:, :1000] @ rng.standard_normal(1000)
    y = signal + signal.std() / 2 * rng.standard_normal(5000)
    return measure(lars.lars, x, y, max_steps=500)


def fit_parquet(files: list[str]) -> list[str]:
    import dask.dataframe as dd

    return measure(lars.fit, "y ~ .", dd.read_parquet(files))


def write_partition(folder: str, seed: int) -> str:
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.standard_normal((PARTITION_ROWS, COLUMNS))).add_prefix("x")
    data["y"] = data.iloc[:, :10].sum(axis=1) + rng.standard_normal(PARTITION_ROWS)
    data.to_parquet(file := f"{folder}/{seed}.parquet", use_dictionary=False)
    return file


def in_new_process(work: Callable[..., list[str]], *arguments: Any) -> list[str]:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def parquet(n_files: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        files = [write_partition(folder, seed) for seed in range(n_files)]
        return in_new_process(fit_parquet, files)


if __name__ == "__main__":
    rows = {"Sparse, 5,000 x 500,000 at 0.1%": partial(in_new_process, fit_sparse)}
    for count in (20, 200):
        rows[f"Parquet, {count * PARTITION_ROWS:,} x {COLUMNS}"] = partial(parquet, count)
    print_table(["Workload", "Steps", "Time", "Peak memory", "`check()`"], rows)
