"""What the printout of cross-validation says of repeats and of tuning."""

from collections.abc import Sequence

import numpy as np

from lars._base._text import plural, significant
from lars._path._solution import Solution
from lars._resampling._curve import RULES, Curve, best_point, chosen_step
from lars._resampling._tuning import Candidate, winner_of
from lars._results.cv._tune import table_of_candidates
from lars._results.cv._validation import WHY_UNSCORED
from lars._results.printing._tables import Mark, PrintedTable, TableStyle


def on_repeats(whole: Solution, curve: Curve) -> list[str]:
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


def on_candidates(candidates: Sequence[Candidate]) -> list[str]:
    """Return the lines of their table."""
    if not candidates:
        return []

    def as_typed(values: np.ndarray) -> list[str]:
        return [f"{value:g}" for value in values]

    lacks_score = any(np.isnan(each.error) for each in candidates)
    style = TableStyle(
        {"ridge": as_typed, "hybrid": as_typed, "CV": significant(6)},
        mark=Mark(
            winner_of(candidates),
            "CV",
            "The best. Being the best of several, its CV is a little hopeful.",
        ),
        notes=(f"CV is NaN if at every point {WHY_UNSCORED}.",) if lacks_score else (),
    )
    return ["", repr(PrintedTable.of(table_of_candidates(candidates), style))]
