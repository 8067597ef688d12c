"""The table of a path's step tests."""

from typing import Any

import numpy as np
from scipy.special import expit

from lars._base._text import plural
from lars._inference._condensed import condensed
from lars._inference._contents import Contents
from lars._inference._steps import step_tests
from lars._path._procedure import Procedure
from lars._path.groups._by_terms import ByTerms
from lars._path.variants._backward import Backward
from lars._path.variants._elastic_net import ElasticNet
from lars._path.variants._two_stages import TwoStages
from lars._results._models import Models
from lars._results._parts import Parts
from lars._results.cv._noise import models_under
from lars._results.inference._assumptions import FEW_DF, known_noise, on_source
from lars._results.inference._table import InferenceTable


def table_of_step_tests(parts: Parts, sigma2: Any) -> InferenceTable:
    """Return the tests of each step, up to the first drop or tie."""
    if reason := _why_no_step_tests(parts.procedure):
        raise ValueError(
            f"step_tests() has no meaning with {reason}. Use inference(), which serves every fit."
        )
    parts.squared_error("step_tests()")
    models = models_under(parts, sigma2)
    noise, solution = known_noise(models, "step_tests()"), parts.solution
    tests = step_tests(condensed(parts.problem()), solution, noise.sigma2)
    exact, spacing, covariance = np.reshape(tests, (-1, 3)).T
    steps = np.arange(1, len(tests) + 1)
    columns = {
        "Action": np.array(parts.moves()[: len(tests)], object),
        "P": expit(exact),
        "Spacing": expit(spacing),
        "CovTest": np.exp(-covariance),
        "ForwardStop": np.logaddexp(0, exact).cumsum() / steps,
    }
    notes = [
        "P is one-sided, for the entering column in least squares on the columns so far. It is "
        "conditional on the moves so far and their signs.",
        "For a false discovery rate near q, stop at the last step whose ForwardStop is at most q.",
    ]
    if len(tests) < solution.path.n_steps:
        notes.append(f"The tests end before step {len(tests) + 1}, which has a drop or a tie.")
    heading = f"Tests of the steps: {parts.procedure.title}"
    return InferenceTable.made(
        Contents(steps, "Step", columns, heading, (*notes, _on_noise(models)))
    )


def _why_no_step_tests(procedure: Procedure) -> str:
    if procedure.type not in ("lar", "lasso"):
        return f"type={procedure.type!r}: its tests are derived for the steps of LAR and the Lasso"
    reasons = {
        Backward: "backward=True, whose steps take columns out",
        TwoStages: "main_effects_first, whose second stage does not refit the first",
        ByTerms: "group or heredity, whose steps are not those of single columns",
        ElasticNet: "ridge, whose steps do not head for least squares",
    }
    return reasons.get(type(procedure.course)) or reasons.get(type(procedure.penalty), "")


def _on_noise(models: Models) -> str:
    noise, text = models.noise, on_source(models)
    if noise.by_cv:
        text += ". That is a rough estimate, but it is taken as known"
    elif noise.df < np.inf:
        text += f" on {plural(int(noise.df), 'degree')} of freedom"
        if noise.df < FEW_DF:
            text += ". Those are few, but it is taken as known, so the results look too sure"
    return text + "."
