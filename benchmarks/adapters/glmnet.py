"""R's glmnet with its defaults: coordinate descent on a grid of up to 100 lambdas.

It is timed inside R. Its solver is serial and calls no BLAS, so threads and kernels do not matter.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from adapters import on_unit_columns

STARTING_R = 5  # seconds, with reading the data
knots = on_unit_columns


def available() -> bool:
    command = ["Rscript", "-e", "library(glmnet)"]
    found = shutil.which("Rscript") is not None
    return found and not subprocess.run(command, capture_output=True).returncode


def timed(
    x: Any, y: np.ndarray, limit: float, family: str = "gaussian", task: str = "path"
) -> tuple[float, np.ndarray]:
    """Return the time of a "path" or a 10-fold "cv", and the slopes. x may be a CSC matrix."""
    parts = ("indices", "indptr", "data")
    arrays = {"x": x} if isinstance(x, np.ndarray) else {name: getattr(x, name) for name in parts}
    with tempfile.TemporaryDirectory() as folder:
        for name, array in (arrays | {"y": y}).items():
            array.astype(float, copy=False).tofile(Path(folder, name))
        command = ["Rscript", str(Path(__file__).with_suffix(".R")), folder, *map(str, x.shape)]
        seconds = subprocess.check_output([*command, family, task], timeout=limit + STARTING_R)
        return float(seconds), np.fromfile(Path(folder, "beta")).reshape(-1, x.shape[1])
