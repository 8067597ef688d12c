from collections.abc import Callable

import numpy as np

from lars._linalg._tableau import Tableau
from lars._terms import TermRule

LAR: int
LASSO: int
STAGEWISE: int
STEPWISE: int
RUNNING: int
FINISHED: int
DRIFTED: int
IMPRECISE: int
FREE: int

class Stepper:
    tableau: Tableau
    status: int
    untidy: bool
    def __init__(
        self,
        tableau: Tableau,
        kind: int,
        positive: bool,
        goal: float,
        max_rank: int,
        max_error: float,
        weights: np.ndarray,
        coef: np.ndarray,
        signs: np.ndarray,
        correlations: np.ndarray,
        lambda_: float,
        rss: float,
        terms: TermRule | None = None,
        order: np.ndarray | None = None,
    ) -> None: ...
    def run(
        self, n_steps: int, stride: int, report: Callable[[int], None] | None
    ) -> tuple[np.ndarray, ...]: ...
    def refit(self, model: np.ndarray, coef: np.ndarray, signs: np.ndarray) -> float: ...
    def waited(self) -> list[int]: ...
