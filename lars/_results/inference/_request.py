"""Inference after selection: reading the request, and saying what the answer rests on."""

from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any, NamedTuple, cast

import numpy as np
from scipy.special import expit

from lars._base._options import choice
from lars._base._progress import Progress
from lars._base._spelling import refuse_word_for_point
from lars._base._text import elide, plural
from lars._base._tolerances import SAME
from lars._inference._intervals import (
    CollinearChoiceError,
    TiedChoiceError,
    coefficients,
    verdict,
)
from lars._inference._line import condensed, condensed_fold
from lars._inference._rules import AtPoint, ByCriterion, ByCrossValidation, Rule
from lars._inference._steps import step_tests
from lars._path._procedure import Procedure
from lars._path.groups._by_terms import ByTerms
from lars._path.variants._backward import Backward
from lars._path.variants._elastic_net import ElasticNet
from lars._path.variants._two_stages import TwoStages
from lars._resampling._choice import Request
from lars._resampling._folds import Folds
from lars._results._actions import spell
from lars._results._parts import Parts
from lars._results._points import read_points
from lars._results._squared_error import SquaredErrorModels
from lars._results.cv._noise import models_under
from lars._results.inference._table import Contents, InferenceTable, IntervalPlot
from lars._results.printing._display import model_title
from lars._results.printing._notes import on_centring

# With fewer residual degrees of freedom, a t interval is over 4% longer than a normal one.
FEW_DF = 30

_CRITERIA = {"cp": "Cp", "bic": "BIC"}
_INTERVAL_COLUMNS = ("Estimate", "SE", "Lower", "Upper", "P")


class _Variance(NamedTuple):
    sigma2: float
    note: str  # where it comes from


class _Choice(NamedTuple):
    """The data's choice, and how to make it again."""

    step: float
    make_rule: Callable[[], Rule]
    chooser: str  # in words
    notes: tuple[str, ...] = ()


def after_point(parts: Parts, step: Any, lambda_: Any, level: Any, sigma2: Any) -> InferenceTable:
    """Return the table for the model at a criterion's step, a fixed step or a fixed lambda."""
    if step is not None and lambda_ is not None:
        raise ValueError("Name the model in one way, not with both step and lambda_.")
    level, variance = _level(level), _variance(parts, sigma2, "inference")
    if lambda_ is not None:
        selection = _fixed(parts, "lambda_", lambda_)
    elif step is None or isinstance(step, str):
        refuse_word_for_point(step, "step")
        name = choice("cp" if step is None else step, "step, if a word,", tuple(_CRITERIA))
        best = parts.solution.least_step(variance.sigma2, name)
        rule = partial(ByCriterion, parts.procedure, name, variance.sigma2)
        selection = _Choice(best, rule, f"the least {_CRITERIA[name]} (step {best})")
    else:
        selection = _fixed(parts, "step", step)
    return _intervals(parts, selection, level, variance)


def after_cv(
    parts: Parts, folds: Folds, request: Request, rule: str, step: float, level: Any, sigma2: Any
) -> InferenceTable:
    """Return the table for the model at `step`, which `rule` picked on these folds."""

    def make_rule() -> Rule:
        ready = [condensed_fold(folds.fold(split)) for split in folds.splits]
        return ByCrossValidation(parts.procedure, ready, request, rule)

    level, variance = _level(level), _variance(parts, sigma2, "inference")
    chooser = f"cross-validation (rule {rule!r}) on these {len(folds.splits):,} folds"
    if len(folds.splits) == 1:
        chooser = "the least error on this validation set"
    return _intervals(parts, _Choice(step, make_rule, chooser), level, variance)


def _level(level: Any) -> float:
    is_number = isinstance(level, Real) and not isinstance(level, bool)
    if is_number and 0 < level < 1:
        return float(level)
    error = ValueError if is_number else TypeError
    raise error(f"level must lie between 0 and 1, such as 0.95, not {elide(repr(level), 40)}.")


def _variance(parts: Parts, sigma2: Any, method: str) -> _Variance:
    parts.squared_error(f"{method}()")
    noise = cast(SquaredErrorModels, models_under(parts, sigma2)).noise
    if noise.why_not:
        raise ValueError(
            f"{method}() needs the noise variance, which is unknown because "
            f"{noise.why_not}. Pass {noise.remedy}."
        )
    if noise.by_cv:
        source = "from cross-validation. That is a rough estimate, but it is taken as known"
    elif noise.df == np.inf:
        source = "as given"
    else:
        source = f"from the full model on {plural(int(noise.df), 'degree')} of freedom"
        if noise.df < FEW_DF:
            source += ". Those are few, but it is taken as known, so the results look too sure"
    return _Variance(noise.sigma2, f"sigma2 is {noise.sigma2:.6g}, {source}.")


