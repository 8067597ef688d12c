"""The truncation sets, against refits through the public interface and against a plain scan."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr

import lars
from lars._inference import _intervals
from lars._inference._laws import Normal
from lars._inference._least_squares import LeastSquaresModel
from lars._inference._reference import Conditional
from lars._inference._rules import Head
from lars._inference._scan import Outcome, scan
from lars._results._parts import Parts


def weak(n, p, seed):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((n, p)) + 0.8 * rng.standard_normal((n, 1)) + 1
    y = x[:, :3] @ [0.4, 0.3, -0.3] + 0.3 * (x[:, 0] - 1) * (x[:, 1] - 1) + rng.standard_normal(n)
    return x * np.geomspace(0.5, 3, p), y


@pytest.fixture
def scans(monkeypatch):
    """Each scan's way of refitting, its mean of zero, and its set."""
    made = []

    def recorded(refit, zero, *others):
        made.append((refit, zero, scan(refit, zero, *others)))
        return made[-1][-1]

    monkeypatch.setattr(_intervals, "scan", recorded)
    return made


def holds(truncation, place):
    return bool(((truncation.starts <= place) & (place <= truncation.stops)).any())


def assert_sets_are_right(scans, table, x, y, choose, weights=None, intercept=True, clusters=None):
    """Refit on each side of the nearest edges, and elsewhere, for the least significant column."""
    j = int(table["P"].argmax())
    design = np.column_stack([x[table.index]] + [np.ones(len(y))] * intercept)
    w = np.ones(len(y)) if weights is None else weights
    inverse = np.linalg.inv(design.T * w @ design)
    np.testing.assert_allclose(table["Estimate"], (inverse @ (design.T * w @ y))[: len(table)])
    move = design @ inverse[j] / inverse[j, j] * table["SE"].iloc[j]
    if clusters is not None:
        residuals = y - design @ inverse @ (design.T * w @ y)
        eta = w * (design @ inverse[j])
        move = residuals * np.bincount(clusters, residuals * eta)[clusters]
        move *= table["SE"].iloc[j] / (eta @ move)
    truncation = scans[j][-1]
    edges = np.append(truncation.starts, truncation.stops)
    edges = sorted(edges[(edges != 0) & (np.abs(edges) < 3.5)], key=abs)[:3]
    assert edges
    for place in [*np.add.outer(edges, [-4e-3, 4e-3]).ravel(), -2.3, -0.7, 0.6, 1.9]:
        coef = choose(y + place * move).drop("Intercept")
        assert holds(truncation, place) == (list(coef.index[coef != 0]) == list(table.index))


WEIGHTS = np.random.default_rng(0).uniform(0.2, 3, 50) * (np.arange(50) > 2)
MATRIX_CASES = [
    ({}, {"step": "bic"}),
    ({"type": "lar"}, {"step": 2.5}),
    ({"type": "stagewise"}, {"step": "cp"}),
    ({"type": "stepwise"}, {"step": 3}),
    ({"positive": True}, {"step": "cp"}),
    ({"hybrid": True}, {"step": "cp"}),
    ({"hybrid": True, "positive": True}, {"lambda_": 1.0}),
    ({"backward": True}, {"step": 2}),
    ({"backward": True}, {"lambda_": 1.0}),
    ({"weights": WEIGHTS}, {"step": "cp"}),
    ({"penalty_factor": [1, 2, 0.5, 0, np.inf]}, {"lambda_": 0.7}),
    ({"normalize": False, "intercept": False}, {"lambda_": 6.0}),
    ({"max_steps": 2}, {"step": "cp"}),
    ({"ridge": 0.3}, {"step": "cp"}),
    ({"type": "lar", "group": [0, 0, 1, 2, 2]}, {"step": "cp"}),
    ({"use_gram": False}, {"step": 3}),
]


@pytest.mark.parametrize(("options", "where"), MATRIX_CASES, ids=lambda case: "-".join(case))
def test_the_set_is_where_a_new_fit_chooses_the_same_columns(scans, options, where):
    x, y = weak(50, 5, 1)
    fit = lars.lars(x, y, **options)
    assert_sets_are_right(
        scans,
        fit.inference(**where),
        pd.DataFrame(x, columns=fit.columns),
        y,
        lambda y: lars.lars(x, y, **options).coef(**where),
        options.get("weights"),
        options.get("intercept", True),
    )


@pytest.mark.parametrize(
    "options",
    [{"main_effects_first": True}, {"main_effects_first": 2}, {"type": "lar", "heredity": True}],
    ids=str,
)
def test_the_set_is_right_for_the_options_of_a_formula(scans, options):
    x, y = weak(60, 3, 3)
    data = pd.DataFrame(x, columns=list("abc"))

    def fit(y):
        return lars.fit("y ~ (a+b+c)**2", data.assign(y=y), **options)

    table = fit(y).inference()
    assert "a:b" in table.index
    assert_sets_are_right(scans, table, fit(y).model_matrix(), y, lambda y: fit(y).coef("cp"))


@pytest.mark.parametrize(
    ("options", "where"),
    [({}, {"lambda_": 2.0}), ({"max_steps": 2, "use_gram": False}, {"step": "bic"})],
    ids=str,
)
def test_the_set_is_right_with_more_columns_than_rows(scans, options, where):
    x, y = weak(12, 30, 3)
    fit = lars.lars(x, y, sigma2=1, **options)
    assert_sets_are_right(
        scans,
        fit.inference(**where),
        pd.DataFrame(x, columns=fit.columns),
        y,
        lambda y: lars.lars(x, y, sigma2=1, **options).coef(**where),
    )


