"""Read `group` and `heredity`: which columns enter together, and which must come first."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lars._input._by_name import as_penalty, by_column, is_by_name, one_each
from lars._input._frames import as_series
from lars._path.groups._groups import Groups
from lars._sources._coding import Coding


def is_asked(group: Any) -> bool:
    return group is not None and not (isinstance(group, bool | np.bool_) and not group)


def read_groups(group: Any, heredity: bool, coding: Coding) -> Groups | None:
    if not (heredity or is_asked(group)):
        return None
    by_terms = group is None or isinstance(group, bool | np.bool_)
    if by_terms and coding.design is None:
        raise ValueError(
            "group=True makes a group of each term of a formula, and a matrix has none. "
            "Give a label for each column, or use lars.fit."
        )
    if heredity and not by_terms:
        raise ValueError("heredity=True makes each term a group. Leave out the labels in group.")
    labels = list(coding.terms) if by_terms else _labels(group, coding)
    taken = {str(label) for label in labels if label is not None}
    numbers: dict[Any, int] = {}
    groups: list[int] = []
    names: list[str] = []
    for column, label in zip(coding.columns, labels, strict=True):
        if label is None:
            groups.append(len(names))
            names.append(f"`{column}`" if column in taken else column)
        else:
            groups.append(numbers.setdefault(label, len(names)))
            names += [str(label)] * (groups[-1] == len(names))
    if len(set(names)) < len(names):
        twice = next(name for name, count in Counter(names).items() if count > 1)
        raise ValueError(f"group has {twice} both as a number and as a text. Use one of the two.")
    margins = None
    if heredity and coding.design is not None:
        contains = coding.design.contains
        margins = tuple(tuple(numbers[t] for t in contains[name] if t in numbers) for name in names)
    return Groups(np.array(groups, np.intp), tuple(names), margins)


def _labels(group: Any, coding: Coding) -> list[Any]:
    """Return each column's label, or None if it stands alone."""
    if is_by_name(group, coding.columns):
        named = by_column(group, "group", coding.columns, coding.terms)
        labels = [named.get(j) for j in range(coding.p)]
    elif isinstance(group, str) or not pd.api.types.is_list_like(group):
        raise TypeError(
            "group must be True, a label for each column, or a mapping from columns or terms to "
            f"labels, not {type(group).__name__}."
        )
    else:
        labels = as_series(group, "group").tolist()
    if len(labels) != coding.p:
        raise ValueError(
            f"group has {len(labels):,} labels, but the model has {coding.p:,} columns. Give one "
            "for each column, or a mapping from columns or terms to labels."
        )
    if not all(label is None or pd.api.types.is_scalar(label) for label in labels):
        raise TypeError(
            "A label in group must be a number or a text. Map each column or term to its label, "
            "as in group={'s1': 'serum', 's2': 'serum'}."
        )
    return [None if pd.isna(label) else label for label in labels]


def group_factors(given: Any, grouping: Groups, coding: Coding) -> np.ndarray:
    """Return a factor for each column, from one for each group or from what `as_penalty` takes."""
    groups, names = grouping.of_column, grouping.names
    if _is_by_label(given, names, coding):
        given = _for_columns(given, groups, names, coding)
    elif len(vector := as_series(given, "penalty_factor")) == len(names):
        given = vector.to_numpy()[groups]
    elif len(vector) != coding.p:
        raise ValueError(
            f"penalty_factor has {len(vector):,} values, but the model has {len(names):,} groups "
            f"of {coding.p:,} columns. Give one for each group, or a mapping from their names."
        )
    penalty, factors = as_penalty(given, coding.columns, coding.terms), np.ones(len(names))
    factors[groups] = penalty
    uneven = factors[groups] != penalty
    if uneven.any():
        raise ValueError(
            f"penalty_factor differs within {names[groups[uneven.argmax()]]!r}, whose columns "
            "enter together. Give that group one factor."
        )
    return _inherit(factors, grouping)[groups]


def _is_by_label(given: Any, names: Sequence[str], coding: Coding) -> bool:
    """A Series is read by position only if its index is 0, 1, 2, ... and those are not names."""
    if not isinstance(given, pd.Series):
        return isinstance(given, Mapping)
    if not given.index.equals(pd.RangeIndex(len(given))):
        return True
    known = set(names)
    if all(_spelling(label, known) in known for label in given.index):
        return True
    return len(given) == coding.p and set(map(str, given.index)) == set(coding.columns)


def _spelling(label: Any, names: Collection[str]) -> str:
    """Spell a label as `names` does. A gap among whole numbers makes pandas write 1 as 1.0."""
    spellings = [str(label)]
    if isinstance(label, Real) and float(label).is_integer():
        spellings += [str(int(float(label))), str(float(label))]
    return next((spelling for spelling in spellings if spelling in names), spellings[0])


def _for_columns(given: Any, groups: np.ndarray, names: Sequence[str], coding: Coding) -> Any:
    """Return factors by column or term, with each group's factor given to its columns."""
    numbers = {name: g for g, name in enumerate(names)}
    items = [(_spelling(label, numbers), factor) for label, factor in given.items()]
    named = ((numbers[name], factor) for name, factor in items if name in numbers)
    factors = one_each(named, "penalty_factor", names)
    of_columns = zip(coding.columns, groups, strict=True)
    pairs = [(column, factors[g]) for column, g in of_columns if g in factors]
    pairs += [(name, factor) for name, factor in items if name not in numbers]
    return pd.Series([factor for _, factor in pairs], [name for name, _ in pairs], object)


def _inherit(factors: np.ndarray, grouping: Groups) -> np.ndarray:
    """A forced term forces its margins in, and an excluded one keeps out those that contain it."""
    inherited, names = factors.copy(), grouping.names
    for term, margins in enumerate(grouping.margins or ()):
        excluded = [margin for margin in margins if factors[margin] == np.inf]
        if factors[term] == 0 and excluded:
            raise ValueError(
                f"penalty_factor forces {names[term]!r} in and keeps {names[excluded[0]]!r} out, "
                "but with heredity=True a term needs its margins. Change one of the two."
            )
        if factors[term] == 0:
            inherited[list(margins)] = 0
        elif excluded:
            inherited[term] = np.inf
    return inherited
