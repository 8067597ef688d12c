"""Least Angle Regression: exact LAR, Lasso and Stagewise paths.

After Efron, Hastie, Johnstone and Tibshirani (2004), Annals of Statistics 32, 407-451.

>>> import lars
>>> fit = lars.fit("y ~ .", lars.datasets.diabetes())
>>> fit.best_step()
7
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

if find_spec("lars._core") is None:
    raise ImportError(
        "The compiled core of lars is not built. In the checkout, run `pip install -e .`; "
        "or run `pip install .` and start Python from another directory."
    )

from lars import datasets
from lars._api import fit, lars
from lars._base._warnings import LarsWarning
from lars._results._actions import Action
from lars._results._bootstrap import BootstrapDf
from lars._results._fit import LarsFit
from lars._results.assessment._result import LarsAssessment
from lars._results.chosen._model import LarsModel
from lars._results.cv._result import LarsCV
from lars._results.inference._table import InferenceTable
from lars._results.stability._result import LarsStability

__version__ = "0.1.0"
__all__ = [
    "Action",
    "BootstrapDf",
    "InferenceTable",
    "LarsAssessment",
    "LarsCV",
    "LarsFit",
    "LarsModel",
    "LarsStability",
    "LarsWarning",
    "datasets",
    "fit",
    "lars",
]


def __getattr__(name: str) -> ModuleType:
    if name == "sklearn":
        return import_module("lars.sklearn")
    raise AttributeError(f"module 'lars' has no attribute {name!r}")
