"""What a printout says of separation, where some rows can be fitted perfectly.

The solver names the columns of a direction in which the likelihood rises for ever. They can point
away from the cause: if a factor's baseline has no events, they are all its other levels. So a
level, or a cell of crossed factors, that has no events or nothing else is named as well.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lars._base._text import elide, listing
from lars._glm._families import Binomial
from lars._glm._solution import CurvedSolution
from lars._matrix._table import view
from lars._results._parts import Parts

if TYPE_CHECKING:
    from lars._formula import Design
    from lars._formula.design._factor_cells import FactorCells

FEW = 5  # columns, levels or steps, which are then named


class _Causes(NamedTuple):
    names: list[str]  # of the separating columns, or of a term where its columns would mislead
    without_events: list[str]  # levels and cells
    only_events: list[str]


def on_separation(parts: Parts) -> Iterator[str]:
    solution = parts.solution
    if not (isinstance(solution, CurvedSolution) and solution.separating):
        return
    causes = _causes(parts, solution)
    by = listing(causes.names, FEW)
    by = by if len(causes.names) <= FEW else f"{len(solution.separating):,} columns together"
    text = (
        f"Separation by {by}: some rows can be fitted perfectly, so there is no finite maximum "
        "likelihood fit."
    )
    for what, levels in ("no", causes.without_events), ("only", causes.only_events):
        if levels:
            text += f" There are {what} events where {listing(levels, FEW, ', or where ')}."
    if solution.tether:
        text += " The large coefficients of forced columns stand for infinity."
    if solution.path.ending == "separated" and solution.lambdas[-1]:
        text += f" The path ends at lambda {solution.lambdas[-1]:.3g}."
    yield text


def on_missing_refits(parts: Parts) -> Iterator[str]:
    if len(missing := np.flatnonzero(np.isnan(parts.models.measure.values))):
        steps = listing([str(step) for step in missing], FEW)
        yield f"No refit exists, because of separation, at step {steps}. Those rows are NaN."


def separation_cautions(parts: Parts, step: float) -> Iterator[str]:
    """Give the notes that bear on a chosen point.

    With more columns than half the rows even noise separates, far beyond any sound choice. That is
    worth telling only if the choice lies in the last step.
    """
    solution = parts.solution
    if len(parts.columns) <= solution.nobs / 2 or step > solution.path.n_steps - 1:
        yield from on_separation(parts)
    missing = np.flatnonzero(np.isnan(parts.models.measure.values))
    if len(missing) and (len(parts.columns) <= solution.nobs / 2 or step >= missing[0] - 1):
        yield (
            f"No refit exists at step {listing([str(k) for k in missing], FEW)}, because of "
            "separation, so those steps could not be chosen. Use hybrid=False."
        )


def _causes(parts: Parts, solution: CurvedSolution) -> _Causes:
    design = parts.data.coding.design
    names = {j: parts.columns[j] for j in solution.separating}
    causes = _Causes([], [], [])
    is_named = np.zeros(solution.nobs, bool)  # for each row: whether a named level holds it
    for cells in () if design is None else _suspects(design, solution.separating):
        assert design is not None
        rows, edges = _edges_of_cells(parts, solution, cells)
        for cell in np.flatnonzero(edges).tolist():
            if not is_named[rows == cell].all():
                found = causes.only_events if edges[cell] > 0 else causes.without_events
                found.append(_spell(design, cells, cell))
                is_named |= rows == cell
        others = np.setdiff1d(rows[rows >= 0], np.flatnonzero(edges))
        if edges.any():
            misleading = cells.columns[cells.values[others].any(axis=0)].tolist()
            terms = {design.terms[j] for j in misleading if j in names}
            names |= {j: design.terms[j] for j in names if design.terms[j] in terms}
    return causes._replace(names=list(dict.fromkeys(names.values())))


def _suspects(design: "Design", separating: tuple[int, ...]) -> Iterator["FactorCells"]:
    """Yield the levels of each factor in the separating columns, and then their products' cells."""
    from lars._formula.design._factor_cells import factor_cells, variables_of  # It loads formulaic.

    layout = design.layout
    crossed = {tuple(sorted(variables_of(layout, j) & set(layout.levels))) for j in separating}
    crossed |= {(factor,) for factors in crossed for factor in factors}
    for factors in sorted(crossed - {()}, key=lambda factors: (len(factors), factors)):
        if (cells := factor_cells(layout, factors)) is not None:
            yield cells


def _edges_of_cells(
    parts: Parts, solution: CurvedSolution, cells: "FactorCells"
) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's cell, and for each cell -1 if it has no events, 1 if only those, or 0."""
    table, p = parts.problem().table, len(parts.columns)
    matrix = view(table.x, table.rows, None, np.zeros(p), np.zeros(p), np.ones(p))
    rows = cells.of_marks(matrix.select(cells.columns).combine(cells.combination[:, None])[:, 0])

    def has(marked: np.ndarray) -> np.ndarray:
        return np.bincount(rows[marked & (rows >= 0)], minlength=len(cells.levels)) > 0

    # Only a share has an upper edge. Any number of events can be fitted by a rate or a hazard.
    could_rise = table.y < (1 if isinstance(solution.family, Binomial) else np.inf)
    return rows, has(table.y > 0) * 1 - has(could_rise)


def _spell(design: "Design", cells: "FactorCells", cell: int) -> str:
    return " and ".join(
        f"{design.recipe.labels[factor]} is {elide(level, 60)!r}"
        for factor, level in zip(cells.factors, cells.levels[cell], strict=True)
    )
