"""R's functions that make factors."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import reduce
from itertools import pairwise, product
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._facts import Learn, NotYet, Report, training_sums
from lars._formula._levels import collate, refuse_unseen
from lars._formula._messages import listing
from lars._formula._values import (
    Factor,
    as_factor,
    count,
    is_logical,
    is_text,
    label_of,
    labelled,
    labels_of,
    missing,
    scalar,
    vector,
)
from lars._formula.parse._terms import MAX_COLUMNS, check_size
from lars._formula.r_functions._rowwise import require_settled

NA_LEVEL = "<NA>"


def _learn_levels(x: Any, learn: Learn, exclude: Any = np.nan) -> Factor:
    """Return `x` as a factor with the levels that occurred in training, in R's order."""
    given = _excluding(as_factor(x), exclude)
    try:
        seen = learn("present", lambda: tuple(given.present()))
    except NotYet:
        return replace(given, text=False, settled=False)
    last = [NA_LEVEL] if NA_LEVEL in seen and keeps_na(exclude) else []
    rest = set(seen).difference(last)
    if given.text or is_logical(x):
        levels = collate(rest)
    elif is_text(x):
        levels = list(filter(rest.__contains__, given.levels))
    else:
        levels = sorted(rest, key=Decimal)
    return restrict(given, levels + last, "The data")


def keeps_na(exclude: Any) -> bool:
    return exclude is None or not missing(exclude).any()


def _excluding(given: Factor, exclude: Any) -> Factor:
    """Make the values in `exclude` missing. If NA is not among them, it becomes a level."""
    given = _na_as_level(given) if keeps_na(exclude) else given
    if exclude is None or not (unwanted := set(labels_of(exclude))):
        return given
    levels = tuple(level for level in given.levels if level not in unwanted)
    return replace(given, codes=given.codes_in(levels), levels=levels)


def _na_as_level(given: Factor) -> Factor:
    levels = tuple(dict.fromkeys((*given.levels, NA_LEVEL)))
    codes = np.where(given.codes < 0, levels.index(NA_LEVEL), given.codes)
    return replace(given, codes=codes, levels=levels)


def add_na(x: Any, ifany: Any = False, *, learn: Learn) -> Factor:
    """R's `addNA`. `ifany` changes nothing, since a level with no rows gets no column."""
    return _na_as_level(as_factor_(x, learn=learn))


def restrict(given: Factor, levels: Sequence[str], what: str, **changes: Any) -> Factor:
    """Give a factor the levels it had in training, refusing any other value."""
    if unseen := set(given.present()).difference(levels):
        refuse_unseen(what, min(unseen), levels, (given.codes >= 0) & (given.codes_in(levels) < 0))
    return given.with_levels(levels, **changes)


def factor(
    x: Any,
    levels: Any = None,
    labels: Any = None,
    exclude: Any = np.nan,
    ordered: Any = None,
    *,
    learn: Learn,
) -> Factor:
    if levels is None:
        result = _learn_levels(x, learn, exclude)
    else:
        chosen = labels_of(_excluding(as_factor(levels), exclude))
        if len(set(chosen)) < len(chosen):
            raise ValueError("levels has a repeated value. List each level once.")
        result = _excluding(as_factor(x), exclude).with_levels(chosen, settled=True)
    if labels is not None:
        names = labels_of(labels)
        n_levels = len(require_settled(result).levels)
        if len(names) == 1 < n_levels:
            names = [f"{names[0]}{code + 1}" for code in range(n_levels)]
        result = _relabel(result.codes, n_levels, names, ordered=result.ordered)
    is_ordered = result.ordered if ordered is None else bool(scalar(ordered, "ordered"))
    return replace(result, ordered=is_ordered, contrast=None)


def _relabel(codes: np.ndarray, n_levels: int, names: Sequence[str], *, ordered: bool) -> Factor:
    if len(names) != n_levels:
        raise ValueError(f"labels must name each of the {n_levels} levels, but has {len(names)}.")
    return labelled(codes, names, ordered=ordered)


def ordered(
    x: Any, levels: Any = None, labels: Any = None, exclude: Any = np.nan, *, learn: Learn
) -> Factor:
    return factor(x, levels, labels, exclude, ordered=True, learn=learn)


def as_factor_(x: Any, *, learn: Learn) -> Factor:
    """R's `as.factor`, which leaves a factor's unused levels in place."""
    return x if isinstance(x, Factor) and not x.text else _learn_levels(x, learn)


def relevel(x: Any, ref: Any, *, learn: Learn) -> Factor:
    given = as_factor_(x, learn=learn)
    if given.ordered:
        raise ValueError("An ordered factor has no reference level. Use ordered = FALSE.")
    if not given.settled:
        return given
    return given.with_levels(list(dict.fromkeys((level_named(given, ref, "ref"), *given.levels))))


