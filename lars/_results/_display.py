"""A fit in words, for the console and for notebooks."""

from collections.abc import Sequence
from contextlib import suppress
from html import escape
from typing import TYPE_CHECKING

from lars._base._options import Options
from lars._results._actions import Action, spell
from lars._results._parts import SIGMA2_REMEDY, Parts

if TYPE_CHECKING:
    from lars._results._fit import LarsFit

_TITLES = {"lasso": "Lasso", "lar": "LAR", "forward.stagewise": "Stagewise", "stepwise": "Stepwise"}
_WIDTH = 88
_MOST_STEPS = 40
_MOST_NAMES = 20


def title(options: Options) -> str:
    words = ["backward"] * options.backward + ["positive"] * options.positive
    text = " ".join([*words, _TITLES[options.type] + "-OLS hybrid" * options.hybrid])
    return text[0].upper() + text[1:]


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def as_text(fit: "LarsFit", parts: Parts) -> str:
    moves = [f"{k}: {spell(step, 5)}" for k, step in enumerate(fit.actions[:_MOST_STEPS], 1)]
    if fit.n_steps > _MOST_STEPS:
        moves.append(f"... and {fit.n_steps - _MOST_STEPS:,} more in summary()")
    listing = ["", "Moves:", *_wrap(moves, "   ", "  ")] if moves else []
    notes = [line for note in _notes(fit, parts) for line in _wrap(note.split(" "), " ", "")]
    return "\n".join([*_heading(fit, parts), *listing, "", *notes])


def as_html(fit: "LarsFit", parts: Parts) -> str:
    call, *heading = map(escape, _heading(fit, parts))
    formats = dict.fromkeys(["Rss", "Lambda", "Norm"], "{:.7g}".format)
    formats |= {"Cp": "{:.2f}".format, "R2": "{:.4f}".format}
    table = ""
    with suppress(ValueError):  # The notes say why.
        table = fit.summary().to_html(max_rows=30, formatters=formats, escape=True)
    notes = "<br>".join(map(escape, _notes(fit, parts)))
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><code>{call}</code><br>'
        f"{'<br>'.join(heading)}</p>{table}<p>{notes}</p></div>"
    )


def print_moves(steps: Sequence[Sequence[Action]], options: Options) -> None:
    print(f"{title(options)} sequence")
    for k, actions in enumerate(steps, 1):
        print(f"Step {k}: {spell(actions)}")


def _heading(fit: "LarsFit", parts: Parts) -> list[str]:
    counts = parts.data.counts
    reasons = {
        "outside the subset": counts.given - counts.kept - counts.missing,
        "dropped for missing values": counts.missing,
        "with zero weight": counts.kept - counts.counted,
    }
    left_out = ", ".join(f"{plural(n, 'row')} {reason}" for reason, n in reasons.items() if n)
    return [
        f"Call: {parts.call}",
        f"{title(parts.options)}: {plural(fit.n_steps, 'step')} on "
        f"{plural(parts.data.coding.p, 'column')}, {plural(fit.nobs, 'row')} used"
        + (f" ({left_out})" if left_out else ""),
    ]


def _notes(fit: "LarsFit", parts: Parts) -> list[str]:
    solution = parts.solution
    notes = [f"R-squared at the last step: {fit.r2[-1]:.3f}"]
    if solution.junction is not None:
        notes.append(f"Main effects end at step {solution.junction[0]}.")
    if solution.starts_late:
        notes.append("The path starts short of least squares, where precision ran out.")
    if solution.path.ending == "truncated":
        notes.append("The path was cut short by max_steps.")
    elif solution.path.ending == "imprecise":
        notes.append("The path stops before its end, where precision ran out.")
    try:
        notes.append(_cp_note(fit, parts))
        if fit.aliased:
            names = ", ".join(fit.aliased[:_MOST_NAMES])
            more = len(fit.aliased) - _MOST_NAMES
            notes.append(
                f"Aliased (constant or collinear): {names}" + f" and {more:,} more" * (more > 0)
            )
    except ValueError as error:  # Printing must work even after the caller's array has changed.
        notes.append(str(error))
    return notes


def _cp_note(fit: "LarsFit", parts: Parts) -> str:
    if parts.noise.why_not:
        return f"Cp is undefined: {parts.noise.why_not}. {SIGMA2_REMEDY}"
    best = fit.best_step()
    return (
        f"Least Cp at step {best}: Cp {fit.cp[best]:.2f}, Df {fit.df[best]}, "
        f"R-squared {fit.r2[best]:.3f} (sigma2 {fit.sigma2:.6g})"
    )


def _wrap(items: list[str], gap: str, indent: str) -> list[str]:
    """Fill lines with whole items, since a name may hold spaces."""
    lines = [indent + items[0]]
    for item in items[1:]:
        if len(lines[-1] + gap + item) > _WIDTH:
            lines.append(indent + item)
        else:
            lines[-1] += gap + item
    return lines
