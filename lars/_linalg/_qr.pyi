import numpy as np

from lars._linalg._tableau import Tableau

class QRTableau(Tableau):
    def __init__(self, factor: np.ndarray, order: np.ndarray) -> None: ...
