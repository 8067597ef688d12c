"""A fit as plain data: dicts, tuples, text, numbers and NumPy arrays.

No private class goes into a pickle, so modules are free to move. `_records` and `_index` make the
package's records and pandas' indexes plain, `_lazy` does so inside Dask graphs, and `_format_1`
and `_format_1_graphs` open what the first release wrote.

Once a format is released, any change to what `save` writes needs a new FORMAT, a migration in
`load`, and new examples from tests/data/stored/make_examples.py.
"""

from typing import Any

import numpy as np

from lars._base._format import FORMAT, stored_format
from lars._results._parts import Parts
from lars._results._storage import _format_1, _format_1_graphs, _lazy
from lars._results._storage._records import from_plain, load_coding, save_coding, to_plain
from lars._sources._coding import Coding
from lars._sources._dask_graph import StoredCollection
from lars._sources._dataset import Dataset, InMemory

_lazy.register()


def save(parts: Parts) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "call": parts.call,
        "solution": to_plain(parts.solution),
        "coding": save_coding(parts.data.coding),
        "data": _save_data(parts.data),
    }


def load(state: dict[str, Any]) -> Parts:
    if stored_format(state) == 1:
        state = _format_1.migrate(state)
    data = _load_data(load_coding(state["coding"]), state["data"])
    return Parts(data, from_plain(state["solution"]), state["call"])


def _save_data(data: Any) -> dict[str, Any]:
    data.require_unchanged()
    if isinstance(data, InMemory):
        return {"source": "memory", "sample": to_plain(data.sample)}
    frame = data.stored_frame.to_state()
    return {"source": "dask", "frame": frame, "reduction": to_plain(data.reduction)}


def _load_data(coding: Coding, state: dict[str, Any]) -> Dataset:
    if state["source"] == "memory":
        sample = from_plain(state["sample"])
        # copy.copy shares the caller's array with the copy, which must watch it too.
        borrowed = isinstance(sample.x, np.ndarray) and coding.names is None
        return InMemory(coding, sample, borrowed)
    from lars._sources._dask import Partitioned  # Matrix fits need not load the formula layer.

    # A frame is saved again as the bytes that it came in, so any format may hold those of format 1.
    frame = StoredCollection(state["frame"], _format_1_graphs.loads)
    return Partitioned(coding, frame, from_plain(state["reduction"]))
