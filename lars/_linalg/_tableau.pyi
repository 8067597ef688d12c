import numpy as np

class Tableau:
    def total_inflation(self, weights: np.ndarray) -> float: ...
