"""R's glmnet with its defaults: coordinate descent on a grid of up to 100 lambdas.

It is timed inside R. Its solver is serial and calls no BLAS, so threads and kernels do not matter.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from adapters import on_unit_columns

STARTING_R = 5  # seconds, with reading the data
knots = on_unit_columns


def available() -> bool:
    command = ["Rscript", "-e", "library(glmnet)"]
    found = shutil.which("Rscript") is not None
    return found and not subprocess.run(command, capture_output=True).returncode


def timed(
    x: np.ndarray, y: np.ndarray, limit: float, family: str = "gaussian"
) -> tuple[float, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        x.tofile(Path(folder, "x"))
        y.tofile(Path(folder, "y"))
        command = ["Rscript", str(Path(__file__).with_suffix(".R")), folder, *map(str, x.shape)]
        seconds = subprocess.check_output([*command, family], timeout=limit + STARTING_R)
        return float(seconds), np.fromfile(Path(folder, "beta")).reshape(-1, x.shape[1])
