"""Results as plain data: dicts, tuples, text, numbers and NumPy arrays.

No private name goes into a pickle, so the code is free to change. `_schema` lists the names that
do. `_records`, `_designs` and `_index` make values plain, and `_lazy` does so inside Dask graphs.
Each `_format_N` opens what format N wrote.
"""

from lars._storage import _lazy
from lars._storage._states import load, save

__all__ = ["load", "save"]

_lazy.register()
