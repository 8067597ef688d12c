"""The order of a factor's levels, and the checks that a column should be a factor at all."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import NoReturn

from lars._data._frames import suggest

# Unicode collation, which R follows in English locales, puts these before digits and letters.
_MARKS = "\t\n\r _-\u2013\u2014,;:!?.'\"()[]{}@*/\\&#%`^\u00b0+\u00b1<=>|~\u2264\u2265$\u00a3\u20ac"
_RANKS = {ord(mark): rank for rank, mark in enumerate(_MARKS)}
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d"})

_NUMBER = re.compile(
    r"\(?[-+\u2212<>]?[$€£]? ?-?[.,]?\d+(?:[.,' \u00a0\u202f]\d+)*\.?(?:[eE][-+]?\d+)? ?[%$€£]?\)?"
)
_BLANKS = {"", ".", "..", "-", "--", "?", "na", "n/a", "n.a.", "nan", "null", "none", "missing"}
_BLANKS |= {"inf", "-inf", "#n/a", "#div/0!", "#value!", "#null!"}
# Text is taken for numbers when this share of its distinct values, blanks aside, look like them.
_NUMERIC_SHARE = 0.8
# Past this many levels, a column with two rows or fewer to a level is taken for an identifier.
_FEW_LEVELS = 20


def collate(labels: Iterable[str]) -> list[str]:
    """Sort text alphabetically. Accents, then case with lower first, only break ties."""
    return sorted(labels, key=_collation_key)


def _collation_key(label: str) -> tuple[str, str, str]:
    accented = unicodedata.normalize("NFKD", label.casefold())
    letters = "".join(char for char in accented if not unicodedata.combining(char))
    return letters.translate(_LETTERS).translate(_RANKS), accented, label.swapcase()


def refuse_unseen(what: str, level: str, known: Sequence[str]) -> NoReturn:
    shown = ", ".join(map(repr, known[:10])) + (", ..." if len(known) > 10 else "")
    raise ValueError(
        f"{what} has the level {level!r}, which the fit has not seen (it knows {shown}). "
        f"Recode or drop those rows.{suggest(level, known)}"
    )


def refuse_numbers_as_text(name: str, labels: Collection[str]) -> None:
    """Refuse a text column whose values are really numbers."""
    filled = [label for label in labels if label.strip().casefold() not in _BLANKS]
    numeric = sum(_NUMBER.fullmatch(label.strip()) is not None for label in filled)
    if numeric and numeric >= _NUMERIC_SHARE * len(filled):
        example = min(labels, key=lambda label: (_is_float(label), label))
        raise ValueError(
            f"Column {name} is text that looks like numbers, with values such as {example!r}. "
            "Convert it to numbers (see decimal=, thousands= and na_values= in pandas.read_csv), "
            f"or write factor({name}) if the values are categories."
        )


def _is_float(label: str) -> bool:
    return re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", label) is not None


def refuse_identifier(name: str, labels: Collection[str], n_rows: int) -> None:
    """Refuse a text column that has nearly a level for each row."""
    n_levels = len(labels)
    if 2 < n_levels == n_rows or (n_levels > _FEW_LEVELS and 2 * n_levels >= n_rows):
        raise ValueError(
            f"Column {name} looks like an identifier: it has {n_levels:,} different values, such "
            f"as {min(labels)!r}, in {n_rows:,} rows. Leave it out with '. - {name}', or write "
            f"'. - {name} + factor({name})' to give each value a column."
        )
