"""The Cp table."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lars._base._text import decimals, significant
from lars._path._full_model import Noise
from lars._results._actions import spell
from lars._results._parts import Parts, why_no_cp
from lars._results.printing._tables import Mark, PrintedTable, TableStyle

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


def cp_table(fit: "LarsFit", parts: Parts, noise: Noise) -> pd.DataFrame:
    """Return the table of steps, with Cp under the given noise."""
    solution = parts.solution
    table = pd.DataFrame(
        {
            "Df": fit.df,
            "Rss": fit.rss,
            "Cp": solution.criterion(noise.sigma2),
            "Action": ["", *(spell(step, by_terms=parts.by_terms) for step in fit.actions)],
            "Lambda": fit.lambdas,
            "R2": fit.r2,
            "Norm": fit.norm,
        },
        index=pd.RangeIndex(fit.n_steps + 1, name="Step"),
    )
    if solution.junction is not None:
        table["Stage"] = np.where(table.index <= solution.junction[0], 1, 2)
    least = "Least Cp"
    if solution.path.ending == "truncated":
        least += " so far: the path was cut short by max_steps"
    style = TableStyle(
        _FORMATS,
        optional=("Lambda", "R2", "Norm"),
        mark=None if noise.why_not else Mark(solution.least_step(noise.sigma2), "Cp", least),
        notes=(why_no_cp(noise),) if noise.why_not else (),
    )
    return PrintedTable.of(table, style)
