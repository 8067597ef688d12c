"""Numbers and words that fit a screen."""

import re
import shutil
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from lars._base._printable import one_line, printable

# Turns a column of numbers into text.
Format = Callable[[np.ndarray], list[str]]

MOST_NAMES = 20  # in a list within a note

_WORD = re.compile(r" *(?:`[^`]*`|[^ ])+")  # with the spaces before it
_OPERAND = re.compile(r"(?:`[^`]*`|[^-+*/:~,(])*(?:[-+*/:~,(]|$)")  # with the operator after it
_USUAL_WIDTH = 80
_LONGEST_NUMBER = 12
_LEAST_P = 1e-300  # Not far below, a probability underflows to zero.


def screen_width() -> int:
    """Return pandas's display.width if the user has set it, or else the terminal's, or else 80."""
    chosen = pd.get_option("display.width")
    return shutil.get_terminal_size().columns if chosen in (None, _USUAL_WIDTH) else chosen


def decimals(places: int) -> Format:
    """Return a format with a fixed number of decimal places."""

    def one(value: float) -> str:
        if not np.isfinite(value):
            return "NaN" if np.isnan(value) else str(value)
        text = f"{value:z.{places}f}"
        return text if len(text) <= _LONGEST_NUMBER else f"{value:.4e}"

    return lambda values: [one(value) for value in values]


def significant(digits: int) -> Format:
    """Return a format that shows at least `digits` digits, with aligned points where they fit."""

    def aligned(values: np.ndarray) -> list[str] | None:
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        if not len(sizes):
            return decimals(0)(values)
        places = max(0, digits - 1 - int(np.floor(np.log10(sizes.min()))))
        fits = len(f"-{sizes.max():.{places}f}") <= _LONGEST_NUMBER
        return decimals(places)(values) if fits else None

    def column(values: np.ndarray) -> list[str]:
        values = np.asarray(values, float)
        return aligned(values) or [
            (aligned(value) or [f"{value[0]:.{digits - 1}e}"])[0] for value in values[:, None]
        ]

    return column


def p_values(values: np.ndarray) -> list[str]:
    """Show probabilities to four places, and those below 0.001 with an exponent."""

    def one(p: float) -> str:
        if p < _LEAST_P:
            return f"<{_LEAST_P:g}"
        return f"{p:.1e}" if p < 1e-3 else decimals(4)(np.array([p]))[0]

    return [one(p) for p in values]


def df_text(df: float) -> str:
    """Show a count as it is, and any other Df to two places."""
    return f"{df:.2f}".removesuffix(".00")


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(items: Sequence[str], most: int, gap: str = ", ") -> str:
    """Join the first items, and count the rest."""
    rest = len(items) - most
    return gap.join(items[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def elide(text: str, width: int) -> str:
    """Shorten a name in its middle, since names often differ only at one end."""
    if len(text) <= width:
        return text
    tail = max(width - 3, 2) // 2
    return f"{text[: max(width - 3 - tail, 1)]}...{text[-tail:]}"


def short_line(text: str, width: int) -> str:
    """Return a name or a formula as a plot shows it, whatever the console's encoding."""
    return elide(one_line(" ".join(text.split())), width)


def wrap(text: str, width: int, indent: str = "") -> list[str]:
    """Break a paragraph into printable lines, with `indent` before all but the first.

    A line breaks inside a name, even one in backticks, only if the name is longer than a line.
    """
    lines: list[str] = []
    for piece in _pieces(printable(text), max(width - len(indent), 1)):
        if not lines:
            lines.append(piece)
        elif len(lines[-1]) + len(piece) <= width:
            lines[-1] += piece
        else:
            lines.append(indent + piece.lstrip(" "))
    return lines


def _pieces(text: str, room: int) -> Iterator[str]:
    """Yield the words. One too long for a line, as a+b+c may be, is cut after its operators."""
    for word in _WORD.findall(text):
        for piece in [word] if len(word.lstrip(" ")) <= room else _OPERAND.findall(word):
            if piece and len(piece.lstrip(" ")) <= room:
                yield piece
            else:
                yield from (piece[start : start + room] for start in range(0, len(piece), room))
