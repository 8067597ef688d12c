"""Read the keywords that name points on a path."""

from contextlib import suppress
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lars._base._options import CRITERIA, choice
from lars._base._spelling import USE_MODE, refuse_word_for_point
from lars._path._points import MODES, extent, is_off_path
from lars._path._solution import Solution
from lars._results._models import Models
from lars._results.cv._best import warn_if_misread


class Points(NamedTuple):
    steps: np.ndarray
    labels: pd.Index | None  # None if a single point was named


def reads_as_point(value: Any) -> bool:
    """Say whether an argument given by position is meant for a point, and so is not data."""
    if isinstance(value, list | tuple):
        return bool(value) and all(isinstance(v, str) and v.lower() in CRITERIA for v in value)
    return isinstance(value, str | Integral)


def step_of(criterion: Any, step: Any) -> Any:
    """Return the step that was named, whether by position or by keyword."""
    if criterion is None:
        return step
    words = criterion if isinstance(criterion, list | tuple) else [criterion]
    if not all(isinstance(word, str) for word in words):
        k = criterion if type(criterion) is int else "k"
        raise TypeError(
            f"Only a criterion, such as 'cp', can be given by position. Write step={k} for the "
            f"step in summary(), which counts from 0, or s={k} for R's, which counts from 1."
        )
    if step is not None:
        raise ValueError("Name the points in one way, not with both a criterion and step.")
    return criterion


def read_points(
    models: Models,
    step: Any = None,
    fraction: Any = None,
    norm: Any = None,
    lambda_: Any = None,
    s: Any = None,
    mode: Any = "step",
) -> Points:
    solution = models.solution
    keywords = {"step": step, "fraction": fraction, "norm": norm, "lambda_": lambda_, "s": s}
    given = {name: value for name, value in keywords.items() if value is not None}
    if len(given) > 1:
        raise ValueError(f"Name the points in one way, not with both {' and '.join(given)}.")
    r_mode = choice(mode, "mode", MODES)
    if not given:  # As in R, a mode alone changes nothing.
        n_rows = solution.path.n_steps + 1
        return Points(np.arange(n_rows), pd.RangeIndex(n_rows, name="Step"))
    name, value = given.popitem()
    for item in value if isinstance(value, list | tuple) else [value]:
        refuse_word_for_point(item, name)
    if name != "s" and r_mode != "step":
        raise ValueError(f"mode={mode!r} goes with s=. Give s, or leave mode out.")
    mode = r_mode if name == "s" else name.rstrip("_")
    warn_if_misread(value, name, mode)
    if name == "step":
        value = _resolve_criteria(value, models)
    values = as_numbers(value, name)
    counts_from = int(name == "s" and mode == "step")
    wanted = values.ravel() - float(counts_from)
    require_on_path(solution, mode, wanted, name, counts_from)
    labels = pd.Index(values, name="s" if counts_from else mode.title()) if values.ndim else None
    return Points(models.locate(mode, wanted), labels)


class OnePoint(NamedTuple):
    step: float
    how_chosen: str
    cautions: tuple[str, ...] = ()  # about the criterion that chose it


def read_one_point(models: Models, step: Any, *others: Any) -> OnePoint:
    """Read the keywords of `read_points`. With none, the point is the default criterion's."""
    *values, _ = others
    if step is None and all(value is None for value in values):
        step = models.default_criterion
    points = read_points(models, step, *others)
    if points.labels is not None:
        raise ValueError("Name one point, such as 'bic', step=4 or lambda_=10, and not a list.")
    if not isinstance(step, str):
        return OnePoint(float(points.steps[0]), "at a given point")
    criterion = models.criterion(step)
    cautions = tuple(filter(None, (criterion.warning, *models.cautions(step))))
    return OnePoint(float(points.steps[0]), f"at the least {criterion.name}", cautions)


def lambdas_at(solution: Solution, steps: np.ndarray) -> np.ndarray:
    """Return lambda at some fractional steps. Where a stage ends, it is that stage's last."""
    ends = np.ceil(steps).astype(int)
    starts = np.append(solution.lambdas[0], solution.start_lambdas)[ends]
    return solution.lambdas[ends] + (ends - steps) * (starts - solution.lambdas[ends])


def _resolve_criteria(value: Any, models: Models) -> Any:
    if isinstance(value, list | tuple):
        return [_resolve_criteria(item, models) for item in value]
    if isinstance(value, str):
        return models.criterion(value, "step, if a word,").best_step()
    return value


def as_numbers(value: Any, name: str) -> np.ndarray:
    with suppress(ValueError):
        values = np.array(value)
        if values.dtype.kind in "fiu" and values.ndim <= 1:
            return values.astype(float if values.dtype.kind == "f" else int)
    raise TypeError(f"{name} must be a number or a sequence of numbers, not {value!r}.")


def require_on_path(
    solution: Solution, mode: str, wanted: np.ndarray, name: str, counts_from: int = 0
) -> None:
    off_path = is_off_path(solution, mode, wanted)
    if off_path.any():
        value = wanted[off_path.argmax()]
        least, greatest = (end + counts_from for end in extent(solution, mode))
        hint = ""
        if mode == "step":
            hint = f" As in R, s=1 is step 0. {USE_MODE}" if counts_from else " Steps count from 0."
        if solution.path.is_cut_short:
            hint += f" The path was cut short by {solution.path.ending}."
        raise ValueError(
            f"{name}={value + counts_from:.10g} is off the path: it must lie between "
            f"{least:.10g} and {greatest:.10g}.{hint}"
        )
