"""Turn the states of format 1 into format 2. Fields that are new take their defaults."""

import re
from typing import Any

import numpy as np

from lars._storage._records import record
from lars._storage._zones import Zone, name_of_file


def _fit(state: dict[str, Any]) -> dict[str, Any]:
    p, data = len(state["weights"]), state["data"]
    solution = record(
        "solution",
        options=record("options", **state["options"]),
        nobs=state["nobs"],
        scales=record("scales", **state["scales"]),
        weights=state["weights"],
        path=record("path", **state["path"]),
        refits=state["refits"] and record("path", **state["refits"]),
        junction=state["junction"],
    )
    return {
        "call": state["call"],
        "solution": solution,
        "coding": {"p": p, "names": state["names"], "design": state["design"]},
        "data": _rows(data, p) if data["source"] == "memory" else _partitions(data, p),
    }


def _cv(state: dict[str, Any]) -> dict[str, Any]:
    """It kept neither its folds nor what was asked of them."""
    curve = {"points": state["_index"], "errors": state["_errors"]}
    curve |= dict.fromkeys(["mode", "matched_by"], state["mode"])
    return {"fit": state["fit"], "curve": curve, "scheme": None, "request": None}


def _bootstrap(state: dict[str, Any]) -> dict[str, Any]:
    return {name.lstrip("_"): value for name, value in state.items()}


def _rows(data: dict[str, Any], p: int) -> dict[str, Any]:
    sample, n = dict(data["sample"]), len(data["sample"]["y"])
    if isinstance(sample["x"], tuple):
        sample["x"] = {"kind": "sparse", "arrays": sample["x"], "shape": (n, p)}
    if sample["labels"] is not None:
        sample["labels"] = {"kind": "index", "index": _index(sample["labels"])}
    sample |= {"n_unwanted": data["given"] - n - data["missing"], "n_missing": data["missing"]}
    return {"source": "memory", "sample": record("sample", **sample)}


def _partitions(data: dict[str, Any], p: int) -> dict[str, Any]:
    counts = [
        record("counts", given=given, kept=kept, counted=counted, missing=missing)
        for given, kept, counted, missing in data["counts"]
    ]
    no_constant = {"low": np.full(p + 1, np.inf), "high": np.full(p + 1, -np.inf)}
    reduction = record(
        "reduction",
        moments=record("moments", **data["moments"], **no_constant),
        by_partition={"kind": "records", "items": counts},
    )
    return {"source": "dask", "frame": data["frame"], "reduction": reduction}


def _index(state: dict[str, Any]) -> dict[str, Any]:
    if "levels" in state:
        return {"levels": [_index(level) for level in state["levels"]], "codes": None}
    if "categories" in state:
        return state | {"categories": _index(state["categories"])}
    if "values" not in state or state["values"].dtype.kind not in "mM":
        return state
    zone = _zone(state["dtype"].partition(", ")[2][:-1]) if state.get("utc") else None
    return {
        "name": state["name"],
        "times": state["values"],
        "zone": zone,
        "freq": state.get("freq"),
    }


def _zone(text: str) -> Zone:
    """Read a time zone as it is printed in a dtype."""
    if found := re.fullmatch(r"tzfile\('(.*)'\)", text):
        return "dateutil", name_of_file(found[1].replace("\\\\", "/"))
    if found := re.fullmatch(r"tz(utc|local)\(\)", text):
        return "dateutil", found[1]
    if found := re.fullmatch(r"tzoffset\((?:None|'(.*)'), (-?\d+)\)", text):
        return "dateutil", int(found[2]), found[1]
    if found := re.fullmatch(r"pytz.FixedOffset\((-?\d+)\)", text):
        return "pytz", 60 * int(found[1]), None
    if found := re.fullmatch(r"UTC(?:([+-])(\d\d):(\d\d))?", text):
        seconds = 3600 * int(found[2] or 0) + 60 * int(found[3] or 0)
        return "datetime", -seconds if found[1] == "-" else seconds, None
    return "zoneinfo", text


MIGRATIONS = {"fit": _fit, "cv": _cv, "bootstrap": _bootstrap}
