"""A fit in words, for the console and for notebooks."""

from contextlib import suppress

from lars._base._printable import printable
from lars._base._text import MOST_NAMES, listing, plural, screen_width, short_line, wrap
from lars._results._parts import Parts
from lars._results.printing._notes import notes_on
from lars._results.printing._summary import table_of_steps
from lars._results.printing._tables import html_text, plain_html

_MOST_STEPS = 40
_NOTEBOOK_WIDTH = 120
_LONGEST_FORMULA = 56


def formula_title(parts: Parts, otherwise: str = "") -> str:
    """Return a plot's title: the kind of path, and on a line below any formula."""
    below = short_line(parts.formula or otherwise, _LONGEST_FORMULA)
    return f"{parts.procedure.title}\n{below}".rstrip()


def model_title(parts: Parts) -> str:
    """Return a plot's title, which for a matrix gives its size."""
    size = f"{plural(parts.solution.nobs, 'row')}, {plural(parts.data.coding.p, 'column')}"
    return formula_title(parts, size)


def as_text(parts: Parts) -> str:
    width, n_steps = screen_width(), parts.solution.path.n_steps
    moves = [f"{k}: {text}" for k, text in enumerate(parts.moves(5)[:_MOST_STEPS], 1)]
    if n_steps > _MOST_STEPS:
        moves.append(f"... and {n_steps - _MOST_STEPS:,} more in summary()")
    heading, notes = (
        [line for paragraph in part for line in wrap(paragraph, width, "  ")]
        for part in (_heading(parts, width), notes_on(parts))
    )
    return "\n".join(
        [
            *heading,
            *(["", "Moves:", *_fill(moves, width, "   ", "  ")] if moves else []),
            "",
            *notes,
        ]
    )


def as_html(parts: Parts) -> str:
    call, *heading = map(html_text, _heading(parts, _NOTEBOOK_WIDTH))
    table = ""
    with suppress(ValueError):  # The notes say why.
        table = table_of_steps(parts, parts.models)._repr_html_() or ""
    notes = "<br>".join(text for text in map(html_text, notes_on(parts)) if text not in table)
    return plain_html(f"<p><code>{call}</code><br>{'<br>'.join(heading)}</p>{table}<p>{notes}</p>")


def print_moves(parts: Parts) -> None:
    print(f"{parts.procedure.title} sequence")
    for k, text in enumerate(parts.moves(), 1):
        print(printable(f"Step {k}: {text}"))


def _heading(parts: Parts, width: int) -> list[str]:
    counts = parts.data.counts
    reasons = {
        "outside the subset": counts.given - counts.kept - counts.missing,
        "dropped for missing values": counts.missing,
        "with zero weight": counts.kept - counts.counted - parts.data.n_unexposed,
        "with no exposure": parts.data.n_unexposed,
    }
    left_out = ", ".join(f"{plural(n, 'row')} {reason}" for reason, n in reasons.items() if n)
    missing = sorted(parts.data.missing_in.items(), key=lambda item: -item[1])
    blamed = [f"{name} ({count:,})" for name, count in missing]
    terms = "" if parts.groups is None else f" in {plural(len(parts.groups.names), 'term')}"
    size = (
        f"{parts.procedure.title}: {plural(parts.solution.path.n_steps, 'step')} on "
        f"{plural(parts.data.coding.p, 'column')}{terms}, {plural(parts.solution.nobs, 'row')} used"
    )
    return [
        f"Call: {parts.call}",
        *_fill([size, f"({left_out})"] if left_out else [size], width, " ", ""),
        *([f"Missing values: {listing(blamed, MOST_NAMES)}"] if blamed else []),
    ]


def _fill(items: list[str], width: int, gap: str, indent: str) -> list[str]:
    """Fill lines with whole items, and break only one that is longer than a line."""
    lines: list[str] = []
    for item in map(printable, items):
        if lines and len(lines[-1] + gap + item) <= width:
            lines[-1] += gap + item
        else:
            lines += wrap(indent + item, width, indent + "  ")
    return lines
