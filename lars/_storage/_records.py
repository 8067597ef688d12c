"""Values as plain data. One that is not plain already becomes a dict, whose "kind" says what."""

from typing import Any

import pandas as pd

from lars._input._matrices import is_sparse
from lars._sources.dask._graph import StoredCollection
from lars._storage._index import load_index, save_index
from lars._storage._schema import RECORDS

_KINDS = {record.cls: kind for kind, record in RECORDS.items()}


def to_plain(value: Any) -> Any:
    if kind := _KINDS.get(type(value)):
        fields = RECORDS[kind].fields(value)
        return {"kind": kind, "fields": {name: to_plain(it) for name, it in fields.items()}}
    if isinstance(value, tuple | list) and value and type(value[0]) in _KINDS:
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
    if isinstance(value, StoredCollection):
        return {"kind": "dask", "pickle": value.to_state()}
    if type(value).__module__.startswith("lars._formula"):
        from lars._storage._designs import save_design

        return {"kind": "design", "design": save_design(value)}
    return value


def from_plain(plain: Any) -> Any:
    match plain:
        case {"kind": kind, "fields": fields}:
            return RECORDS[kind].build({name: from_plain(it) for name, it in fields.items()})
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
        case {"kind": "dask", "pickle": stored}:
            # A frame is saved again as the bytes that it came in, so these may be of format 1.
            from lars._storage._format_1_graphs import loads

            return StoredCollection(stored, loads)
        case {"kind": "design", "design": design}:
            from lars._storage._designs import load_design

            return load_design(design)
    return plain


def record(kind: str, /, **fields: Any) -> dict[str, Any]:
    """Return a plain record from plain fields, as a migration must."""
    return {"kind": kind, "fields": fields}
