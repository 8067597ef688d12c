import numpy as np

from lars._base._tuning import Tuning
from lars._glm._rule import EventRule
from lars._glm._start import Start
from lars._path._knots import Ending

class Tracer:
    ending: Ending | None
    first_lambda: float
    separating: tuple[int, ...]
    ratios: np.ndarray
    def __init__(self, rule: EventRule, start: Start, tuning: Tuning) -> None: ...
    def run(self, n_steps: int, least_lambda: float) -> tuple[np.ndarray, ...]: ...
