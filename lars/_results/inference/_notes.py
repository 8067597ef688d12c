"""What is printed below a table of intervals: what it is conditional on, and any cautions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lars._base._text import MOST_NAMES, elide, listing, plural
from lars._glm._families import Binomial
from lars._inference._intervals import Verdict
from lars._inference._laws import usual_half_length
from lars._inference._variances import ModelBased, Variance
from lars._results._dispersion import on_overdispersion
from lars._results._likelihood import LikelihoodModels
from lars._results._parts import Parts
from lars._results.inference._assumptions import conventions_of
from lars._results.inference._chooser import Choice
from lars._sources.responses._sample_size import on_scale_of_weights, weights_of

LONG = 5  # times the length of the interval that ignores selection
FEW_EVENTS = 10  # for each chosen column


class Wanted(NamedTuple):
    """What the table is to show."""

    level: float
    bounded: bool
    terms: dict[str, list[int]] | None  # the columns that each name stands for; None for all
    ratio: str = ""  # such as "odds ratio", if it is to be exponentiated


def on_choice(parts: Parts, choice: Choice, wanted: Wanted, chosen: np.ndarray) -> Iterator[str]:
    these, method = "these columns", conventions_of(parts.procedure).method
    if wanted.terms is not None:
        these = f"this model's {plural(len(chosen), 'column')}"
    results = f"Lower, Upper ({100 * wanted.level:.10g}%) and P"
    if not choice.chooser:
        yield f"Nothing was chosen, so {results} are Wald's for the full model, by {method}."
    elif not len(chosen):
        yield f"No column was chosen by {choice.chooser}, so there is nothing to estimate."
    elif wanted.bounded:
        yield (
            f"{results} are bounded. They allow for the choice of {these} by {choice.chooser}, "
            "and hold on average over the models that it might choose. Estimate and SE are from "
            f"{method} on them."
        )
    else:
        yield (
            f"{results} are conditional on the choice of exactly {these} by {choice.chooser}. "
            f"Estimate and SE are from {method} on them."
        )
    if wanted.ratio and len(chosen):
        yield f"Estimate, Lower and Upper are {wanted.ratio}s. SE is that of the logarithm."
    named = (wanted.terms or {}).items()
    if left_out := [elide(name, 80) for name, own in named if not np.isin(own, chosen).any()]:
        yield f"Not chosen, and so without a row: {listing(left_out, MOST_NAMES)}."
    yield from choice.notes


def on_likelihood(parts: Parts, variance: Variance, n_chosen: int) -> Iterator[str]:
    """Give any reason to doubt a curved family's normal approximation, or its variances."""
    models = parts.models
    if not isinstance(models, LikelihoodModels) or not n_chosen:
        return
    table = parts.problem().table
    weights, misleads = weights_of(table), bool(on_scale_of_weights(table))
    if misleads:  # Count as if their mean were 1.
        weights /= (weights if table.trials is None else weights / table.trials).mean()
    count, unit = (weights * table.y).sum(), "event"
    if isinstance(models.solution.family, Binomial) and count > weights.sum() / 2:
        count, unit = weights.sum() - count, "non-event"
    if round(count) < FEW_EVENTS * n_chosen:
        yield (
            f"Only {plural(round(count), unit)} for {plural(n_chosen, 'column')}. With fewer than "
            f"{FEW_EVENTS} for each column, estimates tend to be too large, and the level is rough."
        )
    if isinstance(variance, ModelBased) and not models.is_quasi:
        yield from on_overdispersion(parts.problem(), models.solution, models.criterion().best or 0)
        if misleads:
            yield (
                "SE takes the weights for counts, which they are not. For sampling weights, use "
                "vcov='HC0'."
            )


def on_opposite_sides(names: list[str], rows: list[Verdict], wanted: Wanted) -> Iterator[str]:
    opposite = [
        elide(name, 80)
        for name, row in zip(names, rows, strict=True)
        if row.upper < 0 < row.estimate or row.estimate < 0 < row.lower
    ]
    if opposite:
        yield (
            f"The interval lies wholly on the other side of {'1' if wanted.ratio else 'zero'} from "
            f"the estimate: {listing(opposite, MOST_NAMES)}. With a slightly weaker estimate, "
            "other columns would have been chosen. A true effect in its direction seldom comes "
            "so close. Read this as no support for the estimate, not as a reversed effect."
        )


def on_length(names: list[str], rows: list[Verdict], df: float, wanted: Wanted) -> Iterator[str]:
    most = LONG * 2 * usual_half_length(df, wanted.level)
    long = [
        elide(name, 80)
        for name, row in zip(names, rows, strict=True)
        if row.upper - row.lower > most * row.standard_error
    ]
    if long and not wanted.bounded:
        yield (
            f"Over {LONG} times as long as the interval that ignores selection: "
            f"{listing(long, MOST_NAMES)}. bounded=True prevents very long intervals."
        )
