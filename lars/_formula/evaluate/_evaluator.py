"""Evaluate bound expressions on one frame."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any

import numpy as np

from lars._base._limits import TooLargeError
from lars._formula._facts import NEEDS_ALL_ROWS, Key, Learner, NotYet
from lars._formula._levels import NewLevelError
from lars._formula._messages import shorten, warn_briefly
from lars._formula._values import Factor, missing, unpack
from lars._formula.evaluate._constants import constant_key
from lars._formula.evaluate._foreign import ForeignCall, is_known_rowwise
from lars._formula.evaluate._reader import ColumnReader
from lars._formula.parse._nodes import (
    Bound,
    BoundCall,
    Column,
    Constant,
    Outside,
    PythonCall,
    PythonObject,
    RCall,
)
from lars._formula.r_functions._factors import restrict
from lars._formula.r_functions._vocabulary import (
    FUNCTIONS,
    KEEP_MISSING,
    SUMMARIES,
    extrapolates,
    learns,
)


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
    except NewLevelError as error:
        error.args = (f"In {shorten(label, 200)}: {error}",)
        raise
    except (ValueError, TypeError) as error:
        kind = next(k for k in (TooLargeError, TypeError, ValueError) if isinstance(error, k))
        raise kind(f"In {shorten(label, 200)}: {error}") from error


@dataclass
class Evaluator:
    columns: ColumnReader
    learner: Learner
    objects: Mapping[str, Any]
    predicting: bool
    operands: dict[Key, np.ndarray] = field(default_factory=dict)

    def __call__(self, node: Bound) -> Any:
        match node:
            case Column(name):
                return self.columns[name]
            case Outside(name) if self.predicting:
                return self._outside_column(name)
            case Constant(value) | Outside(_, value):
                return value
            case PythonObject(name):
                return self.objects[name]
        values = {key: self._argument(argument) for key, argument in node.arguments.items()}
        with _blaming(node.label):
            if any(isinstance(value, Pending) for value in values.values()):
                if isinstance(node, RCall) and learns(node.function):
                    raise ValueError(NEEDS_ALL_ROWS)
                return self._pending(node, values)
            if isinstance(node, RCall):
                return self._call_r(node, values)
            return self._call_python(node, values)

    def _argument(self, node: Bound) -> Any:
        if isinstance(node, Column):
            self.columns.make_exact(node.name)
        value = self.steadied(node, self(node))
        if self.learner.mode != "recall":
            self.watch(node, value)
        return value

    def watch(self, node: Bound, value: Any) -> None:
        """Keep a column of numbers in `operands`, for the survey to look for rounding noise."""
        is_column = type(value) is np.ndarray and value.shape == (len(self.columns.frame),)
        if is_column and (key := constant_key(node)) and self.varies(node):
            self.operands[key] = value

    def steadied(self, node: Bound, value: Any) -> Any:
        key = constant_key(node)
        if key not in self.learner.facts or not isinstance(value, np.ndarray):
            return value
        least, greatest = self.learner.facts[key]
        return np.where((least <= value) & (value <= greatest), least, value)

    def varies(self, node: Bound) -> bool:
        """Tell whether an expression has a value for each row."""
        if not isinstance(node, BoundCall):
            return isinstance(node, Column | Outside)
        if isinstance(node, RCall) and node.function in SUMMARIES:
            return False
        if self.learner.facts.get((node.label, "behaviour"), ("",))[0] == "constant":
            return False
        return any(map(self.varies, node.arguments.values()))

    def _outside_column(self, name: str) -> Any:
        if name not in self.columns.positions:
            raise ValueError(
                f"{name} came from the calling scope with a value for each training row. To "
                f"predict, give the new data a column {name!r}."
            )
        return self.columns[name]

    def _call_r(self, node: RCall, values: dict[Any, Any]) -> Any:
        positional = [values[place] for place in range(len(node.positional))]
        keywords = {key: values[key] for key in node.keywords}
        if learns(node.function):
            keywords["learn"] = partial(self.learner.learn, node.label)
        if extrapolates(node.function):
            keywords["outside"] = partial(self._report_outside, node.label)
        try:
            return FUNCTIONS[node.function](*positional, **keywords)
        except NotYet:
            return self._pending(node, values)

    def _report_outside(self, label: str, rows: np.ndarray, what: str) -> None:
        if self.predicting and (n_rows := np.count_nonzero(rows)):
            subject = "1 new row lies" if n_rows == 1 else f"{n_rows:,} new rows lie"
            warn_briefly(f"In {label}: {subject} outside {what}")

    def _pending(self, node: BoundCall, values: dict[Any, Any]) -> Pending:
        if not self.varies(node):
            return Pending(np.array(False))
        masks: list[Any] = [
            value.missing if isinstance(value, Pending) else missing(value)
            for key, value in values.items()
            if self.varies(node.arguments[key])
        ]
        if any(mask is None for mask in masks) or not self._keeps_missing(node):
            return Pending(None)
        return Pending(reduce(np.logical_or, masks))

    def _keeps_missing(self, node: BoundCall) -> bool:
        match node:
            case RCall("/", keywords={"y": divisor}):
                return not self.varies(divisor)
            case RCall("^", keywords={"y": Constant(float(power))}):
                return power in range(1, 10)
        return isinstance(node, RCall) and node.function in KEEP_MISSING

    def _call_python(self, node: BoundCall, values: dict[Any, Any]) -> Any:
        name, label, arguments = node.function, node.label, node.arguments
        function = self.objects[name] if isinstance(node, PythonCall) else _method(name)
        varying = [key for key, argument in arguments.items() if self.varies(argument)]
        for key, argument in arguments.items():
            if isinstance(argument, Column) and not isinstance(function, np.ufunc):
                values[key] = self.columns.for_python(argument.name)
        call, n_rows = ForeignCall(function, values, varying), len(self.columns.frame)
        if varying and is_known_rowwise(function):
            return call() if n_rows else np.empty(0)  # np.vectorize refuses to run on no rows.
        behaviour = self.learner.facts.get((label, "behaviour"))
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
        if not isinstance(result, Factor) or result.text or self.learner.mode == "part":
            return result
        levels = self.learner.learn(label, "levels", lambda: result.levels)
        return restrict(result, levels, "The result")

    def _study(self, label: str, call: ForeignCall, varies: bool) -> Any:
        if varies and self.learner.mode != "whole":
            raise ValueError(
                "This function may need all the rows at once, so it cannot run on partitioned "
                "data. Use mean(), sd() and their like, wrap a function of one row in "
                "numpy.vectorize, or add its result to the data as a column."
            )
        result = call()
        if self.learner.mode == "whole":
            self.learner.facts[label, "behaviour"] = call.study(result, len(self.columns.frame))
        return result


def _method(name: str) -> Callable[..., Any]:
    return lambda owner, *arguments, **keywords: getattr(owner, name)(*arguments, **keywords)
