"""The end of a large square Lasso path, where most columns of the QR factor are settled."""

import numpy as np
import pytest
from support import assert_same_path, gaussian
from support.designs import FAMILIES, problem, variants
from support.oracle import judge

import lars
from lars._linalg._partitioned_qr import PartitionedQRTableau
from lars._path import _stepper as _start


@pytest.fixture
def settlings(monkeypatch):
    """Make small problems settle whenever they can. Returns a function that counts the times."""
    tableaus = []

    def spy(*given):
        tableaus.append(PartitionedQRTableau(*given))
        return tableaus[-1]

    for name, value in {
        "SETTLING_COLUMNS": 0,
        "SETTLING_COST": 0,
        "PartitionedQRTableau": spy,
    }.items():
        monkeypatch.setattr(_start, name, value)
    return lambda: sum(tableau.n_partitions for tableau in tableaus)


def nearly_parallel(n, p):
    x, y = gaussian(n, p)
    return x[:, :1] + 1e-3 * x, y


@pytest.mark.parametrize("loose", [0, 0.03, 0.12])
@pytest.mark.parametrize("shape", [(120, 119), (120, 130), (135, 130)])
def test_settling_changes_no_knot(shape, loose, settlings, monkeypatch):
    x, y = nearly_parallel(*shape)
    monkeypatch.setattr(_start, "LOOSE", loose)
    fit = lars.lars(x, y)
    assert settlings() > 0
    judge(fit, x, y)
    monkeypatch.setattr(_start, "SETTLING_COLUMNS", 1000)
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
def test_a_settled_path_is_optimal_under_other_options(options, settlings):
    x, y = nearly_parallel(120, 119)
    judge(lars.lars(x, y, **options), x, y, **options)
    assert settlings() > 0


def test_hard_designs_stay_optimal(settlings):
    for family in FAMILIES:
        for seed in range(20):
            x, y, common = problem(family, seed)
            for options in variants(x, common):
                if options.get("type") == "lasso":
                    judge(lars.lars(x, y, **options), x, y, **options)
    assert settlings() > 0


def test_settling_that_does_not_pay_becomes_rare(settlings, monkeypatch):
    monkeypatch.setattr(_start, "LOOSE", 0)  # so that nearly every drop is of a settled column
    monkeypatch.setattr(_start, "SETTLING_COST", 10)
    fit = lars.lars(*nearly_parallel(120, 119))
    assert 0 < 10 * settlings() < fit.n_steps / 4
