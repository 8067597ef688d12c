"""What the printout of a fit says below its moves, so that nothing in it misleads."""

from collections.abc import Iterator

import numpy as np

from lars._base._text import MOST_NAMES, listing
from lars._path._solution import Solution
from lars._results._parts import Parts
from lars._results.printing._separation import on_missing_refits, on_separation


def notes_on(parts: Parts) -> list[str]:
    notes = [parts.models.on_the_end(), *_on_the_path(parts.solution)]
    try:
        notes += parts.models.notes(parts.columns)
        notes += [*on_separation(parts), *on_missing_refits(parts)]
    except ValueError as error:  # Printing must work even after the caller's array has changed.
        notes.append(str(error))
    notes += parts.data.notes_on_response()
    return [*notes, *_on_contrasts(parts), *on_centring(parts), *_on_early_products(parts)]


def _on_the_path(solution: Solution) -> Iterator[str]:
    for restart in solution.restarts:
        if restart.step < solution.path.n_steps or solution.path.ending == "complete":
            yield f"Main effects end at step {restart.step}."
    if solution.starts_late:
        yield "The path starts short of least squares, where precision ran out."
    yield from on_stopping_rule(solution)
    if solution.path.ending == "imprecise":
        yield "The path stops before its end, where precision ran out."


def on_stopping_rule(solution: Solution) -> Iterator[str]:
    if solution.path.is_cut_short:
        yield f"The path was cut short by {solution.path.ending}."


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
    if design is None or parts.groups or not (products := set(design.uncentred_products)):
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
