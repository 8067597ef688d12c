"""The name by which a pickled Dask graph opens a lazy result. There is nothing to call here."""

from lars._storage._lazy import load_task

__all__ = ["load_task"]
