"""From a user's options and the model's columns to the procedure that they ask for."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lars._base._options import Options
from lars._glm._families import FAMILIES
from lars._glm._procedure import CurvedProcedure
from lars._input._by_name import as_penalty
from lars._path._course import Course
from lars._path._noise import Noise
from lars._path._penalty import Penalty
from lars._path._procedure import Procedure
from lars._path._stopping import Stopping
from lars._path._straight_procedure import StraightProcedure
from lars._path.groups._by_terms import ByTerms
from lars._path.variants._backward import Backward
from lars._path.variants._elastic_net import ElasticNet
from lars._path.variants._two_stages import TwoStages
from lars._sources._coding import Coding
from lars._sources._dataset import Dataset
from lars._sources._grouping import group_factors, read_groups

_PROCEDURES: dict[str, Callable[..., Procedure]] = {
    "gaussian": StraightProcedure,
    **{name: partial(CurvedProcedure, family=name) for name in FAMILIES},
}


def read_procedure(options: Options, data: Dataset, penalty_factor: Any, group: Any) -> Procedure:
    """The noise is left for the caller to fill in, if it is to come from cross-validation."""
    design = data.coding.design
    intercept = options.intercept if design is None else design.intercept
    penalty = _penalty(options, data.coding, penalty_factor, group)
    return _PROCEDURES[options.family](
        type=options.type,
        positive=options.positive,
        intercept=intercept and options.family != "cox",
        penalty=penalty,
        course=_course(options, data, penalty),
        hybrid=options.hybrid,
        stopping=Stopping(options.max_steps, options.min_lambda_ratio, options.max_columns),
        noise=Noise(options.sigma2) if isinstance(options.sigma2, float) else None,
        use_gram=options.use_gram,
    )


def _penalty(options: Options, coding: Coding, given: Any, group: Any) -> Penalty:
    if (groups := read_groups(group, options.heredity, coding)) is not None:
        factors = None if given is None else group_factors(given, groups, coding)
        return ByTerms(factors, groups=groups)
    factors = None if given is None else as_penalty(given, coding.columns, coding.terms)
    if options.ridge:
        return ElasticNet(factors, options.normalize, ridge=options.ridge)
    return Penalty(factors, options.normalize)


def require_least_squares_start(data: Dataset, penalty: Penalty) -> None:
    n, factors = data.counts.counted, penalty.factors
    p = data.coding.p if factors is None else int(np.isfinite(factors).sum())
    if p >= n and not penalty.is_strictly_convex:
        raise ValueError(
            "backward=True starts from least squares, which needs more rows than columns, but "
            f"there are {n:,} rows and {p:,} columns. Use backward=False."
        )


def _course(options: Options, data: Dataset, penalty: Penalty) -> Course:
    if options.backward:
        require_least_squares_start(data, penalty)
        return Backward()
    if options.main_effects_first is False:
        return Course()
    design = data.coding.design
    assert design is not None
    numbers = {term: j for j, term in enumerate(design.terms)}
    return TwoStages(
        None if options.main_effects_first is True else options.main_effects_first,
        terms=tuple(numbers[term] for term in design.terms),
        parents=tuple(tuple(numbers.get(term, -1) for term in of) for of in design.parents),
    )
