"""The main effects first, and then their interactions: Efron et al. (2004), section 3.4.

The first stage is a path on the main effects, which stops at some b. The second is a new path for
the residual y - Z b, on the products whose parents are all in the model. It leaves b as it is, and
its lambda starts afresh. An infinite penalty weight keeps a column out of a stage.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from lars._path._course import Course
from lars._path._full_model import full_model_noise
from lars._path._knots import Path, join, origin
from lars._path._procedure import Procedure
from lars._path._solution import Restart, Solution
from lars._path._solver import Solver
from lars._path._stopping import Stopping
from lars._path._straight_solution import StraightSolution


@dataclass(frozen=True, eq=False)
class TwoStages(Course):
    """The course of `main_effects_first`. `terms` and `parents` have an item for each column."""

    main_steps: int | None  # None runs to the main effects' own least Cp
    terms: tuple[int, ...]  # the number of its term
    parents: tuple[tuple[int, ...], ...]  # the numbers of the main effects that it is made from

    @property
    def heeds_refits(self) -> bool:
        return self.main_steps is None

    def follow(self, procedure: Procedure[Solution], solver: Solver) -> Solution:
        stopping, weights = procedure.stopping, solver.weights
        solution_of = partial(StraightSolution.of, procedure, solver, weights)
        first = self._first_stage(procedure, solver)
        kept = stopping.cut(first, weights)
        if kept.ending == "imprecise" or kept.n_steps < first.n_steps:
            return solution_of(kept, (Restart(kept.n_steps, 0.0),))
        end = first.last_knot(len(weights))
        in_model = solution_of(first).in_model(np.array([first.n_steps]))[0]
        held = first.columns[in_model]
        start = origin(len(weights))._replace(coef=end.coef)
        steps_left = stopping.max_steps and stopping.max_steps - first.n_steps
        rest = Stopping(steps_left, max_columns=stopping.max_columns)
        second = solver.trace(self._second_weights(weights, held), start, rest)
        path = join([first, second])
        # The held columns keep their place in Df, and make no move.
        path.signs[first.n_steps + 1 :, np.searchsorted(path.columns, held)] = end.signs[held]
        restart = Restart(first.n_steps, second.lambdas[0])
        return solution_of(stopping.cut(path, weights), (restart,))

    def stage_weights(self, weights: np.ndarray, path: Path, ends: list[int]) -> list[np.ndarray]:
        (end,) = ends
        held = path.columns[path.in_model[end : end + 2].all(axis=0)]
        return [self._main_weights(weights), self._second_weights(weights, held)]

    def title(self, kind: str) -> str:
        return f"{kind}, main effects first"

    def _first_stage(self, procedure: Procedure[Solution], solver: Solver) -> Path:
        weights = self._main_weights(solver.weights)
        path = solver.trace(weights, solver.null, Stopping(self.main_steps))
        if self.main_steps is not None:
            return path
        problem = solver.problem
        main_effects = procedure.refitted(
            problem, StraightSolution.of(procedure, solver, weights, path)
        )
        assert isinstance(main_effects, StraightSolution)
        noise = procedure.noise or full_model_noise(lambda: problem, main_effects)
        if noise.why_not:
            raise ValueError(
                f"main_effects_first=True needs Cp for the main effects, but {noise.why_not}. "
                f"Give main_effects_first a number of steps, or fit with {noise.remedy}."
            )
        return path.first(main_effects.least_step(noise.sigma2))

    def _main_weights(self, weights: np.ndarray) -> np.ndarray:
        is_main = np.array([not parents for parents in self.parents], bool)
        return np.where(is_main | (weights == 0), weights, np.inf)

    def _second_weights(self, weights: np.ndarray, held: np.ndarray) -> np.ndarray:
        present = {self.terms[j] for j in held}
        allowed = np.array([bool(of) and present.issuperset(of) for of in self.parents], bool)
        return np.where(allowed & (weights > 0), weights, np.inf)
