"""The moves of a path."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from lars._base._printable import printable
from lars._base._text import listing
from lars._path._knots import Path

_SIGNS = {"add": "+", "drop": "-"}


@dataclass(frozen=True, repr=False)
class Action:
    """A column joins the active set (`kind="add"`) or leaves it (`kind="drop"`).

    `term` is the column's group in a path by terms, else its term in the formula, else the column
    itself. Actions are equal if their columns and kinds are.

    Examples
    --------
    >>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
    >>> (action,) = fit.actions[10]
    >>> action, action.column, action.kind, action.term
    (-s3, 's3', 'drop', 's3')
    """

    __module__ = "lars"

    column: str
    kind: Literal["add", "drop"]
    term: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        vars(self)["term"] = self.term or self.column

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"term": state["column"]} | state)  # Format 1 has no term.

    def __repr__(self) -> str:
        return printable(_SIGNS[self.kind] + self.column)


def actions_of(
    path: Path, names: Sequence[str], terms: Sequence[str]
) -> tuple[tuple[Action, ...], ...]:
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
            column = path.columns[j]
            steps[step].append(Action(names[column], kind, terms[column]))
    return tuple(map(tuple, steps))


def entry_steps(path: Path, names: Sequence[str]) -> dict[str, int]:
    """Return the first step at which each column is active, in order of entry."""
    active = path.signs != 0
    first = active.argmax(axis=0)
    order = [j for j in np.argsort(first, kind="stable") if active[first[j], j]]
    return {names[path.columns[j]]: int(first[j]) for j in order}


def spell(actions: Sequence[Action], most: int | None = None, *, by_terms: bool = False) -> str:
    """Return a step's moves as text. A path by terms names each term once."""
    moves = [_SIGNS[action.kind] + action.column for action in actions]
    if by_terms:
        moves = list(dict.fromkeys(_SIGNS[action.kind] + action.term for action in actions))
    return listing(moves, most or len(moves), " ")
