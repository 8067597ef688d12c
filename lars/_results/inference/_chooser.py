"""How the model was chosen: the data's choice, and the rule that makes it again."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from lars._base._text import elide
from lars._base._tolerances import SAME
from lars._inference._condensed import condensed_fold
from lars._inference._rules import AtPoint, ByCriterion, ByCrossValidation, Rule
from lars._inference._variances import Variance
from lars._path._noise import Noise
from lars._path._solution import Solution
from lars._path._straight_solution import StraightSolution
from lars._resampling._curve import Request
from lars._resampling._folds import Folds
from lars._results._actions import spell
from lars._results._parts import Parts
from lars._results._points import read_points
from lars._results.inference._assumptions import FEW_DF

CRITERIA = {"cp": "Cp", "bic": "BIC", "aicc": "AICc"}


class Choice(NamedTuple):
    step: float
    make_rule: Callable[[Variance], Rule]
    chooser: str  # in words
    notes: tuple[str, ...] = ()


def by_criterion(parts: Parts, name: str, noise: Noise) -> Choice:
    best, label = parts.squared_error("Cp").solution.least_step(noise.sigma2, name), CRITERIA[name]
    notes: tuple[str, ...] = ()
    if noise.df < FEW_DF:
        notes = (
            f"{label} rests on {int(noise.df)} residual degrees of freedom. Those are few, but it "
            "takes sigma2 as known, so the results look a little too sure.",
        )
    rule = ByCriterion(parts.procedure, _least_step(name, noise.sigma2))
    return Choice(best, lambda _: rule, f"the least {label} (step {best})", notes)


def by_aicc(parts: Parts) -> Choice:
    """It needs no sigma2, but the Rss that it reads has the full model's within it."""
    models = parts.squared_error("inference()")
    best, notes = models.criterion("aicc").best_step(), []
    if not models.noise.why_not and models.noise.df < FEW_DF:
        notes.append(
            f"AICc rests on {int(models.noise.df)} residual degrees of freedom. Those are few, but "
            "their sum of squares is taken as fixed, so the results look a little too sure."
        )
    rule = ByCriterion(parts.procedure, _least_step("aicc", np.nan))
    return Choice(best, lambda _: rule, f"the least AICc (step {best})", tuple(notes))


def _least_step(name: str, sigma2: float) -> Callable[[Solution], int]:
    return lambda solution: cast(StraightSolution, solution).least_step(sigma2, name)


def at_point(parts: Parts, keyword: str, value: Any) -> Choice:
    points = read_points(parts.models, **{keyword: value})
    if points.labels is not None:
        raise TypeError(f"inference() is for one model. Give {keyword} one value, not a sequence.")
    mode, step = keyword.rstrip("_"), float(points.steps[0])
    note = f"This holds only if the {mode} was fixed before seeing the response."
    if mode == "step":
        note += " For a step that was read off the Cp table, use inference('cp')."
    elif value and np.isclose(parts.solution.lambdas, value, rtol=SAME, atol=0).any():
        note += " This one is a knot of the path, which depends on the response."
    rule = AtPoint(parts.procedure, mode, float(value), step)
    return Choice(step, lambda _: rule, f"{mode} {float(value):.6g}", (note,))


def by_cross_validation(
    parts: Parts, repeats: Sequence[Folds], request: Request, rule: str, step: float
) -> Choice:
    """`rule` picked `step` on these folds."""

    def make_rule(variance: Variance) -> Rule:
        each = (folds.fold(split) for folds in repeats for split in folds.splits)
        ready = list(each if variance.reads_rows else map(condensed_fold, each))
        return ByCrossValidation(parts.procedure, ready, request, rule)

    n_splits = sum(len(folds.splits) for folds in repeats)
    chooser = f"cross-validation (rule {rule!r}) on these {n_splits:,} folds"
    if n_splits == 1:
        chooser = "the least error on this validation set"
    return Choice(step, make_rule, chooser)


def on_tie(parts: Parts, choice: Choice, column: str) -> str:
    """Say which column is on the edge of being chosen, and with which it enters or leaves."""
    text = (
        f"The choice by {choice.chooser} rests on a tie: the slightest change in the estimate "
        f"of {elide(column, 80)!r} would choose other columns, so no interval can allow for it."
    )
    if parts.groups is None:  # The columns of a term move together without any tie.
        for step, moves in enumerate(parts.actions):
            if len(moves) > 1 and any(move.column == column for move in moves):
                text += f" The moves {elide(spell(moves, 6), 200)} are tied at step {step + 1}."
                break
    return (
        f"{text} Choose by another rule, such as 'cp', 'bic' or a lambda_ that is not a knot, or "
        "give the response with more digits."
    )