ROWS = np.arange(50)
SPLITS = [(ROWS[:25], ROWS[25:35]), (np.append(ROWS[:35], ROWS[:5]), ROWS[35:])]


@pytest.mark.parametrize(
    ("options", "request_", "rule"),
    [
        ({}, {"folds": 3, "seed": 1}, "min"),
        ({"type": "lar", "weights": WEIGHTS}, {"folds": 3, "seed": 2}, "1se"),
        ({"intercept": False}, {"folds": SPLITS, "mode": "lambda"}, "min"),
    ],
    ids=["default", "weights", "splits"],
)
def test_the_set_is_where_cross_validation_chooses_the_same_columns(scans, options, request_, rule):
    x, y = weak(50, 3, 1)
    y += 0.4 * x[:, 0]
    x[:, 2] = 4.0 * (ROWS == 27)  # It is constant in some training sets.
    cv = lars.lars(x, y, **options).cv(**request_)
    assert_sets_are_right(
        scans,
        cv.inference(rule),
        pd.DataFrame(x, columns=cv.fit.columns),
        y,
        lambda y: lars.lars(x, y, **options).cv(**request_).coef(rule),
        options.get("weights"),
        options.get("intercept", True),
    )


@pytest.mark.parametrize(
    ("options", "folds"), [({"weights": WEIGHTS}, ROWS % 25 % 3), ({"intercept": False}, SPLITS)]
)
def test_a_sandwichs_line_moves_the_folds_rows_too(scans, options, folds):
    x, y = weak(50, 3, 1)
    cv = lars.lars(x, y, type="lar", **options).cv(folds)
    assert_sets_are_right(
        scans,
        cv.inference(cluster=ROWS % 25),
        pd.DataFrame(x, columns=cv.fit.columns),
        y,
        lambda y: lars.lars(x, y, type="lar", **options).cv(folds).coef(),
        options.get("weights"),
        options.get("intercept", True),
        ROWS % 25,
    )


@pytest.mark.parametrize("options", [{}, {"type": "stagewise"}, {"type": "stepwise"}], ids=str)
def test_a_refit_stops_early_but_never_before_it_could_have_the_columns(options):
    x, y = weak(30, 40, 2)
    parts = Parts.of(lars.lars(x, y + 4 * x[:, 0], **options))
    problem, solution, lasts = parts.problem(), parts.solution, []
    for step in range(1, 20):
        columns = solution.path.columns[solution.in_model(np.array([step], float))[0]]
        find = LeastSquaresModel(problem, columns).last_chance(problem)
        head, last = Head(parts.procedure, guess=0).solve(problem, find)
        assert step <= last <= head.path.n_steps
        lasts.append(head.path.n_steps)
    assert lasts[0] < solution.path.n_steps / 3


def plain_scan(refit, reach=18.0, spacing=0.02):
    """Return the ends of the set's pieces, from an even grid and bisection."""
    grid = np.arange(-reach, reach, spacing)
    inside = np.array([refit(place).inside for place in grid])
    ends = [-np.inf] * int(inside[0])
    for i in np.flatnonzero(inside[1:] != inside[:-1]):
        ends.append(brentq(lambda u: refit(u).inside - 0.5, grid[i], grid[i + 1], xtol=1e-7))
    return np.reshape(ends + [np.inf] * int(inside[-1]), (-1, 2))


def upper_tail(pieces, mean):
    def mass(ends):
        ends = ends - mean
        return np.abs(np.diff(ndtr(np.where(ends[:, :1] > 0, -ends, ends)))).sum()

    return mass(pieces.clip(min=0)) / mass(pieces)


def test_the_adaptive_scan_agrees_with_a_plain_fine_one(scans):
    fit = lars.lars(*weak(40, 6, 6))
    table = fit.inference(level=0.9, sigma2=fit.sigma2)
    assert max(len(truncation.starts) for *_, truncation in scans) > 3
    for (refit, zero, _), row in zip(scans, table.itertuples(), strict=True):
        pieces = plain_scan(refit)
        ends = (np.array([row.Lower, row.Upper]) - row.Estimate) / row.SE
        assert [upper_tail(pieces, end) for end in ends] == pytest.approx([0.05, 0.95], abs=2e-4)
        tail = upper_tail(pieces, zero)
        assert 2 * min(tail, 1 - tail) == pytest.approx(row.P, rel=2e-3)


def scan_of(edges, zero):
    """Scan a line whose model changes at each edge, and is the data's on every second piece."""

    def refit(place):
        piece = int(np.searchsorted(edges, place) - np.searchsorted(edges, 0))
        return Outcome(piece % 2 == 0, str(piece).encode(), b"")

    return scan(refit, zero, Conditional(Normal(), 0.95))


def test_the_piece_around_the_estimate_is_found_however_narrow():
    truncation = scan_of([-3e-9, 1e-9], -2.0)
    assert [truncation.starts[0], truncation.stops[-1]] == pytest.approx([-3e-9, 1e-9], rel=1e-3)
    assert truncation.two_sided_p(Normal(), -2.0) == pytest.approx(0.5, rel=1e-3)


def test_a_piece_is_found_a_hundred_standard_errors_out():
    truncation = scan_of([-150.3, -150.0, -0.01], -3.0)
    assert truncation.stops[0] == pytest.approx(-150.0, abs=1e-4)
    assert truncation.interval(Normal(), 0.95)[0] == pytest.approx(-75.0, abs=0.1)
