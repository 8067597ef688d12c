"""A linear predictor as one R expression: the intercept, a line for each column, any offsets."""

from collections.abc import Iterator, Sequence

from lars._base._tolerances import NOISE
from lars._formula.design._design import Design
from lars._formula.design._layout import Atom, Power
from lars._formula.equation import _r_code as r
from lars._formula.equation._r_code import Code
from lars._formula.equation._translator import Translator
from lars._formula.parse._nodes import Outside

# A centre or a knot is subtracted from numbers near it, which uses up some of its digits.
_LEAST_DIGITS_OF_CENTRES = 6
# R evaluates a sum by recursion, and stops at a depth of 5,000. Longer ones are bracketed in parts.
_LONGEST_SUM = 500

Term = tuple[float, Code]  # Only the number's sign is read.


def equation_of_design(
    design: Design, intercept: float | None, slopes: Sequence[float], digits: int | None
) -> str:
    """Write a formula's model, which has a slope for each of the design's columns."""
    of_centres = None if digits is None else max(digits, _LEAST_DIGITS_OF_CENTRES)
    translator, layout = Translator(design.recipe, of_centres), design.layout
    atoms = [_factors(atom, design, translator, of_centres) for atom in layout.atoms]
    columns = [[code for atom in product for code in atoms[atom]] for product in layout.products]
    offsets = [translator.value(translator.variable(v)) for v in design.recipe.offsets]
    return _equation(intercept, slopes, columns, offsets, digits)


def equation_of_names(
    names: Sequence[str],
    has_offset: bool,
    intercept: float | None,
    slopes: Sequence[float],
    digits: int | None,
) -> str:
    """Write a matrix fit's model. Its offset is the variable `offset`, unless a column is."""
    offset = "offset"
    while offset in names:
        offset += "_"
    offsets = [r.name(offset)] if has_offset else []
    return _equation(intercept, slopes, [[r.name(name)] for name in names], offsets, digits)


def _factors(atom: Atom, design: Design, translator: Translator, digits: int | None) -> list[Code]:
    node = translator.variable(atom.variable)
    if isinstance(atom, Power):
        if isinstance(node, Outside) and atom.column is not None:
            values = r.column(translator.value(node), atom.column)
        elif atom.exponent == 1 and not atom.origin:
            return translator.factors(node, atom.column or 0)
        else:
            values = translator.value(node, atom.column or 0)
        return [r.power(r.shifted(values, atom.origin, digits), atom.exponent)]

    def by_level() -> Iterator[Term]:
        for position, value in zip(atom.positions, atom.values, strict=True):
            test = translator.has_level(node, design.layout.levels[atom.variable][position])
            if abs(value) == 1:
                yield value, test
            elif abs(value) > NOISE:  # A polynomial contrast's zeros are not exact.
                yield value, r.infix("*", r.number(abs(value), digits), test)

    return [_sum(list(by_level()), " ")]


def _equation(
    intercept: float | None,
    slopes: Sequence[float],
    columns: list[list[Code]],
    offsets: list[Code],
    digits: int | None,
) -> str:
    terms = [] if intercept is None else [(intercept, r.number(abs(intercept), digits))]
    for slope, factors in zip(slopes, columns, strict=True):
        terms.append((slope, r.infix("*", r.number(abs(slope), digits), *factors)))
    terms += [(1, offset) for offset in offsets]
    return _sum(terms, "\n  ").text if terms else "0"


def _sum(terms: list[Term], space: str) -> Code:
    if len(terms) > _LONGEST_SUM:
        starts = range(0, len(terms), _LONGEST_SUM)
        return _sum([(1, _sum(terms[i : i + _LONGEST_SUM], space)) for i in starts], space)
    return r.signed_sum(terms, space)
