"""A factor's levels: their order, which are not numbers, and the refusal of one that is new."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

import numpy as np

from lars._formula._messages import listing
from lars._input._names import suggest

# Unicode collation, which R follows in English locales, puts these before digits and letters.
_MARKS = "\t\n\r _-\u2013\u2014,;:!?.'\"()[]{}@*/\\&#%`^\u00b0+\u00b1<=>|~\u2264\u2265$\u00a3\u20ac"
_RANKS = {ord(mark): rank for rank, mark in enumerate(_MARKS)}
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d"})
_FLOAT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


def collate(labels: Iterable[str]) -> list[str]:
    """Sort text alphabetically. Accents, then case with lower first, only break ties."""
    return sorted(labels, key=_collation_key)


def _collation_key(label: str) -> tuple[str, str, str]:
    accented = unicodedata.normalize("NFKD", label.casefold())
    letters = "".join(char for char in accented if not unicodedata.combining(char))
    return letters.translate(_LETTERS).translate(_RANKS), accented, label.swapcase()


def not_numbers(levels: Sequence[str]) -> list[str]:
    """Return the levels that a reader of files would not take for numbers."""
    return [level for level in levels if not _FLOAT.fullmatch(level.strip())]


class NewLevelError(ValueError):
    """`rows` marks those that have a level which the fit has not seen."""

    rows: np.ndarray

    def __reduce__(self) -> tuple[Any, ...]:
        return ValueError, self.args


def refuse_unseen(what: str, level: str, known: Sequence[str], rows: np.ndarray) -> NoReturn:
    error = NewLevelError(
        f"{what} has the level {level!r}, which the fit has not seen (it knows {listing(known)}). "
        f"Recode or drop those rows, or pass unseen='baseline' or 'missing'.{suggest(level, known)}"
    )
    error.rows = rows
    raise error
