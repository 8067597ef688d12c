"""The cross-validated errors, beside the models that they belong to."""

import numpy as np
import pandas as pd

from lars._base._text import decimals, plural, significant
from lars._matrix._batches import batches
from lars._path._points import locate
from lars._path._solution import Solution
from lars._resampling._curve import Curve, best_point
from lars._results._points import lambdas_at
from lars._results.cv._validation import on_unscored
from lars._results.printing._tables import Mark, PrintedTable, TableStyle

_FORMATS = {
    "CV": significant(5),
    "SE": significant(3),
    "Step": decimals(2),
    "Lambda": significant(3),
    "Fraction": decimals(3),
}


def table_of_points(solution: Solution, curve: Curve, errors: pd.DataFrame) -> pd.DataFrame:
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
    mark = Mark(best_point(solution, curve, "min"), "CV", "The pick of the rule 'min'")
    return PrintedTable.of(
        table, TableStyle(_FORMATS, mark=mark, labels=labels, notes=tuple(notes))
    )
