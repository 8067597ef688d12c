"""Solve for several values of `hybrid` with one path and one set of refits.

For a share h, the coefficients are (1 - h) b + h b_refit, and neither b nor b_refit depends on h.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace

from lars._path._solution import Solution
from lars._path.variants._hybrid import Refitted
from lars._problem._problem import Problem


def with_each_share(
    solution: Solution, problem: Problem, shares: Sequence[float]
) -> Iterator[Solution]:
    """Yield a solution for each of some rising shares, of which `solution` has the first."""
    yield solution
    for share in shares[1:]:
        procedure = replace(solution.procedure, hybrid=share)
        if procedure.course.heeds_refits:
            solution = procedure.solve(problem)
        elif isinstance(solution, Refitted):
            solution = solution.with_share(share)
        else:
            shrunken = copy(solution)
            shrunken.procedure = procedure
            solution = procedure.refitted(problem, shrunken)
        yield solution
