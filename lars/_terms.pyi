from typing import Any

import numpy as np

from lars._core import Stepper

WAITING: int

class TermStepper(Stepper):
    def __init__(
        self,
        bases: object,
        group_weights: np.ndarray,
        admissions: np.ndarray,
        place: np.ndarray,
        terms: np.ndarray,
        **knot: Any,
    ) -> None: ...
