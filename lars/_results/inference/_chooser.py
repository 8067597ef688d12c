"""How the model was chosen: the data's choice, and the rule that makes it again."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lars._base._tolerances import SAME
from lars._inference._condensed import condensed_fold
from lars._inference._rules import AtPoint, ByCriterion, ByCrossValidation, NoChoice, Rule
from lars._resampling._curve import Request
from lars._resampling._folds import Folds
from lars._results._likelihood import LikelihoodModels
from lars._results._models import Models
from lars._results._parts import Parts
from lars._results._points import read_points
from lars._results.inference._assumptions import FEW_DF, conventions_of


class Choice(NamedTuple):
    """The data's model is at `step`. `make_rule(condense)` gives the rule that chose it.

    With `condense`, a few rows may stand in for each fold's.
    """

    step: float
    make_rule: Callable[[bool], Rule]
    chooser: str  # in words; empty if nothing was chosen
    notes: tuple[str, ...] = ()


def by_criterion(models: Models, name: str) -> Choice:
    """The criterion keeps the models' noise, all along the line."""
    criterion, noise = models.criterion(name), models.noise
    best, notes = criterion.best_step(), list(models.cautions(name))
    if not noise.why_not and noise.df < FEW_DF:
        conventions = conventions_of(models.solution.procedure)
        fixed = f"it takes {conventions.noise} as known"
        if not conventions.needs_noise(name):  # The Rss that it reads has the full model's in it.
            fixed = "their sum of squares is taken as fixed"
        notes.append(
            f"{criterion.name} rests on {int(noise.df)} residual degrees of freedom. Those are "
            f"few, but {fixed}, so the results look a little too sure."
        )
    rule = ByCriterion(models.solution.procedure, partial(models.least_step, name))
    return Choice(best, lambda _: rule, f"the least {criterion.name} (step {best})", tuple(notes))


def at_point(parts: Parts, keyword: str, value: Any) -> Choice:
    models, solution = parts.models, parts.solution
    if isinstance(models, LikelihoodModels) and keyword == "lambda_" and _is_zero(value):
        if solution.path.ending == "separated":  # The refit will be refused, by name.
            value = solution.lambdas[-1]
        elif solution.reaches_full and not parts.procedure.positive:
            return Choice(solution.path.n_steps, lambda _: NoChoice(), "")
    points = read_points(models, **{keyword: value})
    if points.labels is not None:
        raise TypeError(f"inference() is for one model. Give {keyword} one value, not a sequence.")
    mode, step = keyword.rstrip("_"), float(points.steps[0])
    note = f"This holds only if the {mode} was fixed before seeing the response."
    if mode == "step":
        name, label = models.criteria[0], models.criterion(models.criteria[0]).name
        note += f" For a step that was read off the {label} table, use inference({name!r})."
    elif value and np.isclose(solution.lambdas, value, rtol=SAME, atol=0).any():
        note += " This one is a knot of the path, which depends on the response."
    rule = AtPoint(parts.procedure, mode, float(value), step)
    return Choice(step, lambda _: rule, f"{mode} {float(value):.6g}", (note,))


def _is_zero(value: Any) -> bool:
    return np.ndim(value) == 0 and value == 0


def by_cross_validation(
    parts: Parts, repeats: Sequence[Folds], request: Request, rule: str, step: float
) -> Choice:
    """`rule` picked `step` on these folds."""
    if isinstance(parts.models, LikelihoodModels) and request.measure != "deviance":
        raise ValueError(
            f"inference() is not served after cross-validation by measure={request.measure!r}: it "
            "moves the likelihood's score, which says only how the deviance would change. Use "
            "cv(measure='deviance')."
        )

    def make_rule(condense: bool) -> Rule:
        each = (folds.fold(split) for folds in repeats for split in folds.splits)
        ready = list(map(condensed_fold, each) if condense else each)
        return ByCrossValidation(parts.procedure, ready, request, rule)

    n_splits = sum(len(folds.splits) for folds in repeats)
    chooser = f"cross-validation (rule {rule!r}) on these {n_splits:,} folds"
    if n_splits == 1:
        chooser = "the least error on this validation set"
    return Choice(step, make_rule, chooser)
