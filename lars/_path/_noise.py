"""The noise variance behind Cp, and where it came from."""

from typing import NamedTuple

import numpy as np


class Noise(NamedTuple):
    sigma2: float
    why_not: str = ""  # why sigma2 is NaN
    df: float = np.inf  # that an estimate rests on
    by_cv: bool = False

    @property
    def remedy(self) -> str:
        """What to give as sigma2 in place of NaN."""
        return "sigma2= a number" + ("" if self.by_cv else " or sigma2='cv'")
