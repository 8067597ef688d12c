"""A fit in words, for the console and for notebooks."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from lars._base._options import Options
from lars._base._printable import printable
from lars._base._text import listing, plural, screen_width, short_line, wrap
from lars._results._actions import Action, spell
from lars._results._parts import Parts
from lars._results.printing._notes import MOST_NAMES, notes_on
from lars._results.printing._tables import html_text, plain_html

if TYPE_CHECKING:
    from lars._results._fit import LarsFit

_TITLES = {"lasso": "Lasso", "lar": "LAR", "forward.stagewise": "Stagewise", "stepwise": "Stepwise"}
_MOST_STEPS = 40
_NOTEBOOK_WIDTH = 120
_LONGEST_FORMULA = 56


def title(options: Options, formula: str | None = None) -> str:
    """Return the kind of path, with any formula on a line below."""
    kind = "elastic net" if options.ridge and options.type == "lasso" else _TITLES[options.type]
    words = ["backward"] * options.backward + ["positive"] * options.positive
    text = " ".join([*words, kind + "-OLS hybrid" * options.hybrid])
    text += " by terms" * (options.groups is not None) + " with heredity" * options.heredity
    text += f" with ridge {options.ridge:g}" * bool(options.ridge)
    text += ", main effects first" * (options.main_effects_first is not False)
    below = "" if formula is None else "\n" + short_line(formula, _LONGEST_FORMULA)
    return text[0].upper() + text[1:] + below


def model_title(parts: Parts) -> str:
    """Return a plot's title, which says what model it shows."""
    design = parts.data.coding.design
    size = f"{plural(parts.solution.nobs, 'row')}, {plural(parts.data.coding.p, 'column')}"
    return title(parts.options, size if design is None else design.formula)


def as_text(fit: "LarsFit", parts: Parts) -> str:
    width = screen_width()
    steps = enumerate(fit.actions[:_MOST_STEPS], 1)
    moves = [f"{k}: {spell(step, 5, by_terms=parts.by_terms)}" for k, step in steps]
    if fit.n_steps > _MOST_STEPS:
        moves.append(f"... and {fit.n_steps - _MOST_STEPS:,} more in summary()")
    heading, notes = (
        [line for paragraph in part for line in wrap(paragraph, width, "  ")]
        for part in (_heading(fit, parts, width), notes_on(fit, parts))
    )
    return "\n".join(
        [
            *heading,
            *(["", "Moves:", *_fill(moves, width, "   ", "  ")] if moves else []),
            "",
            *notes,
        ]
    )


def as_html(fit: "LarsFit", parts: Parts) -> str:
    call, *heading = map(html_text, _heading(fit, parts, _NOTEBOOK_WIDTH))
    table = ""
    with suppress(ValueError):  # The notes say why.
        table = fit.summary()._repr_html_() or ""
    notes = "<br>".join(map(html_text, notes_on(fit, parts)))
    return plain_html(f"<p><code>{call}</code><br>{'<br>'.join(heading)}</p>{table}<p>{notes}</p>")


def print_moves(steps: Sequence[Sequence[Action]], options: Options) -> None:
    print(f"{title(options)} sequence")
    for k, actions in enumerate(steps, 1):
        print(printable(f"Step {k}: {spell(actions, by_terms=options.groups is not None)}"))


def _heading(fit: "LarsFit", parts: Parts, width: int) -> list[str]:
    counts = parts.data.counts
    reasons = {
        "outside the subset": counts.given - counts.kept - counts.missing,
        "dropped for missing values": counts.missing,
        "with zero weight": counts.kept - counts.counted,
    }
    left_out = ", ".join(f"{plural(n, 'row')} {reason}" for reason, n in reasons.items() if n)
    missing = sorted(parts.data.missing_in.items(), key=lambda item: -item[1])
    blamed = [f"{name} ({count:,})" for name, count in missing]
    terms = f" in {plural(len(parts.options.group_names), 'term')}" * parts.by_terms
    size = (
        f"{title(parts.options)}: {plural(fit.n_steps, 'step')} on "
        f"{plural(parts.data.coding.p, 'column')}{terms}, {plural(fit.nobs, 'row')} used"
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
