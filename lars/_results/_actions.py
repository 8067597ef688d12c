"""The moves of a path."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lars._results._text import listing
from lars._solver._path import Path


@dataclass(frozen=True, repr=False)
class Action:
    """A column joins the active set (`kind="add"`) or leaves it (`kind="drop"`).

    Examples
    --------
    >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
    >>> (action,) = fit.actions[10]
    >>> action, action.column, action.kind
    (-s3, 's3', 'drop')
    """

    __module__ = "lars"

    column: str
    kind: Literal["add", "drop"]

    def __repr__(self) -> str:
        return ("+" if self.kind == "add" else "-") + self.column


def actions_of(path: Path, names: Sequence[str]) -> tuple[tuple[Action, ...], ...]:
    """Return each step's actions: as in R, the adds and then the drops.

    A column with next to no penalty can leave and come back at one knot, with the other sign.
    """
    old, new = path.signs[:-1], path.signs[1:]
    changed = old != new
    steps: list[list[Action]] = [[] for _ in changed]
    flipped = changed & (old == -new)
    moves: list[tuple[Literal["add", "drop"], np.ndarray]] = [
        ("drop", flipped),
        ("add", changed & (new != 0)),
        ("drop", changed & (new == 0)),
    ]
    for kind, marks in moves:
        for step, j in zip(*np.nonzero(marks), strict=True):
            steps[step].append(Action(names[path.columns[j]], kind))
    return tuple(map(tuple, steps))


def entry_steps(path: Path, names: Sequence[str]) -> dict[str, int]:
    """Return the first step at which each column is active, in order of entry."""
    active = path.signs != 0
    first = active.argmax(axis=0)
    order = [j for j in np.argsort(first, kind="stable") if active[first[j], j]]
    return {names[path.columns[j]]: int(first[j]) for j in order}


def spell(actions: Sequence[Action], most: int | None = None) -> str:
    return listing([repr(action) for action in actions], most or len(actions), " ")
