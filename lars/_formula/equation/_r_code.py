"""Pieces of R source: literals, names, calls and operators, with no more brackets than R needs.

Users' names and levels reach the source only through `name` and `string`, which escape them.
"""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from lars._formula._messages import shorten

# How tightly each operator binds in R.
PRECEDENCE = {
    "|": 1,
    "&": 2,
    **dict.fromkeys(("==", "!=", "<", "<=", ">", ">="), 4),
    **dict.fromkeys("+-", 5),
    **dict.fromkeys("*/", 6),
    **dict.fromkeys(("%%", "%/%", "%in%"), 7),
    "^": 10,
}
_PREFIX_PRECEDENCE = {"!": 3, "-": 9, "+": 9}
_OPERAND = 11

_SYNTACTIC = re.compile(r"(?:[A-Za-z]|\.(?![0-9]))[A-Za-z0-9._]*")
_RESERVED = re.compile(
    r"if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN"
    r"|NA(_(integer|real|complex|character)_)?"
)
_NO_VARIABLE = re.compile(r"|\.\.\.|\.\.[0-9]+")  # Not even in backticks.
_NO_CHARACTER = re.compile(r"[\x00\ud800-\udfff]")
_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}


class Code(NamedTuple):
    """An R expression, and the precedence of its outermost operator."""

    text: str
    precedence: int = _OPERAND

    def within(self, precedence: int) -> str:
        """Return the text, in brackets if it binds less tightly than `precedence`."""
        return self.text if self.precedence >= precedence else f"({self.text})"


NA, NULL = Code("NA"), Code("NULL")


def truth(value: object) -> Code:
    return Code("TRUE" if value else "FALSE")


def number(value: float, digits: int | None = None) -> Code:
    """Write a double with every digit that it needs, or rounded to some significant digits."""
    if math.isnan(value):
        return NA
    size = abs(float(value if digits is None else f"{value:.{digits}g}"))
    unsigned = Code("Inf" if math.isinf(size) else repr(size).removesuffix(".0"))
    return prefix("-", unsigned) if value < 0 else unsigned


def string(text: str) -> Code:
    return Code(_quoted(text, '"'))


def name(text: str) -> Code:
    if _NO_VARIABLE.fullmatch(text):
        raise ValueError(f"R can have no variable called {text!r}. Rename it, and fit again.")
    is_plain = _SYNTACTIC.fullmatch(text) and not _RESERVED.fullmatch(text)
    return Code(text if is_plain else _quoted(text, "`"))


def _quoted(text: str, mark: str) -> str:
    if _NO_CHARACTER.search(text):
        raise ValueError(
            f"R's text cannot hold {shorten(text, 100)!r}, which has a NUL or half of a surrogate "
            "pair. Rename it, and fit again."
        )

    def escaped(char: str) -> str:
        if char == mark or char in _ESCAPES:
            return _ESCAPES.get(char, "\\" + mark)
        if char.isprintable():
            return char
        if mark == "`":  # R allows no \u between backticks.
            return "".join(f"\\x{byte:02x}" for byte in char.encode())
        return f"\\U{{{ord(char):x}}}"

    return mark + "".join(map(escaped, text)) + mark


def call(function: str, *arguments: Code, **keywords: Code | None) -> Code:
    """Write a call. A keyword's underscores become stops, and one that is None is left out."""
    named = [f"{key.replace('_', '.')} = {code.text}" for key, code in keywords.items() if code]
    return Code(f"{function}({', '.join([*(code.text for code in arguments), *named])})")


def vector(elements: Iterable[Code]) -> Code:
    elements = list(elements)
    return elements[0] if len(elements) == 1 else call("c", *elements)


def column(matrix: Code, position: int) -> Code:
    """Write a matrix's column, whose position is counted from 0."""
    return Code(f"{matrix.within(_OPERAND)}[, {position + 1}]")


def prefix(operator: str, operand: Code) -> Code:
    return Code(operator + operand.within(PRECEDENCE["^"]), _PREFIX_PRECEDENCE[operator])


def infix(operator: str, first: Code, *rest: Code) -> Code:
    """Join operands by an operator, to be applied from left to right."""
    if not rest:
        return first
    precedence = PRECEDENCE[operator]
    chains = precedence not in (PRECEDENCE["=="], PRECEDENCE["^"])
    parts = [first.within(precedence + (not chains)), *(c.within(precedence + 1) for c in rest)]
    text = (operator if operator == "^" else f" {operator} ").join(parts)
    # %in% is bracketed like any other test, for the reader.
    return Code(text, PRECEDENCE["=="] if operator == "%in%" else precedence)


def power(base: Code, exponent: int) -> Code:
    return base if exponent == 1 else infix("^", base, number(exponent))


def shifted(values: Code, origin: float, digits: int | None) -> Code:
    """Write `values - origin`."""
    if not origin:
        return values
    return infix("-" if origin > 0 else "+", values, number(abs(origin), digits))


def signed_sum(terms: Iterable[tuple[float, Code]], space: str = " ") -> Code:
    """Add terms, subtracting those whose number is negative. `space` follows each operator."""
    (sign, first), *rest = terms
    additive = PRECEDENCE["+"]
    if sign < 0:  # Its first factor takes the sign.
        first = Code("-" + first.within(PRECEDENCE["*"]), PRECEDENCE["*"])
    if not rest:
        return first
    later = (
        f" {'-' if sign < 0 else '+'}{space}{term.within(additive + 1)}" for sign, term in rest
    )
    return Code(first.within(additive) + "".join(later), additive)
