import numpy as np

from lars._linalg._qr import QRTableau

class PartitionedQRTableau(QRTableau):
    n_partitions: int
    def __init__(
        self, factor: np.ndarray, order: np.ndarray, coef: np.ndarray, n_trailing: int, cost: int
    ) -> None: ...
