"""The names by which a pickled Dask graph opens a lazy result. There is nothing to call here."""

from lars._storage._lazy import load_task, mean_of

__all__ = ["load_task", "mean_of"]
