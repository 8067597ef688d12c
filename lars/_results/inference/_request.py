"""Read a call of `inference`: how the model was chosen, what is assumed, and what is wanted."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pandas.api.types import is_list_like

from lars._base._options import check_sigma2, confidence_level, criterion_name, flag, noise_variance
from lars._base._spelling import refuse_word_for_point
from lars._base._text import elide
from lars._input._by_name import by_column
from lars._resampling._curve import Request
from lars._resampling._folds import Folds
from lars._results._likelihood import LikelihoodModels
from lars._results._models import Models
from lars._results._parts import Parts
from lars._results.cv._noise import models_under
from lars._results.inference._assumptions import (
    Assumptions,
    conventions_of,
    known_noise,
    model_based,
    on_source,
    read_sandwich,
)
from lars._results.inference._chooser import at_point, by_criterion, by_cross_validation
from lars._results.inference._intervals import table_of_intervals
from lars._results.inference._notes import Wanted
from lars._results.inference._table import InferenceTable

_COUNTERPARTS = {
    "cp": "Cp is for squared error. For a likelihood, use inference('aic').",
    "aic": "AIC is for a likelihood. For squared error, use inference('cp'), which is AIC with a "
    "known variance, or inference('aicc').",
}


class Arguments(NamedTuple):
    """Those that `LarsFit.inference` and `LarsCV.inference` share, as they were given."""

    level: Any
    sigma2: Any
    vcov: Any
    cluster: Any
    bounded: Any
    terms: Any
    exponentiate: Any


def after_point(parts: Parts, step: Any, lambda_: Any, given: Arguments) -> InferenceTable:
    """Return the table for the model at a criterion's step, a fixed step or a fixed lambda."""
    if step is not None and lambda_ is not None:
        raise ValueError("Name the model in one way, not with both step and lambda_.")
    wanted, under_noise = _wanted(parts, given), None
    if lambda_ is not None:
        choice = at_point(parts, "lambda_", lambda_)
    elif step is None or isinstance(step, str):
        name, models = _criterion(parts, step), parts.models
        if conventions_of(parts.procedure).needs_noise(name):
            models = under_noise = models_under(parts, given.sigma2)
            known_noise(models, f"inference() by {models.criterion(name).name}")
        choice = by_criterion(models, name)
    else:
        choice = at_point(parts, "step", step)
    return table_of_intervals(parts, choice, _assumptions(parts, given, under_noise), wanted)


def after_cv(
    parts: Parts,
    repeats: Sequence[Folds],
    request: Request,
    rule: str,
    step: float,
    given: Arguments,
) -> InferenceTable:
    """Return the table for the model at `step`, which `rule` picked on these folds."""
    wanted, choice = _wanted(parts, given), by_cross_validation(parts, repeats, request, rule, step)
    return table_of_intervals(parts, choice, _assumptions(parts, given, repeats=repeats), wanted)


def _criterion(parts: Parts, word: str | None) -> str:
    models = parts.models
    if word is None:
        return models.default_criterion
    refuse_word_for_point(word, "step")
    if isinstance(models, LikelihoodModels) and models.is_quasi:
        word = word.lower().removeprefix("q")  # as the table's heading has it
    if word.lower() in _COUNTERPARTS and word.lower() not in models.criteria:
        raise ValueError(_COUNTERPARTS[word.lower()])
    return criterion_name(word, "step, if a word,", models.criteria)


def _assumptions(
    parts: Parts, given: Arguments, under_noise: Models | None = None, repeats: Sequence[Folds] = ()
) -> Assumptions:
    """`under_noise` has the sigma2 that the choice rests on, if any, and `repeats` its folds."""
    sigma2 = noise_variance(given.sigma2)
    check_sigma2(parts.procedure.family, sigma2)
    sandwich = read_sandwich(parts, given.vcov, given.cluster, repeats)
    if sandwich is None:
        return model_based(under_noise or models_under(parts, given.sigma2))
    if under_noise is not None:
        note = f"For the choice alone, {on_source(under_noise)}."
    elif sigma2 is not None:
        note = "sigma2 plays no part, as neither the choice nor SE uses it."
    else:
        return sandwich
    return sandwich._replace(cautions=(*sandwich.cautions, note))


def _wanted(parts: Parts, given: Arguments) -> Wanted:
    level, bounded = confidence_level(given.level), flag(given.bounded, "bounded")
    wanted = Wanted(level, bounded, _terms(parts, given.terms))
    if not flag(given.exponentiate, "exponentiate"):
        return wanted
    if not isinstance(parts.models, LikelihoodModels):
        raise ValueError(
            "exponentiate=True has no meaning for squared error, whose coefficients are not the "
            "logarithms of ratios. For a response such as log(y), take np.exp of the table's ends."
        )
    return wanted._replace(ratio=parts.models.solution.family.ratio)


def _terms(parts: Parts, terms: Any) -> dict[str, list[int]] | None:
    """Return the columns that each name stands for."""
    if terms is None:
        return None
    names = list(terms) if is_list_like(terms) else [terms]
    if not all(isinstance(name, str) for name in names):
        raise TypeError(f"terms must be names of columns or terms, not {elide(repr(terms), 40)}.")
    if not names:
        raise ValueError("terms is empty. Name a column or a term, or leave it out for them all.")
    columns, of_column = parts.columns, parts.data.coding.terms
    return {name: list(by_column({name: True}, "terms", columns, of_column)) for name in names}
