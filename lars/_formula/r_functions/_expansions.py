"""R's polynomial and spline bases: `poly`, `bs` and `ns`.

Orthogonal polynomials come from their three-term recurrence: Forsythe (1957), Journal of the
Society for Industrial and Applied Mathematics 5. For B-splines, see de Boor (1978), A Practical
Guide to Splines.
"""

from collections.abc import Callable
from functools import partial
from math import comb
from typing import Any

import numpy as np

from lars._base._limits import require_memory
from lars._base._tolerances import NOISE_CEILING
from lars._formula._facts import Learn, Report, training_sums
from lars._formula._messages import listing
from lars._formula._values import MatrixValue, count, numbered, scalar, shape_of, vector
from lars._formula.parse._terms import check_size
from lars._formula.r_functions._summaries import quantiles


def _basis(values: np.ndarray) -> MatrixValue:
    return MatrixValue(values, numbered(values.shape[1]))


def poly(x: Any, degree: Any = 1.0, *, raw: Any = False, learn: Learn) -> MatrixValue:
    """Powers of `x`, or polynomials that are orthonormal over the training values."""
    if isinstance(x, MatrixValue):
        return polym(*x.values.T, degree=degree, raw=raw, learn=learn)
    values, top = np.atleast_1d(vector(x)), count(degree, "degree")
    _check_basis(top, len(values))
    if scalar(raw, "raw"):
        return _basis(values[:, None] ** np.arange(1, top + 1))
    origin, n, recurrence = learn("polynomials", lambda: _recurrence(values, top, learn))
    columns = [np.zeros_like(values), np.full_like(values, n**-0.5)]
    for shift, previous_norm, norm in recurrence:
        raised = (values - origin - shift) * columns[-1] - previous_norm * columns[-2]
        columns.append(raised / norm)
    return _basis(np.column_stack(columns[2:]))


def polym(*variables: Any, degree: Any = 1.0, raw: Any = False, learn: Learn) -> MatrixValue:
    """Products of the variables' own polynomials, up to a total degree."""
    if not variables or len({shape_of(x) for x in variables}) > 1:
        raise ValueError("Give columns, and name the degree, as in poly(a, b, degree = 2).")
    top = count(degree, "degree")
    check_size(top, 0, "The basis")
    _check_basis(comb(top + len(variables), top) - 1, vector(variables[0]).size)
    products: dict[tuple[int, ...], Any] = {(): 1.0}
    for place, x in enumerate(variables):
        powers = [1.0, *poly(x, top, raw=raw, learn=partial(_learn_of, place, learn)).values.T]
        products = {
            (*degrees, power): product * powers[power]
            for power in range(top + 1)
            for degrees, product in products.items()
            if sum(degrees) + power <= top
        }
    del products[(0,) * len(variables)]
    suffixes = tuple(".".join(map(str, degrees)) for degrees in products)
    return MatrixValue(np.column_stack(list(products.values())), suffixes)


def _learn_of(place: int, learn: Learn, kind: str, compute: Callable[[], Any]) -> Any:
    """Keep apart the facts of the several variables in one call."""
    return learn(f"{kind} {place}", compute)


def _check_basis(width: int, n_rows: int) -> None:
    check_size(width, 0, "The basis")
    require_memory(3 * width * n_rows, "The basis", "Lower its degree or df.")  # With copies.


def _recurrence(values: np.ndarray, degree: int, learn: Learn) -> tuple[float, int, np.ndarray]:
    """Find the three-term recurrence of the orthonormal polynomials, by Stieltjes' procedure."""
    origin = training_sums(values, learn).mean
    x = values[~np.isnan(values)] - origin
    if degree >= (distinct := len(np.unique(x))):
        raise ValueError(f"degree must be less than the number of distinct values, {distinct}.")
    previous, current, norm = np.zeros_like(x), np.full_like(x, len(x) ** -0.5), 0.0
    steps = []
    for _ in range(degree):
        shift = np.sum(x * current**2)
        raised = (x - shift) * current - norm * previous
        steps.append((shift, norm, norm := float(np.sqrt(np.sum(raised**2)))))
        if norm < NOISE_CEILING * np.sqrt(np.sum((x * current) ** 2)):
            raise ValueError("Too few values differ by more than rounding. Lower the degree.")
        previous, current = current, raised / norm
    return origin, len(x), np.array(steps)


