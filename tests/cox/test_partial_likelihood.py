"""The sums over risk sets, against the plain formula."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.cox_oracle import KINDS, follow_up_of, shares_at, terms_of

from lars._glm.cox._hazards import PartialLikelihood
from lars._glm.cox._layout import SetLayout
from lars._glm.cox._loss import CoxLoss
from lars._matrix._follow_up import FollowUp
from lars._matrix._table import weighted_table

EPS = np.finfo(float).eps


def case(kind, spread, seed):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    n = int(rng.integers(2, 70))
    eta = spread * rng.standard_normal(n)
    follow_up, y = follow_up_of(kind, eta * rng.integers(2), rng)
    weights = rng.uniform(0.1, 5, n) if seed % 2 else np.ones(n)
    table = weighted_table(None, y, weights, follow_up=follow_up)
    return table, weights, eta + 1000 * (seed == 2), rng.standard_normal((n, 3))


@pytest.mark.parametrize("spread", [1, 60, 200, 3000])
@pytest.mark.parametrize("kind", KINDS)
def test_the_loss_and_the_residuals_are_those_of_the_plain_formula(kind, spread):
    for seed in range(6):
        table, weights, eta, x = case(kind, spread, seed)
        terms, y = terms_of(table.follow_up, table.y, weights), table.y
        shares, logs = shares_at(terms, weights, eta)
        expected, means = terms.weights @ shares, shares @ x
        hessian = np.diag(expected) - shares.T * terms.weights @ shares
        deviance = float(2 * (terms.weights @ logs - (weights * y) @ eta))
        error = 64 * EPS * weights.sum() * (1 + np.abs(eta).max())

        fit = CoxLoss(table).at(eta)
        assert fit.deviance == pytest.approx(deviance, abs=error)
        assert_allclose(fit.residuals, (weights * y - expected).astype(float), atol=error)
        assert_allclose(fit.hessian_times(x), (hessian @ x).astype(float), atol=error)

        hazards = PartialLikelihood.of(table).at(eta)
        assert hazards.deviance == pytest.approx(deviance, abs=error)
        # No digits are lost, however small a row's share is beside those that have left.
        assert_allclose(weights * hazards.expected, expected.astype(float), error, 1e-100)
        assert_allclose(hazards.information(x), (x.T @ hessian @ x).astype(float), atol=10 * error)
        stop, stratum = table.follow_up.stop, table.follow_up.stratum
        keys = (stop + (0 if stratum is None else 1000 * stratum))[terms.rows]
        tied = keys[:, None] == keys
        schoenfeld = x[terms.rows] - tied @ means / tied.sum(axis=1, keepdims=True)
        assert_allclose(hazards.schoenfeld_residuals(x), schoenfeld.astype(float), atol=error)
        scores = shares.T * terms.weights @ means - expected[:, None] * x
        scores[terms.rows] += weights[terms.rows, None] * schoenfeld
        assert_allclose(hazards.score_residuals(x), scores.astype(float), atol=error)


@pytest.mark.parametrize("kind", KINDS)
def test_blocks_are_exactly_what_the_likelihood_cannot_feel(kind):
    for seed in range(6):
        table, weights, eta, _ = case(kind, 0, seed)
        blocks = SetLayout.of(table.follow_up, table.y, weights).blocks()
        hessian = CoxLoss(table).at(eta).hessian_times(np.eye(len(eta)))
        linked = np.unique(blocks[blocks > 0])
        assert_allclose(hessian @ (blocks[:, None] == linked), 0, atol=1e-12)
        assert not hessian[blocks == 0].any()
        assert np.linalg.matrix_rank(hessian, 1e-9) == np.count_nonzero(blocks) - len(linked)


@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_the_least_deviance_is_the_limit_of_a_perfect_order(ties):
    stop, y = np.array([1.0, 1, 1, 1, 2, 3, 3]), np.array([1.0, 1, 1, 0, 1, 1, 1])
    weights, follow_up = np.array([1, 2, 0.5, 3, 2, 1, 4]), FollowUp(stop, ties=ties)
    eta = -50 * (stop + (1 - y) / 2 + (stop > 1))
    deviance = PartialLikelihood(follow_up, y, weights).at(eta).deviance
    loss = CoxLoss(weighted_table(None, y, weights, follow_up=follow_up))
    assert loss.least_deviance == pytest.approx(deviance, abs=1e-9)


def test_rows_without_an_event_have_nothing_to_fit():
    table = weighted_table(None, np.zeros(3), None, follow_up=FollowUp(np.arange(3.0)))
    fit = CoxLoss(table).at(np.arange(3.0))
    assert fit.deviance == 0 and not fit.residuals.any()
    assert not PartialLikelihood.of(table).at(np.arange(3.0)).expected.any()


@pytest.mark.parametrize(("kind", "most"), [("plain", 2), ("short", 5), ("late entry", 5.5)])
def test_the_spans_are_a_few_for_each_row(kind, most):
    follow_up, y = follow_up_of(kind, np.zeros(20_000), np.random.default_rng(0))
    assert PartialLikelihood(follow_up, np.ones_like(y), None).risk_sets.n_spans <= most * len(y)
