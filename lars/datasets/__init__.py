"""Example data."""

from importlib.resources import files

import pandas as pd

__all__ = ["diabetes"]


def diabetes() -> pd.DataFrame:
    """Return the diabetes data of Efron, Hastie, Johnstone and Tibshirani (2004).

    442 patients, in original units: `age`, `sex`, body mass index `bmi`, blood pressure `bp`, six
    serum measurements `s1` to `s6`, and `y`, the progress of the disease a year later. This is
    the copy that scikit-learn distributes, in which `bp` and `s5` are rounded.

    Examples
    --------
    >>> lars.datasets.diabetes().shape
    (442, 11)
    """
    with files(__name__).joinpath("diabetes.csv").open() as file:
        return pd.read_csv(file)
