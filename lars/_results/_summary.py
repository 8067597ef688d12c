"""The Cp table."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lars._results._actions import spell
from lars._results._parts import Parts
from lars._results._tables import Mark, PrintedTable, TableStyle
from lars._results._text import decimals, significant

if TYPE_CHECKING:
    from lars._results._fit import LarsFit

_FORMATS = {
    "Df": decimals(2),  # if it is not a count
    "Rss": significant(5),
    "Cp": decimals(2),
    "Lambda": significant(3),
    "R2": decimals(3),
    "Norm": significant(3),
}


def cp_table(fit: "LarsFit", parts: Parts, sigma2: float | None) -> pd.DataFrame:
    """Return the table of steps, with `sigma2`, if given, in place of the fit's own."""
    solution = parts.solution
    variance = fit.sigma2 if sigma2 is None else sigma2
    table = pd.DataFrame(
        {
            "Df": fit.df,
            "Rss": fit.rss,
            "Cp": solution.criterion(variance),
            "Action": ["", *(spell(step, by_terms=parts.by_terms) for step in fit.actions)],
            "Lambda": fit.lambdas,
            "R2": fit.r2,
            "Norm": fit.norm,
        },
        index=pd.RangeIndex(fit.n_steps + 1, name="Step"),
    )
    if solution.junction is not None:
        table["Stage"] = np.where(table.index <= solution.junction[0], 1, 2)
    undefined = sigma2 is None and parts.noise.why_not
    least = "Least Cp"
    if solution.path.ending == "truncated":
        least += " so far: the path was cut short by max_steps"
    style = TableStyle(
        _FORMATS,
        optional=("Lambda", "R2", "Norm"),
        mark=None if undefined else Mark(solution.least_step(variance), "Cp", least),
        notes=(parts.why_no_cp,) if undefined else (),
    )
    return PrintedTable.of(table, style)
