"""How splits are scored by squared error, and the questions that every way of scoring answers."""

import numpy as np

from lars._path._solution import Solution
from lars._problem._problem import Problem
from lars._problem._scales import Scales
from lars._resampling._curve import (
    Curve,
    Plan,
    Request,
    Trial,
    default_mode,
    plan_of,
    same_steps,
)
from lars._resampling._held_out import HeldOut
from lars._resampling._matching import matching_steps, penalties_at


class Scoring:
    """`whole` is the whole data's path, and `measure` is a key of `METRICS`."""

    def __init__(self, whole: Solution, measure: str) -> None:
        self.whole, self.measure = whole, measure

    @property
    def default_mode(self) -> str:
        return default_mode(self.whole)

    def plan(self, request: Request) -> Plan:
        return plan_of(self.whole, request)

    def steps_in(self, trial: Trial, curve: Curve) -> np.ndarray:
        """Return the steps of a split's path that were matched to a curve's points."""
        points = curve.points.astype(float)
        if curve.matched_by == curve.mode:
            return same_steps(self.whole, trial.solution, curve.mode, points)
        return matching_steps(trial.solution, trial.share, penalties_at(self.whole, points))

    def can_score(self, training: Problem, held: HeldOut) -> bool:
        """Tell whether a split has the rows that it takes."""
        return True

    def mean_errors(
        self, held: HeldOut, scales: Scales, solution: Solution, steps: np.ndarray
    ) -> np.ndarray:
        """Return a split's errors at some steps of its path. `scales` are its training rows'."""
        return held.mean_errors(scales, solution, steps)
