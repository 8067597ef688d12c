"""Which columns enter together, and which must come first."""

from typing import NamedTuple

import numpy as np


class Groups(NamedTuple):
    of_column: np.ndarray  # the number of each column's group
    names: tuple[str, ...]
    margins: tuple[tuple[int, ...], ...] | None = None  # with heredity: the groups each contains
