"""Open the pickle of a Dask frame whose graph may hold lazy results in format 1.

Those were closures that cloudpickle stored by value, around private classes that have since moved
or changed. Each becomes a `RowTask` as it is read, and none of the old bytecode is run.
"""

import io
import pickle
from collections.abc import Callable
from functools import partial, reduce
from types import CodeType, SimpleNamespace
from typing import Any

from lars._problem._scales import Scales
from lars._sources._predictor import Predictor, model_matrix
from lars._sources.dask._rows import RowTask
from lars._storage._designs import load_design
from lars._storage._schema import RECORDS


class _Attributes(SimpleNamespace):
    """An old object, of which only the attributes are wanted."""

    def training_rows(self) -> None:
        """Marks a task on the fit's own rows."""

    def new_rows(self) -> None:
        """Marks a task on new rows."""


# What stands today for each private name that such a graph can hold.
_PRIVATE: dict[tuple[str, str], Any] = {
    ("lars._data._problem", "Scales"): Scales,
    ("lars._dataset", "Coding"): _Attributes,
    ("lars._formula._design", "Design"): _Attributes,
    ("lars._formula._layout", "Layout"): _Attributes,
    ("lars._formula._model", "Recipe"): _Attributes,
    ("lars._rowwise", "Predictor"): Predictor,
    ("lars._rowwise", "model_matrix"): model_matrix,
}
# The methods of public classes were stored by the modules that defined them.
_HOMES_OF_PUBLIC_CLASSES = {"lars._bootstrap", "lars._cv", "lars._fit"}

_OLD_CODE = object()
_OLD_NAMES = ("map_partitions.<locals>.<lambda>", ("compute", "to_rows"))


def loads(stored: bytes) -> Any:
    return _Unpickler(io.BytesIO(stored)).load()


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        owner, *members = name.split(".")
        if (module, owner) in _PRIVATE:
            return reduce(getattr, members, _PRIVATE[module, owner])
        found = super().find_class("lars" if module in _HOMES_OF_PUBLIC_CLASSES else module, name)
        if module.startswith("cloudpickle") and name in _WRAPPERS:
            return partial(_WRAPPERS[name], found)
        return found


def _builtin_type(original: Callable[..., Any], name: str) -> Any:
    return _make_code if name == "CodeType" else original(name)


def _make_code(*parts: Any) -> Any:
    names = [part for part in parts if isinstance(part, str | tuple)]
    return _OLD_CODE if all(name in names for name in _OLD_NAMES) else CodeType(*parts)


def _make_function(original: Callable[..., Any], code: Any, *rest: Any) -> Any:
    return RowTask.__new__(RowTask) if code is _OLD_CODE else original(code, *rest)


def _fill_function(original: Callable[..., Any], function: Any, state: Any) -> None:
    if not isinstance(function, RowTask):
        original(function, state)
        return
    function.compute, to_rows = (cell.cell_contents for cell in state[1]["__closure__"])
    function.training, old = to_rows.__name__ == "training_rows", to_rows.__self__
    design = old.design and load_design(_design_state(old.design))
    function.coding = RECORDS["coding"].build({"p": old.p, "names": old.names, "design": design})


def _design_state(design: _Attributes) -> dict[str, Any]:
    """Return the state that the first release would have saved for a design."""
    import cloudpickle

    recipe = vars(design.recipe)
    objects = {name: memoryview(cloudpickle.dumps(it)) for name, it in recipe["objects"].items()}
    parts = {"recipe": recipe | {"objects": objects}, "layout": vars(design.layout)}
    return vars(design) | parts | {"version": 1}


# cloudpickle's own steps in making a function, each of which is given the original.
_WRAPPERS: dict[str, Callable[..., Any]] = {
    "_builtin_type": _builtin_type,
    "_make_function": _make_function,
    "_function_setstate": _fill_function,
}
