"""The package's records as plain data: each becomes a dict of its fields, with its kind."""

from dataclasses import fields, is_dataclass
from typing import Any

import pandas as pd

from lars._base._options import Options
from lars._data._coded import CodedArray
from lars._data._moments import Moments
from lars._data._problem import Scales
from lars._data._sample import RowCounts, Sample
from lars._results._rowwise import Predictor
from lars._results._storage._index import load_index, save_index
from lars._solver._path import Path
from lars._solver._solution import Solution
from lars._sources._coding import Coding
from lars._sources._dask_tally import Reduction
from lars._sources._inputs import is_sparse

# The keys and the classes' field names are part of the format. A new field needs only a default.
RECORDS: dict[str, type] = {
    "coded": CodedArray,
    "counts": RowCounts,
    "moments": Moments,
    "options": Options,
    "path": Path,
    "predictor": Predictor,
    "reduction": Reduction,
    "sample": Sample,
    "scales": Scales,
    "solution": Solution,
}
_KINDS = {record: kind for kind, record in RECORDS.items()}


def to_plain(value: Any) -> Any:
    """Return a value that is plain already, or else a dict whose "kind" says what it stands for."""
    if _is_record(value):
        names = getattr(value, "_fields", None) or [field.name for field in fields(value)]
        plain = {name: to_plain(getattr(value, name)) for name in names}
        return {"kind": _KINDS[type(value)], "fields": plain}
    if isinstance(value, tuple) and value and _is_record(value[0]):
        return {"kind": "records", "items": tuple(map(to_plain, value))}
    if isinstance(value, dict):
        return {"kind": "dict", "items": dict(value)}
    if isinstance(value, pd.Index):
        return {"kind": "index", "index": save_index(value)}
    if isinstance(value, pd.Series):
        return {"kind": "series", "values": value.to_numpy(), "index": save_index(value.index)}
    if is_sparse(value):
        arrays = value.data, value.indices, value.indptr
        return {"kind": "sparse", "arrays": arrays, "shape": value.shape}
    return value


def from_plain(plain: Any) -> Any:
    match plain:
        case {"kind": kind, "fields": saved}:
            return RECORDS[kind](**{name: from_plain(value) for name, value in saved.items()})
        case {"kind": "records", "items": items}:
            return tuple(map(from_plain, items))
        case {"kind": "dict", "items": items}:
            return items
        case {"kind": "index", "index": index}:
            return load_index(index)
        case {"kind": "series", "values": values, "index": index}:
            return pd.Series(values, load_index(index))
        case {"kind": "sparse", "arrays": arrays, "shape": shape}:
            from scipy.sparse import csc_array

            return csc_array(arrays, shape=shape)
    return plain


def _is_record(value: Any) -> bool:
    return is_dataclass(value) or (isinstance(value, tuple) and hasattr(value, "_fields"))


def save_coding(coding: Coding) -> dict[str, Any]:
    design = coding.design and coding.design.to_state()
    return {"p": coding.p, "names": coding.names, "design": design}


def load_coding(state: dict[str, Any]) -> Coding:
    if state["design"] is None:
        return Coding(state["p"], state["names"])
    from lars._formula import Design  # Matrix fits need not load formulaic.

    return Coding(state["p"], state["names"], Design.from_state(state["design"]))
