"""The course that a path takes through the values of lambda.

This one goes forward in one stage: from the null model at lambda = max |z_j' y| / w_j, down to
zero. `variants/` has `Backward` and `TwoStages`.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lars._path._knots import Path


@dataclass(frozen=True, eq=False)
class Course:
    """The forward course, and the questions that every course answers."""

    # 1 if the steps lead away from the null model, and -1 if they lead to it.
    growth: ClassVar[int] = 1

    @property
    def heeds_refits(self) -> bool:
        """Whether `hybrid` can change the path itself."""
        return False

    def stage_weights(self, weights: np.ndarray, path: Path, ends: list[int]) -> list[np.ndarray]:
        """Return the penalty weights, (p,), under which each stage of a path was followed.

        `weights` are the whole path's, and `ends` has the last step of each stage but the last.
        """
        return [weights]

    def title(self, kind: str) -> str:
        """Return the name of a kind of path on this course."""
        return kind
