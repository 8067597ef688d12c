"""A DataFrame that prints as a statistician's table, as text and in a notebook."""

import re
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lars._base._printable import one_line, printable
from lars._base._text import Format, decimals, elide, screen_width, significant, wrap

_GAP = "  "
_SKIPPED = "..."
_END_ROWS = 5  # A long table shows this many rows at each end,
_NEAR_ROWS = 5  # and this many on each side of its mark.
_NARROWEST_TEXT = 8
_LONG_LIST = 48  # characters
_BETWEEN_MOVES = re.compile(r" (?=[+-]\S)")


class MarkedRow(NamedTuple):
    """A star beside one value, whose row is always shown."""

    row: int  # a position
    column: str
    meaning: str


@dataclass(frozen=True)
class TableStyle:
    """How a table is shown. None of it changes the values."""

    formats: Mapping[str, Format] = field(default_factory=dict)
    optional: tuple[str, ...] = ()  # columns to leave out of a narrow screen, the last first
    mark: MarkedRow | None = None
    labels: str | None = None  # a column that repeats the index, and is shown in its place
    heading: str = ""
    notes: tuple[str, ...] = ()
    plot: Callable[..., Any] | None = None  # takes the place of pandas's plot


class _AnyFrame(type):
    """pandas's assert_frame_equal(a, b) asks that `a` be an instance of the type of `b`.

    So that a plain frame can be compared with one of our tables, that caller alone is told yes.
    """

    def __instancecheck__(cls, instance: object) -> bool:
        if sys._getframe(1).f_globals.get("__name__", "").startswith("pandas._testing"):
            return isinstance(instance, pd.DataFrame)
        return super().__instancecheck__(instance)


class PrintedTable(pd.DataFrame, metaclass=_AnyFrame):
    """A DataFrame with its own way of printing.

    The style speaks of the table as it was made. So whatever pandas derives from it is a plain
    DataFrame, as is its pickle, and it prints plainly once its own values have been changed.
    """

    _given_style: TableStyle | None = None
    _as_made: pd.DataFrame | None = None

    @classmethod
    def of(cls, frame: pd.DataFrame, style: TableStyle) -> "PrintedTable":
        table = cls(frame, copy=True)
        # pandas's own __setattr__ would take these for columns.
        object.__setattr__(table, "_given_style", style)
        object.__setattr__(table, "_as_made", frame)
        return table

    def _valid_style(self) -> TableStyle | None:
        made = self._as_made
        if made is not None and made.equals(self):  # The usual case, and far quicker to tell.
            return self._given_style
        if made is None or not self.columns.is_unique or not set(made) <= set(self):
            return None
        return self._given_style if made.equals(self[made.columns]) else None

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return pd.DataFrame, (), self.__getstate__()

    def __repr__(self) -> str:
        style = self._valid_style()
        if style is None:
            return "\n".join(map(printable, super().__repr__().split("\n")))
        return _as_text(_labelled(self, style), style, screen_width())

    def _repr_html_(self) -> str | None:
        style = self._valid_style()
        if style is None or not pd.get_option("display.notebook_repr_html"):
            return super()._repr_html_()
        return _as_html(_labelled(self, style), style)

    @property
    def plot(self) -> Any:
        style = self._valid_style()
        return style.plot if style and style.plot else pd.DataFrame.plot(self)


def _labelled(table: pd.DataFrame, style: TableStyle) -> pd.DataFrame:
    return table if style.labels is None else table.set_index(style.labels)


def html_text(text: str) -> str:
    return escape(one_line(text))


def plain_html(body: str) -> str:
    """Keep MathJax from reading a name with dollar signs as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


@dataclass(eq=False)
class _PrintedColumn:
    """One column as it is shown, its name first."""

    texts: list[str]
    is_words: bool

    @property
    def width(self) -> int:
        return max(map(len, self.texts))

    @property
    def wanted_width(self) -> int:
        """The least width at which only the longest lists of moves are cut, and no name."""

        def wanted(text: str) -> int:
            first, *rest = _BETWEEN_MOVES.split(text, maxsplit=1)
            return len(f"{first} {_SKIPPED}" if rest and len(text) > _LONG_LIST else text)

        return max(map(wanted, self.texts))

    def shorten(self, width: int) -> None:
        self.texts = [_shorten(text, width) for text in self.texts]

    def padded(self) -> list[str]:
        pad, width = str.ljust if self.is_words else str.rjust, self.width
        return [pad(text, width) for text in self.texts]


def _shorten(text: str, width: int) -> str:
    if len(text) <= width:
        return text
    ends = [m.start() for m in _BETWEEN_MOVES.finditer(text, 0, width) if m.end() + 3 <= width]
    return f"{text[: ends[-1]]} {_SKIPPED}" if ends else elide(text, width)


def _shown_rows(n_rows: int, mark: MarkedRow | None) -> np.ndarray:
    rows, most = np.arange(n_rows), pd.get_option("display.max_rows")
    if not most or n_rows <= most:
        return rows
    from_end = np.minimum(rows, rows[::-1])
    if mark is None:
        return rows[from_end < _END_ROWS + _NEAR_ROWS]
    return rows[(from_end < _END_ROWS) | (np.abs(rows - mark.row) <= _NEAR_ROWS)]


def _printed_columns(
    table: pd.DataFrame, style: TableStyle, rows: np.ndarray
) -> list[_PrintedColumn]:
    """Return the index and then each column, with dots wherever rows are skipped."""
    skips = np.flatnonzero(np.diff(rows) > 1) + 1
    columns: list[_PrintedColumn] = []
    for name, whole in [(table.index.name or "", table.index), *table.items()]:
        values = whole.to_numpy()[rows]
        is_words = values.dtype.kind not in "fiu"
        if is_words:
            texts = [printable(re.sub(r"\s", " ", str(value))) for value in values]
        elif values.dtype.kind == "f":
            texts = style.formats.get(name, significant(4))(values)
        else:
            texts = decimals(0)(values)
        for skip in skips[::-1]:
            texts.insert(skip, "" if columns else _SKIPPED)
        columns.append(_PrintedColumn([printable(str(name)), *texts], is_words))
    return columns


def _marked_line(rows: np.ndarray, mark: MarkedRow) -> int:
    """Return the marked row's place among the names, the rows and the dots."""
    above = rows[rows <= mark.row]
    return len(above) + int(np.count_nonzero(np.diff(above) > 1))


