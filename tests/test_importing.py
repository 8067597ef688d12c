"""A package is loaded only by the calls that need it."""

from support.processes import run_python

HEAVY = {"formulaic", "lars._formula", "matplotlib", "sklearn", "dask", "tqdm", "threadpoolctl"}
HEAVY |= {f"scipy.{name}" for name in ("special", "stats", "optimize", "sparse", "interpolate")}

# Some versions of the dependencies load some of those themselves.
CODE = f"""
import sys, numpy, pandas, scipy.linalg
heavy = {HEAVY} - set(sys.modules)
import lars
print(sorted(heavy & set(sys.modules)))
str(lars.lars(numpy.eye(5)[:, :2], [1, 3, 0, 0, 1]).summary())
print(sorted(heavy & set(sys.modules)))
"""


def test_neither_importing_nor_a_small_matrix_fit_loads_a_heavy_package():
    run = run_python(CODE)
    assert run.stdout.split() == ["[]", "[]"], run.stderr
