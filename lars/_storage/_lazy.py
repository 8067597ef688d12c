"""Plain pickles for the tasks that lazy results leave in a Dask graph.

The names of the methods that they call are part of the format.
"""

import copyreg
from functools import partial
from importlib import import_module
from typing import Any

from lars._sources._dataset import mean_of
from lars._sources._predictor import model_matrix
from lars._sources.dask._folded import FoldedTask
from lars._sources.dask._rows import RowTask
from lars._storage._records import from_plain, to_plain
from lars._storage._states import FORMAT, migrate


def register() -> None:
    copyreg.pickle(RowTask, _reduce_task)
    copyreg.pickle(FoldedTask, _reduce_task)


def _reduce_task(task: RowTask | FoldedTask) -> tuple[Any, ...]:
    import_module(load_task.__module__)  # cloudpickle refers by name only to what is imported.
    return load_task, (_save_task(task),)


def _save_task(task: RowTask | FoldedTask) -> dict[str, Any]:
    """A task computes the model matrix, or calls a method of a record such as a `Predictor`."""
    state = {"format": FORMAT, "coding": to_plain(task.coding)}
    if isinstance(task, RowTask):
        state |= {"training": task.training}
    else:
        state |= {"folds": to_plain(task.folds), "is_whole": task.is_whole}
    compute: Any = task.compute
    if isinstance(compute, partial):
        return state | {"result": "model_matrix"}
    return state | {"result": compute.__name__, "predictor": to_plain(compute.__self__)}


def load_task(state: dict[str, Any]) -> RowTask | FoldedTask:
    state = migrate("task", state)
    coding = from_plain(state["coding"])
    if state["result"] == "model_matrix":
        return RowTask(coding, state["training"], partial(model_matrix, coding.columns))
    compute = getattr(from_plain(state["predictor"]), state["result"])
    if "folds" in state:
        return FoldedTask(coding, compute, from_plain(state["folds"]), state["is_whole"])
    return RowTask(coding, state["training"], compute)


load_task.__module__ = mean_of.__module__ = "lars.stored"
