"""Why a chosen model has no intervals. `lars._inference` gives numbers, and these are the names."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import cast

import numpy as np

from lars._base._text import MOST_NAMES, elide, listing
from lars._inference._chosen import CollinearChoiceError
from lars._inference._intervals import TiedChoiceError
from lars._inference._maximum_likelihood import NoFitError, SingularInformationError
from lars._inference._variances import FullLeverageError, ZeroVarianceError
from lars._results._actions import spell
from lars._results._parts import Parts
from lars._results.inference._assumptions import conventions_of
from lars._results.inference._chooser import Choice
from lars._results.printing._separation import on_separation
from lars._sources._dataset import InMemory


@contextmanager
def explaining_refit(parts: Parts) -> Iterator[None]:
    """Explain what goes wrong in fitting the chosen columns."""
    try:
        yield
    except CollinearChoiceError as error:
        raise ValueError(
            f"The chosen columns are collinear: {_names(parts, [error.column])} depends on those "
            f"before it, so {conventions_of(parts.procedure).method} has no one answer. Leave such "
            "columns out, or choose a smaller model."
        ) from None
    except NoFitError as error:
        raise ValueError(_on_no_fit(parts, error.columns)) from None
    except SingularInformationError as error:
        raise ValueError(
            f"The information matrix is singular in {_names(parts, error.columns)}: the rows that "
            "tell these columns apart are fitted so surely that they hardly count, so there are no "
            "standard errors. Leave such a column out, or choose a smaller model."
        ) from None
    except FullLeverageError as error:
        raise ValueError(
            f"Row {cast(InMemory, parts.data).row_name(error.row)} has leverage 1: the chosen "
            "columns fit it exactly, as when it is alone in its level, so HC3 is undefined. Leave "
            "it out, merge its level, or use vcov='HC1'."
        ) from None


@contextmanager
def explaining_scan(parts: Parts, choice: Choice, column: int) -> Iterator[None]:
    """Explain what goes wrong on one column's line."""
    try:
        yield
    except TiedChoiceError:
        raise ValueError(_on_tie(parts, choice, parts.columns[column])) from None
    except ZeroVarianceError:
        raise ValueError(
            f"The sandwich gives {_names(parts, [column])} a standard error of zero, as it does "
            "when the chosen columns fit the mean of each cluster that bears on it. Name the other "
            "columns with terms=, or use larger clusters."
        ) from None


def _names(parts: Parts, columns: Iterable[int]) -> str:
    return listing([repr(elide(parts.columns[j], 80)) for j in columns], MOST_NAMES)


def _on_no_fit(parts: Parts, separating: tuple[int, ...]) -> str:
    if not separating:
        return (
            "The chosen columns cannot be refitted within double precision: "
            f"{parts.models.why_imprecise}. Choose a smaller model."
        )
    return (
        f"The chosen columns have no finite refit, because of {_names(parts, separating)}. "
        + "".join(f"{note} " for note in on_separation(parts))
        + "Merge a level that has no events with another, leave such columns out, or choose a "
        "smaller model."
    )


def _on_tie(parts: Parts, choice: Choice, column: str) -> str:
    """Say which column is on the edge of being chosen, and with which it enters or leaves."""
    text = (
        f"The choice by {choice.chooser} rests on a tie: the slightest change in the estimate "
        f"of {elide(column, 80)!r} would choose other columns, so no interval can allow for it."
    )
    if np.isnan(parts.models.measure.values).any():
        return (
            f"{text} Some steps have no refit, because of separation, and that change can give "
            "them one. Use hybrid=False, or end the path before them with max_steps."
        )
    if parts.groups is None:  # The columns of a term move together without any tie.
        for step, moves in enumerate(parts.actions):
            if len(moves) > 1 and any(move.column == column for move in moves):
                text += f" The moves {elide(spell(moves, 6), 200)} are tied at step {step + 1}."
                break
    digits = ", or give the response with more digits" * (parts.procedure.family == "gaussian")
    return (
        f"{text} Choose by another rule, such as {parts.models.criteria[0]!r}, 'bic' or a lambda_ "
        f"that is not a knot{digits}."
    )
