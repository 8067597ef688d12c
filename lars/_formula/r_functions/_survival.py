"""`Surv()` and `strata()` of R's package survival, and refusals of the functions that it adds."""

import re
from ast import literal_eval
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._levels import collate
from lars._formula._values import Factor, MatrixValue, as_factor, is_text, vector

_RANDOM = "Random effects are not served. For a baseline hazard in each group, write strata(id)."
# What to do in place of each function that is not served.
NOT_SERVED = {
    "cluster": (
        "Clusters change the errors, not the path. Leave it out of the formula, and pass the "
        "column's name to fit.inference(cluster=) and fit.cv(groups=)."
    ),
    "tt": (
        "Time transforms are not served. Split each row into intervals, add the product with "
        "time as a column, and fit Surv(start, stop, event)."
    ),
    "pspline": "Penalized splines are not served. Write ns(x, df = 4).",
    **{f"frailty{law}": _RANDOM for law in ("", ".gamma", ".gaussian", ".t")},
}

_LAST_OF_PAIR = re.compile(r"""(.*), (?:('(?:[^'\\]|\\.)*'|"[^"]*")|([^,'"]*))""", re.DOTALL)


def surv(time: Any, time2: Any = None, event: Any = None, type: Any = None) -> MatrixValue:
    """Return the columns (time, event) or (start, stop, event), for the family to check and code.

    As in R, the second of two arguments is the event, and with one every row has an event.
    """
    if event is None:
        time2, event = None, 1.0 if time2 is None else time2
    times = {"time": time} if time2 is None else {"start": time, "stop": time2}
    own_type = "right" if time2 is None else "counting"
    if type is not None and not (isinstance(type, str) and type and own_type.startswith(type)):
        raise ValueError(
            "Only right censoring is served, as Surv(time, event) or Surv(start, stop, event): "
            "not left or interval censoring, nor competing risks. Leave out type."
        )
    for value in filter(is_text, times.values()):
        raise ValueError(
            f"The times are text or categories{_such_as(value)}. Convert them with pd.to_numeric "
            "or pd.to_timedelta. For dates, use pd.to_datetime and subtract the date of entry."
        )
    if is_text(event):
        raise ValueError(
            f"The status is text or categories{_such_as(event)}, and competing risks are not "
            "served. Compare it with the level that marks an event, as in status == 'dead'."
        )
    columns = np.broadcast_arrays(*map(vector, (*times.values(), event)))
    return MatrixValue(np.column_stack(columns), (*times, "status"))


def _such_as(value: Any) -> str:
    return "".join(f", such as {level!r:.100}" for level in as_factor(value).present()[:1])


def strata(*values: Any) -> Factor:
    """Return a level for each combination of values that occurs. It is missing where any is."""
    if not values:
        raise ValueError("Give it the variables whose levels have baseline hazards of their own.")
    factors = map(as_factor, values)
    return reduce(
        _crossed, (it.with_levels(collate(it.levels)) if it.text else it for it in factors)
    )


def _crossed(left: Factor, right: Factor) -> Factor:
    width, is_known = len(right.levels), (left.codes >= 0) & (right.codes >= 0)
    codes = np.full(is_known.shape, -1)
    codes[is_known], pairs = pd.factorize((left.codes * width + right.codes)[is_known], sort=True)
    # Quotes keep the pairs ("a, b", "c") and ("a", "b, c") apart.
    ends = [repr(level) if {",", "'", '"'} & set(level) else level for level in right.levels]
    names = tuple(f"{left.levels[pair // width]}, {ends[pair % width]}" for pair in pairs)
    return Factor(codes, names)


def levels_in_stratum(stratum: str, n_variables: int) -> list[str]:
    """Return the level of each variable that a level of `strata` stands for."""
    parts = [stratum]
    for _ in range(n_variables - 1):
        found = _LAST_OF_PAIR.fullmatch(parts[0])
        assert found
        parts[:1] = found[1], literal_eval(found[2]) if found[2] else found[3]
    return parts
