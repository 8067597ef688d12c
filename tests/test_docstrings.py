"""Every public docstring has an example that runs, and says what its call returns."""

import doctest
import inspect

import pytest

import lars
import lars.sklearn

OBJECTS = [
    getattr(module, name)
    for module in (lars, lars.sklearn, lars.datasets)
    for name in module.__all__
    if name != "datasets"
]
METHODS = [
    method
    for owner in OBJECTS
    if inspect.isclass(owner)
    for name, method in vars(owner).items()
    if inspect.isfunction(method) and not name.startswith("_")
]


@pytest.mark.parametrize(
    "public",
    [lars, *OBJECTS, *METHODS],
    ids=lambda public: getattr(public, "__qualname__", "package"),
)
def test_the_example_runs(public):
    test = doctest.DocTestParser().get_doctest(public.__doc__, {"lars": lars}, "", None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert attempted
    assert not failed


def test_every_method_and_way_in_says_what_it_returns():
    calls = [lars.fit, lars.lars, *METHODS]
    assert [call.__qualname__ for call in calls if "Returns\n" not in call.__doc__] == []