def _fixed(parts: Parts, keyword: str, value: Any) -> _Choice:
    points = read_points(parts.models, **{keyword: value})
    if points.labels is not None:
        raise TypeError(f"inference() is for one model. Give {keyword} one value, not a sequence.")
    mode, step = keyword.rstrip("_"), float(points.steps[0])
    note = f"This holds only if the {mode} was fixed before seeing the response."
    if mode == "step":
        note += " For a step that was read off the Cp table, use inference('cp')."
    elif value and np.isclose(parts.solution.lambdas, value, rtol=SAME, atol=0).any():
        note += " This one is a knot of the path, which depends on the response."
    rule = partial(AtPoint, parts.procedure, mode, float(value), step)
    return _Choice(step, rule, f"{mode} {float(value):.6g}", (note,))


def _intervals(
    parts: Parts, selection: _Choice, level: float, variance: _Variance
) -> InferenceTable:
    solution = parts.solution
    columns = solution.path.columns[solution.in_model(np.array([selection.step]))[0]]
    rows = _rows(parts, columns, selection, level, variance.sigma2) if len(columns) else []
    condition = (
        f"Lower, Upper ({100 * level:.10g}%) and P are conditional on the choice of exactly these "
        f"columns by {selection.chooser}. Estimate and SE are from least squares on them."
    )
    if not len(columns):
        condition = f"No column was chosen by {selection.chooser}, so there is nothing to estimate."
    lengths = solution.scales.length
    contents = Contents(
        labels=np.array([parts.columns[j] for j in columns], object),
        labels_name=None,
        columns=dict(zip(_INTERVAL_COLUMNS, np.reshape(rows, (-1, 5)).T, strict=True)),
        heading=f"Inference after selection: {parts.procedure.title}",
        notes=(condition, *selection.notes, variance.note, *on_centring(parts)),
        plot=IntervalPlot(model_title(parts), level, lengths[columns] / lengths[-1]),
    )
    return InferenceTable.made(contents)


def _rows(
    parts: Parts, columns: np.ndarray, selection: _Choice, level: float, sigma2: float
) -> list[tuple[float, ...]]:
    problem = condensed(parts.problem())
    try:
        fitted = coefficients(problem, columns, sigma2)
    except CollinearChoiceError as error:
        raise ValueError(
            f"The chosen columns are collinear: {elide(parts.columns[error.column], 80)!r} depends "
            "on those before it, so least squares has no one answer. Leave such columns out, or "
            "choose a smaller model."
        ) from None
    rows: list[tuple[float, ...]] = []
    with Progress(parts.progress, "column", len(columns)) as progress:
        rule = selection.make_rule()
        for column, coefficient in zip(columns, fitted, strict=True):
            try:
                found = verdict(problem, rule, coefficient, level, progress)
            except TiedChoiceError:
                raise ValueError(_on_tie(parts, selection, parts.columns[column])) from None
            rows.append((coefficient.estimate, coefficient.standard_error, *found))
            progress.advance()
    return rows


def _on_tie(parts: Parts, selection: _Choice, column: str) -> str:
    """Say which column is on the edge of being chosen, and with which it enters or leaves."""
    text = (
        f"The choice by {selection.chooser} rests on a tie: the slightest change in the estimate "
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


def table_of_step_tests(parts: Parts, sigma2: Any) -> InferenceTable:
    """Return the tests of each step, up to the first drop or tie."""
    if reason := _why_no_step_tests(parts.procedure):
        raise ValueError(
            f"step_tests() has no meaning with {reason}. Use inference(), which serves every fit."
        )
    variance, solution = _variance(parts, sigma2, "step_tests"), parts.solution
    tests = step_tests(condensed(parts.problem()), solution, variance.sigma2)
    exact, spacing, covariance = np.reshape(tests, (-1, 3)).T
    steps = np.arange(1, len(tests) + 1)
    columns = {
        "Action": np.array(parts.moves()[: len(tests)], object),
        "P": expit(exact),
        "Spacing": expit(spacing),
        "CovTest": np.exp(-covariance),
        "ForwardStop": np.logaddexp(0, exact).cumsum() / steps,
    }
    notes = [
        "P is one-sided, for the entering column in least squares on the columns so far. It is "
        "conditional on the moves so far and their signs.",
        "For a false discovery rate near q, stop at the last step whose ForwardStop is at most q.",
    ]
    if len(tests) < solution.path.n_steps:
        notes.append(f"The tests end before step {len(tests) + 1}, which has a drop or a tie.")
    heading = f"Tests of the steps: {parts.procedure.title}"
    return InferenceTable.made(Contents(steps, "Step", columns, heading, (*notes, variance.note)))


def _why_no_step_tests(procedure: Procedure) -> str:
    if procedure.type not in ("lar", "lasso"):
        return f"type={procedure.type!r}: its tests are derived for the steps of LAR and the Lasso"
    reasons = {
        Backward: "backward=True, whose steps take columns out",
        TwoStages: "main_effects_first, whose second stage does not refit the first",
        ByTerms: "group or heredity, whose steps are not those of single columns",
        ElasticNet: "ridge, whose steps do not head for least squares",
    }
    return reasons.get(type(procedure.course)) or reasons.get(type(procedure.penalty), "")
