"""All that is asked of formulaic: to parse the algebra of terms, and to code factors.

A parser with operators of its own is a documented extension. Beyond formulaic's guides are
`OperatorResolver`, the fields of its tree, and the sparse form and column names of a coding.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from formulaic.parser.types import (  # type: ignore[import-untyped, unused-ignore]
    ASTNode,
    Factor,
    FormulaParser,
    Operator,
    OperatorResolver,
    Term,
)
from formulaic.transforms import contrasts  # type: ignore[import-untyped, unused-ignore]

Terms = list[Term]  # In order, without repeats.
CODINGS = {
    "treatment": contrasts.TreatmentContrasts,
    "sum": contrasts.SumContrasts,
    "helmert": contrasts.HelmertContrasts,
    "poly": contrasts.PolyContrasts,
    "sas": contrasts.SASContrasts,
    "diff": contrasts.DiffContrasts,
}
_INFIX = {"+": 1, "-": 1, "*": 2, "/": 2, "in": 3, ":": 4, "^": 6}  # R's precedence
_PREFIX = {"negate": 5, "quad": 7}


class Prefixed(NamedTuple):
    operator: str
    operand: "Tree"


class Link(NamedTuple):
    operator: str
    operand: "Tree"


class Chain(NamedTuple):
    """Operators to apply from left to right. It is flat, since a sum may have thousands."""

    first: "Tree"
    links: list[Link]


Tree = str | Prefixed | Chain


class _Operators(OperatorResolver):
    @property
    def operators(self) -> list[Operator]:
        infix: dict[str, Any] = {"arity": 2, "associativity": "left"}
        prefix: dict[str, Any] = {"arity": 1, "associativity": "right", "fixity": "prefix"}
        return [
            Operator(symbol, precedence=precedence, **form)
            for table, form in ((_INFIX, infix), (_PREFIX, prefix))
            for symbol, precedence in table.items()
        ]


def parse_terms(words: Iterable[str]) -> Tree:
    """Parse well-formed words. An operator that is a name goes between % signs."""
    return _tree(FormulaParser(operator_resolver=_Operators()).get_ast(" ".join(words)))


def _tree(node: Any) -> Tree:
    links = []
    while isinstance(node, ASTNode) and node.operator.symbol in _INFIX:
        symbol, (node, right) = node.operator.symbol, node.args
        links.append(Link(symbol, _tree(right)))
    if links:
        return Chain(_tree(node), links[::-1])
    if isinstance(node, ASTNode):
        return Prefixed(node.operator.symbol, *map(_tree, node.args))
    return str(node)


@lru_cache(maxsize=1 << 12)
def _factor(variable: int) -> Factor:
    return Factor(str(variable))


def term_of(*variables: int) -> Term:
    return Term(map(_factor, variables))


def products(left: Terms, right: Terms) -> Terms:
    return list(dict.fromkeys(a * b for a in left for b in right))


def variables_in(term: Term) -> tuple[int, ...]:
    return tuple(sorted(int(factor.expr) for factor in term.factors))


class CodedColumn(NamedTuple):
    name: str
    positions: tuple[int, ...]  # The levels at which it is not 0.
    values: tuple[float, ...]


def code_levels(
    label: str, levels: Sequence[str], coding: str, base: str | None, reduced: bool
) -> Iterator[CodedColumn]:
    coder = CODINGS[coding]() if base is None else contrasts.TreatmentContrasts(base=base)
    matrix = coder.get_coding_matrix(list(levels), reduced, sparse=True).tocsc()
    pattern = coder.get_factor_format(levels, reduced)
    for column, suffix in enumerate(coder.get_coding_column_names(list(levels), reduced)):
        span = slice(*matrix.indptr[column : column + 2])
        positions, values = matrix.indices[span].tolist(), matrix.data[span].tolist()
        yield CodedColumn(pattern.format(name=label, field=suffix), tuple(positions), tuple(values))
