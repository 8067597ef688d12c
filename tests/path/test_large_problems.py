"""Problems large enough for blocks, working sets, restarts and limits."""

import _thread

import numpy as np
import pytest
from scipy import sparse
from support import VARIANTS, assert_close, assert_same_path, gaussian, label, peak_memory
from support.oracle import judge
from support.tuning import counters, tuned
from threadpoolctl import threadpool_limits

import lars
from lars._base import _limits
from lars._base._progress import Progress
from lars._matrix._dense import DenseMatrix
from lars._path.screening._column_screen import ColumnScreen
from lars._path.screening._gram_cache import GramCache


@pytest.mark.parametrize("variant", VARIANTS, ids=label)
@pytest.mark.parametrize("shape", [(300, 130), (110, 110), (50, 2000)])
def test_larger_paths_are_optimal(shape, variant):
    x, y = gaussian(*shape)
    judge(lars.lars(x, y, **variant), x, y, **variant)


@pytest.mark.parametrize("order", "CF")
def test_a_few_far_columns_among_many_keep_their_digits(order):
    x, y = (np.round(v * 1024) / 1024 for v in gaussian(40, 2000))
    weights = np.arange(40) % 3 + 1
    far = np.array(x + 1e9 * (np.arange(2000) % 10 == 0), order=order)
    assert_close(lars.lars(far, y, weights=weights).beta, lars.lars(x, y, weights=weights).beta)


@pytest.mark.parametrize("variant", VARIANTS, ids=label)
def test_a_working_set_that_misses_a_column_goes_back(variant, tiny_working_sets):
    x, y = gaussian(25, 200)
    variant = variant | {"max_steps": 70}  # Stagewise goes on until its ties are only rounding.
    fit = lars.lars(x, y, use_gram=False, **variant)
    assert counters(fit).discarded_knots > 0
    assert_same_path(fit, lars.lars(x, y, use_gram=True, **variant))


def test_each_round_is_checked_from_the_correlations_at_its_own_start(monkeypatch):
    errors, violations = [], ColumnScreen.violations

    def spy(self, piece, residuals_at):
        true = self._problem.matrix.correlate(residuals_at([0]))[:, 0]
        errors.append(np.abs(self._latest - true).max() / piece.lambdas[0])
        return violations(self, piece, residuals_at)

    monkeypatch.setattr(ColumnScreen, "violations", spy)
    rng = np.random.default_rng(217)  # This path goes on to all columns, and then needs QR.
    x = rng.normal(size=(345, 498)).cumsum(axis=1)
    y = x[:, :10] @ rng.normal(size=10) + rng.normal(size=345)
    lars.lars(x, y, use_gram=False, type="stagewise", max_steps=488)
    assert max(errors) < 1e-6


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(("shape", "share"), [((40_000, 100), 0.25), ((200, 20_000), 1.5)])
def test_x_is_not_copied(shape, share, order):
    x, y = gaussian(*shape)
    x = np.array(x, order=order)
    assert peak_memory(lambda: lars.lars(x, y))[1] < share * x.nbytes


def test_a_wide_problem_keeps_no_sums_beside_its_gram_matrix():
    x, y = gaussian(30, 590)
    fit, peak = peak_memory(lambda: lars.lars(x, y, use_gram=True, max_steps=25))
    assert peak < 2.5 * 8 * 590**2  # the Gram matrix and the tableau
    assert_same_path(fit, lars.lars(x, y, use_gram=False, max_steps=25))


def test_a_short_path_forms_no_gram_matrix_and_keeps_the_full_models_cp():
    x, y = gaussian(1200, 1000)
    fit, peak = peak_memory(lambda: lars.lars(x, y, max_steps=20))
    assert peak < 8 * 1000**2
    whole = lars.lars(x, y)
    assert_close(fit.beta, whole.beta.loc[:20])
    assert_close(fit.cp, whole.cp[:21])


def test_a_sparse_matrix_stays_sparse():
    rng = np.random.default_rng(0)
    x = sparse.random_array((2000, 50_000), density=1e-3, random_state=rng)
    fit, peak = peak_memory(lambda: lars.lars(x, rng.standard_normal(2000), max_steps=50))
    assert peak < 8 * 2000 * 50_000 / 20
    assert fit.check() < 1e-12


def test_ctrl_c_stops_a_long_fit_between_pieces(monkeypatch):
    pieces = []
    monkeypatch.setattr(
        Progress, "advance", lambda _, n: (pieces.append(n), _thread.interrupt_main())
    )
    with pytest.raises(KeyboardInterrupt):
        lars.lars(*gaussian(1300, 1200))
    assert len(pieces) == 1
    assert pieces[0] < 1200


def test_a_gram_matrix_that_cannot_fit_is_refused():
    with pytest.raises(ValueError, match=r"200,000 columns and [\d,.]+ GB.*max_steps"):
        lars.lars(np.ones((2, 200_000)), [1, 2], use_gram=True)


def test_more_columns_than_blas_can_count_are_refused():
    with pytest.raises(MemoryError, match="BLAS counts"):
        lars.lars(np.broadcast_to(1.0, (2, 2**31)), [1, 2])


