"""Choose, with formulaic's contrasts, the columns that code a factor."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from formulaic.transforms import ContrastsRegistry  # type: ignore[import-untyped, unused-ignore]

from lars._formula._values import Factor

_CONTRASTS = {
    "treatment": ContrastsRegistry.treatment,
    "sas": ContrastsRegistry.SAS,
    "sum": ContrastsRegistry.sum,
    "helmert": ContrastsRegistry.helmert,
    "diff": ContrastsRegistry.diff,
    "poly": ContrastsRegistry.poly,
}
# R's polynomial contrasts lose their accuracy past this many levels, so there is no R answer.
_MOST_ORDERED_LEVELS = 22


def code_factor(
    label: str, factor: Factor, levels: Sequence[str], reduced: bool
) -> Iterator[tuple[str, tuple[int, ...], tuple[float, ...]]]:
    """Yield each column's name, the positions of the levels where it is not 0, and its values."""
    name, base = factor.contrast or ("poly" if factor.ordered else "treatment", None)
    if base is not None and base not in levels:
        raise ValueError(f"In {label}: the base must be one of the levels {list(levels)}.")
    if name == "poly" and reduced and len(levels) > _MOST_ORDERED_LEVELS:
        raise ValueError(
            f"{label} has {len(levels)} ordered levels, too many for accurate polynomial contrasts "
            f"(at most {_MOST_ORDERED_LEVELS}). Use factor(x, ordered = FALSE) or as.numeric(x)."
        )
    contrasts = _CONTRASTS[name]() if base is None else ContrastsRegistry.treatment(base)
    matrix = contrasts.get_coding_matrix(list(levels), reduced, sparse=True).tocsc()
    pattern = contrasts.get_factor_format(levels, reduced)
    for column, suffix in enumerate(contrasts.get_coding_column_names(list(levels), reduced)):
        span = slice(*matrix.indptr[column : column + 2])
        positions, values = matrix.indices[span].tolist(), matrix.data[span].tolist()
        yield pattern.format(name=label, field=suffix), tuple(positions), tuple(values)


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
