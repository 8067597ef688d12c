"""Respell the Python calls that R has too, such as `np.log(a)` and `a.clip(0, 5)`, as R's."""

from dataclasses import replace

import numpy as np

from lars._formula._messages import shorten
from lars._formula._values import missing
from lars._formula.evaluate._evaluator import Evaluator
from lars._formula.parse._nodes import Bound, BoundCall, Constant, MethodCall, RCall
from lars._formula.r_functions._vocabulary import SAME_IN_NUMPY

# For each of NumPy's functions: R's, and the names of its arguments in the vocabulary.
_FROM_NUMPY = {
    **{getattr(np, name): (name, "x") for name in (*SAME_IN_NUMPY, "log", "abs", "floor", "trunc")},
    np.fabs: ("abs", "x"),
    np.ceil: ("ceiling", "x"),
    np.power: ("^", "x y"),
    np.arctan2: ("atan2", "y x"),
    np.where: ("ifelse", "test yes no"),
}
_EXTREMES = {np.minimum: "pmin", np.maximum: "pmax"}
_FROM_METHOD = {"abs": np.abs, "pow": np.power, "clip": np.clip}


def in_r_terms(node: Bound, evaluator: Evaluator) -> Bound:
    """Return an expression in which only R's functions act on rows, or refuse it.

    A Python call that gave one value in training, such as `a.mean()`, stays: its value is known.
    """
    if not isinstance(node, BoundCall):
        return node
    node = replace(
        node,
        positional=tuple(in_r_terms(each, evaluator) for each in node.positional),
        keywords={key: in_r_terms(each, evaluator) for key, each in node.keywords.items()},
    )
    if isinstance(node, RCall) or not evaluator.varies(node):
        return node
    known = _FROM_METHOD if isinstance(node, MethodCall) else evaluator.objects
    function = known.get(node.function)
    if respelt := _clipped(node, evaluator) if function is np.clip else _respelt(function, node):
        return respelt
    raise ValueError(
        f"{shorten(node.label, 200)} calls a Python function, which R cannot evaluate. Write it "
        "with R's functions, or add its result to the data as a column, and fit again."
    )


def _respelt(function: object, node: BoundCall) -> Bound | None:
    label, given = node.label, node.positional
    if node.keywords or not (isinstance(function, np.ufunc) or function is np.where):
        return None
    if function is np.square:
        return RCall("^", label, (), {"x": given[0], "y": Constant(2.0)})
    if function in _EXTREMES:
        return RCall(_EXTREMES[function], label, given, {})
    name, parameters = _FROM_NUMPY.get(function, ("", ""))
    if len(parameters.split()) != len(given):
        return None
    return RCall(name, label, (), dict(zip(parameters.split(), given, strict=True)))


def _clipped(node: BoundCall, evaluator: Evaluator) -> Bound | None:
    """Return `pmin(pmax(x, lower), upper)`, if the bounds are the same for every row."""
    if not node.positional or not {"lower", "upper"}.issuperset(node.keywords):
        return None
    result, *bounds = node.positional
    named = dict(zip(("lower", "upper"), bounds, strict=False)) | node.keywords
    for key, function in ("lower", "pmax"), ("upper", "pmin"):
        bound = named.get(key, Constant(None))
        if evaluator.varies(bound):
            return None
        if (value := evaluator(bound)) is not None and not missing(value).any():
            result = RCall(function, f"{node.label} {key}", (result, bound), {})
    return result
