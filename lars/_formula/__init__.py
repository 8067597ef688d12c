"""The formula layer: from an R formula and a data frame to named columns of numbers.

`_model` reads the formula (`_syntax`, `_terms`, `_binding`) into a recipe of `_nodes`.
`_model_frame` evaluates the recipe on a frame (`_evaluate`, `_columns`, `_foreign`, and R's
functions in `_vocabulary` and `_r_*`) and picks the rows. `_survey` sums up those rows, `_layout`
chooses the columns, and `_design` fills them in. `_build` runs these steps on a frame or on its
partitions, and looks for misread data (`_untidy`, `_forms`, `_totals`).
Only `_formulaic` imports formulaic.
"""

from lars._formula.checks._totals import NO_TOTALS, Totals, merge_totals, totals_of, warn_of_totals
from lars._formula.checks._untidy import warn_of_fold_labels
from lars._formula.design._build import build, build_partitioned
from lars._formula.design._design import Design

__all__ = [
    "NO_TOTALS",
    "Design",
    "Totals",
    "build",
    "build_partitioned",
    "merge_totals",
    "totals_of",
    "warn_of_fold_labels",
    "warn_of_totals",
]
