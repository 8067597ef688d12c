"""adelie on a likelihood, on 100 lambdas down to a given share of the first.

It needs NumPy 1, so `timed` runs this file in the environment that `make benchmark` makes for it.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

BENCHMARKS = Path(__file__).parents[1]
PYTHON = BENCHMARKS.parent / "build" / "adelie" / "bin" / "python"


def available() -> bool:
    return PYTHON.exists()


def timed(
    x: np.ndarray, y: np.ndarray, limit: float, family: str, end: float
) -> tuple[float, np.ndarray]:
    """Return the time on the better of one and two threads, and the slopes."""
    with tempfile.TemporaryDirectory() as folder:
        np.savez(file := Path(folder, "data.npz"), x=x, y=y)
        command = [PYTHON, "-m", "adapters.adelie_curved", file, family, str(end)]
        seconds = subprocess.check_output(command, cwd=BENCHMARKS, timeout=limit)
        return float(seconds), np.load(file.with_suffix(".npy"))


def _main(file: str, family: str, end: str) -> None:
    import adelie
    from timing import best_time

    from adapters import unit_columns

    x, y = np.load(file).values()

    def solve(threads: int) -> np.ndarray:
        if family == "cox":
            loss = adelie.glm.cox(np.zeros(len(y)), y[:, 0].copy(), y[:, 1].copy())
        else:
            loss = getattr(adelie.glm, family)(y)
        options = {"intercept": family != "cox", "early_exit": False, "progress_bar": False}
        z = unit_columns(x) * np.sqrt(len(x))
        return adelie.grpnet(z, loss, min_ratio=float(end), n_threads=threads, **options).betas

    runs = [best_time(lambda threads=threads: solve(threads), 0.5) for threads in (1, 2)]
    seconds, betas = min(runs, key=lambda run: run[0])
    np.save(Path(file).with_suffix(".npy"), betas.toarray() / x.std(axis=0))
    print(seconds)


if __name__ == "__main__":
    _main(*sys.argv[1:])
