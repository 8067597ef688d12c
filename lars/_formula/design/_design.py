"""A fitted formula, which turns any frame into rows of numbers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._messages import brief_errors
from lars._formula.design._factor_columns import FactorColumns, find_factor_columns
from lars._formula.design._layout import Layout, LevelCode, Power
from lars._formula.design._margins import find_margins
from lars._formula.design._model_matrix import fill_matrix
from lars._formula.design._narrow import (
    for_assessment,
    for_prediction,
    layout_of_columns,
    needed_variables,
    with_others_optional,
)
from lars._formula.design._new_levels import settle_new_levels, settle_new_strata
from lars._formula.design._response import outcomes, stratum_labels
from lars._formula.evaluate._model import RESPONSE, Recipe
from lars._formula.evaluate._model_frame import ChosenRows, ModelFrame
from lars._formula.parse._nodes import Bound, BoundCall, Column, inputs
from lars._input._frames import as_frame
from lars._input._names import column_names
from lars._input._sample import Sample


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """Everything that was learned from a formula and its training data."""

    formula: str
    intercept: bool
    recipe: Recipe
    layout: Layout

    @property
    def columns(self) -> tuple[str, ...]:
        return self.layout.columns

    @property
    def terms(self) -> tuple[str, ...]:
        """For each column, the label of its term."""
        return self.layout.terms

    @property
    def parents(self) -> tuple[tuple[str, ...], ...]:
        """For each column, the main effects of which it is an interaction or a power."""
        return self.layout.parents

    @cached_property
    def contains(self) -> dict[str, tuple[str, ...]]:
        """For each term, all the other terms that divide it, as `a` and `a:b` do `I(a^2):b`."""
        return find_margins(self.layout.term_variables, self.layout.monomials)

    @property
    def uncentred_products(self) -> tuple[str, ...]:
        """The columns that multiply a numeric variable, or raise it to a power, uncentred."""
        layout = self.layout
        numeric = {number for number, atom in enumerate(layout.atoms) if isinstance(atom, Power)}
        return tuple(
            self.columns[j]
            for j, atoms in enumerate(layout.products)
            if self.parents[j] and not layout.centred and not numeric.isdisjoint(atoms)
        )

    @property
    def polynomial_by_default(self) -> tuple[str, ...]:
        """The factors that have polynomial contrasts only because a column is marked as ordered."""
        atoms, recipe = self.layout.atoms, self.recipe
        contrasted = {a.variable for a in atoms if isinstance(a, LevelCode) and a.positions[1:]}
        ordered = {
            name for (name, kind), fact in recipe.facts.items() if kind == "categories" and fact[1]
        }

        def is_by_default(node: Bound) -> bool:
            is_chosen = isinstance(node, BoundCall) and "contrasts" in node.keywords
            return not is_chosen and any(leaf.name in ordered for leaf in inputs(node))

        return tuple(
            recipe.labels[v] for v in sorted(contrasted) if is_by_default(recipe.variables[v])
        )

    @property
    def centers(self) -> dict[str, float]:
        """The means that are subtracted inside products and powers, by variable."""
        powers = [atom for atom in self.layout.atoms if isinstance(atom, Power) and atom.origin]
        wide = {power.variable for power in powers if power.column}
        mains = {
            self.layout.atoms[atoms[0]]: self.columns[j]
            for j, atoms in enumerate(self.layout.products)
            if not self.parents[j]
        }
        centers = {}
        for power in sorted(powers, key=attrgetter("variable")):
            node = self.recipe.variables[power.variable]
            name = node.name if isinstance(node, Column) else self.recipe.labels[power.variable]
            name += f"[{(power.column or 0) + 1}]" if power.variable in wide else ""
            centers[mains.get(Power(power.variable, power.column, 0, 1), name)] = power.origin
        return centers

    @cached_property
    def factor_columns(self) -> tuple[FactorColumns, ...]:
        return tuple(find_factor_columns(self.layout, self.recipe.labels))

    @property
    def source_columns(self) -> tuple[str, ...]:
        """The frame's columns that the formula, the weights and the subset read."""
        return self.recipe.source_columns

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that new data must have for a prediction."""
        needed = sorted({*needed_variables(self.recipe, self.layout), *self.recipe.strata})
        nodes = (self.recipe.variables[v] for v in needed)
        return tuple(dict.fromkeys(leaf.name for node in nodes for leaf in inputs(node)))

    @property
    def unneeded_names(self) -> set[str]:
        """The columns and expressions that no term needs, though a gap in them drops a row."""
        recipe = self.recipe

        def names(variables: Collection[int]) -> set[str]:
            leaves = {leaf.name for v in variables for leaf in inputs(recipe.variables[v])}
            return leaves | {recipe.labels[v] for v in variables}

        return names(recipe.unused) - names(set(recipe.watched) - recipe.unused)

    @property
    def offsets(self) -> tuple[str, ...]:
        return tuple(self.recipe.labels[variable] for variable in self.recipe.offsets)

    @property
    def response_label(self) -> str:
        return self.recipe.labels[RESPONSE]

    def __repr__(self) -> str:
        return f"<Design {self.formula!r} with {len(self.columns)} columns>"

    def narrowed(self, columns: Sequence[int], for_testing: bool) -> "Design":
        """Return the design of some columns, for `new_rows` alone or else for `test_rows`."""
        layout = layout_of_columns(self.layout, columns)
        if for_testing:
            return replace(self, recipe=with_others_optional(self.recipe, layout), layout=layout)
        return Design(self.formula, self.intercept, *for_prediction(self.recipe, layout))

    def pared(self) -> "Design":
        """Return a design for `test_rows` without its unused variables, or any training row."""
        return Design(self.formula, self.intercept, *for_assessment(self.recipe, self.layout))

    def rules_lost_in(self, data: Any) -> list[str]:
        """Name those of the fit's weights and subset that a frame's columns cannot give."""
        own, left = self.recipe, self.recipe.for_testing(set(column_names(as_frame(data))))
        return ["weights"] * (left.weights != own.weights) + ["subset"] * (
            left.subset != own.subset
        )

    def rows(self, data: Any) -> Sample:
        """Return the training rows of the training frame, or of one of its partitions."""
        return self._rows_with_response(ModelFrame(self.recipe, as_frame(data), "recall"))

    @brief_errors
    def test_rows(self, data: Any, numeric_response: bool = True, unseen: str = "error") -> Sample:
        """Return new rows with their response, chosen and weighted as far as they allow."""
        data = as_frame(data)
        recipe = self.recipe.for_testing(set(column_names(data)))
        frame = ModelFrame(recipe, data, "predict")
        settle_new_levels(self.layout, frame, unseen)
        return self._rows_with_response(frame, numeric_response)

    @brief_errors
    def _rows_with_response(self, frame: ModelFrame, numeric_response: bool = True) -> Sample:
        if not len(frame.data):
            nothing = np.empty(0)
            weights = None if frame.recipe.weights is None else nothing
            return self._no_rows(frame)._replace(
                y=nothing if numeric_response else pd.Series(nothing), weights=weights
            )
        return self.selected_rows(frame, frame.select(), numeric_response)

    def selected_rows(
        self, frame: ModelFrame, selection: ChosenRows, numeric_response: bool
    ) -> Sample:
        """Return the training rows of a frame that has already been evaluated.

        A numeric response has the offset subtracted. Any other is left for its family to code.
        """
        kept, offset = selection.kept, self._offset(frame, selection.kept)
        y = frame.vector(RESPONSE)[kept] if numeric_response else outcomes(frame, kept)
        excluded = None
        if self.recipe.na_action == "exclude" and len(selection.dropped):
            excluded = pd.Series(selection.is_dropped, frame.data.index[selection.chosen])
        return Sample(
            x=fill_matrix(self.layout, frame, selection.rows, selection.counted),
            y=y - offset if numeric_response and offset is not None else y,
            offset=offset,
            weights=selection.weights,
            labels=frame.data.index[selection.rows],
            kept=kept,
            n_unwanted=len(frame.data) - len(kept) - len(selection.dropped),
            n_missing=len(selection.dropped),
            missing_in=frame.missing_in(selection.dropped),
            excluded=excluded,
            strata=stratum_labels(frame, kept),
        )

    @brief_errors
    def new_rows(self, data: Any, unseen: str = "error") -> Sample:
        """Return every row for prediction, with NaN across those that have a missing value.

        Only survival curves need the strata, which are left out if the data lacks their variables.
        """
        data = as_frame(data)
        frame = ModelFrame(self.recipe.with_strata_in(column_names(data)), data, "predict")
        if not len(frame.data):
            return self._no_rows(frame)
        if unseen != "error":
            settle_new_strata(frame)
        settle_new_levels(self.layout, frame, unseen)
        needed = needed_variables(self.recipe, self.layout)
        incomplete = frame.incomplete(filter(frame.varies, needed))
        kept = np.arange(len(frame.data))
        frame.refuse_infinite(kept[~incomplete])
        x = fill_matrix(self.layout, frame, slice(None), ~incomplete, blank=incomplete)
        offset, strata = self._offset(frame, kept), stratum_labels(frame, kept)
        return Sample(x, None, offset, None, frame.data.index, kept, strata=strata)

    def _no_rows(self, frame: ModelFrame) -> Sample:
        x, kept = np.empty((0, len(self.columns))), np.empty(0, dtype=np.intp)
        offset = np.empty(0) if self.recipe.offsets else None
        strata = pd.Categorical([]) if self.recipe.strata else None
        return Sample(x, None, offset, None, frame.data.index, kept, strata=strata)

    def _offset(self, frame: ModelFrame, kept: np.ndarray) -> np.ndarray | None:
        offsets = [frame.vector(variable)[kept] for variable in self.recipe.offsets]
        return np.sum(offsets, axis=0) if offsets else None
