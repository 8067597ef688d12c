"""How a fit turns new data into its own columns."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from lars._base._options import choice
from lars._input._frames import as_frame, is_frame
from lars._input._matrices import as_array, as_matrix, frame_matrix, is_sparse
from lars._input._names import apart_from_intercept, column_names
from lars._input._sample import Sample
from lars._input._vectors import as_strata, as_vector, shared_index
from lars._matrix._table import Table, as_dense, rows_with_nan
from lars._problem._standardize import UnusableColumnError
from lars._sources._offsets import (
    check_new_offsets,
    require_offset_as_fitted,
    without_unexposed_rows,
)
from lars._sources.responses import CoxResponse, Response

if TYPE_CHECKING:
    from lars._formula import Design


UNSEEN = ("error", "baseline", "missing")
_NEW_ROWS = "newdata has {:,} rows"


class Among(NamedTuple):
    """The places of some columns in a wider matrix."""

    positions: np.ndarray
    width: int


@dataclass(eq=False)
class Coding:
    """The model's columns: a formula's design, a frame's names, or only their number."""

    p: int
    names: tuple[str, ...] | None = None
    design: "Design | None" = None
    response: Response = field(default_factory=Response)
    among: Among | None = None  # if these are only some of a matrix's columns
    unseen: str = "error"  # what a new level gives
    takes_offset: bool = False  # whether a matrix came with `offset=`, as its new rows then must

    @cached_property
    def columns(self) -> tuple[str, ...]:
        if self.names is None:
            return _default_names(self._among.positions.tolist())
        return tuple(map(apart_from_intercept, self.names))

    @property
    def terms(self) -> tuple[str, ...]:
        return self.columns if self.design is None else self.design.terms

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that new data must have for a prediction."""
        if self.design is not None:
            return self.design.variables
        return self.columns if self.names is None else self.names

    @property
    def _among(self) -> Among:
        return self.among or Among(np.arange(self.p), self.p)

    def narrowed(self, columns: np.ndarray, for_testing: bool = False) -> "Coding":
        """Return the coding of some columns, which reads only the variables that they need."""
        chosen = columns.tolist()
        names = None if self.names is None else tuple(self.names[j] for j in chosen)
        if self.design is not None:
            design = self.design.narrowed(chosen, for_testing)
            return replace(self, p=len(chosen), names=names, design=design)
        positions, width = self._among
        return replace(self, p=len(chosen), names=names, among=Among(positions[columns], width))

    def for_assessment(self, columns: np.ndarray) -> "Coding":
        """Return the coding of some columns for `test_rows`, without any training row."""
        coding = self.narrowed(columns, for_testing=True)
        return coding if coding.design is None else replace(coding, design=coding.design.pared())

    def with_unseen(self, unseen: Any) -> "Coding":
        return replace(self, unseen=choice(unseen, "unseen", UNSEEN))

    @property
    def _response_name(self) -> str:
        return "y" if self.design is None else f"The response {self.design.response_label:.100}"

    @property
    def offset_name(self) -> str:
        """What the offset is called in messages, or "" if there is none."""
        if self.design is None:
            return "offset" * self.takes_offset
        return " + ".join(self.design.offsets)

    def learned(self, sample: Sample) -> "tuple[Coding, Sample]":
        """Return the coding with what the training rows show of the response, and those rows."""
        response, sample = self.response.learned(self._less_offset(sample), self._response_name)
        sample = without_unexposed_rows(sample, response, self.offset_name)
        response.require_outcomes(sample, self._response_name)
        return self if response is self.response else replace(self, response=response), sample

    def _less_offset(self, sample: Sample) -> Sample:
        """For squared error, subtract a matrix fit's offset from y, as a formula does its own."""
        if self.takes_offset and self.response.is_numeric:
            return sample._replace(y=sample.y - sample.offset)
        return sample

    def training_rows(self, partition: pd.DataFrame) -> Sample:
        assert self.design is not None
        return without_unexposed_rows(self.design.rows(partition), self.response, self.offset_name)

    def new_rows(self, data: Any, offset: Any = None, strata: Any = None) -> Sample:
        """Return rows to predict. `offset` and `strata` are a matrix fit's, already checked."""
        if self.design is None:
            sample = self._matrix_rows(data, offset, strata)
        else:
            sample = self.design.new_rows(_as_rows(data), self.unseen)
        check_new_offsets(sample, self.response, self.offset_name)
        return sample

    def _matrix_rows(self, data: Any, offset: Any, strata: Any) -> Sample:
        if self._among.width > 1:
            data = _as_rows(data)
        if is_frame(data):
            frame = as_frame(data)
            x, labels = self._from_frame(frame), frame.index
        else:
            x, labels = self._from_matrix(data), data.index if isinstance(data, pd.Series) else None
        if np.isinf(x if isinstance(x, np.ndarray) else x.data).any():
            name = self.columns[np.flatnonzero((abs(x) == np.inf).sum(axis=0))[0]]
            raise ValueError(
                f"Column {name!r} of newdata holds infinity. Use NaN if it is missing."
            )
        if offset is not None or strata is not None:
            shared_index(newdata=data, offset=offset, strata=strata)
        if offset is not None:
            offset = [offset] if np.isscalar(offset) else offset
            offset = as_vector(offset, "offset", x.shape[0], _NEW_ROWS)
        strata = None if strata is None else as_strata(strata, x.shape[0], _NEW_ROWS)
        return Sample(x, offset=offset, labels=labels, strata=strata)

    def _from_frame(self, frame: pd.DataFrame) -> Any:
        """A fit without names reads by position, unless the frame has its default names."""
        (positions, width), given = self._among, set(column_names(frame))
        is_whole = frame.shape[1] == width
        if self.names is None:
            telling = _default_names(range(width)) if is_whole else self.columns
            if not (telling and given.issuperset(telling)) and (is_whole or self.p):
                self._require_width(frame.shape[1])
                frame = frame.iloc[:, positions]
                return frame_matrix(frame)[0] if self.p else np.empty((len(frame), 0))
        return frame_matrix(frame, self.variables)[0] if self.p else np.empty((len(frame), 0))

    def _from_matrix(self, data: Any) -> Any:
        positions, width = self._among
        data = data if is_sparse(data) else as_array(data, "newdata")
        if data.ndim == 1:
            data = data.reshape((-1, 1) if width == 1 else (1, -1))
        x = as_matrix(data, "newdata")[0]
        self._require_width(x.shape[1])
        return x if self.p == width else x[:, positions]

    def _require_width(self, given: int) -> None:
        if given != (width := self._among.width):
            raise ValueError(f"newdata has {given:,} columns, but the fit has {width:,}.")

    def test_rows(self, data: Any, y: Any, offset: Any = None, strata: Any = None) -> Sample:
        """Return new rows with their response, dropped and weighted as the training rows were."""
        self.check_response(y)
        self.check_offset(offset)
        self.check_strata(strata)
        if self.design is None:
            sample = self._less_offset(self._matrix_test_rows(data, y, offset, strata))
        else:
            sample = self.design.test_rows(_as_rows(data), self.response.is_numeric, self.unseen)
            sample = self.response.coded(sample, self._response_name)
        return without_unexposed_rows(sample, self.response, self.offset_name)

    def _matrix_test_rows(self, data: Any, y: Any, offset: Any, strata: Any) -> Sample:
        sample = self._matrix_rows(data, offset, strata)
        if not isinstance(data, pd.Series) or self._among.width == 1:  # Else it names columns.
            shared_index(newdata=data, y=y, offset=offset)
        y = self.response.given([y] if np.isscalar(y) else y, sample.x.shape[0], _NEW_ROWS)
        sample = self.response.coded(sample._replace(y=y), self._response_name)
        with np.errstate(over="ignore", invalid="ignore"):
            lacking = np.flatnonzero(np.isnan(abs(sample.x).sum(axis=0)))
        if len(lacking) or not np.isfinite(sample.y).all():
            what = f"Column {self.columns[lacking[0]]!r} of newdata" if len(lacking) else "y"
            raise ValueError(
                f"{what} holds NaN or infinity. Remove or fill such rows, as lars.lars drops none."
            )
        return sample

    def rows_beside_response(self, data: Any, y: Any, offset: Any) -> Sample:
        """Return a formula's complete new rows, given the response that it cannot compute."""
        self.check_offset(offset)
        data = _as_rows(data)
        rows = self.new_rows(data)
        shared_index(newdata=data, y=y)
        y = self.response.given([y] if np.isscalar(y) else y, rows.x.shape[0], _NEW_ROWS)
        gaps = pd.DataFrame(y).isna().to_numpy().any(axis=1) | rows_with_nan(rows.x)
        gaps |= False if rows.strata is None else rows.strata.codes < 0
        kept = np.flatnonzero(~gaps if rows.offset is None else ~gaps & ~np.isnan(rows.offset))
        assert rows.labels is not None
        sample = Sample(
            as_dense(rows.x, np.arange(self.p))[kept],
            y.take(kept, axis=0),
            None if rows.offset is None else rows.offset[kept],
            labels=rows.labels[kept],
            n_missing=len(gaps) - len(kept),
            strata=None if rows.strata is None else rows.strata[kept],
        )
        if self.response.is_numeric:
            if np.isinf(sample.y).any():
                raise ValueError("y holds infinity. Use NaN if it is missing.")
            sample = (
                sample if sample.offset is None else sample._replace(y=sample.y - sample.offset)
            )
        sample = self.response.coded(sample, "y")
        return without_unexposed_rows(sample, self.response, self.offset_name)

    def check_offset(self, offset: Any) -> None:
        require_offset_as_fitted(offset, self.takes_offset, self.design is not None)

    def check_strata(self, strata: Any) -> None:
        """Refuse a `strata=` for new rows, unless this is a Cox fit to a matrix."""
        if strata is not None and not isinstance(self.response, CoxResponse):
            raise ValueError("strata= is for Cox models, and this fit is not one. Leave it out.")
        if strata is not None and self.design is not None:
            raise ValueError(
                "strata= is for a fit to a matrix. A formula's strata() is computed from newdata."
            )

    def check_response(self, y: Any) -> None:
        if self.design is None and y is None:
            raise ValueError("A fit to a matrix needs the new rows' response. Pass it as y.")
        if self.design is not None and y is not None:
            raise ValueError(
                "A fit to a formula finds the response in newdata. Leave out y, and name a point "
                "with a keyword, such as step='cp'."
            )

    @property
    def source_columns(self) -> tuple[str, ...] | None:
        """The only columns of a frame that are read, if they are known by name."""
        return self.names if self.design is None else self.design.source_columns

    def describe(self, error: UnusableColumnError, table: Table) -> str:
        """Say what is wrong with a column, by name."""
        if error.column == self.p:
            what, values = "y", table.y
        else:
            what = f"Column {self.columns[error.column]!r}"
            values = as_dense(table.x, np.array([error.column])).ravel()
            values = values if table.rows is None else values[table.rows]
        if not np.isfinite(values).all():
            i = np.isfinite(values).argmin()
            return (
                f"{what} holds {'NaN' if np.isnan(values[i]) else 'infinity'} in row "
                f"{i if table.rows is None else table.rows[i]}. Remove or fill such rows; "
                "lars.fit drops those with missing values."
            )
        with np.errstate(over="ignore"):
            spread = np.ptp(values) or np.abs(values).max()
        if table.sqrt_weights is not None and 1e-135 <= spread <= 1e135:
            return (
                f"The weights reach {table.sqrt_weights.max() ** 2:.0e}, so weighted sums of "
                "squares do not fit in double precision. Multiply them all by one number, to "
                "bring them near 1."
            )
        return (
            f"{what} varies by about {error.magnitude:.0e}, and its weighted squares do not fit in "
            "double precision. Change its units to bring it between 1e-135 and 1e135."
        )


def _as_rows(data: Any) -> Any:
    """Read a Series as one row."""
    return data.to_frame().T.infer_objects() if isinstance(data, pd.Series) else data


def _default_names(positions: Iterable[int]) -> tuple[str, ...]:
    return tuple(f"x{j + 1}" for j in positions)
