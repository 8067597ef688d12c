"""Expand the right side of a formula into terms, with formulaic's parser and term algebra.

formulaic sees each variable only as its number in a `Variables` table, so no column name reaches
it. The operators are given R's precedence, and R's meaning where the two differ.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any, TypeAlias

from formulaic.parser import DefaultOperatorResolver  # type: ignore[import-untyped, unused-ignore]
from formulaic.parser.types import (  # type: ignore[import-untyped, unused-ignore]
    ASTNode,
    Factor,
    FormulaParser,
    Operator,
    OperatorResolver,
    OrderedSet,
    Term,
    Token,
)

from lars._formula._syntax import Node, Reader, call, deparse

# A formula may have this many columns more than its frame. Beyond that, an expansion is far more
# often a slip, such as `.^3` on a wide frame, than a model.
MAX_COLUMNS = 100_000

Terms: TypeAlias = OrderedSet[Term]
_DEFAULT_OPERATORS = DefaultOperatorResolver().operator_table
_INTERCEPT_TOKENS = {"1": True, "0": False}


def check_size(count: int, frame_width: int, what: str = "The formula") -> None:
    """Refuse an expansion to `count` columns before it is made."""
    if count > MAX_COLUMNS + frame_width:
        raise ValueError(
            f"{what} would expand to about {count:,} columns, and the limit is {MAX_COLUMNS:,} "
            "more than the data has. Use fewer variables, fewer levels or a lower power."
        )


class Variables:
    """The distinct variables of a formula, numbered in order of first appearance as in R."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.numbers: dict[str, int] = {}

    def add(self, node: Node) -> int:
        number = self.numbers.setdefault(deparse(node), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number


class Expansion(OperatorResolver):
    """The terms of one right side, which is read from `reader` on construction."""

    def __init__(
        self, reader: Reader, variables: Variables, dot: Sequence[str], frame_width: int
    ) -> None:
        self.intercept = True
        self.uses_quad = False
        self.named: set[int] = set()  # Variables that are written out.
        self.added: set[int] = set()  # Those of them that are not only subtracted.
        self.swept: list[int] = []  # Variables that `.` stands for.
        self.squares: dict[int, int] = {}  # The base of each square that only quad() asks for.
        self._reader, self._variables, self._dot, self._width = reader, variables, dot, frame_width
        tokens = list(self._sum())
        reader.expect("")
        tree = FormulaParser(operator_resolver=self).get_ast_from_tokens(tokens, context={})
        terms = (tuple(sorted(int(f.expr) for f in term.factors)) for term in self._expand(tree))
        self.terms = sorted(terms, key=len)

    @property
    def operators(self) -> list[Operator]:
        infix = partial(Operator, arity=2, associativity="left")
        prefix = partial(Operator, arity=1, associativity="right", fixity="prefix")
        return [
            infix("+", precedence=100),
            infix("-", precedence=100),
            infix("*", precedence=200, to_terms=self._product("*")),
            infix("/", precedence=200, to_terms=_DEFAULT_OPERATORS["/"][0].to_terms),
            infix("%in%", precedence=250, to_terms=_within),
            infix(":", precedence=300, to_terms=self._product(":")),
            prefix("negate", precedence=400),
            infix("^", precedence=500, to_terms=self._power),
            prefix("quad", precedence=600, to_terms=self._quad),
        ]

    def _sum(self, in_quad: bool = False) -> Iterator[Token]:
        """Yield the tokens of operands and operators, up to the first thing that is neither."""
        reader = self._reader
        while True:
            yield from self._operand()
            if reader.accept("^"):
                yield from self._exponent()
            if in_quad and reader.peek().text == ",":
                reader.take()
                yield Token("+", kind="operator")
            elif reader.peek().text in ("+", "-", "*", "/", ":", "%in%"):
                yield Token(reader.take().text, kind="operator")
            elif reader.peek().text not in (")", ""):
                reader.fail(
                    "Join terms with +, -, *, /, : or %in%. Put arithmetic and conditions "
                    "inside I(), and an unusual name in `backticks`."
                )
            else:
                return

    def _operand(self) -> Iterator[Token]:
        reader = self._reader
        while reader.peek().text in ("+", "-"):
            if reader.take().text == "-":
                yield Token("negate", kind="operator")
        is_quad = reader.peek(1).text == "(" and reader.accept("quad")
        if is_quad:
            yield Token("quad", kind="operator")
        if reader.accept("("):
            yield Token("(", kind="context")
            yield from self._sum(is_quad)
            reader.expect(")")
            yield Token(")", kind="context")
        else:
            yield self._leaf()

    def _leaf(self) -> Token:
        reader = self._reader
        if reader.accept("."):
            self.swept = [self._variables.add(("name", name)) for name in self._dot]
            return Token(".", kind="name")
        if reader.peek().text in _INTERCEPT_TOKENS:
            return Token(reader.take().text, kind="value")
        if reader.peek().kind in ("number", "string"):
            reader.fail("A term cannot be a constant. Use I() for arithmetic, `backticks` to name.")
        number = self._variables.add(reader.operand())
        self.named.add(number)
        return Token(str(number), kind="name")

    def _exponent(self) -> Iterator[Token]:
        text = self._reader.peek().text.removesuffix("L").removesuffix(".0")
        if not text.isdecimal() or int(text) < 1:
            self._reader.fail("A power of terms must be 1, 2, 3, ... Use I() for arithmetic.")
        self._reader.take()
        yield Token("^", kind="operator")
        yield Token(text, kind="value")

    def _expand(self, tree: Any, adding: bool = True) -> Terms:
        """Evaluate a tree. `adding` is false under a minus, where 1 removes the intercept."""
        summands = []
        while isinstance(tree, ASTNode) and tree.operator.symbol in ("+", "-"):
            is_plus = tree.operator.symbol == "+"
            tree, right = tree.args
            summands.append((is_plus, right))
        # One dict gathers a whole sum, because pairwise unions take quadratic time.
        terms = dict.fromkeys(self._expand_summand(tree, adding))
        for is_plus, summand in reversed(summands):
            for term in self._expand(summand, adding == is_plus):
                if is_plus:
                    terms[term] = None
                else:
                    terms.pop(term, None)
            check_size(len(terms), self._width)
        return OrderedSet(terms)

    def _expand_summand(self, tree: Any, adding: bool) -> Terms:
        if isinstance(tree, Token):
            if tree.kind is Token.Kind.VALUE:
                self.intercept = _INTERCEPT_TOKENS[tree.token] == adding
                return OrderedSet()
            if tree.token == ".":
                return OrderedSet(map(_single, self.swept))
            if adding:
                self.added.add(int(tree.token))
            return tree.to_terms()
        symbol, operands = tree.operator.symbol, list(tree.args)
        if symbol == "negate":
            self._expand(operands[0], not adding)
            return OrderedSet()
        exponent = [int(operands.pop().token)] if symbol == "^" else []
        expanded = [self._expand(operand, adding) for operand in operands]
        if not all(expanded):
            raise ValueError(
                f"The formula {self._reader.source!r} is malformed: an operand of {symbol!r} has "
                "no variable in it. Use I() for arithmetic."
            )
        return tree.operator.to_terms(*expanded, *exponent)

    def _product(self, symbol: str) -> Callable[[Terms, Terms], Terms]:
        def multiply(left: Terms, right: Terms) -> Terms:
            shared = len(left & right)
            check_size(len(left) * len(right) - math.comb(shared, 2), self._width)
            return _DEFAULT_OPERATORS[symbol][0].to_terms(left, right)

        return multiply

    def _power(self, terms: Terms, exponent: int) -> Terms:
        exponent = min(exponent, len(terms))
        if all(len(term.factors) == 1 for term in terms):
            return self._power_of_variables([term.factors[0] for term in terms], exponent)
        result = terms
        for _ in range(exponent - 1):
            result = self._product(":")(terms, result)
        return result

    def _power_of_variables(self, factors: Sequence[Factor], exponent: int) -> Terms:
        """Make each subset once, in the order in which repeated multiplication first meets it."""
        sizes, count = range(1, exponent + 1), 0
        for size in sizes:
            count += math.comb(len(factors), size)
            check_size(count, self._width)
        subsets = [subset for size in sizes for subset in combinations(range(len(factors)), size)]
        subsets.sort(key=lambda subset: subset[:1] * (exponent - len(subset)) + subset)
        return OrderedSet(Term([factors[i] for i in subset]) for subset in subsets)

    def _quad(self, terms: Terms) -> Terms:
        if any(len(term.factors) > 1 for term in terms):
            raise ValueError("quad() takes variables, not interactions: write quad(a, b, c).")
        self.uses_quad = True
        pairs = self._power(terms, 2)
        squares = [self._square(int(term.factors[0].expr)) for term in terms]
        return OrderedSet([*terms, *squares, *pairs])

    def _square(self, base: int) -> Term:
        node = self._variables.nodes[base]
        if node[:2] == ("call", "I"):
            node = ("call", "(", node[2])
        square = self._variables.add(call("I", call("^", node, ("const", 2.0))))
        if square not in self.named:
            self.squares[square] = base
        return _single(square)


def _single(variable: int) -> Term:
    return Term([Factor(str(variable))])


def _within(inner: Terms, outer: Terms) -> Terms:
    """R's `%in%` which, unlike formulaic's, does not add the outer terms themselves."""
    everything = Term(factor for term in outer for factor in term.factors)
    return OrderedSet(term * everything for term in inner)
