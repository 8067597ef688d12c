"""The law of an estimate along its line, before any choice is allowed for: normal, or Student's.

A place u and a mean m are measured from the estimate, in standard errors. With f the density of u
under m, a law's one job is to give

    log mass = log(integral of f(u) from start to stop) - log f(0),

up to a term that depends on m alone. Dividing by f(0) keeps the digits however far away m is.
"""

from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import betaincinv, betaln, chdtri, erfcx, ndtri, stdtrit

_WIDEST = 40.0  # No normal mass lies further than this beyond an interval's densest point.
_FLAT = 1e-5  # A fall in log density that is too small to find by subtracting two tails.
_DEEPEST = 30.0  # A fall in log density beyond which no mass is left.
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(20)


class Law(Protocol):
    """A family of densities on the line, with one for each mean."""

    def log_masses(self, starts: np.ndarray, stops: np.ndarray, means: np.ndarray) -> np.ndarray:
        """Return the log masses of k intervals under m means, of shape (m, k).

        `means` has shape (m,). `starts` and `stops` have shape (k,) or (m, k).
        """


class Normal:
    """The law under a known variance."""

    def log_masses(self, starts: np.ndarray, stops: np.ndarray, means: np.ndarray) -> np.ndarray:
        """Return the log of the integral of exp(mean u - u^2 / 2)."""
        means = means[:, None]
        densest = means.clip(starts, stops)
        sides = self._falling_mass(np.abs(densest - means), [densest - starts, stops - densest])
        with np.errstate(divide="ignore"):
            return densest * (means - densest / 2) + np.log(sides.sum(axis=0))

    @staticmethod
    def _falling_mass(slope: np.ndarray, widths: list[np.ndarray]) -> np.ndarray:
        """Return the integral of exp(-slope s - s^2 / 2) from zero to each width."""
        width = np.minimum(widths, _WIDEST)
        fall = width * (slope + width / 2)
        tails = erfcx(slope / np.sqrt(2)) - np.exp(-fall) * erfcx((slope + width) / np.sqrt(2))
        is_flat = width * (1 + slope) < _FLAT
        return np.where(is_flat, width * np.exp(-fall / 2), np.sqrt(np.pi / 2) * tails)

    def scheffe(self, rank: int, tails: np.ndarray) -> np.ndarray:
        """Return Scheffe's bound for each tail area: sqrt(chi-squared(rank; 1 - tail))."""
        return np.sqrt(chdtri(rank, tails))

    def distances(self, statistics: np.ndarray, means: np.ndarray) -> np.ndarray:
        """Return how far from its mean a place is, given its statistic."""
        return statistics


class Student(NamedTuple):
    """The law under an estimated variance (Fithian, Sun and Taylor 2014, arXiv:1410.2597).

    Given the residual sum of squares under a mean m, the response lies on a sphere of radius
    R = sqrt(m^2 + df). The place m + R sin(angle) has the statistic t = sqrt(df) tan(angle), and
    the angle's density is cos(angle)^(df - 1). That is integrated directly, since a difference of
    two tail areas would underflow far out, and cancel for a narrow interval.
    """

    df: float

    def log_masses(self, starts: np.ndarray, stops: np.ndarray, means: np.ndarray) -> np.ndarray:
        means = means[:, None]
        densest = means.clip(starts, stops)
        gain = densest * (2 * means - densest) / self.df  # in cos(angle)^2, from the estimate's
        on_sphere = gain > -1
        gain = np.where(on_sphere, gain, 0)
        widths = np.array([densest - starts, stops - densest])
        sides = self._falling_mass(np.abs(densest - means), self.df * (1 + gain), widths)
        with np.errstate(divide="ignore"):
            return (self.df - 1) / 2 * np.log1p(gain) + np.log(sides.sum(axis=0) * on_sphere)

    def _falling_mass(self, near: np.ndarray, room: np.ndarray, widths: np.ndarray) -> np.ndarray:
        """Integrate outwards from R sin(angle) = `near`, where (R cos(angle))^2 = `room`."""
        power = self.df - 1
        most_lost = room * (-np.expm1(-2 * _DEEPEST / power) if power else 1)
        widths = np.minimum(widths, most_lost / (near + np.sqrt(near**2 + most_lost)))
        lost = widths * (2 * near + widths)
        height, far_height = np.sqrt(room), np.sqrt(np.maximum(room - lost, 0))
        turn = np.arctan2(
            widths * height + near * lost / (height + far_height),
            height * far_height + near * (near + widths),
        )
        # With h = tan(angle / 2), both sine and cosine are rational.
        h = np.tan(turn[..., None] * ((_NODES + 1) / 4))
        falls = 2 * h * (h + (near / height)[..., None]) / (1 + h * h)
        densities = np.exp(power * np.log1p(-falls))
        return turn / 2 * np.einsum("...k,k", densities, _NODE_WEIGHTS)

    def scheffe(self, rank: int, tails: np.ndarray) -> np.ndarray:
        """Return sqrt(rank F(rank, df; 1 - tail))."""
        a, b = self.df / 2, rank / 2
        # Far out SciPy's inverse can fail, and the first term of the tail's series is exact.
        residual_share = np.exp((np.log(a * tails) + betaln(a, b)) / a).clip(min=1e-280)
        is_near = residual_share * (1 + b) > 1e-8
        residual_share[is_near] = betaincinv(a, b, tails[is_near])
        return np.sqrt(self.df * (1 - residual_share) / residual_share)

    def distances(self, statistics: np.ndarray, means: np.ndarray) -> np.ndarray:
        return np.sqrt((means**2 + self.df) / (1 + self.df / statistics**2))


class Clipped(NamedTuple):
    """A law, truncated to where |z| or |t| is at most `bound`, of shape (1,) or (means,)."""

    law: Normal | Student
    bound: np.ndarray

    def log_masses(self, starts: np.ndarray, stops: np.ndarray, means: np.ndarray) -> np.ndarray:
        reach = self.law.distances(self.bound, means)
        least, most = (means - reach)[:, None], (means + reach)[:, None]
        return self.law.log_masses(starts.clip(least, most), stops.clip(least, most), means)


def law_on(df: float) -> Normal | Student:
    """Return the law for a variance on some degrees of freedom, which are infinite if known."""
    return Normal() if df == np.inf else Student(df)


def usual_half_length(df: float, level: float) -> float:
    """Return half the length of the interval that ignores selection, in standard errors."""
    tail = (1 - level) / 2
    return -float(ndtri(tail) if df == np.inf else stdtrit(df, tail))
