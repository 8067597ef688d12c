"""Run the example in every public docstring."""

import doctest
import inspect

import pytest

import lars
from lars.sklearn import LarsRegressor

OBJECTS = [getattr(lars, name) for name in lars.__all__ if name != "datasets"]
METHODS = [
    method
    for owner in (*OBJECTS, LarsRegressor)
    if inspect.isclass(owner)
    for name, method in vars(owner).items()
    if inspect.isfunction(method) and not name.startswith("_")
]


@pytest.mark.parametrize(
    "public",
    [lars, lars.datasets.diabetes, LarsRegressor, *OBJECTS, *METHODS],
    ids=lambda public: getattr(public, "__qualname__", "package"),
)
def test_the_example_runs(public):
    test = doctest.DocTestParser().get_doctest(public.__doc__, {"lars": lars}, "", None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert attempted
    assert not failed
