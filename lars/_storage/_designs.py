"""A formula's design as plain data, in which nodes and atoms are tuples led by a tag.

The caller's own functions and objects stay as they are, for whichever pickler is in use.
"""

import pickle
from typing import Any

import numpy as np

from lars._formula import Design
from lars._formula._values import pack, unpack
from lars._formula.design._layout import Power
from lars._formula.parse._nodes import Constant
from lars._storage._schema import formula_records

VERSION = 2
_RECORDS = formula_records()
_TAGS = {record.cls: tag for tag, record in _RECORDS.items()}


def save_design(design: Design) -> dict[str, Any]:
    recipe = _RECORDS["recipe"].fields(design.recipe)
    recipe["variables"] = tuple(map(_save, recipe["variables"]))
    recipe["unused"] = tuple(sorted(recipe["unused"]))
    layout = _RECORDS["layout"].fields(design.layout)
    layout["atoms"] = tuple(map(_save, layout["atoms"]))
    parts = {"version": VERSION, "recipe": recipe, "layout": layout}
    return _RECORDS["design"].fields(design) | parts


def load_design(state: dict[str, Any]) -> Design:
    fields = dict(state)
    version = fields.pop("version")
    if version > VERSION:
        raise ValueError("This fit was saved by a later release of lars. Upgrade to open it.")
    recipe, layout = dict(state["recipe"]), dict(state["layout"])
    recipe["variables"] = tuple(map(_load, recipe["variables"]))
    recipe["unused"] = frozenset(recipe["unused"])
    layout["atoms"] = tuple(map(_load, layout["atoms"]))
    if version == 1:
        recipe["objects"] = {name: _unpickle(name, v) for name, v in recipe["objects"].items()}
        recipe["na_action"] = "omit" if recipe.pop("omit_missing") else "fail"
        recipe["exact_integers"] = False
        centred = any(isinstance(atom, Power) and atom.origin for atom in layout["atoms"])
        layout |= {"centred": centred, "term_variables": {}, "monomials": {}}
    fields["recipe"] = _RECORDS["recipe"].build(recipe)
    fields["layout"] = _RECORDS["layout"].build(layout)
    return _RECORDS["design"].build(fields)


def _save(part: Any) -> tuple[Any, ...]:
    tag = _TAGS[type(part)]
    fields = _RECORDS[tag].fields(part)
    if "value" in fields:
        fields["value"] = pack(fields["value"])
    if "positional" in fields:
        fields["positional"] = tuple(map(_save, fields["positional"]))
        fields["keywords"] = {key: _save(node) for key, node in fields["keywords"].items()}
    return (tag, *fields.values())


def _load(saved: tuple[Any, ...]) -> Any:
    tag, *values = saved
    if tag == "const":  # Version 1 stored a literal as it is.
        return Constant(*values)
    fields = dict(zip(_RECORDS[tag].attributes, values, strict=False))
    if "value" in fields:
        fields["value"] = unpack(fields["value"])
    if "positional" in fields:
        fields["positional"] = tuple(map(_load, fields["positional"]))
        fields["keywords"] = {key: _load(node) for key, node in fields["keywords"].items()}
    return _RECORDS[tag].build(fields)


def _unpickle(name: str, saved: np.ndarray) -> Any:
    try:
        return pickle.loads(saved.tobytes())
    except (ImportError, AttributeError) as error:
        raise ValueError(
            f"The fit's formula uses {name}, which must be defined as it was when the fit was "
            f"saved: {error}"
        ) from error
