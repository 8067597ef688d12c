"""Inference after selection: reading the request."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pandas.api.types import is_list_like

from lars._base._options import confidence_level, criterion_name, flag, noise_variance
from lars._base._spelling import refuse_word_for_point
from lars._base._text import elide
from lars._input._by_name import by_column
from lars._path._noise import Noise
from lars._resampling._curve import Request
from lars._resampling._folds import Folds
from lars._results._parts import Parts
from lars._results.inference._assumptions import (
    Errors,
    constant_errors,
    known_noise,
    on_source,
    read_sandwich,
)
from lars._results.inference._chooser import (
    CRITERIA,
    at_point,
    by_aicc,
    by_criterion,
    by_cross_validation,
)
from lars._results.inference._intervals import Wanted, table_of_intervals
from lars._results.inference._table import InferenceTable


class Arguments(NamedTuple):
    """Those that `LarsFit.inference` and `LarsCV.inference` share, as they were given."""

    level: Any
    sigma2: Any
    vcov: Any
    cluster: Any
    bounded: Any
    terms: Any


def after_point(parts: Parts, step: Any, lambda_: Any, given: Arguments) -> InferenceTable:
    """Return the table for the model at a criterion's step, a fixed step or a fixed lambda."""
    if step is not None and lambda_ is not None:
        raise ValueError("Name the model in one way, not with both step and lambda_.")
    parts.squared_error("inference()")
    wanted = _wanted(parts, given)
    if lambda_ is not None:
        chosen, errors = at_point(parts, "lambda_", lambda_), _errors(parts, given)
    elif step is None or isinstance(step, str):
        refuse_word_for_point(step, "step")
        name = criterion_name("cp" if step is None else step, "step, if a word,", tuple(CRITERIA))
        if name == "aicc":
            chosen, errors = by_aicc(parts), _errors(parts, given)
        else:
            noise = known_noise(parts, given.sigma2, f"inference() by {CRITERIA[name]}")
            chosen, errors = by_criterion(parts, name, noise), _errors(parts, given, noise=noise)
    else:
        chosen, errors = at_point(parts, "step", step), _errors(parts, given)
    return table_of_intervals(parts, chosen, errors, wanted)


def after_cv(
    parts: Parts,
    repeats: Sequence[Folds],
    request: Request,
    rule: str,
    step: float,
    given: Arguments,
) -> InferenceTable:
    """Return the table for the model at `step`, which `rule` picked on these folds."""
    wanted, chosen = _wanted(parts, given), by_cross_validation(parts, repeats, request, rule, step)
    return table_of_intervals(parts, chosen, _errors(parts, given, repeats=repeats), wanted)


def _errors(
    parts: Parts, given: Arguments, noise: Noise | None = None, repeats: Sequence[Folds] = ()
) -> Errors:
    """`noise` and `repeats` are what the choice rests on, if it rests on either."""
    sandwich = read_sandwich(parts, given.vcov, given.cluster, repeats)
    if sandwich is None:
        return constant_errors(noise or known_noise(parts, given.sigma2, "inference()"))
    if noise is not None:
        note = f"For the choice alone, {on_source(noise)}."
    elif noise_variance(given.sigma2) is not None:
        note = "sigma2 plays no part, as neither the choice nor SE uses it."
    else:
        return sandwich
    return sandwich._replace(cautions=(*sandwich.cautions, note))


def _wanted(parts: Parts, given: Arguments) -> Wanted:
    return Wanted(
        confidence_level(given.level), flag(given.bounded, "bounded"), _terms(parts, given.terms)
    )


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
