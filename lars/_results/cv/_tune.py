"""Cross-validate several values of `ridge` and `hybrid` on the same folds."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from lars._base._options import Options, check_option, require_compatible
from lars._base._progress import Progress
from lars._base._warnings import warn
from lars._path._penalty import Penalty
from lars._path._procedure import Procedure
from lars._path._shares import with_each_share
from lars._path.variants._elastic_net import ElasticNet
from lars._resampling._tuning import Candidate, winner_of
from lars._results._parts import Parts
from lars._results.cv._validation import CVArguments, Validation
from lars._sources._procedure import require_least_squares_start


class Tuned(NamedTuple):
    parts: Parts  # of the best candidate's fit
    best: Candidate
    candidates: tuple[Candidate, ...]
    validation: Validation


def tune(parts: Parts, ridge: Any, hybrid: Any, given: CVArguments) -> Tuned:
    """Of candidates with equal errors, the least ridge and then the least hybrid wins."""
    settings = _settings(parts, ridge, hybrid)
    procedures = {size: _procedure(parts, size, shares[0]) for size, shares in settings.items()}
    validation, candidates, best = Validation(parts, given), [], None
    for size, shares in settings.items():
        problem = parts.problem_for(procedures[size])
        with Progress(parts.progress, "step") as progress:
            first = procedures[size].solve(problem, progress)
        wholes = list(with_each_share(first, problem, shares))
        for whole, curve in zip(wholes, validation.curves(problem, wholes), strict=True):
            candidates.append(candidate := Candidate.of(size, whole, curve))
            if winner_of(candidates) == len(candidates) - 1:
                call = f"{parts.call}, tuned to {_spelled(candidate, ridge, hybrid)}"
                own = Parts(parts.data, whole, call, parts.progress, problem)
                best = Tuned(own, candidate, (), validation)
    assert best is not None
    if best.parts.solution.imprecise:
        warn("Precision ran out on the best candidate's path. It keeps the part that is right.")
    return best._replace(candidates=tuple(candidates))


def _spelled(candidate: Candidate, ridge: Any, hybrid: Any) -> str:
    tuned = [name for name, given in (("ridge", ridge), ("hybrid", hybrid)) if given is not None]
    return ", ".join(f"{name}={getattr(candidate, name):g}" for name in tuned)


def _settings(parts: Parts, ridge: Any, hybrid: Any) -> dict[float, list[float]]:
    """Return the rising values of hybrid that go with each ridge. None keeps the fit's own."""
    if ridge is None and hybrid is None:
        raise ValueError(
            "tune() needs values to try, such as ridge=[0, 0.1, 1] or hybrid=[0, 0.5, 1]. To "
            "choose only a point on the path, use cv()."
        )
    penalty = parts.procedure.penalty
    own_ridge = penalty.ridge if isinstance(penalty, ElasticNet) else 0.0
    sizes = [own_ridge] if ridge is None else _values(ridge, "ridge")
    shares = [parts.procedure.hybrid] if hybrid is None else _values(hybrid, "hybrid")
    if ridge is None or hybrid is None or (sizes[0] and shares[0]):
        require_compatible(Options(ridge=sizes[-1], hybrid=shares[-1]))
    allowed = {size: [share for share in shares if not (size and share)] for size in sizes}
    return {size: shares for size, shares in allowed.items() if shares}


def _values(given: Any, name: str) -> list[float]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    values = sorted({check_option(name, value) for value in (given if is_list else [given])})
    if not values:
        raise ValueError(f"{name} is empty. Give the values to try, or leave it out.")
    return values


def _procedure(parts: Parts, ridge: float, hybrid: float) -> Procedure:
    own, penalty = parts.procedure, parts.procedure.penalty
    require_compatible(Options(type=own.type, ridge=ridge))
    if parts.groups is None:
        plain = penalty.factors, penalty.normalize
        penalty = ElasticNet(*plain, ridge=ridge) if ridge else Penalty(*plain)
    elif ridge:
        raise ValueError(
            "ridge has no meaning for a path by terms, which has no penalty to add it to. Tune "
            "hybrid alone."
        )
    if own.course.growth < 0:
        require_least_squares_start(parts.data, penalty)
    return replace(own, penalty=penalty, hybrid=hybrid)


def table_of_candidates(candidates: Iterable[Candidate]) -> pd.DataFrame:
    rows = [
        (each.ridge, each.hybrid, each.error, each.curve.standard_error[each.best], each.n_columns)
        for each in candidates
    ]
    return pd.DataFrame(rows, columns=["ridge", "hybrid", "CV", "SE", "Columns"])
