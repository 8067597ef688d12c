"""A fitted formula, which turns any frame into rows of numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lars._data._frames import as_frame
from lars._data._sample import Sample
from lars._formula._foreign import load_object, save_object
from lars._formula._layout import Layout
from lars._formula._matrix import fill_matrix
from lars._formula._model import RESPONSE, Recipe
from lars._formula._model_frame import ModelFrame, Selection

_STATE_VERSION = 1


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

    def __repr__(self) -> str:
        return f"<Design {self.formula!r} with {len(self.columns)} columns>"

    def rows(self, data: Any) -> Sample:
        """Return the training rows of the training frame, or of one of its partitions."""
        frame = ModelFrame(self.recipe, as_frame(data), "recall")
        if not len(frame.data):
            nothing = np.empty(0)
            weights = None if self.recipe.weights is None else nothing
            return self._no_rows(frame)._replace(y=nothing, weights=weights)
        return self.selected_rows(frame, frame.select())

    def selected_rows(self, frame: ModelFrame, selection: Selection) -> Sample:
        """Return the training rows of a frame that has already been evaluated."""
        kept, offset = selection.kept, self._offset(frame, selection.kept)
        y = frame.vector(RESPONSE)[kept]
        return Sample(
            x=fill_matrix(self.layout, frame, selection.rows, selection.counted),
            y=y if offset is None else y - offset,
            offset=offset,
            weights=selection.weights,
            labels=frame.data.index[selection.rows],
            kept=kept,
            n_unwanted=len(frame.data) - len(kept) - len(selection.dropped),
            n_missing=len(selection.dropped),
        )

    def new_rows(self, data: Any) -> Sample:
        """Return every row for prediction, with NaN across those that have a missing value."""
        frame = ModelFrame(self.recipe, as_frame(data), "predict")
        if not len(frame.data):
            return self._no_rows(frame)
        needed = dict.fromkeys([*(atom[1] for atom in self.layout.atoms), *self.recipe.offsets])
        incomplete = frame.incomplete(filter(frame.varies, needed))
        kept = np.arange(len(frame.data))
        frame.refuse_infinite(kept[~incomplete])
        x = fill_matrix(self.layout, frame, slice(None), ~incomplete)
        x[incomplete] = np.nan
        return Sample(x, None, self._offset(frame, kept), None, frame.data.index, kept)

    def _no_rows(self, frame: ModelFrame) -> Sample:
        x, kept = np.empty((0, len(self.columns))), np.empty(0, dtype=np.intp)
        offset = np.empty(0) if self.recipe.offsets else None
        return Sample(x, None, offset, None, frame.data.index, kept)

    def _offset(self, frame: ModelFrame, kept: np.ndarray) -> np.ndarray | None:
        offsets = [frame.vector(variable)[kept] for variable in self.recipe.offsets]
        return np.sum(offsets, axis=0) if offsets else None

    def to_state(self) -> dict[str, Any]:
        """Return the design as plain data. Functions from the caller's scope go by reference."""
        objects = {name: save_object(name, value) for name, value in self.recipe.objects.items()}
        unused = tuple(sorted(self.recipe.unused))
        return {
            "version": _STATE_VERSION,
            "formula": self.formula,
            "intercept": self.intercept,
            "recipe": vars(self.recipe) | {"objects": objects, "unused": unused},
            "layout": dict(vars(self.layout)),
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Design":
        if state["version"] > _STATE_VERSION:
            raise ValueError("This fit was saved by a later release of lars. Upgrade to open it.")
        saved = state["recipe"]
        objects = {name: load_object(name, value) for name, value in saved["objects"].items()}
        recipe = Recipe(**saved | {"objects": objects, "unused": frozenset(saved["unused"])})
        return cls(state["formula"], state["intercept"], recipe, Layout(**state["layout"]))
