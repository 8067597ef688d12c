"""What the plots along a path show."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lars._base._options import CRITERIA, QUASI_FAMILIES, choice, flag
from lars._base._text import df_text
from lars._input._by_name import by_column
from lars._path._solution import interpolate, zero_crossings
from lars._plot._data import Axis, Curves, Line, Mark, Tracks
from lars._plot._path import PathPlot
from lars._plot._ticks import log_floor
from lars._results._parts import Parts
from lars._results.plotting._tracks import ByColumn, ByTerm
from lars._results.printing._display import model_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

X_VARIABLES = ("norm", "step", "df", "arc.length", "lambda")
POINTS_PER_DECADE = 16  # A straight piece is curved on a logarithmic axis.
POINTS_PER_STEP = 16  # of the lack of fit, which is curved on any axis
LAST_GROWTH = 1.5  # the most that the norm is shown to grow in a late step that separates
MOST_POINTS = 800  # of that curve, unless the steps are too many


def plot_path(
    parts: Parts, xvar: str, plottype: str, breaks: bool, columns: Any, ax: "Axes | None"
) -> "Axes":
    models, xvar = parts.models, choice(xvar, "xvar", X_VARIABLES)
    criteria = [CRITERIA[models.criteria[0]]]
    if parts.procedure.family in QUASI_FAMILIES and str(plottype).lower().startswith("qaic"):
        plottype = plottype[1:]  # as the table's heading has it
    with suppress(ValueError):  # The caller's array has changed.
        criteria = list(dict.fromkeys([*criteria, CRITERIA[models.default_criterion]]))
    kinds = ("coefficients", *criteria, "correlations", models.measure.name.lower())
    plottype, breaks = choice(plottype, "plottype", kinds), flag(breaks, "breaks")
    is_criterion = plottype in criteria
    if is_criterion:
        models.criterion(plottype).best_step()  # which says why, if there is none
    end = _last_model(parts) if is_criterion else _readable_end(parts)
    scene = _Scene(parts, xvar, _named_columns(parts, columns), end)
    plot = PathPlot(scene.axis, scene.best(plottype if is_criterion else None), ax)
    if end % 1:
        plot.note(f"The plot stops inside step {int(end) + 1}, because of separation.")
    if plottype == "coefficients":
        plot.coefficients(scene.coefficients)
    elif plottype == "correlations":
        plot.correlations(scene.correlations, scene.entry)
    elif is_criterion:
        criterion = models.criterion(plottype)
        plot.criterion(criterion.name, criterion.values[: scene.n_rows])
    else:
        plot.lack_of_fit(scene.lack_of_fit, models.measure.values[: scene.n_rows])
    if breaks:
        plot.breaks()
    return plot.ax


def _last_model(parts: Parts) -> int:
    """Return the last step that has a model: a refit may not exist."""
    return int(np.flatnonzero(~np.isnan(parts.models.measure.values)).max(initial=0))


def _readable_end(parts: Parts) -> float:
    """Return the step at which to stop drawing, which may be inside a late step that separates.

    Such a step, among the last tenth, heads for infinity and would flatten all before it.
    """
    solution, last = parts.solution, _last_model(parts)
    if solution.path.ending != "separated" or solution.is_stair:
        return last
    for step in range(last - last // 10, last + 1) if last else ():
        if 0 < (limit := LAST_GROWTH * solution.norm[step - 1]) < solution.norm[step]:
            with suppress(ValueError):  # The caller's array has changed.
                return max(step - 1, float(parts.models.locate("norm", np.array([limit]))[0]))
    return last


def _named_columns(parts: Parts, columns: Any) -> np.ndarray:
    """Return the columns to colour and name. By default they are those that are not forced."""
    if columns is None:
        return np.flatnonzero(parts.solution.weights != 0)
    names = [columns] if isinstance(columns, str) else columns
    if not isinstance(names, Iterable):
        raise TypeError(
            f"columns must be a list of columns' or terms' names, not {columns!r:.100}."
        )
    terms = parts.data.coding.terms
    if (groups := parts.groups) is not None:
        terms = tuple(groups.names[group] for group in groups.of_column)
    found = by_column(dict.fromkeys(names, True), "columns", parts.columns, terms)
    return np.array(sorted(found), int)


class _Scene:
    """A fit, and what it is plotted against, up to the fractional step `end`."""

    def __init__(self, parts: Parts, xvar: str, named: np.ndarray, end: float) -> None:
        self._named_columns, self._end = named, end
        self._parts, self._solution, self._xvar = parts, parts.solution, xvar
        self.n_rows = 1 + int(end)
        self._steps = np.arange(float(self.n_rows))
        falls = xvar == "lambda" or (parts.solution.growth < 0 and xvar in ("step", "arc.length"))
        normalize = parts.procedure.penalty.normalize
        self.axis = Axis(model_title(parts), xvar, normalize, self._x(self._steps), falls)

    def best(self, name: str | None) -> Mark | None:
        """Return the step of least criterion, by default the table's, if it is in the plot."""
        with suppress(ValueError):  # The caller's array has changed.
            criterion = self._parts.models.criterion(name)
            if (step := criterion.best) is not None and step <= self._end:
                df = df_text(self._solution.df[step])
                return Mark(step, f"Least {criterion.name}: step {step}, Df {df}")
        return None

    @cached_property
    def coefficients(self) -> Tracks:
        x, steps = self._vertices(self._tracks.bends)
        return self._named(self._tracks.size_label, x, self._tracks.sizes(steps))

    @property
    def correlations(self) -> Tracks:
        x, steps = self._vertices(self._tracks.correlation_bends())
        return self._named(self._tracks.correlation_label, x, self._tracks.correlations(steps))

    @property
    def entry(self) -> dict[str, int]:
        """A number for each track that enters, in their order."""
        values, numbers = self.coefficients.curves
        names = [self._tracks.names[j] for j in numbers]
        return dict(zip(names, (values != 0).argmax(axis=0), strict=True))

    @property
    def lack_of_fit(self) -> Line:
        models, n_steps = self._parts.models, self._solution.path.n_steps
        per_step = min(POINTS_PER_STEP, max(MOST_POINTS // (n_steps + 1), 2))
        evenly = np.linspace(0, n_steps, per_step * n_steps + 1)
        x, steps = self._vertices(np.union1d(evenly, self._solution.vertices))
        return Line(models.measure.description, x, models.measure_at(steps))

    @cached_property
    def _tracks(self) -> ByColumn | ByTerm:
        return ByColumn(self._parts) if self._parts.groups is None else ByTerm(self._parts)

    def _named(self, label: str, x: np.ndarray, curves: Curves) -> Tracks:
        """A track matters if it is among the largest anywhere along the path."""
        values, numbers = self._tracks.sizes(np.union1d(self._steps, self._end))
        eligible = self._tracks.of_columns(self._named_columns)
        sizes = np.abs(np.nan_to_num(values)) * np.isin(numbers, eligible)
        importance = np.zeros(len(self._tracks.names))
        largest = sizes.max(axis=1, keepdims=True, initial=np.finfo(float).tiny)
        importance[numbers] = (sizes / largest).max(axis=0)
        return Tracks(label, x, curves, self._tracks.names, importance, eligible)

    def _x(self, steps: np.ndarray) -> np.ndarray:
        solution = self._solution
        if self._xvar == "step":
            return steps
        if self._xvar == "norm":
            return solution.norms_at(steps)
        arcs = np.append(0, solution.path.arc[1:].cumsum()) * solution.y_length
        at_knots = {"df": solution.df * 1.0, "arc.length": arcs, "lambda": solution.lambdas}
        return interpolate(at_knots[self._xvar], steps)

    def _vertices(self, bends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the x of a line through `bends`, and the steps whose values it has there.

        They run outward from the null model. A line that only jumps is a stair.
        """
        outward, knots = self._solution.outward, self.axis.knots
        if self._solution.is_stair:
            twice = self._steps.repeat(2)[outward]
            return self._x(twice[:-1]), twice[1:]
        steps = np.union1d(bends, self._solution.vertices if self._xvar == "norm" else self._steps)
        steps = np.union1d(steps, self._solution.after_jumps)
        if self._xvar == "lambda" and knots.any():
            steps = np.union1d(steps, _evenly_in_logs(knots))
        steps = np.append(steps[steps < self._end], self._end)
        return self._x(steps[outward]), steps[outward]


def _evenly_in_logs(lambdas: np.ndarray) -> np.ndarray:
    """Return the fractional steps at which the path passes a geometric grid of lambdas."""
    floor, top = log_floor(lambdas), lambdas.max()
    grid = np.geomspace(floor, top, int(POINTS_PER_DECADE * np.log10(top / floor)) + 2)
    return zero_crossings(lambdas[:, None] - grid)