def level_named(given: Factor, wanted: Any, setting: str) -> str:
    """Return the level that a setting names, or that it counts to from 1."""
    choices: dict[Any, str] = dict(enumerate(given.levels, start=1))
    choices |= {level: level for level in given.levels}
    key = wanted if isinstance(wanted, str) else count(wanted, setting)
    if key not in choices:
        raise ValueError(
            f"{setting} must be one of {listing(given.levels)} in quotes, or its position."
        )
    return choices[key]


def interaction(*factors: Factor, drop: Any = False, sep: Any = ".", learn: Learn) -> Factor:
    """Cross factors, with the levels of the first changing fastest."""
    sizes = [len(part.levels) for part in factors]
    if not factors or prod(sizes) > MAX_COLUMNS:
        raise ValueError(f"Give it some factors with at most {MAX_COLUMNS:,} combinations.")
    codes = sum(part.codes * prod(sizes[:place]) for place, part in enumerate(factors))
    absent = np.any([part.codes < 0 for part in factors], axis=0)
    crossed = product(*(part.levels for part in reversed(factors)))
    names = (label_of(sep).join(reversed(levels)) for levels in crossed)
    settled = all(part.settled for part in factors)
    result = labelled(np.where(absent, -1, codes), names, settled=settled)
    return _learn_levels(result, learn) if scalar(drop, "drop") else result


def paste(*values: Any, sep: Any = " ") -> Factor:
    """Join values as text. As in R, a missing one is written NA."""
    if not values:
        raise ValueError("Give it something to join.")

    def join(left: Factor, right: Factor) -> Factor:
        width = len(right.levels)
        pairs = np.asarray(left.codes * width + right.codes)
        codes, distinct = pd.factorize(pairs.ravel())
        parts = ((left.levels[pair // width], right.levels[pair % width]) for pair in distinct)
        return labelled(codes.reshape(pairs.shape), map(label_of(sep).join, parts), text=True)

    def as_text(given: Factor) -> Factor:
        codes = np.where(given.codes < 0, len(given.levels), given.codes)
        return labelled(codes, (*given.levels, "NA"), text=True)

    return reduce(join, (as_text(as_factor(value)) for value in values))


def cut(
    x: Any,
    breaks: Any,
    labels: Any = None,
    include_lowest: Any = False,
    right: Any = True,
    dig_lab: Any = 3.0,
    ordered_result: Any = False,
    *,
    learn: Learn,
    outside: Report,
) -> Any:
    values = vector(x)
    edges = edges_of(values, breaks, learn)
    closed_right, closed_ends = scalar(right, "right"), scalar(include_lowest, "include.lowest")
    codes = np.searchsorted(edges, values, side="left" if closed_right else "right") - 1
    if closed_ends:
        codes = np.where(values == edges[0], 0, codes)
        codes = np.where(values == edges[-1], len(edges) - 2, codes)
    codes = np.where(codes < len(edges) - 1, codes, -1)
    outside(
        (codes < 0) & ~np.isnan(values),
        f"the intervals from {edges[0]:g} to {edges[-1]:g}, which gives a missing value. Widen the "
        "breaks, as with -Inf and Inf, or set include.lowest = TRUE.",
    )
    if labels is False:
        return np.where(codes < 0, np.nan, codes + 1.0)
    if labels is None:
        names = _interval_names(edges, count(dig_lab, "dig.lab"), closed_right, closed_ends)
    else:
        names = labels_of(labels)
    is_ordered = bool(scalar(ordered_result, "ordered_result"))
    return _relabel(codes, len(edges) - 1, names, ordered=is_ordered)


def edges_of(values: np.ndarray, breaks: Any, learn: Learn) -> np.ndarray:
    if vector(breaks).size == 1:
        n_intervals = count(breaks, "The number of intervals", least=2)
        check_size(n_intervals, 0, "The factor")
        found = training_sums(values, learn)
        edges = np.linspace(found.least, found.greatest, n_intervals + 1)
        edges[[0, -1]] += np.array([-1, 1]) * (found.greatest - found.least) / 1000
    else:
        edges = np.sort(vector(breaks))
        check_size(edges.size - 1, 0, "The factor")
    if edges.size < 2 or not np.all(edges[1:] > edges[:-1]):
        raise ValueError("The breaks must all be different. Use fewer, or give them as numbers.")
    return edges


def _interval_names(edges: np.ndarray, digits: int, right: float, ends: float) -> list[str]:
    for precision in range(min(digits, 99), max(digits, 17) + 1):
        texts = [f"{edge + 0.0:.{precision}g}".replace("inf", "Inf") for edge in edges]
        if len(set(texts)) == len(texts):
            break
    names = [f"({low},{high}]" if right else f"[{low},{high})" for low, high in pairwise(texts)]
    if ends:
        outer = 0 if right else -1
        names[outer] = f"[{names[outer][1:-1]}]"
    return names
