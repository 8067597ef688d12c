"""What a `LarsCV` prints, and its table of points."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lars._base._text import decimals, plural, screen_width, significant, wrap
from lars._matrix._batches import batches
from lars._path._points import locate
from lars._path._solution import Solution
from lars._resampling._curve import RULES, Curve, best_point, chosen_step
from lars._resampling._tuning import Candidate, winner_of
from lars._results._parts import Parts
from lars._results._points import lambdas_at
from lars._results.cv._tune import table_of_candidates
from lars._results.cv._validation import WHY_UNSCORED, on_left_out, on_unscored
from lars._results.printing._notes import on_stopping_rule
from lars._results.printing._tables import MarkedRow, PrintedTable, TableStyle
from lars._sources.folds._assignment import SplitCounts
from lars._sources.folds._scheme import Scheme

_FORMATS = {
    "CV": significant(5),
    "SE": significant(3),
    "Step": decimals(2),
    "Lambda": significant(3),
    "Fraction": decimals(3),
}


def as_text(
    parts: Parts, curve: Curve, schemes: Sequence[Scheme], candidates: Sequence[Candidate]
) -> str:
    """`schemes` has one for each repeat, or none if the result was stored without its folds."""
    rules = RULES if len(curve.errors) > 1 else RULES[:1]
    paragraphs = [f"{_what_was_done(curve, schemes)} of {parts.call}"]
    paragraphs += [_on_pick(parts, curve, rule) for rule in rules]
    paragraphs += _on_repeats(parts.solution, curve)
    paragraphs.append(_on_matching(curve))
    if schemes and isinstance(schemes[0].parcels, SplitCounts):
        paragraphs.append("Few rows hold many counts, so each row's were split among the folds.")
    if curve.n_left_out:
        paragraphs.append(on_left_out(curve))
    paragraphs += on_unscored(curve)
    paragraphs += on_stopping_rule(parts.solution)
    paragraphs += parts.data.on_events()
    lines = [line for text in paragraphs for line in wrap(text, screen_width(), "    ")]
    return "\n".join([*lines, *_on_candidates(candidates)])


def _what_was_done(curve: Curve, schemes: Sequence[Scheme]) -> str:
    n_repeats = max(len(schemes), 1)
    n_splits = round((len(curve.errors) + curve.n_left_out) / n_repeats)
    if schemes and schemes[0].splits is not None:
        return f"Cross-validation on {n_splits:,} splits" if n_splits > 1 else "Validation"
    what = f"{n_splits}-fold cross-validation"
    if schemes and schemes[0].grouped:
        what += " by groups"
    return f"{what}, repeated {n_repeats:,} times," if n_repeats > 1 else what


def _on_pick(parts: Parts, curve: Curve, rule: str) -> str:
    whole = parts.solution
    point = best_point(whole, curve, rule)
    size = np.count_nonzero(whole.in_model(np.array([chosen_step(whole, curve, rule)])))
    spread = f" (SE {curve.standard_error[point]:.4g})" if len(curve.errors) > 1 else ""
    return (
        f"  {rule}: {curve.mode} {curve.points[point]:.4g}, CV {curve.mean[point]:.6g}{spread}, "
        f"{size:,} of {len(parts.columns):,} columns"
    )


def _on_matching(curve: Curve) -> str:
    text = f"Folds were matched by {curve.matched_by}"
    if curve.matched_by != curve.mode:
        text += ", as fractions are unsound here. Each point is labelled with the whole data's "
        text += "fraction"
    elif curve.unsound:
        text += ", which is unsound here"
    return f"{text}." if curve.measure == "mse" else f"{text}. CV is the mean {curve.metric.label}."


def _on_repeats(whole: Solution, curve: Curve) -> list[str]:
    """Say how far each rule's pick moves from one repeat to another."""
    if len(repeats := curve.by_repeat) < 2:
        return []
    lines = ["Taken one at a time, the repeats pick:"]
    for rule in RULES:
        points = [curve.points[best_point(whole, each, rule)] for each in repeats]
        steps = np.array([chosen_step(whole, each, rule) for each in repeats])
        sizes = np.count_nonzero(whole.in_model(steps), axis=1)
        columns = plural(sizes.max(), "column")
        fewest = f"{sizes.min():,} to " * int(sizes.min() < sizes.max())
        span = " to ".join(dict.fromkeys(f"{end:.4g}" for end in (min(points), max(points))))
        lines.append(f"  {rule}: {curve.mode} {span}, {fewest}{columns}")
    return lines


def _on_candidates(candidates: Sequence[Candidate]) -> list[str]:
    """Return the lines of their table."""
    if not candidates:
        return []

    def as_typed(values: np.ndarray) -> list[str]:
        return [f"{value:g}" for value in values]

    lacks_score = any(np.isnan(each.error) for each in candidates)
    style = TableStyle(
        {"ridge": as_typed, "hybrid": as_typed, "CV": significant(6)},
        mark=MarkedRow(
            winner_of(candidates),
            "CV",
            "The best. Being the best of several, its CV is a little hopeful.",
        ),
        notes=(f"CV is NaN if at every point {WHY_UNSCORED}.",) if lacks_score else (),
    )
    return ["", repr(PrintedTable.of(table_of_candidates(candidates), style))]


def table_of_points(parts: Parts, curve: Curve, errors: pd.DataFrame) -> pd.DataFrame:
    """Return the cross-validated errors, beside the models that they belong to."""
    solution = parts.solution
    steps = locate(solution, curve.mode, curve.points.astype(float))
    sizes = np.concatenate(
        [
            np.count_nonzero(solution.in_model(steps[points]), axis=1)
            for points in batches(len(steps), len(solution.path.columns))
        ]
    )
    lambdas = curve.points * 1.0 if curve.mode == "lambda" else lambdas_at(solution, steps)
    table = errors.assign(
        Step=curve.points if curve.mode == "step" else steps, Lambda=lambdas, Columns=sizes
    )
    labels = None
    if table.index.name in table:  # pandas could not tell the index from the column.
        labels, table = str(table.index.name), table.rename_axis(None)
    notes = []
    if np.isfinite(curve.standard_error).any():
        simple = best_point(solution, curve, "1se")
        notes.append(
            f"The rule '1se' picks {curve.mode} {curve.points[simple]:.4g}: CV "
            f"{curve.mean[simple]:.5g}, with {plural(int(sizes[simple]), 'column')}."
        )
    notes += on_unscored(curve)
    notes += parts.data.on_events()
    mark = MarkedRow(best_point(solution, curve, "min"), "CV", "The pick of the rule 'min'")
    return PrintedTable.of(
        table, TableStyle(_FORMATS, mark=mark, labels=labels, notes=tuple(notes))
    )
