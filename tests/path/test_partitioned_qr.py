"""The end of a large square Lasso path, where the QR factor is partitioned."""

import numpy as np
import pytest
from support import assert_same_path, gaussian
from support.designs import FAMILIES, problem, variants
from support.oracle import judge
from support.tuning import EAGER_PARTITIONS, counters, tuned

import lars


@pytest.fixture(autouse=True)
def _eager_partitions():
    with tuned(**EAGER_PARTITIONS):
        yield


def nearly_parallel(n, p):
    x, y = gaussian(n, p)
    return x[:, :1] + 1e-3 * x, y


@pytest.mark.parametrize("trailing_share", [0, 0.03, 0.12])
@pytest.mark.parametrize("shape", [(120, 119), (120, 130), (135, 130)])
def test_partitioning_changes_no_knot(shape, trailing_share):
    x, y = nearly_parallel(*shape)
    with tuned(trailing_share=trailing_share):
        fit = lars.lars(x, y)
    assert counters(fit).partitions > 0
    judge(fit, x, y)
    with tuned(partition_columns=1000):
        assert_same_path(fit, lars.lars(x, y))


@pytest.mark.parametrize(
    "options",
    [
        {"intercept": False},
        {"penalty_factor": np.append([0, 0, 0], np.linspace(0.5, 2, 116))},
        {"weights": np.arange(120) % 3 + 1},
        {"ridge": 1e-9},
        {"use_gram": False},
    ],
    ids=lambda options: next(iter(options)),
)
def test_a_partitioned_path_is_optimal_under_other_options(options):
    x, y = nearly_parallel(120, 119)
    judge(fit := lars.lars(x, y, **options), x, y, **options)
    assert counters(fit).partitions > 0


def test_hard_designs_stay_optimal():
    n_partitions = 0
    for family in FAMILIES:
        for seed in range(20):
            x, y, common = problem(family, seed)
            for options in variants(x, common):
                if options.get("type") == "lasso":
                    judge(fit := lars.lars(x, y, **options), x, y, **options)
                    n_partitions += counters(fit).partitions
    assert n_partitions > 0


def test_partitioning_that_does_not_pay_becomes_rare():
    with tuned(trailing_share=0, partition_cost=10):  # Nearly every drop is of a leading column.
        fit = lars.lars(*nearly_parallel(120, 119))
    assert 0 < 10 * counters(fit).partitions < fit.n_steps / 4
