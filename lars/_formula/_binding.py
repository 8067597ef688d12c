"""Settle, once, what each name in an expression refers to.

A bound expression is plain data, one of:

- `("const", value)`: a literal, or a single value from the caller's scope;
- `("column", name)`;
- `("stored", packed)`: a copy of a vector of settings, such as knots, from the caller's scope;
- `("outside", name, packed)`: a copy of a vector from that scope with a value for each row;
- `("object", name)`: any other Python object, which is kept in `Binder.objects`;
- `(how, function, label, arguments, keywords)`, where `how` is "call" for one of R's functions,
  "foreign" for a function in `Binder.objects`, and "method" for a method of the first argument.
"""

import copy
import inspect
from collections.abc import Collection, Iterator, Mapping
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from lars._data._frames import suggest
from lars._formula._r_factors import CODINGS
from lars._formula._syntax import Node, call, deparse
from lars._formula._values import from_python, pack, shape_of
from lars._formula._vocabulary import CONSTANTS, FUNCTIONS, SETTINGS, match_arguments

CALLS = ("call", "foreign", "method")
_ABSENT = object()


def children(node: Node) -> list[Node]:
    return [*node[3], *node[4].values()] if node[0] in CALLS else []


def leaves(node: Node) -> Iterator[Node]:
    if node[0] not in CALLS:
        yield node
    for child in children(node):
        yield from leaves(child)


class Binder:
    """Looks names up in the data, then in the caller's scope. `index` is None for partitions."""

    def __init__(
        self, columns: Collection[str], index: pd.Index | None, scope: Mapping[str, Any]
    ) -> None:
        self.columns, self.index, self._scope = columns, index, scope
        self.objects: dict[str, Any] = {}

    def bind(self, node: Node, role: str = "data") -> Node:
        """Bind an expression that serves as "data", a "setting", or an argument of "python"."""
        if node[0] == "const":
            return node
        if node[0] == "name" and node[1] in self.columns:
            return ("column", node[1])
        if node[0] == "name" or node[1] == "$":
            return self._bind_variable(node, role)
        function = self._look_up(node[1])
        if node[1] in FUNCTIONS and not self._is_callers_own(function):
            return self._bind_r_call(node, role)
        return self._bind_python_call(node, function)

    def per_row(self, name: str, data: Any) -> Node:
        """Bind a vector or matrix that must have a value for each row of the frame."""
        if self.index is None:
            raise ValueError(
                f"{name} is a vector, which cannot be matched to the rows of partitioned data. "
                "Make it a column of the data."
            )
        value = from_python(data, name)
        if (shape := shape_of(value))[:1] != (len(self.index),):
            raise ValueError(
                f"{name} has {shape[0] if shape else 1} values, but the data has "
                f"{len(self.index)} rows. Give it a value for each row."
            )
        if isinstance(data, pd.Series | pd.DataFrame) and not data.index.equals(self.index):
            raise ValueError(
                f"{name} and the data have different indexes. Align them, or use to_numpy()."
            )
        return ("outside", name, pack(value))

    def _look_up(self, dotted: str) -> Any:
        if dotted in self._scope:
            return self._scope[dotted]
        root, *path = dotted.split(".")
        found = self._scope.get(root, np if root == "np" else _ABSENT)
        return reduce(lambda owner, name: getattr(owner, name, _ABSENT), path, found)

    def _is_callers_own(self, function: Any) -> bool:
        """A function defined by the caller hides R's. One that was merely imported does not."""
        return inspect.isfunction(function) and function.__module__ == self._scope.get("__name__")

    def _variable(self, node: Node) -> Any:
        if node[0] == "name":
            found = self._look_up(node[1])
            return CONSTANTS.get(node[1], _ABSENT) if found is _ABSENT else found
        if node[:2] != ("call", "$"):
            return _ABSENT
        owner, member = self._variable(node[2][0][1]), node[2][1][1][1]
        holds = isinstance(owner, Mapping | pd.DataFrame) and member in owner
        return owner[member] if holds else _ABSENT

    def _bind_variable(self, node: Node, role: str) -> Node:
        found, name = self._variable(node), node[1] if node[0] == "name" else deparse(node)
        if name == ".":
            raise ValueError("'.' can stand only among the terms or in quad(). Name the columns.")
        if found is None or np.isscalar(found) or getattr(found, "ndim", None) == 0:
            return ("const", from_python(found, name))
        if isinstance(found, list | tuple | range) or hasattr(found, "__array__"):
            fits_rows = self.index is not None and len(found) == len(self.index)
            if (role == "data" and len(found) != 1) or (role == "python" and fits_rows):
                return self.per_row(name, found)
            return ("stored", pack(from_python(found, name)))
        if hasattr(found, "toordinal"):
            return ("const", from_python(found, name))
        if found is _ABSENT or role != "python":
            raise ValueError(
                f"{name!r} is neither a column of the data nor a number, string or vector in "
                f"the calling scope.{suggest(name, self.columns)}"
            )
        self.objects[name] = found if callable(found) else copy.deepcopy(found)
        return ("object", name)

    def _bind_r_call(self, node: Node, role: str) -> Node:
        rest, named = match_arguments(node[1], node[2])
        if node[1] == "interaction":  # Each argument learns its own levels.
            rest = [call("as.factor", argument) for argument in rest]
        inherited = "setting" if role == "setting" else "data"
        arguments = tuple(self.bind(argument, inherited) for argument in rest)
        keywords = {
            key: self._bind_contrasts(argument)
            if key == "contrasts"
            else self.bind(argument, "setting" if key in SETTINGS else inherited)
            for key, argument in named.items()
        }
        return ("call", node[1], deparse(node), arguments, keywords)

    def _bind_contrasts(self, node: Node) -> Node:
        """Read `sum`, `contr.sum`, `Sum` and `contr.sum()` as the name of a coding."""
        is_bare = node[0] == "name" or (node[0] == "call" and not node[2])
        if is_bare and node[1].lower().removeprefix("contr.") in CODINGS:
            return ("const", node[1])
        return self.bind(node, "setting")

    def _bind_python_call(self, node: Node, function: Any) -> Node:
        name, label = node[1], deparse(node)
        arguments = tuple(self.bind(value, "python") for key, value in node[2] if not key)
        keywords = {key: self.bind(value, "python") for key, value in node[2] if key}
        owner, _, method = name.rpartition(".")
        if owner in self.columns and hasattr(pd.Series, method):
            return ("method", method, label, (("column", owner), *arguments), keywords)
        if not callable(function):
            known = [*FUNCTIONS, *(key for key, value in self._scope.items() if callable(value))]
            raise ValueError(
                f"{name}() is neither a function that formulas know nor one in the calling scope. "
                f"Define it, or add {label} to the data as a column.{suggest(name, known)}"
            )
        self.objects[name] = function
        return ("foreign", name, label, arguments, keywords)
