"""A whole curved path: the steps that change the active set, and the reason that they end."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from lars._base._tolerances import ACCURACY
from lars._base._tuning import Tuning
from lars._glm._active import PrecisionError
from lars._glm._newton import STILL, Point, Separation, maximum_likelihood
from lars._glm._start import Start, separating_columns
from lars._glm._stepper import Stepper
from lars._linalg._active_set import FREE

# Without a maximum likelihood fit, a path ends with the step that leaves only this share of the
# null deviance, or at this share of the first lambda.
LEAST_DEVIANCE, LEAST_LAMBDA = 1e-3, 1e-6
# A path is stuck after this many steps in a row that reach no knot, or that hardly lower lambda.
MOST_PLAIN_STEPS, MOST_SHORT_STEPS = 1000, 32


class Knot(NamedTuple):
    """A point, and the signs of the step that led there. The columns are in any order."""

    lambda_: float
    columns: np.ndarray
    coef: np.ndarray
    signs: np.ndarray
    eta: np.ndarray
    deviance: float
    df: float = np.nan  # under a ridge penalty: the trace of the hat matrix

    def has_signs_of(self, other: "Knot") -> bool:
        return np.array_equal(self._signed_columns(), other._signed_columns())

    def _signed_columns(self) -> np.ndarray:
        return np.sort(((self.columns + 1) * self.signs)[self.signs != 0])


class Tracer:
    """Yields a path's knots. When there are no more, `ending` and `separating` say why."""

    def __init__(self, start: Start, tuning: Tuning) -> None:
        self._start, self._active, self._tuning = start, start.active, tuning
        self.ending: Literal["complete", "separated", "imprecise"] = "complete"
        self.separating = start.separating
        self.waited: set[int] = set()
        # Counts can have a null deviance so large that a good fit leaves less than the share.
        usual_deviance = 2 * start.active.likelihood.weights.sum()
        self._least_deviance = LEAST_DEVIANCE * min(start.null_deviance, usual_deviance)
        self._floor = LEAST_LAMBDA * start.point.lambda_
        self._has_ridge = self._active.penalty.has_ridge

    def __iter__(self) -> Iterator[Knot]:
        point, active = self._start.point, self._active
        last = self._knot(point, active.signs)._replace(df=len(point.coef))
        if self.separating and self._fits_closely(last):
            self.ending = "separated"
        elif point.lambda_:
            try:
                for knot in self._points(last):
                    if not knot.has_signs_of(last):
                        yield last
                    last = knot
            except PrecisionError:
                self.ending = "imprecise"
        yield last

    def _points(self, last: Knot) -> Iterator[Knot]:
        """Yield the end of every step, whether or not the path turns there."""
        active, n_plain, n_short = self._active, 0, 0
        stepper = Stepper(active, self._start.point, self._start.max_error, self._tuning)
        self.waited = stepper.waited
        while last.lambda_:
            stepper.step(self._floor)
            for j in stepper.dropped:
                last.coef[last.columns == j] = 0
            here = stepper.here
            signs, idle = active.signs.copy(), (here.coef == 0) & (active.signs != FREE)
            for place in idle.nonzero()[0]:  # A column that is zero at both ends was never in.
                signs[place] *= last.coef[last.columns == active.columns[place]].any()
            knot = self._knot(here, signs)
            if self._has_ridge:
                knot = knot._replace(df=active.effective_df(here.fitted))
            n_plain = n_plain + 1 if knot.has_signs_of(last) else 0
            n_short = n_short + 1 if knot.lambda_ > (1 - ACCURACY) * last.lambda_ else 0
            if n_plain > MOST_PLAIN_STEPS or n_short > MOST_SHORT_STEPS:
                raise PrecisionError
            yield (last := knot)
            if here.lambda_ and not self._has_ridge and self._may_end(stepper, knot):
                if self._is_separated(knot):
                    return
                active.factor(here.fitted)

    def _knot(self, point: Point, signs: np.ndarray) -> Knot:
        eta, active = point.fitted.eta, self._active
        deviance = active.likelihood.deviance(eta)
        return Knot(point.lambda_, active.columns, point.coef.copy(), signs, eta, deviance)

    def _fits_closely(self, knot: Knot) -> bool:
        return knot.deviance <= self._least_deviance

    def _may_end(self, stepper: Stepper, knot: Knot) -> bool:
        """Tell whether it is time to ask about separation. If so, the next time is put off."""
        if knot.lambda_ <= self._floor:
            self._floor = knot.lambda_ / 100
            return True
        if stepper.at_event and self._fits_closely(knot):
            self._least_deviance /= 4
            return True
        return False

    def _is_separated(self, knot: Knot) -> bool:
        active = self._active
        found = maximum_likelihood(active, knot.coef)
        if not isinstance(found, Separation):
            return False
        penalized = found.direction[active.signs != FREE]
        if active.penalty.positive and penalized.min() < -STILL * np.abs(penalized).max():
            return False
        self.separating = tuple(sorted({*self.separating, *separating_columns(active, found)}))
        self.ending = "separated"
        return True