def _notes(table: pd.DataFrame, style: TableStyle, rows: np.ndarray) -> list[str]:
    notes = [f"* {style.mark.meaning}"] if style.mark else []
    if len(rows) < len(table):
        notes.append(f"{len(rows)} of {len(table):,} rows are shown; to_string() gives them all.")
    return [*notes, *style.notes]


def _fit_to(
    width: int, columns: list[_PrintedColumn], optional: list[_PrintedColumn]
) -> list[_PrintedColumn]:
    """Cut long lists of moves, then leave out optional columns, and only then cut names."""

    def excess(width_of: Callable[[_PrintedColumn], int]) -> int:
        return sum(width_of(column) + len(_GAP) for column in columns) - len(_GAP) - width

    while optional and excess(lambda column: column.wanted_width) > 0:
        spare = optional.pop()
        columns = [column for column in columns if column is not spare]
    for column in sorted(columns, key=lambda column: -column.width):
        if column.is_words and (over := excess(lambda column: column.width)) > 0:
            column.shorten(max(column.width - over, _NARROWEST_TEXT))
    return columns


def _lines(labels: list[str], columns: list[_PrintedColumn], width: int) -> Iterator[str]:
    """A row's label that was cut gets a line of its own, since two cut labels may look alike."""
    for label, (first, *rest) in zip(
        labels, zip(*map(_PrintedColumn.padded, columns), strict=True), strict=True
    ):
        if len(label) > len(first):
            yield elide(label, width)
            first = " " * len(first)
        yield _GAP.join([first, *rest]).rstrip()


def _as_text(table: pd.DataFrame, style: TableStyle, width: int) -> str:
    rows = _shown_rows(len(table), style.mark)
    index, *columns = _printed_columns(table, style, rows)
    named = dict(zip(table.columns, columns, strict=True))
    if style.mark:
        column, line = named[style.mark.column], _marked_line(rows, style.mark)
        column.texts = [text + (" *" if i == line else "  ") for i, text in enumerate(column.texts)]
    labels = index.texts
    shown = _fit_to(width, [index, *columns], [named[name] for name in style.optional])
    lines = list(_lines(labels, shown, width))
    notes = _notes(table, style, rows)
    if left_out := [name for name in style.optional if named[name] not in shown]:
        notes.append(f"Not shown, for want of room: {', '.join(left_out)}.")
    below = [line for note in notes for line in wrap(note, width)]
    return "\n".join([*wrap(style.heading, width), *lines, *below])


def _as_html(table: pd.DataFrame, style: TableStyle) -> str:
    rows = _shown_rows(len(table), style.mark)
    columns = _printed_columns(table, style, rows)
    marked = _marked_line(rows, style.mark) if style.mark else None
    if style.mark and marked:
        column = columns[1 + table.columns.get_loc(style.mark.column)]
        column.texts[marked] = f"* {column.texts[marked]}"

    def row(line: int) -> str:
        html = '<tr style="font-weight: bold">' if line == marked else "<tr>"
        for column in columns:
            tag = "td" if line and column is not columns[0] else "th"
            side = "left" if column.is_words else "right"
            text = escape(_shorten(column.texts[line], 200))
            html += f'<{tag} style="text-align: {side}">{text}</{tag}>'
        return html + "</tr>\n"

    body = "".join(map(row, range(1, len(columns[0].texts))))
    heading = f"<p>{html_text(style.heading)}</p>" if style.heading else ""
    notes = "<br>".join(map(html_text, _notes(table, style, rows)))
    return plain_html(
        f'{heading}<table class="dataframe"><thead>{row(0)}</thead><tbody>{body}</tbody></table>'
        + (f"<p>{notes}</p>" if notes else "")
    )
