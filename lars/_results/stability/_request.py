"""Read a request for stability selection, and run it."""

from itertools import chain, islice
from math import isqrt
from numbers import Real
from typing import Any

import numpy as np

from lars._base._options import count
from lars._base._tolerances import SAME
from lars._base._warnings import warn
from lars._resampling._stability import Candidates, frequencies, stopping_early
from lars._results._parts import Parts
from lars._results.printing._display import model_title
from lars._results.stability._result import LarsStability
from lars._sources.folds._assignment import SplitCounts
from lars._sources.folds._random import random_folds
from lars._sources.folds._scheme import Scheme, warn_of_whole_counts


def select_stably(
    parts: Parts, max_columns: Any, cutoff: Any, pairs: Any, groups: Any, seed: Any
) -> LarsStability:
    cutoff, pairs, data = _cutoff(cutoff), count(pairs, "pairs", 1), parts.data
    unit = "column" if parts.groups is None else "term"
    candidates, names = _candidates(parts)
    draws = islice(random_folds(data, 2, groups, seed), pairs)
    schemes = (Scheme.of_random(parcels, groups is not None) for parcels in draws)
    first = next(schemes)
    n_half = parts.solution.nobs // (1 if isinstance(first.parcels, SplitCounts) else 2)
    q = _q(parts, n_half, max_columns, cutoff, candidates.size, unit)
    procedure = stopping_early(parts.procedure, q)
    problem = parts.problem_for(procedure)
    warn_of_whole_counts(data, first)
    halves = (scheme.folds(data, problem, procedure) for scheme in chain([first], schemes))
    found = frequencies(halves, pairs, problem, parts.solution, candidates, q, parts.progress)
    if found.n_left_out:
        warn(
            f"{found.n_left_out:,} of {found.n_halves:,} halves lack a class or have no events. "
            "They select nothing, which lowers every frequency."
        )
    if found.n_imprecise:
        warn(f"Precision ran out in {found.n_imprecise:,} halves, whose paths stop early.")
    notes = tuple(data.on_events())
    return LarsStability(found, names, cutoff, unit, parts.call, model_title(parts), notes)


def _cutoff(value: Any) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and 0.5 < value <= 1:
        return float(value)
    raise (ValueError if is_number else TypeError)(
        f"cutoff must be above 0.5 and at most 1, such as 0.75, not {value!r}. At 0.5 or less "
        "there is no bound on the false selections."
    )


def _candidates(parts: Parts) -> tuple[Candidates, tuple[str, ...]]:
    """Columns that are forced, barred or constant are no candidates."""
    weights, groups = parts.solution.weights, parts.groups
    names = parts.columns if groups is None else groups.names
    owners = np.arange(len(weights)) if groups is None else groups.of_column
    is_candidate = (weights > 0) & (weights < np.inf)
    if not is_candidate.any():
        raise ValueError(
            "There is nothing to select: every column is forced in, kept out or constant."
        )
    of_column = np.full(len(weights), -1)
    kept, of_column[is_candidate] = np.unique(owners[is_candidate], return_inverse=True)
    return Candidates(of_column, len(kept)), tuple(names[j] for j in kept)


def _q(parts: Parts, n_half: int, given: Any, cutoff: float, p: int, unit: str) -> int:
    """Return how many entrants to count, of p candidates, on halves that have `n_half` rows."""
    procedure = parts.procedure
    room = n_half - procedure.intercept - int(np.count_nonzero(parts.solution.weights == 0))
    if room < 1:
        raise ValueError(
            f"Half the rows ({n_half:,}) leave no room for a {unit} to enter, beside the intercept "
            "and any forced columns. Stability selection needs more rows."
        )
    room = p if procedure.penalty.is_strictly_convex else room
    if given is None:
        return max(1, min(isqrt(int((2 * cutoff - 1) * p * (1 + SAME))), room))
    q = count(given, "max_columns", 1)
    if q > min(p, room):
        limit = f"there are only {p:,} candidates"
        if room < p:
            limit = f"half the rows ({n_half:,}) can hold only {room:,} penalized {unit}s"
        raise ValueError(f"max_columns is {q:,}, but {limit}. Give a smaller one, or leave it out.")
    return q
