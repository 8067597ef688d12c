"""Values for the model's columns, such as penalty factors, given by column or term."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lars._input._names import suggest
from lars._input._vectors import as_vector, numeric_vector

_FACTOR_CALL = re.compile(r"(?:C|factor|as\.factor|ordered|relevel)\(`?([^`,()]+)`?[,)]")


def as_penalty(given: Any, columns: Sequence[str], terms: Sequence[str]) -> np.ndarray:
    """Return a penalty factor for each column, from a vector or by column and term."""
    if is_by_name(given, columns):
        factors, named = np.ones(len(columns)), by_column(given, "penalty_factor", columns, terms)
        factors[list(named)] = numeric_vector(list(named.values()), "penalty_factor")
    else:
        factors = as_vector(given, "penalty_factor", len(columns), "the model has {:,} columns")
    if not (factors >= 0).all():
        j = int((factors >= 0).argmin())
        raise ValueError(
            f"penalty_factor must be zero or more, but is {factors[j]} for {columns[j]!r}."
        )
    return factors


def is_by_name(given: Any, columns: Sequence[str]) -> bool:
    """Tell a mapping from columns or terms, which may be a Series, from a value per column."""
    if isinstance(given, pd.Series):
        return "0" in columns or not given.index.equals(pd.RangeIndex(len(columns)))
    return isinstance(given, Mapping)


def by_column(
    given: Any, what: str, columns: Sequence[str], terms: Sequence[str]
) -> dict[int, Any]:
    """Return the values of a mapping from columns or terms, by the position of each column."""
    places = {name: j for j, name in enumerate(columns)}
    items = [(str(name), value) for name, value in given.items()]
    of_terms = (
        (j, value)
        for name, value in items
        if name not in places
        for j in _columns_of_term(name, what, columns, terms)
    )
    own = ((places[name], value) for name, value in items if name in places)
    # A column's own value overrides its term's.
    return one_each(of_terms, what, columns) | one_each(own, what, columns)


def one_each(values: Iterable[tuple[int, Any]], what: str, names: Sequence[str]) -> dict[int, Any]:
    """Gather values by their place in `names`, and refuse two that differ for one place."""
    found: dict[int, Any] = {}
    for place, value in values:
        first = found.setdefault(place, value)
        if first is not value and pd.Series([first, value]).nunique(dropna=False) > 1:
            raise ValueError(
                f"{what} names {names[place]!r} twice, with {first} and with {value}. Keep one."
            )
    return found


def _columns_of_term(
    name: str, what: str, columns: Sequence[str], terms: Sequence[str]
) -> list[int]:
    def parts(label: str) -> set[str]:
        pieces = label.replace(" ", "").replace("**", "^").split(":")
        return {(m[1] if (m := _FACTOR_CALL.match(part)) else part).strip("`") for part in pieces}

    wanted = parts(name)
    matches = {name} & set(terms) or {term for term in set(terms) if parts(term) == wanted}
    if not matches:
        raise ValueError(
            f"{what} names {name!r}, which is no column or term of the model."
            f"{suggest(name, {*columns, *terms})}"
        )
    return [j for j, term in enumerate(terms) if term in matches]
