"""A fit as plain data: dicts, tuples, text, numbers and NumPy arrays.

No private class goes into a pickle, so modules are free to move. Any change to what `save` writes
needs a new FORMAT, a migration in `load`, and a stored example in the tests.
"""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from lars._base._options import Options
from lars._data._problem import Scales
from lars._data._sample import Sample
from lars._results._parts import Parts
from lars._solver._path import Path
from lars._solver._solution import Solution
from lars._sources._dataset import Coding, InMemory

FORMAT = 1


def save(parts: Parts) -> dict[str, Any]:
    data, solution, coding = parts.data, parts.solution, parts.data.coding
    return {
        "format": FORMAT,
        "call": parts.call,
        "options": solution.options._asdict(),
        "nobs": solution.nobs,
        "scales": solution.scales._asdict(),
        "weights": solution.weights,
        "path": solution.path._asdict(),
        "refits": solution.refits and solution.refits._asdict(),
        "junction": solution.junction,
        "names": coding.names,
        "design": coding.design and coding.design.to_state(),
        "data": _save_rows(data) if isinstance(data, InMemory) else _save_dask(data),
    }


def load(state: dict[str, Any]) -> Parts:
    if state["format"] > FORMAT:
        raise ValueError(
            f"This fit was saved in format {state['format']} by a later release of lars. "
            "Upgrade lars-regression to open it."
        )
    solution = Solution(
        Options(**state["options"]),
        state["nobs"],
        Scales(**state["scales"]),
        state["weights"],
        Path(**state["path"]),
        state["refits"] and Path(**state["refits"]),
        state["junction"],
    )
    coding = Coding(len(solution.weights), state["names"])
    if state["design"] is not None:
        from lars._formula import Design

        coding.design = Design.from_state(state["design"])
    if state["data"]["source"] == "memory":
        return Parts(_load_rows(coding, state["data"]), solution, state["call"])
    from lars._data._moments import Moments
    from lars._data._sample import RowCounts
    from lars._sources._dask import Partitioned, Reduction, StoredCollection

    saved = state["data"]
    reduction = Reduction(
        Moments(
            **{"low": np.inf + saved["moments"]["shift"], "high": saved["moments"]["shift"]}
            | saved["moments"]
        ),
        tuple(RowCounts(*c) for c in saved["counts"]),
    )
    return Parts(
        Partitioned(coding, StoredCollection(saved["frame"]), reduction), solution, state["call"]
    )


def _save_dask(data: Any) -> dict[str, Any]:
    return {
        "source": "dask",
        "frame": data.stored_frame.to_state(),
        "moments": data.reduction.moments._asdict(),
        "counts": [tuple(counts) for counts in data.reduction.by_partition],
    }


def _save_rows(data: InMemory) -> dict[str, Any]:
    data.require_unchanged()
    x, labels = data.sample.x, data.sample.labels
    sample = data.sample._asdict() | {
        "x": x if isinstance(x, np.ndarray) else (x.data, x.indices, x.indptr),
        "labels": None if labels is None else _save_index(labels),
    }
    del sample["n_unwanted"], sample["n_missing"]
    counts = data.counts
    return {"source": "memory", "sample": sample, "given": counts.given, "missing": counts.missing}


def _load_rows(coding: Coding, state: dict[str, Any]) -> InMemory:
    n_unwanted = state["given"] - len(state["sample"]["y"]) - state["missing"]
    sample = Sample(**state["sample"], n_unwanted=n_unwanted, n_missing=state["missing"])
    if state["sample"]["labels"] is not None:
        sample = sample._replace(labels=_load_index(state["sample"]["labels"]))
    if isinstance(sample.x, tuple):
        from scipy.sparse import csc_array

        sample = sample._replace(x=csc_array(sample.x, shape=(len(sample.y), coding.p)))
    # copy.copy shares the caller's array with the copy, which must watch it too.
    borrowed = isinstance(sample.x, np.ndarray) and coding.names is None
    return InMemory(coding, sample, borrowed)


def _save_index(index: pd.Index) -> dict[str, Any]:
    if isinstance(index, pd.MultiIndex):
        return {"levels": [_save_index(index.get_level_values(i)) for i in range(index.nlevels)]}
    state: dict[str, Any] = {"name": index.name, "dtype": str(index.dtype)}
    if isinstance(index, pd.RangeIndex):
        return state | {"range": (index.start, index.stop, index.step)}
    if isinstance(index, pd.CategoricalIndex):
        categories = _save_index(index.categories)
        return state | {"codes": index.codes, "categories": categories, "ordered": index.ordered}
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex) and index.freq is not None:
        state["freq"] = index.freqstr
    if isinstance(index, pd.DatetimeIndex) and index.tz is not None:
        return state | {"values": index.tz_convert(None).to_numpy(), "utc": True}
    if isinstance(index, pd.PeriodIndex):
        return state | {"values": index.astype(str).to_numpy(object)}
    return state | {"values": index.to_numpy(None if isinstance(index.dtype, np.dtype) else object)}


def _load_index(state: dict[str, Any]) -> pd.Index:
    if "levels" in state:
        return pd.MultiIndex.from_arrays([_load_index(level) for level in state["levels"]])
    if "range" in state:
        return pd.RangeIndex(*state["range"], name=state["name"])
    if "codes" in state:
        categories = _load_index(state["categories"])
        values = pd.Categorical.from_codes(state["codes"], categories, state["ordered"])
        return pd.CategoricalIndex(values, name=state["name"])
    index = pd.Index(state["values"], dtype=state["values"].dtype, name=state["name"])
    index = index.tz_localize("UTC") if state.get("utc") else index
    with suppress(TypeError, ValueError, ImportError):  # This pandas may spell them otherwise.
        index = index.astype(state["dtype"])
        if "freq" in state:
            index = type(index)(index, freq=state["freq"])
    return index
