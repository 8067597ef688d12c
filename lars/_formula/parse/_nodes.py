"""Expressions: as they are written, and as they are once their names have been looked up."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Constant:
    """A literal or, once bound, a copy of a setting from the caller's scope, such as knots."""

    value: Any


@dataclass(frozen=True)
class Name:
    text: str


class Argument(NamedTuple):
    keyword: str | None
    value: "Written"


@dataclass(frozen=True)
class Call:
    """A function, an operator or a bracket, which is the function "("."""

    function: str
    arguments: tuple[Argument, ...]


Written = Constant | Name | Call


def call(function: str, *operands: Written) -> Call:
    """Return the expression that applies `function` to unnamed operands."""
    return Call(function, tuple(Argument(None, operand) for operand in operands))


def calls(node: Written, function: str) -> bool:
    return isinstance(node, Call) and node.function == function


@dataclass(frozen=True)
class Column:
    name: str


@dataclass(frozen=True)
class Outside:
    """A copy of a vector from the caller's scope, with a value for each training row."""

    name: str
    value: Any


@dataclass(frozen=True)
class PythonObject:
    """Any other object from that scope. The recipe keeps it under this name."""

    name: str


@dataclass(frozen=True)
class BoundCall:
    function: str
    label: str  # The whole call as text, under which its facts are remembered.
    positional: tuple["Bound", ...]
    keywords: dict[str, "Bound"]

    @property
    def arguments(self) -> dict[Any, "Bound"]:
        """All the arguments, by position or keyword."""
        return {**dict(enumerate(self.positional)), **self.keywords}


class RCall(BoundCall):
    """A call of a function in the vocabulary."""


class PythonCall(BoundCall):
    """A call of a function from the caller's scope."""


class MethodCall(BoundCall):
    """A call of a pandas method of the first argument."""


Bound = Constant | Column | Outside | PythonObject | BoundCall


def leaves(node: Bound) -> Iterator[Bound]:
    if isinstance(node, BoundCall):
        for argument in node.arguments.values():
            yield from leaves(argument)
    else:
        yield node


def inputs(node: Bound) -> list[Column | Outside]:
    """Return the parts of an expression that bring it a value for each row."""
    return [leaf for leaf in leaves(node) if isinstance(leaf, Column | Outside)]
