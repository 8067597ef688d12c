"""The course that a path takes: here forward, from the null model, in one stage."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lars._path._solution import Solution
from lars._path._solver import Solver


@dataclass(frozen=True, eq=False)
class Course:
    # 1 if the steps lead away from the null model, and -1 if they lead to it.
    growth: ClassVar[int] = 1

    @property
    def heeds_refits(self) -> bool:
        """Whether `hybrid` can change the path itself."""
        return False

    def follow(self, solver: Solver) -> Solution:
        path = solver.trace(solver.weights, solver.null, solver.procedure.stopping)
        return solver.solution(solver.weights, path)

    def stage_weights(self, solution: Solution) -> list[np.ndarray]:
        """Return the penalty weights under which each stage was followed."""
        return [solution.weights]

    def title(self, kind: str) -> str:
        """Return the name of a kind of path on this course."""
        return kind
