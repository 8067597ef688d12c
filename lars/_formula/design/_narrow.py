"""Cut a recipe and a layout down to what some of the columns need."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod

import numpy as np

from lars._formula._values import shape_of
from lars._formula.design._layout import Layout
from lars._formula.evaluate._model import RESPONSE, Recipe
from lars._formula.parse._nodes import (
    Bound,
    BoundCall,
    Column,
    Constant,
    Outside,
    PythonCall,
    PythonObject,
    inputs,
)

MOST_IN_SUBSET = 20  # values or levels, in a subset that a model keeps


def layout_of_columns(layout: Layout, columns: Sequence[int]) -> Layout:
    """Return the layout of some columns. It can be filled in, but says nothing of margins."""
    used = dict.fromkeys(number for j in columns for number in layout.products[j])
    numbers = {old: new for new, old in enumerate(used)}
    atoms = tuple(layout.atoms[number] for number in used)
    return Layout(
        columns=tuple(layout.columns[j] for j in columns),
        terms=tuple(layout.terms[j] for j in columns),
        parents=tuple(layout.parents[j] for j in columns),
        products=tuple(tuple(numbers[old] for old in layout.products[j]) for j in columns),
        atoms=atoms,
        levels={v: layout.levels[v] for atom in atoms if (v := atom.variable) in layout.levels},
        centred=layout.centred,
        term_variables={},
        monomials={},
    )


def needed_variables(recipe: Recipe, layout: Layout) -> list[int]:
    """Return the variables that a prediction reads, in the formula's order."""
    return sorted({atom.variable for atom in layout.atoms}.union(recipe.offsets))


def with_others_optional(recipe: Recipe, layout: Layout) -> Recipe:
    """Return the recipe in which the variables that are not needed can only drop rows."""
    needed = {RESPONSE, recipe.weights, recipe.subset, *recipe.strata}
    needed.update(needed_variables(recipe, layout))
    return replace(recipe, unused=frozenset(v for v in recipe.watched if v not in needed))


def for_prediction(recipe: Recipe, layout: Layout) -> tuple[Recipe, Layout]:
    """Keep only the needed variables, numbered afresh, and nothing of the training rows."""
    variables = (Constant(np.nan), *recipe.variables[RESPONSE + 1 :])
    bare = replace(recipe, variables=variables, weights=None, subset=None)
    recipe, layout = for_assessment(bare, layout)
    return replace(recipe, watched=()), layout


def for_assessment(recipe: Recipe, layout: Layout) -> tuple[Recipe, Layout]:
    """Keep those that `for_prediction` does, and the response, the weights and the subset."""
    rules = {recipe.weights, recipe.subset}
    others = {*needed_variables(recipe, layout), *recipe.strata}
    needed = sorted({RESPONSE, *others, *(v for v in rules if v is not None)})
    numbers = {old: new for new, old in enumerate(needed)}
    variables = [_without_rows(recipe.variables[v]) for v in needed]
    if recipe.subset is not None and _may_list_rows(recipe, recipe.variables[recipe.subset]):
        variables[numbers[recipe.subset]] = Outside("subset", np.empty(0))  # like a mask
    nodes = [node for variable in variables for node in _nodes(variable)]
    names = dict.fromkeys(
        node.label if isinstance(node, BoundCall) else node.name
        for node in nodes
        if not isinstance(node, Constant)
    )
    objects = {node.function for node in nodes if isinstance(node, PythonCall)}
    objects |= {node.name for node in nodes if isinstance(node, PythonObject)}
    recipe = replace(
        recipe,
        variables=tuple(variables),
        labels=tuple(recipe.labels[v] for v in needed),
        watched=tuple(v for v, variable in enumerate(variables) if inputs(variable)),
        unused=frozenset(),
        offsets=tuple(numbers[v] for v in recipe.offsets),
        strata=tuple(numbers[v] for v in recipe.strata),
        weights=None if recipe.weights is None else numbers[recipe.weights],
        subset=None if recipe.subset is None else numbers[recipe.subset],
        positions=None,
        objects={name: it for name, it in recipe.objects.items() if name in objects},
        kinds={name: recipe.kinds[name] for name in names if name in recipe.kinds},
        facts={key: fact for key, fact in recipe.facts.items() if key[0] in names},
    )
    return recipe, replace(
        layout,
        atoms=tuple(replace(atom, variable=numbers[atom.variable]) for atom in layout.atoms),
        levels={numbers[v]: levels for v, levels in layout.levels.items()},
    )


def _may_list_rows(recipe: Recipe, condition: Bound) -> bool:
    """Tell whether a condition holds a long vector or many levels, such as patients' numbers."""
    nodes = list(_nodes(condition))
    names = {node.name for node in nodes if isinstance(node, Column)}
    names |= {node.label for node in nodes if isinstance(node, BoundCall)}
    sizes = [prod(shape_of(node.value)) for node in nodes if isinstance(node, Constant)]
    for (name, kind), fact in recipe.facts.items():
        if name in names and kind in ("categories", "present"):
            sizes.append(len(fact[0] if kind == "categories" else fact))
    return max(sizes, default=0) > MOST_IN_SUBSET


def _nodes(node: Bound) -> Iterator[Bound]:
    yield node
    if isinstance(node, BoundCall):
        for argument in node.arguments.values():
            yield from _nodes(argument)


def _without_rows(node: Bound) -> Bound:
    """A vector from the caller's scope is read from new data by its name alone."""
    if isinstance(node, Outside):
        return Outside(node.name, np.empty(0))
    if not isinstance(node, BoundCall):
        return node
    return replace(
        node,
        positional=tuple(map(_without_rows, node.positional)),
        keywords={key: _without_rows(argument) for key, argument in node.keywords.items()},
    )
