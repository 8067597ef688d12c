"""A recipe's variables evaluated on all the rows of one frame, and the choice of rows."""

from collections.abc import Iterable, Iterator
from math import isfinite
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from lars._formula._facts import Learner
from lars._formula._levels import not_numbers
from lars._formula._values import Factor, Logical, MatrixValue, is_text, missing, numbers, shape_of
from lars._formula.evaluate._evaluator import Evaluator, Pending
from lars._formula.evaluate._model import RESPONSE, Recipe
from lars._formula.evaluate._reader import ColumnReader
from lars._formula.parse._nodes import BoundCall, Column, Constant, Outside, inputs, leaves


class ChosenRows(NamedTuple):
    """The training rows of a frame."""

    kept: np.ndarray
    rows: np.ndarray | slice  # The same as an index, which copies nothing if all are kept.
    dropped: np.ndarray  # Rows of the subset that have a missing value.
    is_dropped: np.ndarray  # The same, as a mask over the subset.
    chosen: np.ndarray  # The subset.
    weights: np.ndarray | None
    counted: np.ndarray  # Which of the kept rows have a positive weight, and some exposure.


class RowMention(NamedTuple):
    """Some rows, as a message names them."""

    n_rows: int
    first_label: Any

    def __str__(self) -> str:
        first = f"the row labelled {self.first_label!r}"
        return first if self.n_rows == 1 else f"{self.n_rows:,} rows, first in {first}"