def bs(
    x: Any,
    df: Any = None,
    knots: Any = None,
    degree: Any = 3.0,
    intercept: Any = False,
    Boundary_knots: Any = None,
    *,
    learn: Learn,
    outside: Report,
) -> MatrixValue:
    """B-splines, whose outer pieces continue beyond the boundary knots."""
    values, power = np.atleast_1d(vector(x)), count(degree, "degree")
    first = 0 if scalar(intercept, "intercept") else 1
    inner, boundary = _knots(values, df, power + 1 - first, knots, Boundary_knots, learn)
    outside(
        (values < boundary[0]) | (values > boundary[1]),
        f"the boundary knots, {boundary[0]:g} and {boundary[1]:g}, where the prediction follows a "
        "polynomial and may be wild. Widen Boundary.knots, or use ns().",
    )
    return _basis(_splines(inner, boundary, power)(values)[:, first:])


def ns(
    x: Any,
    df: Any = None,
    knots: Any = None,
    intercept: Any = False,
    Boundary_knots: Any = None,
    *,
    learn: Learn,
) -> MatrixValue:
    """Natural cubic splines, which are linear beyond the boundary knots."""
    values = np.atleast_1d(vector(x))
    first = 0 if scalar(intercept, "intercept") else 1
    inner, boundary = _knots(values, df, 2 - first, knots, Boundary_knots, learn)
    splines, inside = _splines(inner, boundary, 3), np.clip(values, *boundary)
    basis = splines(inside) + (values - inside)[:, None] * splines(inside, nu=1)
    # The trailing columns of Q span the combinations with no curvature at either boundary.
    q = np.linalg.qr(splines(boundary, nu=2)[:, first:].T, mode="complete").Q
    return _basis(basis[:, first:] @ q[:, 2:])


def _knots(
    values: np.ndarray, df: Any, df_without_knots: int, knots: Any, ends: Any, learn: Learn
) -> tuple[np.ndarray, np.ndarray]:
    """Return the inner and boundary knots: those given, or else quantiles and the range."""
    n_inner = 0
    if knots is None and df is not None:
        n_inner = count(df, "df", least=df_without_knots) - df_without_knots

    given = np.sort(np.ravel(vector(() if knots is None else knots)))
    # The splines have a square matrix of coefficients.
    width = df_without_knots + n_inner + len(given)
    _check_basis(width, len(values) + width)

    def find_boundary() -> np.ndarray:
        if ends is not None:
            return np.sort(np.ravel(vector(ends)))
        found = training_sums(values, learn)
        return np.array([found.least, found.greatest])

    def place_knots() -> np.ndarray:
        low, high = find_boundary()[[0, -1]]
        inside = values[(values >= low) & (values <= high)]
        return quantiles(inside, np.linspace(0, 1, n_inner + 2)[1:-1])

    inner, boundary = learn("knots", place_knots) if n_inner else given, find_boundary()
    low, high = boundary[[0, -1]]
    if len(boundary) != 2 or not (low < high and np.all((low < inner) & (inner < high))):
        raise ValueError(
            f"The knots [{listing(inner.tolist())}] must lie strictly between two different "
            f"boundary knots, here [{listing(boundary.tolist())}]. Lower df, or set knots or "
            "Boundary.knots."
        )
    return inner, boundary


def _splines(inner: np.ndarray, boundary: np.ndarray, degree: int) -> Any:
    from scipy.interpolate import BSpline  # Slow to import, and most formulas do without.

    knots = np.sort(np.concatenate([np.repeat(boundary, degree + 1), inner]))
    return BSpline(knots, np.eye(len(knots) - degree - 1), degree)
