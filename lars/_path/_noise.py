"""The noise variance sigma2 in Cp = Rss / sigma2 - n + 2 Df, and where it came from."""

from typing import NamedTuple

import numpy as np


class Noise(NamedTuple):
    """A variance in the response's units squared, or a family's dispersion."""

    sigma2: float
    why_not: str = ""  # why sigma2 is NaN
    df: float = np.inf  # the degrees of freedom of an estimate; infinite for a known value
    by_cv: bool = False  # whether it comes from cross-validation

    @property
    def remedy(self) -> str:
        """What to give as sigma2 in place of NaN."""
        return "sigma2= a number" + ("" if self.by_cv else " or sigma2='cv'")
