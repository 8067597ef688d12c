"""Turn the states of format 2 into format 3, in which every part of a result is a record."""

from collections.abc import Callable
from typing import Any

from lars._storage._records import record

State = dict[str, Any]


def coding(state: State) -> State:
    design = state["design"] and {"kind": "design", "design": state["design"]}
    return record("coding", **state | {"design": design})


def _fit(state: State) -> State:
    old, columns = state["data"], coding(state["coding"])
    if old["source"] == "memory":
        data = record("in memory", coding=columns, sample=old["sample"])
    else:
        frame = {"kind": "dask", "pickle": old["frame"]}
        data = record("partitioned", coding=columns, frame=frame, reduction=old["reduction"])
    return {"parts": record("parts", data=data, solution=state["solution"], call=state["call"])}


def _cv(state: State) -> State:
    return {
        "fit": state["fit"],
        "curve": record("curve", **state["curve"]),
        "scheme": state["scheme"] and _scheme(state["scheme"]),
        "request": state["request"] and record("request", **state["request"]),
    }


def _scheme(state: State) -> State:
    cells, splits = dict(state["cells"]), state["splits"]
    kind = cells.pop("kind")
    if kind == "lazy":
        cells["labels"] = {"kind": "dask", "pickle": cells["labels"]}
    if splits is not None:
        splits = {"kind": "records", "items": [record("split", **split) for split in splits]}
    return record("scheme", **state | {"cells": record(f"{kind} folds", **cells), "splits": splits})


def _inference(state: State) -> State:
    plot = state["plot"] and record("interval plot", **state["plot"])
    columns = {"kind": "dict", "items": state["columns"]}
    return {"contents": record("contents", **state | {"plot": plot, "columns": columns})}


def _task(state: State) -> State:
    return state | {"coding": coding(state["coding"])}


MIGRATIONS: dict[str, Callable[[State], State]] = {
    "fit": _fit,
    "cv": _cv,
    "inference": _inference,
    "task": _task,
}
