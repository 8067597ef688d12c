"""Find the columns from which each factor's levels can be read back."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lars._formula.design._layout import Layout, Power


class FactorColumns(NamedTuple):
    """Columns of a factor's first term that multiply the same numbers, if any."""

    factor: str
    columns: list[int]
    is_scaled: bool  # by those numbers


def find_factor_columns(layout: Layout, labels: Sequence[str]) -> Iterator[FactorColumns]:
    if not layout.levels:
        return

    def numbers(j: int) -> list[int]:
        return [atom for atom in layout.products[j] if isinstance(layout.atoms[atom], Power)]

    first_terms: dict[int, str] = {}
    for term, atoms in zip(layout.terms, layout.products, strict=True):
        for atom in atoms:
            first_terms.setdefault(layout.atoms[atom].variable, term)
    for factor in layout.levels:
        term = first_terms[factor]
        columns = [j for j, other in enumerate(layout.terms) if other == term]
        scale = numbers(columns[0])
        alike = [j for j in columns if numbers(j) == scale]
        yield FactorColumns(labels[factor], alike, bool(scale))
