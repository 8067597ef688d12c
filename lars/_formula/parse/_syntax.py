"""Read and write the R expressions that stand on the left of a formula and inside its calls."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from itertools import count
from typing import Any, NamedTuple, NoReturn

from lars._formula._messages import shorten
from lars._formula.parse._nodes import Argument, Call, Constant, Name, Written, call

_NAME = r"(?:[^\W\d]|\.(?!\d))[\w.\u0300-\u036f\u0900-\u0dff]*"
_LEXEME = re.compile(
    rf"""(?P<space>\s+|\#[^\n]*)
    |(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?L?)
    |(?P<name>{_NAME})
    |(?P<quoted>`(?:[^`\\]|\\.)*`)
    |(?P<string>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
    |(?P<symbol>%[a-z/*]*%|\*\*|//|::|<-|[<>=!]=|&&|\|\||[-+*/^:~<>=!&|%$,()\[\]{{}}])
    |(?P<unknown>.)""",
    re.VERBOSE | re.DOTALL,
)
_is_syntactic = re.compile(_NAME).fullmatch
_PYTHON_SPELLINGS = {"**": "^", "%": "%%", "//": "%/%"}
_LITERALS = {"TRUE": True, "FALSE": False, "NULL": None, "NA": math.nan, "Inf": math.inf}
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}

_NOT, _COMPARISON, _SIGN, _POWER = 3, 4, 9, 10
_PRECEDENCE = {
    "|": 1,
    "&": 2,
    **dict.fromkeys(("==", "!=", "<", "<=", ">", ">="), _COMPARISON),
    **dict.fromkeys("+-", 5),
    **dict.fromkeys("*/", 6),
    **dict.fromkeys(("%%", "%/%", "%in%"), 7),
    ":": 8,
    "^": _POWER,
}
_UNSPACED = ("/", "^", ":", "%%", "%/%", "$")
_HINTS = {
    "&&": "Use & to combine conditions row by row.",
    "||": "Use | to combine conditions row by row.",
    "and": "Use & to combine conditions row by row.",
    "or": "Use | to combine conditions row by row.",
    "=": "Use == to compare.",
    "<-": "Write '< -' with a space to compare with a negative number.",
    "[": "Indexing by position is not supported: compute the value first and name it.",
}
# What word processors, PDFs and other keyboards put in place of a formula's signs.
_LOOKALIKES = {
    "-": "\u2212\u2010\u2011\u2012\u2013\u2014",
    "*": "\u00d7\u2217\u00b7\u22c5",
    "/": "\u00f7\u2044\u2215",
    "~": "\u223c\u02dc\u301c",
    "<=": "\u2264",
    ">=": "\u2265",
    "!=": "\u2260",
    '"': "\u201c\u201d\u201e",
    "'": "\u2018\u2019",
}


class Lexeme(NamedTuple):
    kind: str
    text: str
    start: int


class Reader:
    """A cursor over a formula's text that parses expressions with R's precedence."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._lexemes = [
            Lexeme(str(found.lastgroup), _PYTHON_SPELLINGS.get(found[0], found[0]), found.start())
            for found in _LEXEME.finditer(source)
            if found.lastgroup != "space"
        ] + [Lexeme("end", "", len(source))] * 3
        self._position = 0

    def peek(self, ahead: int = 0) -> Lexeme:
        return self._lexemes[self._position + ahead]

    def take(self) -> Lexeme:
        self._position += 1
        return self.peek(-1)

    def accept(self, text: str) -> bool:
        found = self.peek().text == text
        self._position += found
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            self.fail(f"Expected {text!r}." if text else "Expected an operator or the end.")

    def fail(self, problem: str) -> NoReturn:
        """Blame a foreign sign here or next, which is then the cause, or else the problem."""
        near = (self.peek(), self.peek(1))
        here = next(filter(_retyping, near), near[0])
        place = f"at {here.text!r} (character {here.start + 1})" if here.text else "at its end"
        hint = _retyping(here) or _HINTS.get(here.text, problem)
        raise ValueError(f"The formula {shorten(self.source, 200)!r} is malformed {place}. {hint}")

    def bracket_holds(self, operators: Collection[str]) -> bool:
        """Tell whether a bracket opens here with one of the operators directly inside it."""
        depth = 0
        for ahead in count():
            kind, text, _ = self.peek(ahead)
            depth += (text in ("(", "[", "{")) - (text in (")", "]", "}"))
            if depth <= 0 or kind == "end" or (depth == 1 and text in operators):
                break
        return self.peek().text == "(" and text in operators

    def expression(self, floor: int = 0) -> Written:
        """Parse operators for as long as they bind more tightly than `floor`."""
        left = self._prefixed()
        while (precedence := _PRECEDENCE.get(self.peek().text, 0)) > floor:
            operator = self.take().text
            left = call(operator, left, self.expression(min(precedence, _SIGN)))
            if precedence == _COMPARISON == _PRECEDENCE.get(self.peek().text):
                self.fail("Comparisons cannot be chained: join two of them with &.")
        return left

    def _prefixed(self) -> Written:
        if self.peek().text not in ("-", "+", "!"):
            return self.operand()
        operator = self.take().text
        return call(operator, self.expression(_NOT if operator == "!" else _SIGN))

    def operand(self) -> Written:
        """Parse a name, literal, call or bracket, with any `$name` or `["name"]` after it."""
        node = self._primary()
        while (member := self._member()) is not None:
            node = call("$", node, Name(member))
        return node

    def _member(self) -> str | None:
        if self.accept("$"):
            if self.peek().kind not in ("name", "quoted", "string"):
                self.fail("Expected a name after $.")
            return _unquote(self.take())
        depth = (self.peek().text == "[") * (1 + (self.peek(1).text == "["))
        if not depth or self.peek(depth).kind != "string":
            return None
        self._position += depth
        member = _unquote(self.take())
        for _ in range(depth):
            self.expect("]")
        return member

    def _primary(self) -> Written:
        kind, text, _ = self.peek()
        if kind in ("symbol", "unknown", "end"):
            return self._bracketed()
        lexeme = self.take()
        if kind == "number":
            return Constant(_number(text.rstrip("L")))
        if kind == "string":
            return Constant(_unquote(lexeme))
        if text in _LITERALS:
            return Constant(_LITERALS[text])
        if text in ("base", "stats", "splines", "survival") and self.accept("::"):
            return self._primary()
        if kind == "name" and self.accept("("):
            return _simplified(Call(text, tuple(self._arguments(")"))))
        return Name(_unquote(lexeme))

    def _bracketed(self) -> Written:
        if self.accept("["):
            return Call("c", tuple(self._arguments("]")))
        for opener, closer, function in ("(", ")", "("), ("{", "}", "I"):
            if self.accept(opener):
                inner = self.expression()
                self.expect(closer)
                return call(function, inner)
        self.fail("Expected a name, a number or a call. Put an unusual name in `backticks`.")

    def _arguments(self, closer: str) -> Iterator[Argument]:
        while not self.accept(closer):
            keyword = None
            if self.peek().kind in ("name", "quoted") and self.peek(1).text == "=":
                keyword = _unquote(self.take())
                self.take()
            yield Argument(keyword, self.expression())
            if not self.accept(",") and self.peek().text != closer:
                self.fail(f"Expected ',' or {closer!r}.")


def _retyping(lexeme: Lexeme) -> str:
    """Say what to type for a character that only looks like one of a formula's signs."""
    if lexeme.kind != "unknown" or lexeme.text.isascii():
        return ""
    found = f"That is the Unicode character {unicodedata.name(lexeme.text, ascii(lexeme.text))}."
    if unicodedata.category(lexeme.text) == "Cf":
        return f"{found} It is invisible: delete it."
    signs = (sign for sign, others in _LOOKALIKES.items() if lexeme.text in others)
    plain = next(signs, unicodedata.normalize("NFKC", lexeme.text))
    return f"{found} Type {plain} instead, or put a name in `backticks`." if plain.isascii() else ""


def _number(text: str) -> float:
    """Read a number as a double, unless it is an integer of up to 128 bits that this rounds."""
    is_rounded = text.isdecimal() and len(text) < 40 and int(text) != float(text)
    return int(text) if is_rounded else float(text)


def _simplified(node: Written) -> Written:
    """Read formulaic's `Q("soil pH")` as a quoted name."""
    match node:
        case Call("Q", [Argument(None, Constant(str(name)))]):
            return Name(name)
    return node


def _unquote(lexeme: Lexeme) -> str:
    if lexeme.kind == "name":
        return lexeme.text
    return re.sub(r"\\(u[0-9a-fA-F]{4}|.)", _unescape, lexeme.text[1:-1])


def _unescape(found: re.Match[str]) -> str:
    code = found[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else _ESCAPES.get(code, code)


def parse_expression(source: str) -> Written:
    """Parse text that holds exactly one expression."""
    reader = Reader(source)
    node = reader.expression()
    reader.expect("")
    return node


def deparse(node: Written) -> str:
    """Write an expression with R's spacing. Equal texts mean equal expressions."""
    if isinstance(node, Name):
        plain = _is_syntactic(node.text) and node.text not in _LITERALS
        return node.text if plain else _quote(node.text, "`")
    if isinstance(node, Constant):
        return _deparse_constant(node.value)
    function, arguments = node.function, node.arguments
    parts = [f"{key} = {deparse(value)}" if key else deparse(value) for key, value in arguments]
    if not is_operator(function):
        return f"{function.removesuffix('(')}({', '.join(parts)})"
    if len(parts) == 1:
        return function + parts[0]
    return (function if function in _UNSPACED else f" {function} ").join(parts)


def is_operator(function: str) -> bool:
    return function in _PRECEDENCE or function in ("!", "$")


def _deparse_constant(value: Any) -> str:
    if isinstance(value, str):
        return _quote(value, '"')
    words = {repr(literal): word for word, literal in _LITERALS.items()}
    return words.get(repr(value), repr(value).removesuffix(".0"))


def _quote(text: str, mark: str) -> str:
    return mark + text.replace("\\", "\\\\").replace(mark, "\\" + mark) + mark
