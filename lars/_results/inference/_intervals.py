"""The table of intervals for a chosen model, and what it rests on."""

from collections.abc import Iterator
from threading import current_thread
from typing import NamedTuple, cast

import numpy as np

from lars._base._progress import Progress
from lars._base._text import MOST_NAMES, elide, listing, plural
from lars._base._threads import heed_stop, parallel_map
from lars._inference._chosen import CollinearChoiceError
from lars._inference._condensed import condensed
from lars._inference._contents import Contents, IntervalPlot
from lars._inference._intervals import TiedChoiceError, Verdict, verdict
from lars._inference._laws import law_on, usual_half_length
from lars._inference._least_squares import LeastSquaresModel
from lars._inference._reference import Bounded, Conditional, Reference
from lars._inference._variances import FullLeverageError, Variance, ZeroVarianceError
from lars._path._full_model import full_rank
from lars._resampling._workload import refit_workload
from lars._results._parts import Parts
from lars._results.inference._assumptions import Errors
from lars._results.inference._chooser import Choice, on_tie
from lars._results.inference._table import InferenceTable
from lars._results.printing._display import model_title
from lars._results.printing._notes import on_centring
from lars._sources._dataset import InMemory

LONG = 5  # times the length of the interval that ignores selection

_COLUMNS = ("Estimate", "SE", "Lower", "Upper", "P")


class Wanted(NamedTuple):
    level: float
    bounded: bool
    terms: dict[str, list[int]] | None  # the columns that each name stands for; None for all


def table_of_intervals(
    parts: Parts, choice: Choice, errors: Errors, wanted: Wanted
) -> InferenceTable:
    solution = parts.solution
    chosen = solution.path.columns[solution.in_model(np.array([choice.step]))[0]]
    columns = chosen
    if wanted.terms is not None:
        columns = chosen[np.isin(chosen, np.concatenate(list(wanted.terms.values())))]
    df = solution.max_rank - len(chosen) if errors.df is None else errors.df
    rows = []
    if len(columns):
        rows = _verdicts(parts, choice, errors.variance, df, wanted, chosen, columns)
    names, lengths = [parts.columns[j] for j in columns], solution.scales.length
    contents = Contents(
        labels=np.array(names, object),
        labels_name=None,
        columns=dict(zip(_COLUMNS, np.reshape(rows, (-1, len(_COLUMNS))).T, strict=True)),
        heading=f"Inference after selection: {parts.procedure.title}",
        notes=(
            *_on_choice(choice, wanted, chosen),
            *errors.notes(df),
            *_on_length(names, rows, df, wanted),
            *_on_opposite_sides(names, rows),
            *on_centring(parts),
        ),
        plot=IntervalPlot(model_title(parts), wanted.level, lengths[columns] / lengths[-1], df),
    )
    return InferenceTable.made(contents)


def _verdicts(
    parts: Parts,
    choice: Choice,
    variance: Variance,
    df: float,
    wanted: Wanted,
    chosen: np.ndarray,
    columns: np.ndarray,
) -> list[Verdict]:
    """Scan the line of each of `columns`, which are among the `chosen`."""
    problem = parts.problem() if variance.reads_rows else condensed(parts.problem())
    try:
        model = LeastSquaresModel(problem, chosen)
        coefficient_at = variance.coefficients(model)
    except CollinearChoiceError as error:
        raise ValueError(
            f"The chosen columns are collinear: {elide(parts.columns[error.column], 80)!r} depends "
            "on those before it, so least squares has no one answer. Leave such columns out, or "
            "choose a smaller model."
        ) from None
    except FullLeverageError as error:
        raise ValueError(
            f"Row {cast(InMemory, parts.data).row_name(error.row)} has leverage 1: the chosen "
            "columns fit it exactly, as when it is alone in its level, so HC3 is undefined. Leave "
            "it out, merge its level, or use vcov='HC1'."
        ) from None
    reference: Reference = Conditional(law_on(df), wanted.level)
    if wanted.bounded:
        reference = Bounded(law_on(df), wanted.level, max(full_rank(problem), len(chosen)))
    progress, caller = Progress(parts.progress, "column", len(columns)), current_thread()
    rule = choice.make_rule(variance)

    def tick() -> None:
        """Let the bar appear in the middle of a slow column, but only from its own thread."""
        if current_thread() is caller:
            progress.advance(0)
        heed_stop()

    def scan_line(column: int) -> Verdict:
        try:
            coefficient = coefficient_at(int(chosen.searchsorted(column)))
            replay = rule.along(model, coefficient.direction)
            return verdict(coefficient, replay, reference, tick)
        except TiedChoiceError:
            raise ValueError(on_tie(parts, choice, parts.columns[column])) from None
        except ZeroVarianceError:
            raise ValueError(
                f"The sandwich gives {elide(parts.columns[column], 80)!r} a standard error of "
                "zero, as it does when the chosen columns fit the mean of each cluster that bears "
                "on it. Name the other columns with terms=, or use larger clusters."
            ) from None

    verdicts, load = [], refit_workload(problem, parts.solution, len(columns))
    with progress, parallel_map(scan_line, columns.tolist(), load) as results:
        for result in results:
            verdicts.append(result)
            progress.advance()
    return verdicts


def _on_choice(choice: Choice, wanted: Wanted, chosen: np.ndarray) -> Iterator[str]:
    these = "these columns"
    if wanted.terms is not None:
        these = f"this model's {plural(len(chosen), 'column')}"
    results = f"Lower, Upper ({100 * wanted.level:.10g}%) and P"
    if not len(chosen):
        yield f"No column was chosen by {choice.chooser}, so there is nothing to estimate."
    elif wanted.bounded:
        yield (
            f"{results} are bounded. They allow for the choice of {these} by {choice.chooser}, "
            "and hold on average over the models that it might choose. Estimate and SE are from "
            "least squares on them."
        )
    else:
        yield (
            f"{results} are conditional on the choice of exactly {these} by {choice.chooser}. "
            "Estimate and SE are from least squares on them."
        )
    named = (wanted.terms or {}).items()
    if left_out := [elide(name, 80) for name, own in named if not np.isin(own, chosen).any()]:
        yield f"Not chosen, and so without a row: {listing(left_out, MOST_NAMES)}."
    yield from choice.notes


def _on_opposite_sides(names: list[str], rows: list[Verdict]) -> Iterator[str]:
    opposite = [
        elide(name, 80)
        for name, row in zip(names, rows, strict=True)
        if row.upper < 0 < row.estimate or row.estimate < 0 < row.lower
    ]
    if opposite:
        yield (
            "The interval lies wholly on the other side of zero from the estimate: "
            f"{listing(opposite, MOST_NAMES)}. With a slightly smaller estimate, other columns "
            "would have been chosen. A true effect of the estimate's sign seldom comes so close, "
            "but chance does. Read it as no support for the estimate, not as a reversed effect."
        )


def _on_length(names: list[str], rows: list[Verdict], df: float, wanted: Wanted) -> Iterator[str]:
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
