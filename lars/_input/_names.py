"""The names of columns: how they are looked up, and what a slip was meant to be."""

import difflib
import re
from collections.abc import Iterable, Mapping

import pandas as pd

_REPEATED = -1
_LONGEST_NAME = 200
_MARKS = re.compile(r"\d+|[+*/^]")


def column_names(frame: pd.DataFrame) -> tuple[str, ...]:
    """Return the names by which formulas and fits know the frame's columns."""
    return tuple(map(str, frame.columns.tolist()))


def column_positions(frame: pd.DataFrame) -> dict[str, int]:
    """Return the table in which `find_column` looks names up."""
    positions: dict[str, int] = {}
    for position, name in enumerate(column_names(frame)):
        positions[name] = _REPEATED if name in positions else position
    return positions


def find_column(name: str, positions: Mapping[str, int]) -> int:
    """Return the position of a column, or raise an error that suggests the nearest name."""
    if name not in positions:
        raise ValueError(f"The data has no column {name!r:.200}.{suggest(name, positions)}")
    if positions[name] == _REPEATED:
        raise ValueError(f"The column name {name!r:.200} is repeated. Rename or drop one of them.")
    return positions[name]


def find_columns(frame: pd.DataFrame, names: Iterable[str] | None = None) -> dict[str, int]:
    """Return the position of each of the named columns, or of all."""
    known = column_positions(frame)
    return {name: find_column(name, known) for name in (known if names is None else names)}


def apart_from_intercept(name: str) -> str:
    """Quote a column's name if the intercept has that name too."""
    return "`Intercept`" if name == "Intercept" else name


def suggest(name: object, candidates: Iterable[object]) -> str:
    """Return " Did you mean ...?" if `name` looks like a slip for a candidate, and else "".

    Other digits make another name: x12 is no slip for x11. Nor is an expression one for its part.
    """
    given = _folded(name)
    if not 0 < len(given) <= _LONGEST_NAME:
        return ""
    marks = _MARKS.findall(given)
    alike = {key: str(c) for c in candidates if _MARKS.findall(key := _folded(c)) == marks}
    swapped = (given[:i] + given[i + 1] + given[i] + given[i + 2 :] for i in range(len(given) - 1))
    nearest = [key for key in (given, *swapped) if key in alike]
    nearest = nearest or difflib.get_close_matches(given, alike, n=1, cutoff=0.8)
    return f" Did you mean {alike[nearest[0]]!r}?" if nearest else ""


def _folded(name: object) -> str:
    return re.sub(r"[\s._\ufeff]", "", str(name).casefold())
