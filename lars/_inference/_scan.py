"""Find the set T of places on a line where a rule chooses the data's columns, by refitting.

Places are measured from the estimate, in standard errors. T may have several pieces, and has no
formula. The scan keeps the places that it has tried, and halves the gap between two neighbours for
as long as it could hide something that matters. That depends on how the neighbours differ, and on

    the gap's weight = its mass / the mass of T on the same side of the estimate,

under a coefficient of zero, or at an end of the interval, whichever is greatest.
"""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lars._inference._laws import Law
from lars._inference._reference import Reference
from lars._inference._tails import Truncation


class Outcome(NamedTuple):
    """What the rule chose at one place. The fields after `inside` tell neighbours apart."""

    inside: bool  # The columns are those chosen for the data.
    model: bytes  # the chosen columns, with their signs
    route: bytes | None  # the moves that led to them; None if those do not settle the choice
    # Of the models that the rule could choose, take the one most like the data's. These are the
    # columns in one and not the other, each with its sign on this path. The more of them two
    # neighbours share, the less likely is a piece of T between. Empty if the models can jump.
    strays: frozenset[tuple[int, float]] = frozenset()


UNDECIDED = Outcome(False, b"", b"")  # where the rule has no model to choose


class Resolution(NamedTuple):
    """A gap is not halved once its width, or else its weight, is at most this."""

    width: float
    weight: float


COARSE = Resolution(1 / 4, 2e-2)
MEDIUM = Resolution(1 / 32, 4e-3)
FINE = Resolution(1 / 512, 5e-4)
EDGE = Resolution(1e-12, 1e-4)

NEAR = 8.0  # Beyond this distance from both the estimate and zero, widths grow in proportion.
REACH = 1e4  # Beyond this distance, the choice is taken to stay as it is.
USUAL_LENGTH = 4.0  # The ends of a longer interval are that much more sensitive to the set.


class Thrift(NamedTuple):
    """How much coarser than its `Resolution` a gap may be left, to save refits.

    Widths and weights are multiplied by these factors. Once half of the `most_places` are spent,
    both grow further, by (half / places left)^3, which keeps the rest for the gaps that count.
    """

    width: float = 1
    weight: float = 1
    most_places: int = sys.maxsize

    def log_growth(self, n_places: np.ndarray) -> np.ndarray:
        """Return the log of that further factor, after some numbers of places."""
        with np.errstate(divide="ignore"):
            return -3 * np.log((2 - 2 * n_places / self.most_places).clip(0, 1))


THOROUGH = Thrift()  # for squared error, whose intervals are exact and whose refits are cheap
# For a likelihood, whose intervals are approximate in any case. The test for a tie makes it 300.
THRIFTY = Thrift(2, 4, 298)


class _Stakes(NamedTuple):
    """The means under which T must be accurate, and the law under each.

    `zero` is the mean that the p-value tests, and `ends` are those of the interval so far.
    """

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


def scan(
    refit: Callable[[float], Outcome], zero: float, reference: Reference, thrift: Thrift = THOROUGH
) -> Truncation:
    """Return the set, accurately enough for the reference's interval and its test of `zero`."""
    tried, law = _Tried(refit, thrift), reference.law
    tried.refine(_Stakes(zero, law, (-USUAL_LENGTH / 2, USUAL_LENGTH / 2), law))
    while True:
        truncation = tried.truncation()
        test, ends = reference.test(truncation, zero), reference.interval(truncation)
        if not tried.refine(_Stakes(zero, test.law, ends, law)):
            return truncation


def _resolution(left: Outcome, right: Outcome) -> Resolution:
    """Return how finely to search between two neighbours.

    An edge of T is found closely. Elsewhere, the more changes it would take for the gap to hide a
    piece of T, or a hole in one, the coarser is the search.
    """
    if left.inside != right.inside:
        return EDGE
    n_to_return = len(left.strays & right.strays)  # Each would have to change, and change back.
    if not n_to_return and left.model != right.model:
        return FINE
    same_route = left.route is not None and left.route == right.route
    return COARSE if same_route or n_to_return > 1 else MEDIUM


class _Tried:
    """The k places tried so far, in order, and their outcomes.

    There are k + 1 gaps, each with its `Resolution`: one before each place, and one after the last.
    """

    def __init__(self, refit: Callable[[float], Outcome], thrift: Thrift) -> None:
        self._refit, self._thrift, self._places = refit, thrift, [0.0]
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
        width = self._thrift.width * width * np.maximum(distances / NEAR, 1)
        gaps = np.flatnonzero(
            (stops - starts > np.maximum(width, EDGE.width * np.abs(middles)))
            & (np.abs(middles) < REACH + 2 * abs(stakes.zero))
        )
        log_weights = stakes.log_weights(self.truncation(), starts[gaps], stops[gaps])
        # The log of the factor by which each gap is both too wide and too heavy.
        excess = np.minimum(
            np.log((stops - starts)[gaps] / width[gaps]),
            log_weights - np.log(self._thrift.weight * weight[gaps]),
        )
        order = np.argsort(-excess, kind="stable")
        bars = self._thrift.log_growth(len(self._places) + np.arange(len(gaps)))
        gaps = np.sort(gaps[order[excess[order] > bars]])
        return list(zip(gaps.tolist(), middles[gaps].tolist(), strict=True))
