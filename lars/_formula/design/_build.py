"""Learn a design from a frame in memory, or from its partitions in one pass."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd

from lars._formula._messages import brief_errors
from lars._formula.checks._totals import totals_of, warn_of_totals
from lars._formula.checks._untidy import warn_of_data
from lars._formula.design._design import Design
from lars._formula.design._layout import lay_out
from lars._formula.evaluate._binding import Binder
from lars._formula.evaluate._constants import constant_facts
from lars._formula.evaluate._model import RESPONSE, Model, read_model
from lars._formula.evaluate._model_frame import ChosenRows, ModelFrame
from lars._formula.evaluate._survey import (
    Survey,
    centred_variables,
    merge_surveys,
    refuse_no_rows,
    take_survey,
)
from lars._formula.parse._nodes import Column
from lars._input._frames import as_frame
from lars._input._names import column_names
from lars._input._sample import Sample

Reduce = Callable[["Surveyor", Callable[[Any, Any], Any]], Any]


@brief_errors
def build(
    formula: str,
    data: Any,
    *,
    scope: Mapping[str, Any],
    subset: Any = None,
    na_action: str = "omit",
    weights: Any = None,
    center: bool | None = None,
    main_effects_first: bool = False,
    numeric_response: bool = True,
) -> tuple[Design, Sample]:
    """Return the design of a formula on a frame, and the frame's training rows."""
    data = as_frame(data)
    binder = Binder(dict.fromkeys(column_names(data)), data.index, scope)
    model = read_model(formula, binder, subset, na_action, weights, center, main_effects_first)
    if not len(data):
        refuse_no_rows(model, Survey())
    frame, selection, survey = _read(model, data, "whole")
    if steadier := _without_noise(model, survey):
        model = steadier
        frame, selection, survey = _read(model, data, "whole")
    refuse_no_rows(model, survey)
    design = _design(model, survey, frame, numeric_response)
    counted = selection.kept[selection.counted]
    warn_of_totals(totals_of(data, design.source_columns, counted, frame.columns.doubles))
    return design, design.selected_rows(frame, selection, numeric_response)


@brief_errors
def build_partitioned(
    formula: str,
    meta: pd.DataFrame,
    reduce: Reduce,
    *,
    scope: Mapping[str, Any],
    subset: str | None = None,
    na_action: str = "omit",
    weights: str | None = None,
    center: bool | None = None,
    main_effects_first: bool = False,
    must_survey: bool = False,
) -> Design:
    """Return the design that `build` would give on the concatenated partitions.

    `meta` has the partitions' columns and dtypes. `reduce(summarize, merge)` must summarize every
    partition and merge the results in order. It is called once, or not at all if the variables
    are numeric columns that need no centring. It is called again if an operand proves to be
    constant but for rounding. A caller that finds no rows left learns why with `must_survey`.
    """
    if not isinstance(subset, str | None):
        raise TypeError("With partitioned data, subset must be an expression such as 'age > 50'.")
    meta = as_frame(meta).iloc[:0]
    binder = Binder(dict.fromkeys(column_names(meta)), None, scope)
    model = read_model(formula, binder, subset, na_action, weights, center, main_effects_first)
    # A trial without rows refuses, before any data is read, what one pass cannot compute.
    trial, _, survey = _read(model, meta, "part")
    if not (must_survey or _needs_rows(model, trial)):
        return _design(model, survey, trial)
    survey = reduce(Surveyor(model), merge_surveys)
    if steadier := _without_noise(model, survey):
        model = steadier
        survey = reduce(Surveyor(model), merge_surveys)
    refuse_no_rows(model, survey)
    learned = replace(model.recipe, kinds=survey.kinds, facts=model.recipe.facts | survey.notes)
    sample = ModelFrame(learned, survey.sample, "recall")
    return _design(model, survey, sample)


def _read(
    model: Model, data: pd.DataFrame, mode: Literal["whole", "part"]
) -> tuple[ModelFrame, ChosenRows, Survey]:
    frame = ModelFrame(model.recipe, data, mode)
    selection = frame.select()
    return frame, selection, take_survey(model, frame, selection)


def _without_noise(model: Model, survey: Survey) -> Model | None:
    """Return the model to survey again, if an operand is constant but for rounding."""
    facts = constant_facts(survey.variations)
    return replace(model, recipe=replace(model.recipe, facts=facts)) if facts else None


def _needs_rows(model: Model, trial: ModelFrame) -> bool:
    """Tell whether anything about the design depends on more than the dtypes."""
    recipe = model.recipe
    if centred_variables(model):
        return True
    used = (node for number, node in enumerate(recipe.variables) if number not in recipe.unused)
    return not all(isinstance(node, Column) and node.name in trial.columns.finite for node in used)


@dataclass(frozen=True)
class Surveyor:
    """Surveys a partition, which need hold only the `source_columns`."""

    model: Model

    @property
    def source_columns(self) -> tuple[str, ...]:
        return self.model.recipe.source_columns

    def __call__(self, partition: pd.DataFrame) -> Survey:
        if not len(partition):
            return Survey()
        _, selection, survey = _read(self.model, partition, "part")
        first = selection.kept[selection.counted.argmax()] if len(selection.kept) else 0
        return replace(survey, sample=partition.take([first]))


def _design(
    model: Model, survey: Survey, frame: ModelFrame, numeric_response: bool = True
) -> Design:
    if numeric_response:
        frame.vector(RESPONSE)  # Refuses a response that is not one column of numbers.
    layout = lay_out(model, survey, frame)
    recipe = replace(model.recipe, kinds=survey.kinds, facts=frame.learner.facts)
    warn_of_data(model, survey, layout.levels, recipe.facts)
    return Design(model.formula, model.intercept, recipe, layout)
