"""A recipe and a layout as plain data, in which nodes and atoms are tuples led by a tag.

The tags, the order of fields, the keys of facts, and the names of R's functions and their
parameters are all in stored fits. To change one, raise VERSION and translate the old on loading.
"""

import pickle
from typing import Any

import numpy as np

from lars._formula import _nodes as nodes
from lars._formula._layout import Atom, Layout, LevelCode, Power
from lars._formula._model import Recipe
from lars._formula._values import pack, unpack

VERSION = 2
_CLASSES: dict[str, Any] = {
    "const": nodes.Constant,
    "column": nodes.Column,
    "object": nodes.PythonObject,
    "call": nodes.RCall,
    "foreign": nodes.PythonCall,
    "method": nodes.MethodCall,
    "number": Power,
    "level": LevelCode,
}
_TAGS = {kind: tag for tag, kind in _CLASSES.items()}


def save_parts(recipe: Recipe, layout: Layout) -> dict[str, Any]:
    """The caller's own functions and objects stay as they are, for whichever pickler is in use."""
    variables, unused = tuple(map(_save, recipe.variables)), tuple(sorted(recipe.unused))
    return {
        "version": VERSION,
        "recipe": vars(recipe) | {"variables": variables, "unused": unused},
        "layout": vars(layout) | {"atoms": tuple(map(_save, layout.atoms))},
    }


def load_parts(state: dict[str, Any]) -> tuple[Recipe, Layout]:
    if state["version"] > VERSION:
        raise ValueError("This fit was saved by a later release of lars. Upgrade to open it.")
    recipe, layout = dict(state["recipe"]), dict(state["layout"])
    recipe["variables"] = tuple(map(_load, recipe["variables"]))
    recipe["unused"] = frozenset(recipe["unused"])
    layout["atoms"] = tuple(map(_load, layout["atoms"]))
    if state["version"] == 1:
        recipe["objects"] = {name: _unpickle(name, v) for name, v in recipe["objects"].items()}
        recipe["na_action"] = "omit" if recipe.pop("omit_missing") else "fail"
        recipe["exact_integers"] = False
        centred = any(isinstance(atom, Power) and atom.origin for atom in layout["atoms"])
        layout |= {"centred": centred, "term_variables": {}, "monomials": {}}
    return Recipe(**recipe), Layout(**layout)


def _save(part: nodes.Bound | Atom) -> tuple[Any, ...]:
    match part:
        case nodes.Constant(value):
            return ("stored", pack(value))
        case nodes.Outside(name, value):
            return ("outside", name, pack(value))
        case nodes.BoundCall(function, label, positional, keywords):
            saved = {key: _save(node) for key, node in keywords.items()}
            return (_TAGS[type(part)], function, label, tuple(map(_save, positional)), saved)
    return (_TAGS[type(part)], *vars(part).values())


def _load(saved: tuple[Any, ...]) -> Any:
    match saved:
        case "stored", packed:
            return nodes.Constant(unpack(packed))
        case "outside", name, packed:
            return nodes.Outside(name, unpack(packed))
        case "call" | "foreign" | "method" as tag, function, label, positional, keywords:
            loaded = {key: _load(node) for key, node in keywords.items()}
            return _CLASSES[tag](function, label, tuple(map(_load, positional)), loaded)
    tag, *fields = saved
    return _CLASSES[tag](*fields)


def _unpickle(name: str, saved: np.ndarray) -> Any:
    try:
        return pickle.loads(saved.tobytes())
    except (ImportError, AttributeError) as error:
        raise ValueError(
            f"The fit's formula uses {name}, which must be defined as it was when the fit was "
            f"saved: {error}"
        ) from error
