import numpy as np

from lars._linalg._tableau import Tableau

class SweepTableau(Tableau):
    def __init__(self, gram: np.ndarray, correlations: np.ndarray) -> None: ...
