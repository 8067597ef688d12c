"""Find where on a line of responses a rule chooses the same columns, by refitting.

Places are measured from the estimate, in standard errors. The scan keeps the places that it has
tried, and halves the gap between two neighbours for as long as it could hide something that
matters. That depends on how the neighbours differ, and on the gap's weight: its mass over that of
the set on the same side of the estimate, under a mean of zero or at an end of the interval.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lars._inference._laws import Law
from lars._inference._reference import Reference
from lars._inference._tails import Truncation


class Outcome(NamedTuple):
    """What a refit chose, and how. All but the first are only ever compared."""

    inside: bool  # The columns are those chosen for the data.
    model: bytes  # the chosen columns, with their signs
    route: bytes | None  # the moves that led to them; None if those do not settle the choice
    # Where the nearest model on offer differs from the data's: each column, with its sign there.
    # Empty if the models can jump, so that this says nothing of those close by.
    strays: frozenset[tuple[int, float]] = frozenset()


class Resolution(NamedTuple):
    """A gap is left alone once it is this narrow, or else this light."""

    width: float
    weight: float


COARSE = Resolution(1 / 4, 2e-2)
MEDIUM = Resolution(1 / 32, 4e-3)
FINE = Resolution(1 / 512, 5e-4)
EDGE = Resolution(1e-12, 1e-4)

NEAR = 8.0  # Beyond this distance from both the estimate and zero, widths grow in proportion.
REACH = 1e4  # Beyond this distance, the choice is taken to stay as it is.
USUAL_LENGTH = 4.0  # The ends of a longer interval are that much more sensitive to the set.


class _Stakes(NamedTuple):
    """The means under which the set must be accurate, and the law under each."""

    zero: float
    law_of_test: Law
    ends: tuple[float, float]
    law_of_ends: Law

    def log_weights(
        self, truncation: Truncation, starts: np.ndarray, stops: np.ndarray
    ) -> np.ndarray:
        """Return the greatest weight that each gap has under any of the means."""

        def under(law: Law, *means: float) -> np.ndarray:
            below, above = truncation.log_sides(law, np.array(means))
            sides = np.where(starts >= 0, above[:, None], below[:, None])
            sides[sides == -np.inf] = np.inf  # The mean is out of bounds, whatever the set.
            return (law.log_masses(starts, stops, np.array(means)) - sides).max(axis=0)

        leverage = np.log(max((self.ends[1] - self.ends[0]) / USUAL_LENGTH, 1))
        return np.maximum(
            under(self.law_of_test, self.zero), under(self.law_of_ends, *self.ends) + leverage
        )


def scan(refit: Callable[[float], Outcome], zero: float, reference: Reference) -> Truncation:
    """Return the set, accurately enough for the reference's interval and its test of `zero`."""
    tried, law = _Tried(refit), reference.law
    tried.refine(_Stakes(zero, law, (-USUAL_LENGTH / 2, USUAL_LENGTH / 2), law))
    while True:
        truncation = tried.truncation()
        test, ends = reference.test(truncation, zero), reference.interval(truncation)
        if not tried.refine(_Stakes(zero, test.law, ends, law)):
            return truncation


def _resolution(left: Outcome, right: Outcome) -> Resolution:
    """Look the more closely, the less would have to happen unseen for the gap to hide a piece."""
    if left.inside != right.inside:
        return EDGE
    n_to_return = len(left.strays & right.strays)  # Each would have to change, and change back.
    if not n_to_return and left.model != right.model:
        return FINE
    same_route = left.route is not None and left.route == right.route
    return COARSE if same_route or n_to_return > 1 else MEDIUM


class _Tried:
    """The places so far, in order. There is a gap before each, and one more after the last."""

    def __init__(self, refit: Callable[[float], Outcome]) -> None:
        self._refit, self._places = refit, [0.0]
        # The estimate is inside by definition, even where rounding could tip a tie.
        self._outcomes = [refit(0.0)._replace(inside=True)]
        self._resolutions = [EDGE, EDGE]

    def truncation(self) -> Truncation:
        """Return the set as it is known so far, with each edge in the middle of its gap."""
        places = np.array([-np.inf, *self._places, np.inf])
        inside = np.array([False, *(outcome.inside for outcome in self._outcomes), False])
        gaps = np.flatnonzero(inside[:-1] != inside[1:])
        ends = np.sort(np.append((places[gaps] + places[gaps + 1]) / 2, [0, 0]))
        return Truncation(ends[::2], ends[1::2])

    def refine(self, stakes: _Stakes) -> bool:
        """Try places until no gap matters under these means. Tell whether any did."""
        n_before = len(self._places)
        while wanted := self._wanted(stakes):
            for gap, place in reversed(wanted):
                self._split(gap, place)
        return len(self._places) > n_before

    def _split(self, gap: int, place: float) -> None:
        outcomes, new = self._outcomes, self._refit(place)
        self._resolutions[gap : gap + 1] = (
            _resolution(outcomes[gap - 1], new) if gap else EDGE,
            _resolution(new, outcomes[gap]) if gap < len(outcomes) else EDGE,
        )
        self._places.insert(gap, place)
        outcomes.insert(gap, new)

    def _wanted(self, stakes: _Stakes) -> list[tuple[int, float]]:
        """Return the gaps that matter, each with the place to try in it."""
        places = np.array([-np.inf, *self._places, np.inf])
        starts, stops = places[:-1], places[1:]
        middles = (starts + stops) / 2
        middles[[0, -1]] = min(2 * stops[0], -1), max(2 * starts[-1], 1)
        distances = np.minimum(np.abs(middles), np.abs(middles - stakes.zero))
        width, weight = map(np.array, zip(*self._resolutions, strict=True))
        gaps = np.flatnonzero(
            (stops - starts > width * np.maximum(distances / NEAR, 1))
            & (stops - starts > EDGE.width * np.abs(middles))
            & (np.abs(middles) < REACH + 2 * abs(stakes.zero))
        )
        log_weights = stakes.log_weights(self.truncation(), starts[gaps], stops[gaps])
        gaps = gaps[log_weights > np.log(weight[gaps])]
        return list(zip(gaps.tolist(), middles[gaps].tolist(), strict=True))
