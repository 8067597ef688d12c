"""Choose, by R's rules, the columns that code a factor.

The rule is in chapter 2 of Chambers and Hastie (1992), Statistical Models in S.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from lars._base._limits import require_memory
from lars._formula._formulaic import CodedColumn, code_levels
from lars._formula._messages import listing
from lars._formula._values import Factor

# R's polynomial contrasts lose their accuracy past this many levels, so there is no R answer.
_MOST_ORDERED_LEVELS = 22


def code_factor(
    label: str, factor: Factor, levels: Sequence[str], reduced: bool
) -> Iterator[CodedColumn]:
    name, base = factor.contrast or ("poly" if factor.ordered else "treatment", None)
    if base is not None and base not in levels:
        raise ValueError(f"In {label}: the base must be one of the levels {listing(levels)}.")
    if name == "poly" and reduced and len(levels) > _MOST_ORDERED_LEVELS:
        raise ValueError(
            f"{label} has {len(levels)} ordered levels, too many for accurate polynomial contrasts "
            f"(at most {_MOST_ORDERED_LEVELS}). Use factor(x, ordered = FALSE). For a slope, "
            "as.numeric(x) gives the levels' ranks, and as.numeric(as.character(x)) their numbers."
        )
    if name in ("helmert", "diff") and reduced:  # These are dense, and built as Python objects.
        require_memory(16 * len(levels) ** 2, f"Coding {label}", "Use treatment contrasts.")
    return code_levels(label, levels, name, base, reduced)


def find_dummies(
    terms: Sequence[tuple[int, ...]], factors: Collection[int], intercept: bool
) -> set[tuple[tuple[int, ...], int]]:
    """Return each term and factor in it for which R gives every level a column.

    A factor has contrasts if the rest of its term is empty or lies within an earlier term. With
    no intercept, the first factor of all has a column for every level.
    """
    dummies = set()
    earlier: defaultdict[int, list[set[int]]] = defaultdict(list)
    needs_intercept = not intercept
    for term in terms if factors else ():
        for factor in filter(factors.__contains__, term):
            rest = set(term) - {factor}
            within = not rest or any(rest <= other for other in earlier[min(rest)])
            if needs_intercept or not within:
                dummies.add((term, factor))
            needs_intercept = False
        for variable in term:
            earlier[variable].append(set(term))
    return dummies
