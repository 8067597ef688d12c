"""The table of steps, with a star at the best."""

import pandas as pd

from lars._base._text import decimals, significant
from lars._results._models import Models
from lars._results._parts import Parts
from lars._results.printing._tables import MarkedRow, PrintedTable, TableStyle


def table_of_steps(parts: Parts, models: Models) -> pd.DataFrame:
    solution, measure, criterion = parts.solution, models.measure, models.criterion()
    shown = {each.name: each.values for each in (models.criterion(models.criteria[0]), criterion)}
    table = pd.DataFrame(
        {
            "Df": solution.df,
            measure.name: measure.values,
            **shown,
            "Action": ["", *parts.moves()],
            "Lambda": solution.lambdas,
            measure.share_name: measure.shares,
            "Norm": solution.norm,
        },
        index=pd.RangeIndex(solution.path.n_steps + 1, name="Step"),
    )
    if solution.restarts:
        table["Stage"] = 1 + solution.stage_of(table.index.to_numpy())
    formats = {
        "Df": decimals(2),  # if it is not a count
        measure.name: significant(5),
        **dict.fromkeys(shown, decimals(2)),
        "Lambda": significant(3),
        measure.share_name: decimals(3),
        "Norm": significant(3),
    }
    least = f"Least {criterion.name}"
    if solution.path.is_cut_short:
        least += f" so far: the path was cut short by {solution.path.ending}"
    notes = [criterion.why_not] if criterion.why_not else models.on_criteria()
    style = TableStyle(
        formats,
        optional=("Lambda", measure.share_name, "Norm"),
        mark=None if criterion.best is None else MarkedRow(criterion.best, criterion.name, least),
        notes=(*notes, *parts.data.on_events()),
    )
    return PrintedTable.of(table, style)
