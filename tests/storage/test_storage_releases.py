"""What each release stored opens whole, and gives the numbers that it gave then."""

import gzip
import pickle
import warnings
from importlib.metadata import version

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import InconsistentVersionWarning
from support import DATA, assert_close
from support.stored import fold_numbers, later_numbers, matrix, own_numbers, row_numbers, rows

import lars

EXAMPLES = {
    f"{file.name.partition('.')[0]}-{name}": example | {"versions": stored["versions"]}
    for file in sorted((DATA / "stored").glob("examples_*.pickle.gz"))
    for stored in [pickle.loads(gzip.decompress(file.read_bytes()))]
    for name, example in stored["examples"].items()
}


def opened(name):
    with warnings.catch_warnings(action="ignore", category=InconsistentVersionWarning):
        return pickle.loads(EXAMPLES[name]["pickle"])


def saved_again(result):
    return pickle.loads(pickle.dumps(result))


def skip_if_dask_differs(name):
    is_same = all(version(k) == then for k, then in EXAMPLES[name]["versions"].items())
    if not is_same and ("dask" in name or "lazy" in name):
        pytest.skip("Dask's pickle of a frame needs the Dask and the pandas that wrote it.")


def assert_same_numbers(actual, expected):
    assert actual.keys() == expected.keys()
    for name, value in expected.items():
        if isinstance(value, str):
            assert actual[name] == value
        elif name == "predict":  # A gap in a variable that was not needed once gave NaN too.
            assert_close(np.where(np.isnan(value), np.nan, actual[name]), value)
        else:
            assert_close(actual[name], value)


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_stored_result_gives_its_numbers(name):
    result = opened(name)
    assert repr(result)
    for same in (result, saved_again(result)):
        assert_same_numbers(own_numbers(same), EXAMPLES[name]["own"])
        if "later" in EXAMPLES[name]:
            assert_same_numbers(later_numbers(same), EXAMPLES[name]["later"])


@pytest.mark.filterwarnings("ignore:100% of the test rows have a level")  # The folds follow g.
@pytest.mark.parametrize("name", [name for name in EXAMPLES if EXAMPLES[name]["rows"]])
def test_a_stored_fit_has_its_rows(name):
    example, fit = EXAMPLES[name], saved_again(opened(name))
    assert fit.check() < 1e-12
    skip_if_dask_differs(name)
    assert_same_numbers(row_numbers(fit), example["rows"])
    if "dask" in name:
        assert b"lars._" not in pickle.dumps(fit)
        assert_same_numbers(row_numbers(saved_again(fit)), example["rows"])


@pytest.mark.parametrize("name", [name for name in EXAMPLES if EXAMPLES[name].get("folds")])
def test_a_stored_cv_has_its_folds(name):
    skip_if_dask_differs(name)
    assert_same_numbers(fold_numbers(saved_again(opened(name))), EXAMPLES[name]["folds"])


@pytest.mark.parametrize(
    "name", [name for name in EXAMPLES if name.endswith(("by lambda", "bootstrap", "inference"))]
)
def test_a_stored_result_plots(name):
    assert opened(name).plot().lines


@pytest.mark.parametrize("name", [name for name in EXAMPLES if "regressor" in name])
def test_a_stored_regressor_can_be_fitted_again(name):
    model = opened(name)
    assert model.get_params().keys() == lars.sklearn.LarsRegressor().get_params().keys()
    assert_close(clone(model).fit(matrix(), rows()["y"]).path_.beta, model.path_.beta)
