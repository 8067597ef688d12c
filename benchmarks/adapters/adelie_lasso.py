"""adelie's coordinate descent, on 100 lambdas down to 1% of the first.

It needs NumPy 1, and so has an environment of its own, which `make benchmark` makes.
"""

import os
from typing import Any

import adelie
import numpy as np

from adapters import SHALLOW, unit_columns

THREADS = int(os.environ.get("OMP_NUM_THREADS", 1))


def solve(x: np.ndarray, y: np.ndarray) -> Any:
    return adelie.grpnet(
        unit_columns(x),
        adelie.glm.gaussian(y),
        min_ratio=SHALLOW,
        early_exit=False,
        n_threads=THREADS,
        progress_bar=False,
    )


def knots(state: Any, x: np.ndarray) -> np.ndarray:
    return state.betas.toarray()
