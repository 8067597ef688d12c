"""Evaluate bound expressions on one frame."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from lars._formula._binding import CALLS, children
from lars._formula._columns import ColumnReader
from lars._formula._foreign import ForeignCall, is_known_rowwise
from lars._formula._memory import NEEDS_ALL_ROWS, Memory, NotYet
from lars._formula._r_factors import restrict
from lars._formula._syntax import Node
from lars._formula._values import Factor, missing, unpack
from lars._formula._vocabulary import FUNCTIONS, KEEP_MISSING, SUMMARIES, learns


@dataclass(frozen=True)
class Pending:
    """A value that awaits facts from other partitions, with its missing rows if they are known."""

    missing: np.ndarray | None


@contextmanager
def _blaming(label: str) -> Iterator[None]:
    """Put the expression's name in any error, and leave NaN and infinity to later checks."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (ValueError, TypeError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"In {label}: {error}") from error


@dataclass
class Evaluator:
    columns: ColumnReader
    memory: Memory
    objects: Mapping[str, Any]
    predicting: bool

    def __call__(self, node: Node) -> Any:
        match node[0]:
            case "column":
                return self.columns[node[1]]
            case "const":
                return node[1]
            case "object":
                return self.objects[node[1]]
            case "outside" if self.predicting:
                return self._outside_column(node[1])
            case "outside" | "stored":
                return unpack(node[-1])
        nodes = dict(enumerate(node[3])) | node[4]
        arguments = {key: self(child) for key, child in nodes.items()}
        with _blaming(node[2]):
            if any(isinstance(value, Pending) for value in arguments.values()):
                if node[0] == "call" and learns(node[1]):
                    raise ValueError(NEEDS_ALL_ROWS)
                return self._pending(node, arguments)
            if node[0] == "call":
                return self._call_r(node, arguments)
            return self._call_python(node, nodes, arguments)

    def varies(self, node: Node) -> bool:
        """Tell whether an expression has a value for each row."""
        if node[0] not in CALLS:
            return node[0] in ("column", "outside")
        if node[0] == "call" and node[1] in SUMMARIES:
            return False
        if self.memory.facts.get((node[2], "behaviour"), ("",))[0] == "constant":
            return False
        return any(map(self.varies, children(node)))

    def _outside_column(self, name: str) -> Any:
        if name not in self.columns.positions:
            raise ValueError(
                f"{name} came from the calling scope with a value for each training row. To "
                f"predict, give the new data a column {name!r}."
            )
        return self.columns[name]

    def _call_r(self, node: Node, arguments: dict[Any, Any]) -> Any:
        _, name, label, positional, named = node
        keywords = {key: arguments[key] for key in named}
        if learns(name):
            keywords["learn"] = partial(self.memory.learn, label)
        try:
            return FUNCTIONS[name](*(arguments[i] for i in range(len(positional))), **keywords)
        except NotYet:
            return self._pending(node, arguments)

    def _pending(self, node: Node, arguments: dict[Any, Any]) -> Pending:
        if not self.varies(node):
            return Pending(np.array(False))
        masks: list[Any] = [
            value.missing if isinstance(value, Pending) else missing(value)
            for value, child in zip(arguments.values(), children(node), strict=True)
            if self.varies(child)
        ]
        if any(mask is None for mask in masks) or not self._keeps_missing(node):
            return Pending(None)
        return Pending(reduce(np.logical_or, masks))

    def _keeps_missing(self, node: Node) -> bool:
        if node[0] != "call":
            return False
        if node[1] == "/":
            return not self.varies(node[4]["y"])
        if node[1] == "^":
            return node[4]["y"] in [("const", power) for power in range(1, 10)]
        return node[1] in KEEP_MISSING

    def _call_python(self, node: Node, nodes: dict[Any, Node], arguments: dict[Any, Any]) -> Any:
        how, name, label = node[:3]
        function = self.objects[name] if how == "foreign" else _method(name)
        varying = [key for key, child in nodes.items() if self.varies(child)]
        if not isinstance(function, np.ufunc):
            bare = {key: child[1] for key, child in nodes.items() if child[0] == "column"}
            arguments |= {key: self.columns.for_python(column) for key, column in bare.items()}
        call, n_rows = ForeignCall(function, arguments, varying), len(self.columns.frame)
        if varying and is_known_rowwise(function):
            return call() if n_rows else np.empty(0)  # np.vectorize refuses to run on no rows.
        behaviour = self.memory.facts.get((label, "behaviour"))
        if behaviour is None:
            return self._with_training_levels(label, self._study(label, call, bool(varying)))
        if behaviour[0] == "whole" and self.predicting:
            raise ValueError(
                "A row's result depends on the other rows, so new data would be transformed "
                "differently. Use scale(), mean() and their like, or make it a column of the data."
            )
        if behaviour[0] == "constant":
            return unpack(behaviour[1])
        return self._with_training_levels(label, call())

    def _with_training_levels(self, label: str, result: Any) -> Any:
        """Keep the codes of a categorical from depending on which values new data holds."""
        if not isinstance(result, Factor) or result.text or self.memory.mode == "part":
            return result
        levels = self.memory.learn(label, "levels", lambda: result.levels)
        return restrict(result, levels, "The result")

    def _study(self, label: str, call: ForeignCall, varies: bool) -> Any:
        if varies and self.memory.mode != "whole":
            raise ValueError(
                "This function may need all the rows at once, so it cannot run on partitioned "
                "data. Use mean(), sd() and their like, wrap a function of one row in "
                "numpy.vectorize, or add its result to the data as a column."
            )
        result = call()
        if self.memory.mode == "whole":
            self.memory.facts[label, "behaviour"] = call.study(result, len(self.columns.frame))
        return result


def _method(name: str) -> Callable[..., Any]:
    return lambda owner, *arguments, **keywords: getattr(owner, name)(*arguments, **keywords)
