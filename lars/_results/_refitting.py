"""A fit's data, posed for a variation on its procedure."""

from lars._path._procedure import Procedure
from lars._problem._problem import Problem
from lars._results._parts import Parts


def problem_for(parts: Parts, procedure: Procedure) -> Problem:
    """Return the fit's own problem, unless the procedure calls for the other route."""
    problem = parts.problem()
    is_alike = procedure.wants_gram(problem.nobs, problem.p) == problem.with_gram
    return problem if is_alike else parts.data.problem(procedure)
