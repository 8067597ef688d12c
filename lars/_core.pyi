from collections.abc import Callable

import numpy as np

from lars._linalg._active_set import ActiveSet
from lars._linalg._tableau import Tableau

LAR: int
LASSO: int
STAGEWISE: int
STEPWISE: int

class Stepper(ActiveSet):
    lambda_: float
    needs_repair: bool
    def __init__(
        self,
        tableau: Tableau,
        kind: int,
        positive: bool,
        final_lambda: float,
        max_rank: int,
        max_error: float,
        weights: np.ndarray,
        coef: np.ndarray,
        signs: np.ndarray,
        correlations: np.ndarray,
        lambda_: float,
        rss: float,
        order: np.ndarray | None = None,
    ) -> None: ...
    def run(
        self, n_steps: int, least_lambda: float, stride: int, report: Callable[[int], None] | None
    ) -> tuple[np.ndarray, ...]: ...
    def waited(self) -> list[int]: ...
