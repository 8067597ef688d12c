"""What the plots of cross-validation and of the bootstrap show."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lars._path._points import complexity_sign
from lars._path._solution import Solution
from lars._plot._candidates import draw_candidates
from lars._plot._data import Axis, Line, Mark
from lars._plot._error_bars import draw_bootstrap, draw_cv
from lars._resampling._curve import Curve, best_point
from lars._resampling._tuning import Candidate, winner_of
from lars._results._parts import Parts
from lars._results.printing._display import formula_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_cv(parts: Parts, curve: Curve, ax: "Axes | None") -> "Axes":
    order, has_spread = curve.points.argsort(kind="stable"), len(curve.errors) > 1
    x, mode = curve.points[order], curve.mode
    axis = Axis(formula_title(parts), mode, parts.procedure.penalty.normalize, x, mode == "lambda")
    picks = []
    names = {"min": "Minimum" if curve.metric.sign > 0 else "Maximum", "1se": "One standard error"}
    for rule, name in list(names.items())[: 1 + has_spread]:
        best = curve.points[best_point(parts.solution, curve, rule)]
        picks.append(Mark(best, f"{name}: {mode} {best:.4g}"))
    error = Line(f"Cross-validated {curve.metric.label}", x, curve.mean[order])
    note = "" if curve.matched_by == mode else f"Folds are matched by {curve.matched_by}"
    spread = curve.standard_error[order] if has_spread else None
    simplest = (complexity_sign(parts.solution, mode) * curve.points).argmin()
    return draw_cv(axis, error, spread, picks, note, curve.mean[simplest], ax)


def plot_candidates(parts: Parts, candidates: Sequence[Candidate], ax: "Axes | None") -> "Axes":
    winner = winner_of(candidates)
    best = candidates[winner]
    varied = [n for n in ("ridge", "hybrid") if len({getattr(c, n) for c in candidates}) > 1]
    curves = []
    for each in candidates:
        order = each.curve.points.argsort(kind="stable")
        label = ", ".join(f"{name} {getattr(each, name):g}" for name in varied or ["hybrid"])
        curves.append(Line(label, each.curve.points[order], each.curve.mean[order]))
    mode, points = best.curve.mode, np.unique(np.concatenate([line.x for line in curves]))
    normalize = parts.procedure.penalty.normalize
    axis = Axis(formula_title(parts), mode, normalize, points, mode == "lambda")
    bests = np.array([(each.curve.points[each.best], each.error) for each in candidates])
    ylabel = f"Cross-validated {best.curve.metric.label}"
    return draw_candidates(
        axis, ylabel, curves, bests, winner, best.curve.standard_error[best.best], ax
    )


def plot_bootstrap(parts: Parts, table: pd.DataFrame, ax: "Axes | None") -> "Axes":
    by_size = parts.procedure.type == "lasso"
    df = _df_by_size(parts.solution) if by_size else dict(enumerate(parts.solution.df))
    used = Line("Df used by Cp", np.array(list(df)), np.array(list(df.values())))
    xlabel = "Predictors in the model" if by_size else "Step"
    return draw_bootstrap(formula_title(parts), xlabel, table, used, ax)


def _df_by_size(solution: Solution) -> dict[int, float]:
    """Return the Df of the last model with each number of penalized predictors."""
    path, outward = solution.path, solution.outward
    sizes = np.count_nonzero(path.signs[:, solution.weights[path.columns] > 0], axis=1)
    return dict(sorted(dict(zip(sizes[outward], solution.df[outward], strict=True)).items()))
