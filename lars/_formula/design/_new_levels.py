"""Levels that the fit has not seen, where they are not to be refused."""

from typing import Any

import numpy as np

from lars._formula._levels import NewLevelError
from lars._formula._values import Factor, Logical, as_factor, missing
from lars._formula.design._layout import Layout
from lars._formula.design._narrow import needed_variables
from lars._formula.evaluate._model_frame import ModelFrame
from lars._formula.parse._nodes import BoundCall


def settle_new_levels(layout: Layout, frame: ModelFrame, unseen: str) -> None:
    """Give new levels the value that `unseen` names. In an unused variable they are harmless."""
    recipe = frame.recipe
    if not len(frame.data):
        return
    for variable in recipe.unused.intersection(recipe.watched):
        if isinstance(recipe.variables[variable], BoundCall):
            known, value = _where_known(frame, variable)
            if not known.all():
                gaps = np.zeros(len(known))
                gaps[known] = [] if value is None else np.where(missing(value), np.nan, 0)
                frame[variable] = gaps
    if unseen == "error":
        return
    for variable in needed_variables(recipe, layout):
        known, value = _where_known(frame, variable)
        if variable in layout.levels and isinstance(value, Factor | Logical | None):
            frame[variable] = _recoded(known, value, layout.levels[variable], unseen)
        elif unseen == "missing" and not known.all() and isinstance(value, np.ndarray | None):
            numbers = np.full(len(known), np.nan)  # as from as.numeric(factor(g))
            numbers[known] = [] if value is None else value
            frame[variable] = numbers


def settle_new_strata(frame: ModelFrame) -> None:
    """Where a new level keeps strata() from being evaluated, give it a level that no fit has."""
    for variable in frame.recipe.strata:
        known, value = _where_known(frame, variable)
        if not known.all():
            levels = () if value is None else value.levels
            codes = np.full(len(known), len(levels))
            codes[known] = [] if value is None else value.codes
            frame[variable] = Factor(codes, (*levels, "<new>"))


def _where_known(frame: ModelFrame, variable: int) -> tuple[np.ndarray, Any]:
    """Return the rows in which a variable can be evaluated, and its value there if any are."""
    known, part = np.ones(len(frame.data), bool), frame
    while known.any():
        try:
            return known, part[variable]
        except NewLevelError as error:
            if error.rows.shape != (len(part.data),):
                raise
            known[known.nonzero()[0][error.rows]] = False
            part = ModelFrame(frame.recipe, frame.data[known], "predict")
    return known, None


def _recoded(known: np.ndarray, value: Any, levels: tuple[str, ...], unseen: str) -> Factor:
    stand_in = 0 if unseen == "baseline" else -1
    codes = np.full(len(known), stand_in)
    if value is not None:
        factor = as_factor(value)
        found = factor.codes_in(levels)
        codes[known] = np.where((found < 0) & (factor.codes >= 0), stand_in, found)
    return Factor(codes, levels)
