"""Expand the right side of a formula into terms.

formulaic sees each variable only as its number in a `Variables` table, so no column name reaches
it. The operators have R's meaning, which differs from formulaic's for `%in%`, `^` and 1.

The notation is that of Wilkinson and Rogers (1973), Applied Statistics 22.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import chain, combinations, groupby
from operator import attrgetter
from typing import NoReturn

from lars._formula._formulaic import (
    Chain,
    Prefixed,
    Terms,
    Tree,
    parse_terms,
    products,
    term_of,
    variables_in,
)
from lars._formula.parse._nodes import Call, Constant, Name, Written, call
from lars._formula.parse._syntax import Reader, deparse

# A formula may have this many columns more than its frame. Beyond that, an expansion is far more
# often a slip, such as `.^3` on a wide frame, than a model.
MAX_COLUMNS = 100_000
_INTERCEPT = {"1": True, "0": False}
# These mean nothing between terms, so a bracket that holds one is a variable, as in (x > 10).
_NOT_FOR_TERMS = ("==", "!=", "<", "<=", ">", ">=", "&", "|", "!", "%%", "%/%")


def check_size(count: int, frame_width: int, what: str = "The formula") -> None:
    """Refuse an expansion to `count` columns before it is made."""
    if count > MAX_COLUMNS + frame_width:
        size = f"about {count:,}" if count < 10**15 else "over 10^15"
        raise ValueError(
            f"{what} would expand to {size} columns, and the limit is {MAX_COLUMNS:,} "
            "more than the data has. Use fewer variables, fewer levels or a lower power."
        )


class Variables:
    """The distinct variables of a formula, numbered in order of first appearance as in R."""

    def __init__(self) -> None:
        self.nodes: list[Written] = []
        self.numbers: dict[str, int] = {}

    def add(self, node: Written) -> int:
        number = self.numbers.setdefault(deparse(node), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number


class Expansion:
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
        words = list(self._sum())
        reader.expect("")
        self.terms = sorted(map(variables_in, self._expand(parse_terms(words))), key=len)

    def _sum(self, in_quad: bool = False) -> Iterator[str]:
        """Yield operands and operators, up to the first thing that is neither."""
        reader = self._reader
        while True:
            yield from self._operand()
            if reader.accept("^"):
                yield from ("^", self._exponent())
            if in_quad and reader.accept(","):
                yield "+"
            elif reader.peek().text in ("+", "-", "*", "/", ":", "%in%"):
                yield reader.take().text
            elif reader.peek().text == "|":
                _refuse_random("'|' among the terms", " For a logical 'or', write I(a | b).")
            elif reader.peek().text not in (")", ""):
                reader.fail(
                    "Join terms with +, -, *, /, : or %in%. Put arithmetic and conditions "
                    "inside I(), and an unusual name in `backticks`."
                )
            else:
                return

    def _operand(self) -> Iterator[str]:
        reader = self._reader
        while reader.peek().text in ("+", "-"):
            if reader.take().text == "-":
                yield "%negate%"
        is_quad = reader.peek(1).text == "(" and reader.accept("quad")
        if is_quad:
            yield "%quad%"
        if not is_quad and reader.bracket_holds((*_NOT_FOR_TERMS, "||")):
            yield self._written(self._condition())
        elif reader.accept("("):
            yield from ("(", *self._sum(is_quad), ")")
            reader.expect(")")
        else:
            yield self._leaf()

    def _leaf(self) -> str:
        reader = self._reader
        if reader.accept("."):
            self.swept = [self._variables.add(Name(name)) for name in self._dot]
            return "dot"
        if reader.peek().text in _INTERCEPT:
            return reader.take().text
        if reader.peek().kind in ("number", "string"):
            reader.fail("A term cannot be a constant. Use I() for arithmetic, `backticks` to name.")
        if reader.peek().text == "Error" and reader.peek(1).text == "(":
            _refuse_random("Error()")
        return self._written(reader.operand())

    def _condition(self) -> Written:
        reader = self._reader
        if reader.bracket_holds(["||"]) and not reader.bracket_holds(_NOT_FOR_TERMS):
            _refuse_random("(x || g)")
        reader.expect("(")
        node = reader.expression()
        if isinstance(node, Call) and node.function == "|":
            groups = node.arguments[1].value
            if not isinstance(groups, Call) or groups.function in (":", "/", "factor"):
                _refuse_random(f"({deparse(node)})", " For a logical 'or', write I(a | b).")
        if not (isinstance(node, Call) and node.function in _NOT_FOR_TERMS):
            reader.fail("Put arithmetic inside I(), and give a condition its own brackets.")
        reader.expect(")")
        return node

    def _written(self, node: Written) -> str:
        number = self._variables.add(node)
        self.named.add(number)
        return f"v{number}"

    def _exponent(self) -> str:
        text = self._reader.peek().text.removesuffix("L").removesuffix(".0")
        if not text.isdecimal() or int(text) < 1:
            self._reader.fail("A power of terms must be 1, 2, 3, ... Use I() for arithmetic.")
        self._reader.take()
        return str(int(text))

    def _expand(self, tree: Tree, adding: bool = True) -> Terms:
        """Evaluate a tree. `adding` is false under a minus, where 1 removes the intercept."""
        match tree:
            case Chain(first, links):
                terms = self._expand(first, adding)
                for operator, run in groupby(links, attrgetter("operator")):
                    terms = self._apply(operator, terms, [link.operand for link in run], adding)
                return terms
            case Prefixed("negate", operand):
                self._expand(operand, not adding)
                return []
            case Prefixed(_, operand):
                return self._quad(self._filled("quad", self._expand(operand, adding)))
            case "dot":
                return list(map(term_of, self.swept))
            case "0" | "1":
                self.intercept = _INTERCEPT[tree] == adding
                return []
        variable = int(str(tree).removeprefix("v"))
        if adding:
            self.added.add(variable)
        return [term_of(variable)]

    def _apply(self, operator: str, left: Terms, trees: list[Tree], adding: bool) -> Terms:
        """Apply a run of one operator, as a whole: pairwise unions would take quadratic time."""
        if operator == "^":
            return reduce(self._power, (int(str(tree)) for tree in trees), self._filled("^", left))
        if operator == "-":
            removed = {term for tree in trees for term in self._expand(tree, not adding)}
            return [term for term in left if term not in removed]
        if operator == "+":
            union = dict.fromkeys(left)
            for tree in trees:
                union |= dict.fromkeys(self._expand(tree, adding))
                check_size(len(union), self._width)
            return list(union)
        operands = [left, *(self._expand(tree, adding) for tree in trees)]
        operands = [self._filled(operator, operand) for operand in operands]
        if operator in ("*", ":"):
            check_size(_fewest_products(operands, with_margins=operator == "*"), self._width)
        return reduce(partial(self._cross, operator), operands)

    def _filled(self, operator: str, operand: Terms) -> Terms:
        if not operand:
            raise ValueError(
                f"The formula {self._reader.source!r} is malformed: an operand of {operator!r} "
                "has no variable in it. Use I() for arithmetic."
            )
        return operand

    def _cross(self, operator: str, left: Terms, right: Terms) -> Terms:
        if operator == "in":
            return products(left, [term_of(*_variables_of(right))])
        if operator == "/":
            return list(dict.fromkeys(left + products([term_of(*_variables_of(left))], right)))
        shared = len(set(left).intersection(right))
        check_size(len(left) * len(right) - math.comb(shared, 2), self._width)
        crossed = products(left, right)
        return crossed if operator == ":" else list(dict.fromkeys(left + right + crossed))

    def _power(self, terms: Terms, exponent: int) -> Terms:
        exponent, variables = min(exponent, len(terms)), _variables_of(terms)
        if any(len(variables_in(term)) > 1 for term in terms):
            return reduce(lambda power, base: self._cross(":", base, power), [terms] * exponent)
        # Make each subset once, in the order in which repeated multiplication first meets it.
        sizes, count = range(1, exponent + 1), 0
        for size in sizes:
            count += math.comb(len(terms), size)
            check_size(count, self._width)
        subsets = [subset for size in sizes for subset in combinations(range(len(terms)), size)]
        subsets.sort(key=lambda subset: subset[:1] * (exponent - len(subset)) + subset)
        return [term_of(*(variables[i] for i in subset)) for subset in subsets]

    def _quad(self, terms: Terms) -> Terms:
        if any(len(variables_in(term)) > 1 for term in terms):
            raise ValueError("quad() takes variables, not interactions: write quad(a, b, c).")
        self.uses_quad = True
        pairs = self._power(terms, 2)
        squares = [term_of(self._square(base)) for base in _variables_of(terms)]
        return list(dict.fromkeys(terms + squares + pairs))

    def _square(self, base: int) -> int:
        node = self._variables.nodes[base]
        if isinstance(node, Call) and node.function == "I":
            node = Call("(", node.arguments)
        elif isinstance(node, Call) and node.function in _NOT_FOR_TERMS:
            node = call("(", node)
        square = self._variables.add(call("I", call("^", node, Constant(2.0))))
        if square not in self.named:
            self.squares[square] = base
        return square


def _refuse_random(term: str, note: str = "") -> NoReturn:
    raise ValueError(
        f"{term}: strata and random effects are not supported. Add the grouping factor as an "
        f"ordinary term, as in 'y ~ x + factor(block)'.{note}"
    )


def _variables_of(terms: Terms) -> list[int]:
    return list(dict.fromkeys(chain.from_iterable(map(variables_in, terms))))


def _fewest_products(operands: list[Terms], with_margins: bool) -> int:
    """Count the terms that come from just those operands which share no variable."""
    count, seen = 1, set[int]()
    for operand in operands:
        if seen.isdisjoint(variables := _variables_of(operand)):
            seen.update(variables)
            count *= len(operand) + with_margins
    return count - with_margins
