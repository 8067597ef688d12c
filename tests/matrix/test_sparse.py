import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import WITH_HYBRID, assert_close, assert_same_path, gaussian, label, peak_memory

import lars
from lars._matrix._table import view


def thin(n, p):
    """Mostly zeros, with an empty column, a constant one, and a full one far from zero."""
    x, y = gaussian(n, p)
    x *= np.random.default_rng(1).random((n, p)) < 0.3
    x[:, -1], x[:, -2], x[:, -3] = 0, 0.1, 1e9 + np.round(y + np.arange(n) % 7)
    return x, y


@pytest.mark.parametrize("options", WITH_HYBRID, ids=label)
@pytest.mark.parametrize("use_gram", [True, False])
@pytest.mark.parametrize("shape", [(60, 10), (24, 40)])
def test_a_sparse_matrix_gives_the_dense_fit(shape, use_gram, options, tiny_working_sets):
    x, y = thin(*shape)
    options = options | {"weights": np.arange(len(y)) % 5, "max_steps": 12}
    fit, dense = (
        lars.lars(sparse.csr_array(x), y, use_gram=use_gram, **options),
        lars.lars(x, y, **options),
    )
    assert_same_path(fit, dense)
    assert fit.aliased == dense.aliased
    assert fit.check() < 1e-12
    assert_close(fit.residuals(), dense.residuals())
    assert_close(fit.cv(3, seed=0).table, dense.cv(3, seed=0).table)


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("format", ["csr", "csc", "coo"])
def test_every_format_works_and_is_left_alone(format, kind):
    x, y = gaussian(30, 5)
    x = np.round(x).astype(int)
    given = getattr(sparse, f"{format}_{kind}")(x)
    fit, dense = lars.lars(given, y, intercept=False), lars.lars(x, y, intercept=False)
    assert_same_path(fit, dense)
    assert_close(dense.predict(given), fit.predict(x))
    assert_close(fit.model_matrix(), x)
    assert np.array_equal(given.toarray(), x)


def test_repeated_entries_add_up():
    given = sparse.csc_array(([1.0, 2, 5, 1], [0, 0, 2, 1], [0, 4]), shape=(4, 1))
    assert_same_path(lars.lars(given, [1, 2, 3, 0]), lars.lars([[3], [1], [5], [0]], [1, 2, 3, 0]))
    assert given.nnz == 4


def test_nan_is_refused_in_training_and_carried_in_prediction():
    x, y = thin(30, 6)
    fit = lars.lars(x, y)
    x[4, 1] = np.nan
    assert list(np.flatnonzero(fit.predict(sparse.coo_array(x))[1].isna())) == [4]
    with pytest.raises(ValueError, match="'x2' holds NaN in row 4"):
        lars.lars(sparse.coo_array(x), y)


@pytest.mark.parametrize("fill", [0.0, 1.0])
def test_a_frame_of_sparse_dtype_keeps_its_names(fill):
    x, y = gaussian(30, 3)
    dense = pd.DataFrame(np.where(x > x.mean(axis=0), x, fill), columns=["x3", "x1", "b"])
    stored = dense.astype(pd.SparseDtype(float, fill))
    fit, expected = (lars.lars(d, y, penalty_factor={"x1": np.inf}) for d in (stored, dense))
    assert fit.columns == ("x3", "x1", "b")
    assert_same_path(fit, expected)
    assert_close(fit.predict(stored[["b", "x1", "x3"]]), expected.predict(dense))
    assert isinstance(fit.model_matrix().dtypes["b"], pd.SparseDtype) == (fill == 0)


@pytest.mark.parametrize("nonzero", ["as it is", "NumPy's"])
def test_sparse_columns_may_differ_in_kind_and_store_zeros(nonzero, monkeypatch):
    columns = {
        "stored zero": pd.arrays.SparseArray([0, 1, 2, 0, 5.0], fill_value=0) % 2,
        "blocks": pd.arrays.SparseArray([0, 0, 3, 4, 0], kind="block"),
        "flags": pd.arrays.SparseArray([True, False, False, True, True]),
    }
    if nonzero == "NumPy's":
        monkeypatch.setattr(pd.arrays.SparseArray, "nonzero", lambda a: np.asarray(a).nonzero())
    stored, y = pd.DataFrame(columns), [1, 2, 4, 8, 3]
    assert_same_path(lars.lars(stored, y), lars.lars(stored.sparse.to_dense(), y))


def test_a_repeated_name_in_a_frame_of_sparse_dtype_is_refused():
    stored = pd.DataFrame(np.eye(3), columns=list("aba")).astype(pd.SparseDtype(float, 0))
    with pytest.raises(ValueError, match="'a' is repeated"):
        lars.lars(stored, [1, 2, 4])


def test_the_products_of_many_centred_columns_are_formed_in_parts():
    rng = np.random.default_rng(0)
    x = sparse.random_array((200, 1500), density=0.05, random_state=rng, format="csc")
    means = rng.uniform(0, 0.05, 1500)
    matrix, z = view(x, None, None, means), x.toarray() - means
    products, peak = peak_memory(lambda: matrix.cross_products(np.empty((200, 0))))
    assert_close(products, z.T @ z)
    assert peak < 3.8 * products.nbytes  # those of the entries, those of Z, and the result
