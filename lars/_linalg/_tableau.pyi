import numpy as np

class Tableau:
    size: int
    def total_inflation(self, weights: np.ndarray) -> float: ...
