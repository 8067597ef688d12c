"""Turn the states of format 2 into format 3, in which every part of a result is a record."""

from collections.abc import Callable
from typing import Any

from lars._storage._records import record

State = dict[str, Any]

_LATER_OPTIONS = {"ridge": 0.0, "groups": None}  # which format 1 lacked


def _coding(state: State) -> State:
    design = state["design"] and {"kind": "design", "design": state["design"]}
    return record("coding", **state | {"design": design})


def _fit(state: State) -> State:
    old, columns = state["data"], _coding(state["coding"])
    if old["source"] == "memory":
        data = record("in memory", coding=columns, sample=old["sample"])
    else:
        frame = {"kind": "dask", "pickle": old["frame"]}
        data = record("partitioned", coding=columns, frame=frame, reduction=old["reduction"])
    solution, call = dict(state["solution"]["fields"]), state["call"]
    options = _LATER_OPTIONS | solution.pop("options")["fields"]
    solution["procedure"] = _procedure(options, by_cv="sigma2='cv'" in call)
    progress = options["progress"]
    return {"data": data, "solution": _solution(solution), "call": call, "progress": progress}


def _solution(fields: State) -> State:
    junction, refits = fields.pop("junction"), fields.pop("refits")
    if junction is not None:
        restart = record("restart", step=junction[0], lambda_=junction[1])
        fields["restarts"] = {"kind": "records", "items": [restart]}
    fields["path"] = _path(fields["path"])
    if refits is None:
        return record("solution", **fields)
    return record("hybrid solution", **fields, refits=_path(refits))


def _path(path: State) -> State:
    ending = path["fields"]["ending"].replace("truncated", "max_steps")
    return record("path", **path["fields"] | {"ending": ending})


def _procedure(options: State, by_cv: bool) -> State:
    """Of an estimate by cross-validation, only the number was kept."""
    sigma2 = options["sigma2"]
    return record(
        "procedure",
        **{name: options[name] for name in ("type", "positive", "intercept", "hybrid", "use_gram")},
        penalty=_penalty(options),
        course=_course(options),
        stopping=record("stopping", max_steps=options["max_steps"]),
        noise=None if sigma2 is None else record("noise", sigma2=sigma2, by_cv=by_cv),
    )


def _penalty(options: State) -> State:
    common = {"factors": options["penalty"], "normalize": options["normalize"]}
    if options["ridge"]:
        return record("elastic net", **common, ridge=options["ridge"])
    if options["groups"] is None:
        return record("penalty", **common)
    margins = options["margins"] if options["heredity"] else None
    groups = record(
        "groups", of_column=options["groups"], names=options["group_names"], margins=margins
    )
    return record("by terms", **common, groups=groups)


def _course(options: State) -> State:
    first = options["main_effects_first"]
    if first is False:
        return record("backward" if options["backward"] else "forward")
    main_steps = None if first is True else first
    return record(
        "two stages", main_steps=main_steps, terms=options["terms"], parents=options["parents"]
    )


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
    return state | {"coding": _coding(state["coding"])}


MIGRATIONS: dict[str, Callable[[State], State]] = {
    "fit": _fit,
    "cv": _cv,
    "inference": _inference,
    "task": _task,
}
