"""The formula layer: from an R formula and a data frame to named columns of numbers.

Each part imports only from those below it. `design/_build` runs them in turn, on a frame or on its
partitions.

equation/     writes a fitted model as an expression for R
design/       chooses the columns (`_layout`) and fills them in (`_model_matrix`), as a `Design`
checks/       looks for data that a file has left untidy, or that has been misread
evaluate/     binds names (`_model`), evaluates the variables and picks the rows (`_model_frame`),
              and sums up those rows (`_survey`)
r_functions/  R's functions, listed in `_vocabulary`
parse/        from text to expressions (`_syntax`) and terms (`_terms`)

The files beside this one serve them all: the `_values` of expressions, the `_facts` that they learn
from the training rows, and `_formulaic`, which alone imports formulaic.
"""

from lars._formula._levels import collate
from lars._formula._values import label_of
from lars._formula.checks._forms import placeholders
from lars._formula.checks._totals import Totals, merge_totals, totals_of, warn_of_totals
from lars._formula.checks._untidy import near_copies, warn_of_row_labels
from lars._formula.design._build import build, build_partitioned
from lars._formula.design._design import Design
from lars._formula.equation._equation import equation_of_design, equation_of_names
from lars._formula.evaluate._model import has_survival_response

__all__ = [
    "Design",
    "Totals",
    "build",
    "build_partitioned",
    "collate",
    "equation_of_design",
    "equation_of_names",
    "has_survival_response",
    "label_of",
    "merge_totals",
    "near_copies",
    "placeholders",
    "totals_of",
    "warn_of_row_labels",
    "warn_of_totals",
]
