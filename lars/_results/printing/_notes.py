"""What the printout of a fit says below its moves, so that nothing in it misleads."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from lars._base._text import listing
from lars._path._solution import Solution
from lars._results._parts import Parts

if TYPE_CHECKING:
    from lars._results._fit import LarsFit

MOST_NAMES = 20


def notes_on(fit: "LarsFit", parts: Parts) -> list[str]:
    notes = [f"R-squared at the last step: {fit.r2[-1]:.3f}", *_on_the_path(parts.solution)]
    try:
        notes.append(_on_cp(fit, parts))
        notes += _on_collinearity(fit, parts)
    except ValueError as error:  # Printing must work even after the caller's array has changed.
        notes.append(str(error))
    return [*notes, *_on_contrasts(parts), *on_centring(parts), *_on_early_products(parts)]


def df_text(df: float) -> str:
    """Show a count as it is, and any other Df to two places."""
    return f"{df:.2f}".removesuffix(".00")


def _on_the_path(solution: Solution) -> Iterator[str]:
    if solution.junction is not None:
        yield f"Main effects end at step {solution.junction[0]}."
    if solution.starts_late:
        yield "The path starts short of least squares, where precision ran out."
    if solution.path.ending == "truncated":
        yield "The path was cut short by max_steps."
    elif solution.path.ending == "imprecise":
        yield "The path stops before its end, where precision ran out."


def _on_cp(fit: "LarsFit", parts: Parts) -> str:
    if parts.noise.why_not:
        return parts.why_no_cp
    best = fit.best_step()
    return (
        f"Least Cp at step {best}: Cp {fit.cp[best]:.2f}, Df {df_text(fit.df[best])}, "
        f"R-squared {fit.r2[best]:.3f} (sigma2 {fit.sigma2:.6g})"
    )


def _on_collinearity(fit: "LarsFit", parts: Parts) -> Iterator[str]:
    if fit.aliased:
        yield f"Aliased (constant or collinear): {listing(fit.aliased, MOST_NAMES)}"
    if parts.options.ridge:  # It makes the coefficients unique.
        return
    told = set(fit.aliased)
    if names := [fit.columns[j] for j in parts.dependent if fit.columns[j] not in told]:
        yield (
            f"Collinear with earlier columns (NA in lm): {listing(names, MOST_NAMES)}. "
            "The coefficients at the least squares end of the path are not unique."
        )


def _on_contrasts(parts: Parts) -> Iterator[str]:
    design = parts.data.coding.design
    if design is not None and (names := design.polynomial_by_default):
        yield (
            f"Ordered, so coded by polynomial contrasts: {listing(names, MOST_NAMES)}. For "
            f"treatment contrasts, write C({names[0]}, treatment), or pass "
            "order_categoricals=False to read_stata."
        )


def on_centring(parts: Parts) -> Iterator[str]:
    design = parts.data.coding.design
    centers = {} if design is None else design.centers
    if centred := [f"{name} at {mean:.6g}" for name, mean in centers.items()]:
        yield (
            f"Centred inside products and powers (see centers): {listing(centred, MOST_NAMES)}. "
            "Main effects are not centred."
        )


def _on_early_products(parts: Parts) -> Iterator[str]:
    """Name the first uncentred product that is in the model before one of its main effects."""
    design, solution = parts.data.coding.design, parts.solution
    if design is None or parts.by_terms or not (products := set(design.uncentred_products)):
        return
    active = solution.path.signs[solution.outward] != 0
    entered = active.any(axis=0)
    entries = sorted(
        zip(active.argmax(axis=0)[entered], solution.path.columns[entered], strict=True)
    )
    usable = np.flatnonzero(solution.weights < np.inf)
    term_entry = {design.terms[j]: np.inf for j in usable}
    term_entry |= {design.terms[j]: step for step, j in reversed(entries)}
    for step, j in entries:
        is_early = any(term_entry.get(parent, 0) > step for parent in design.parents[j])
        if step and is_early and design.columns[j] in products:
            name = design.columns[j]
            yield f"{name} enters before its variables: see center=True and heredity=True."
            return
