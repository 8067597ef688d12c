"""Settle, once, what each name in an expression refers to."""

import copy
import datetime
import inspect
import re
from collections import Counter
from collections.abc import Collection, Mapping
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._formulaic import CODINGS
from lars._formula._values import from_python, shape_of
from lars._formula.parse._nodes import (
    Argument,
    Bound,
    BoundCall,
    Call,
    Column,
    Constant,
    MethodCall,
    Name,
    Outside,
    PythonCall,
    PythonObject,
    RCall,
    Written,
    call,
)
from lars._formula.parse._syntax import deparse
from lars._formula.r_functions._survival import NOT_SERVED
from lars._formula.r_functions._vocabulary import (
    CONSTANTS,
    FUNCTIONS,
    SETTINGS,
    SUMMARIES,
    match_arguments,
)
from lars._input._names import suggest

_ABSENT = object()


def _slips_for(name: str, functions: list[str]) -> list[str]:
    """R has so many functions that only a swapped or missing letter marks a slip for ours."""
    letters = Counter(name.lower().replace("_", "."))
    near = (known for known in functions if len(known) - len(name) <= (len(name) > 2))
    return [known for known in near if letters <= Counter(known.lower().replace("_", "."))]


def _has_rows(node: Bound) -> bool:
    if isinstance(node, BoundCall):
        is_summary = isinstance(node, RCall) and node.function in SUMMARIES
        return not is_summary and any(map(_has_rows, node.arguments.values()))
    return isinstance(node, Column | Outside)


def is_callers_own(function: Any, scope: Mapping[str, Any]) -> bool:
    """A function defined by the caller hides R's. One that was merely imported does not."""
    return inspect.isfunction(function) and function.__module__ == scope.get("__name__")


class Binder:
    """Looks names up in the data, then in the caller's scope. `index` is None for partitions."""

    def __init__(
        self, columns: Collection[str], index: pd.Index | None, scope: Mapping[str, Any]
    ) -> None:
        self.columns, self.index, self._scope = columns, index, scope
        self.objects: dict[str, Any] = {}

    def bind(self, node: Written, role: str = "data") -> Bound:
        """Bind an expression that serves as "data", a "setting", or an argument of "python"."""
        match node:
            case Constant():
                return node
            case Name(text) if text in self.columns:
                return Column(text)
            case Call(name) if name != "$":
                function = self._look_up(name)
                if name in FUNCTIONS and not is_callers_own(function, self._scope):
                    return self._bind_r_call(node, role)
                return self._bind_python_call(node, function)
        return self._bind_variable(node, role)

    def per_row(self, name: str, data: Any) -> Bound:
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
        return Outside(name, value)

    def _look_up(self, dotted: str) -> Any:
        if dotted in self._scope:
            return self._scope[dotted]
        root, *path = dotted.split(".")
        found = self._scope.get(root, np if root == "np" else _ABSENT)
        return reduce(lambda owner, name: getattr(owner, name, _ABSENT), path, found)

    def _variable(self, node: Written) -> Any:
        match node:
            case Name(text):
                found = self._look_up(text)
                return CONSTANTS.get(text, _ABSENT) if found is _ABSENT else found
            case Call("$", [Argument(_, left), Argument(_, Name(member))]):
                owner = self._variable(left)
                if isinstance(owner, Mapping | pd.DataFrame) and member in owner:
                    return owner[member]
        return _ABSENT

    def _bind_variable(self, node: Written, role: str) -> Bound:
        found, name = self._variable(node), node.text if isinstance(node, Name) else deparse(node)
        if name == ".":
            raise ValueError("'.' can stand only among the terms or in quad(). Name the columns.")
        if found is None or np.isscalar(found) or getattr(found, "ndim", None) == 0:
            return Constant(from_python(found, name))
        if isinstance(found, list | tuple | range) or hasattr(found, "__array__"):
            fits_rows = self.index is not None and len(found) == len(self.index)
            if (role == "data" and len(found) != 1) or (role == "python" and fits_rows):
                return self.per_row(name, found)
            return Constant(from_python(found, name))
        if isinstance(found, datetime.date | datetime.time | datetime.timedelta):
            return Constant(from_python(found, name))
        if found is _ABSENT or role != "python":
            raise ValueError(
                f"{name!r} is neither a column of the data nor a number, string or vector in "
                f"the calling scope.{suggest(name, self.columns) or self._misread_header(name)}"
            )
        self.objects[name] = found if callable(found) else copy.deepcopy(found)
        return PythonObject(name)

    def _misread_header(self, name: str) -> str:
        """Say so if the header was read with the wrong separator, or from the wrong line."""
        joined = next((c for c in self.columns if name in re.split(r"[;\t|,]", c)), None)
        if joined:
            return f" It is part of the name {joined!r}: check sep= in read_csv."
        n_blank = sum(column.startswith("Unnamed: ") for column in self.columns)
        if 2 * n_blank > len(self.columns) or len(self.columns) == 1:
            return " If the file has lines above its header, pass skiprows= to read_csv."
        return ""

    def _bind_r_call(self, node: Call, role: str) -> Bound:
        function = "polym" if self._is_poly_of_several(node) else node.function
        rest, named = match_arguments(function, node.arguments)
        if function == "interaction":  # Each argument learns its own levels.
            rest = [call("as.factor", argument) for argument in rest]
        inherited = "setting" if role == "setting" else "data"
        arguments = tuple(self.bind(argument, inherited) for argument in rest)
        keywords = {
            key: self._bind_contrasts(argument)
            if key == "contrasts"
            else self.bind(argument, "setting" if key in SETTINGS else inherited)
            for key, argument in named.items()
        }
        return RCall(function, deparse(node), arguments, keywords)

    def _is_poly_of_several(self, node: Call) -> bool:
        """Tell `poly(a, b)` from `poly(a, 2)`, whose second argument is the degree."""
        unnamed = [value for keyword, value in node.arguments if not keyword]
        return node.function == "poly" and len(unnamed) > 1 and _has_rows(self.bind(unnamed[1]))

    def _bind_contrasts(self, node: Written) -> Bound:
        """Read `sum`, `contr.sum`, `Sum` and `contr.sum()` as the name of a coding."""
        match node:
            case Name(name) | Call(name, []) if name.lower().removeprefix("contr.") in CODINGS:
                return Constant(name)
        return self.bind(node, "setting")

    def _bind_python_call(self, node: Call, function: Any) -> Bound:
        name, label = node.function, deparse(node)
        arguments = tuple(self.bind(value, "python") for key, value in node.arguments if not key)
        keywords = {key: self.bind(value, "python") for key, value in node.arguments if key}
        owner, _, method = name.rpartition(".")
        if owner in self.columns and hasattr(pd.Series, method):
            return MethodCall(method, label, (Column(owner), *arguments), keywords)
        if not callable(function) and name in NOT_SERVED:
            raise ValueError(f"{label}: {NOT_SERVED[name]}")
        if not callable(function):
            known = [*FUNCTIONS, *(key for key, value in self._scope.items() if callable(value))]
            hint = suggest(name, _slips_for(name, known))
            raise ValueError(
                f"{name}() is neither a function that formulas know nor one in the calling scope. "
                f"Define it, or add {label} to the data as a column.{hint}"
            )
        self.objects[name] = function
        return PythonCall(name, label, arguments, keywords)