def test_a_table_that_cannot_fit_is_refused(lasso, monkeypatch):
    monkeypatch.setattr(_limits, "memory_limit", lambda: 500)
    with pytest.raises(ValueError, match=r"GB of memory.*fewer points"):
        lasso.coef()
    assert len(lasso.coef(step=3)) == 11


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("count", [1, 2, 4, 5])
def test_products_with_a_few_columns_cover_all_of_a_large_matrix(order, count):
    rng = np.random.default_rng(0)
    x = rng.integers(-9, 9, (1100, 2003)).astype(float, order=order)  # whose products are exact
    residuals, coef = (rng.integers(-9, 9, (side, count)).astype(float) for side in x.shape)
    assert np.array_equal(DenseMatrix(x).correlate(residuals), x.T @ residuals)
    assert np.array_equal(DenseMatrix(x).combine(coef), x @ coef)


def test_folds_of_a_tall_fit_keep_no_copy_of_their_training_rows():
    x, y = gaussian(200_000, 3)
    fit = lars.lars(x, y)
    with threadpool_limits(1):
        peak = peak_memory(lambda: fit.cv(seed=0))[1]
    # For each row: its place in order, the sort's buffer (traced from NumPy 2.5), and its fold.
    assert peak < (8 + 8 + 1) * len(y) + 100_000


def test_a_change_to_any_one_entry_is_noticed():
    x, y = gaussian(9, 5)
    fit = lars.lars(x, y)
    for place in np.ndindex(x.shape):
        x[place] *= -1
        with pytest.raises(ValueError, match="has changed"):
            fit.check()
        x[place] *= -1


@pytest.mark.parametrize("variant", VARIANTS, ids=label)
def test_a_tableau_that_lives_across_rounds_gives_the_gram_path(variant):
    x, y = gaussian(150, 900)
    x -= (x / x.std(axis=0)).mean(axis=1, keepdims=True) * x.std(axis=0)  # for long positive paths
    variant = variant | {"max_steps": 130}
    expected = lars.lars(x, y, use_gram=True, **variant)
    for same in (x, sparse.csr_array(x)):
        fit = lars.lars(same, y, use_gram=False, **variant)
        assert fit.actions == expected.actions
        assert_close(fit.beta.T, expected.beta.T)
        assert counters(fit).carried_tableaus > 0


def test_a_carried_tableau_that_has_drifted_is_rebuilt(monkeypatch):
    replace = GramCache.replace
    monkeypatch.setattr(GramCache, "replace", lambda *given: replace(*given) * (1 + 1e-6))
    x, y = gaussian(150, 900)
    assert lars.lars(x, y).check() < 1e-11


@pytest.mark.parametrize("variant", VARIANTS, ids=label)
def test_copies_of_columns_take_no_room_and_the_first_enters(variant):
    rng = np.random.default_rng(0)
    documents, y = rng.integers(60, size=3000), rng.standard_normal(60)
    x = np.eye(60)[:, documents] * rng.integers(1, 4, 3000)
    fit, peak = peak_memory(lambda: lars.lars(x, y, **variant))
    assert peak < 3 * x.nbytes
    firsts = np.sort(np.unique(documents, return_index=True)[1])
    assert_close(fit.beta.iloc[:, firsts], lars.lars(x[:, firsts], y, **variant).beta)
    assert fit.check() < 1e-12
    some = x[:, :700]
    assert (
        lars.lars(some, y, **variant).aliased
        == lars.lars(some, y, use_gram=True, **variant).aliased
    )


def test_two_rows_make_every_column_a_copy():
    x, y = gaussian(2, 40_000)
    fit, peak = peak_memory(lambda: lars.lars(x, y, max_steps=1))
    assert list(fit.entry) == ["x1"]
    assert peak < 25 * x.nbytes


def test_a_near_copy_or_a_cheaper_copy_is_not_left_out():
    x, y = gaussian(30, 2000)
    first = int(lars.lars(x, y, max_steps=1).actions[0][0].column[1:]) - 1
    x[:, -1] = x[:, first]
    assert list(lars.lars(x, y, max_steps=1, penalty_factor={"x2000": 0.999}).entry) == ["x2000"]
    x[:, -1] += 1e-9 * np.sign(np.corrcoef(x[:, first], y)[0, 1]) * y
    assert list(lars.lars(x, y, max_steps=1).entry) == ["x2000"]


@pytest.mark.parametrize("gap", [1, 1e-5, 0])
def test_sigma2_of_many_columns_is_that_of_least_squares(gap):
    x, y = gaussian(400, 250)
    x[:, 200] = x[:, 0] + gap * x[:, 200]
    ones = np.column_stack([np.ones(400), x])
    coef, _, rank, _ = np.linalg.lstsq(ones, y)
    expected = np.square(y - ones @ coef).sum() / (400 - rank)
    with tuned(uninterrupted_work=10**6):  # so that the work comes in several calls
        assert_close(lars.lars(x, y, max_steps=5).sigma2, expected)


def test_a_square_path_ends_on_a_qr_factor_with_drops():
    x, y = gaussian(120, 119)
    x = x[:, :1] + 1e-3 * x
    fit = lars.lars(x, y)
    assert fit.n_steps > 200
    judge(fit, x, y)
