"""A pandas index as plain data, which any release of pandas can read."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from lars._storage._zones import load_zone, save_zone


def save_index(index: pd.Index) -> dict[str, Any]:
    if isinstance(index, pd.MultiIndex):
        levels = [save_index(level) for level in index.levels]
        return {"levels": levels, "codes": list(index.codes)}
    return {"name": index.name} | _save_values(index)


def _save_values(index: Any) -> dict[str, Any]:
    if isinstance(index, pd.RangeIndex):
        return {"range": (index.start, index.stop, index.step)}
    if isinstance(index, pd.CategoricalIndex):
        categories = save_index(index.categories)
        return {"codes": index.codes, "categories": categories, "ordered": index.ordered}
    if isinstance(index, pd.IntervalIndex):
        return {"ends": (save_index(index.left), save_index(index.right)), "closed": index.closed}
    if isinstance(index, pd.PeriodIndex):
        return {"ordinals": index.asi8, "period": index.freqstr}
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        zone = getattr(index, "tz", None)
        times = (index if zone is None else index.tz_convert(None)).to_numpy()
        return {"times": times, "zone": zone and save_zone(zone), "freq": _save_freq(index.freq)}
    if isinstance(index.dtype, pd.ArrowDtype):
        return {"arrow": _save_arrow(index)}
    if isinstance(index.dtype, np.dtype):
        return {"values": index.to_numpy(), "dtype": str(index.dtype)}
    dtype = f"string[{index.dtype.storage}]" if str(index.dtype) == "string" else str(index.dtype)
    return {
        "values": np.where(index.isna(), np.array(None), index.to_numpy(object)),
        "dtype": dtype,
    }


def load_index(state: dict[str, Any]) -> pd.Index:
    if "levels" not in state:
        index = _load_values(state)
        index.name = state["name"]
        return index
    levels = [load_index(level) for level in state["levels"]]
    if state["codes"] is None:  # Each level has a value for each row.
        return pd.MultiIndex.from_arrays(levels)
    return pd.MultiIndex(levels, state["codes"], names=[level.name for level in levels])


def _load_values(state: dict[str, Any]) -> pd.Index:
    if "range" in state:
        return pd.RangeIndex(*state["range"])
    if "categories" in state:
        dtype = pd.CategoricalDtype(load_index(state["categories"]), state["ordered"])
        return pd.CategoricalIndex(pd.Categorical.from_codes(state["codes"], dtype=dtype))
    if "ends" in state:
        left, right = map(load_index, state["ends"])
        return pd.IntervalIndex.from_arrays(left, right, state["closed"])
    if "ordinals" in state:
        return pd.PeriodIndex.from_ordinals(state["ordinals"], freq=state["period"])
    if "times" in state:
        return _load_times(state)
    if "arrow" in state:
        return _load_arrow(state["arrow"])
    index = pd.Index(state["values"], dtype=state["values"].dtype, tupleize_cols=False)
    with suppress(TypeError, ValueError, ImportError, NotImplementedError):  # It may be unknown.
        dtype = pd.api.types.pandas_dtype(state["dtype"])
        # Before pandas 3, "str" is NumPy's type, which spells out a missing value.
        index = index if isinstance(dtype, np.dtype) else index.astype(dtype)
    return index


def _load_times(state: dict[str, Any]) -> pd.Index:
    index: Any = pd.Index(state["times"])
    if state["zone"] is not None:
        index = index.tz_localize("UTC").tz_convert(load_zone(state["zone"]))
    with suppress(TypeError, ValueError, AttributeError):  # This pandas may spell it otherwise.
        index = type(index)(index, freq=_load_freq(state["freq"]))
    return index


def _save_freq(freq: Any) -> Any:
    """Return a frequency's short name, or its class and arguments if the name loses some."""
    if freq is None:
        return None
    with suppress(ValueError):
        if to_offset(freq.freqstr) == freq:
            return freq.freqstr
    arguments = {name: value for name, value in freq.kwds.items() if name != "calendar"}
    return type(freq).__name__, arguments | {"n": freq.n, "normalize": freq.normalize}


def _load_freq(saved: Any) -> Any:
    return getattr(pd.offsets, saved[0])(**saved[1]) if isinstance(saved, tuple) else saved


def _save_arrow(index: pd.Index) -> bytes:
    """Return Arrow's own stream format, which keeps every one of its types."""
    import pyarrow as pa  # type: ignore[import-untyped]

    table, sink = pa.table({"index": pa.array(index.array)}), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()


def _load_arrow(stream: bytes) -> pd.Index:
    import pyarrow as pa

    return pd.Index(pd.arrays.ArrowExtensionArray(pa.ipc.open_stream(stream).read_all()[0]))
