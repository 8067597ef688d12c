"""Which columns enter together, and which must come first: a and b are the margins of a:b."""

from typing import NamedTuple

import numpy as np


class Groups(NamedTuple):
    """A partition of the p columns into groups, which for a formula are its terms."""

    of_column: np.ndarray  # (p,) the number of each column's group
    names: tuple[str, ...]
    margins: tuple[tuple[int, ...], ...] | None = None  # with heredity: the groups each contains