class ModelFrame:
    """Evaluates each variable when it is first asked for."""

    def __init__(
        self,
        recipe: Recipe,
        data: pd.DataFrame,
        mode: Literal["whole", "part", "recall", "predict"],
    ) -> None:
        self.recipe, self.data = recipe, data
        self.learner = Learner(dict(recipe.facts), "recall" if mode == "predict" else mode)
        self.columns = ColumnReader(data, recipe.kinds, self.learner, recipe.exact_integers)
        self.columns.read_numbers(v.name for v in recipe.variables if isinstance(v, Column))
        self.evaluator = Evaluator(self.columns, self.learner, recipe.objects, mode == "predict")
        self.gaps: dict[int, np.ndarray] = {}  # The missing rows of each variable that has some.
        self.unsure: int | None = None  # A variable whose missing rows are not yet known.
        self._infinite: dict[int, np.ndarray] = {}
        self._values: dict[int, Any] = {}

    def __getitem__(self, variable: int) -> Any:
        if variable not in self._values:
            node = self.recipe.variables[variable]
            self._values[variable] = self.evaluator.steadied(node, self.evaluator(node))
        return self._values[variable]

    def __setitem__(self, variable: int, value: Any) -> None:
        self._values[variable] = value

    def varies(self, variable: int) -> bool:
        return self.evaluator.varies(self.recipe.variables[variable])

    def incomplete(self, variables: Iterable[int]) -> np.ndarray:
        """Tell for each row whether one of the variables is missing there."""
        rows = np.zeros(len(self.data), dtype=bool)
        with np.errstate(all="ignore"):
            for variable in variables:
                gaps = self._find_gaps(variable)
                if gaps is not None and gaps.any():
                    self.gaps[variable] = gaps
                    rows |= gaps
        return rows

    def _find_gaps(self, variable: int) -> np.ndarray | None:
        node = self.recipe.variables[variable]
        if isinstance(node, Column) and node.name in self.columns.finite:
            return None
        if isinstance(node, Column) and variable in self.recipe.unused:
            return self._missing_input(node)
        value = self[variable]
        if not isinstance(node, Column):
            self._check_length(variable, value)
        if isinstance(value, Pending):
            self.unsure = variable if value.missing is None else self.unsure
            return value.missing
        if isinstance(value, Factor):
            return missing(value)
        array = numbers(value)
        if isfinite(array.sum()):
            return None
        if variable not in self.recipe.unused and variable not in self.recipe.offsets:
            infinite = np.isinf(array)
            self._infinite[variable] = infinite.any(axis=1) if array.ndim > 1 else infinite
        return missing(value)

    def _check_length(self, variable: int, value: Any) -> None:
        fits = isinstance(value, Pending) or shape_of(value)[:1] == (len(self.data),)
        if not (fits and self.varies(variable)):
            raise ValueError(
                f"{self.recipe.labels[variable]} does not have one value for each row of the "
                "data. Make it a column; a name that is a number goes in `backticks`."
            )

    def refuse_infinite(self, rows: np.ndarray) -> None:
        """Refuse an infinite value in these rows of a variable that `incomplete` has seen.

        Offsets are left for the family to judge, since log(0) may stand for no exposure.
        """
        for variable, infinite in self._infinite.items():
            if len(found := rows[infinite[rows]]):
                raise ValueError(
                    f"{self.recipe.labels[variable]} is infinite in {self.mention(found)}. Look "
                    "for log(0) or a division by zero; drop those rows or set them to missing."
                )

    def mention(self, rows: np.ndarray) -> RowMention:
        return RowMention(len(rows), self.data.index[rows[:1]].tolist()[0])

    def select(self) -> ChosenRows:
        """Apply the subset, then drop rows with missing values."""
        incomplete = self.incomplete(self.recipe.watched)
        chosen = self._subset()
        is_dropped = incomplete[chosen]
        kept, dropped = chosen[~is_dropped], chosen[is_dropped]
        if len(dropped) and self.recipe.na_action == "fail":
            variable = next(v for v, gaps in self.gaps.items() if gaps[dropped].any())
            where = self.mention(dropped[self.gaps[variable][dropped]])
            raise ValueError(
                f"{self.recipe.labels[variable]} is missing in {where}. Fill the values in, or "
                "pass na_action='omit' to drop such rows."
            )
        is_whole = len(kept) == len(self.data) and self.recipe.positions is None
        rows = slice(None) if is_whole else kept
        weights = self._weights(kept)
        counted = np.ones(len(kept), dtype=bool) if weights is None else weights > 0
        for offset in self.recipe.offsets:
            if not isinstance(self[offset], Pending):
                counted &= ~np.isneginf(self.vector(offset)[kept])
        if self.unsure is None:
            self.refuse_infinite(kept[counted])
        return ChosenRows(kept, rows, dropped, is_dropped, chosen, weights, counted)

    def _weights(self, kept: np.ndarray) -> np.ndarray | None:
        if self.recipe.weights is None:
            return None
        if isinstance(self[self.recipe.weights], Pending):
            self.unsure = self.recipe.weights
            return None
        weights = self.vector(self.recipe.weights)[kept]
        if len(negative := kept[weights < 0]):
            raise ValueError(
                f"weights must not be negative, but are in {self.mention(negative)}. Use 0 to "
                "leave a row out."
            )
        return weights

    def _subset(self) -> np.ndarray:
        """Return the positions of the subset. Where the condition is missing, so is the row."""
        positions, n_rows = self.recipe.positions, len(self.data)
        if positions is not None:
            if positions.max(initial=-1) >= n_rows:
                raise ValueError(
                    f"subset has the position {positions.max()}, but the data has {n_rows} rows. "
                    "Positions count from 0."
                )
            return positions
        if self.recipe.subset is None:
            return np.arange(n_rows)
        condition = self[self.recipe.subset]
        if isinstance(condition, Pending):
            self.unsure = self.recipe.subset
            return np.empty(0, dtype=np.intp)
        if not isinstance(condition, Logical) and not missing(condition).all():
            raise ValueError("subset must be true or false for each row, as 'age > 50' is.")
        return np.flatnonzero(missing(condition) | (numbers(condition) != 0))

    def vector(self, variable: int) -> np.ndarray:
        """Return the response, an offset or the weights, each of which is one numeric column."""
        value, label = self[variable], self.recipe.labels[variable]
        what = f"The response {label}" if variable == RESPONSE else label
        if is_text(value):
            levels = value.present()
            example = "".join(
                f", such as {level!r}" for level in (not_numbers(levels) or levels)[:1]
            )
            remedy = "Convert it to numbers, or compare it with a level using == to get 0 and 1."
            if variable == RESPONSE and len(levels) == 2:
                remedy = 'For two classes, fit with family="binomial". Or convert it to numbers.'
            raise ValueError(f"{what} holds text or categories{example}. {remedy}")
        if isinstance(value, MatrixValue) and len(value.suffixes) > 1:
            remedy = "Use one at a time."
            if variable == RESPONSE and len(value.suffixes) == 2:
                remedy += ' For successes and failures, fit with family="binomial".'
            raise ValueError(f"{what} has several columns. {remedy}")
        return numbers(value).reshape(-1)

    def missing_in(self, dropped: np.ndarray) -> dict[str, int]:
        """Count the dropped rows by missing column, or by expression if its columns are there."""
        blamed: dict[str, Any] = {}
        for variable, gaps in self.gaps.items():
            lost = unexplained = gaps[dropped]
            for leaf in inputs(self.recipe.variables[variable]):
                absent = self._missing_input(leaf)[dropped]
                blamed[leaf.name] = blamed.get(leaf.name, False) | (lost & absent)
                unexplained = unexplained & ~absent
            label = self.recipe.labels[variable]
            blamed[label] = blamed.get(label, False) | unexplained
        return {name: int(rows.sum()) for name, rows in blamed.items() if rows.any()}

    def _missing_input(self, leaf: Column | Outside) -> np.ndarray:
        if isinstance(leaf, Column):
            return self.columns.is_missing(leaf.name)
        return missing(self.evaluator(leaf))

    def undefined(self, dropped: np.ndarray) -> Iterator[tuple[str, RowMention]]:
        """Yield each numeric expression that is NaN in some rows although its inputs are there."""
        for variable, gaps in self.gaps.items():
            node = self.recipe.variables[variable]
            if not (isinstance(node, BoundCall) and isinstance(self[variable], np.ndarray)):
                continue
            for leaf in leaves(node):
                match leaf:
                    case Column() | Outside() | Constant(float()):
                        gaps = gaps & ~missing(self.evaluator(leaf))
            if gaps[dropped].any():
                yield self.recipe.labels[variable], self.mention(dropped[gaps[dropped]])
