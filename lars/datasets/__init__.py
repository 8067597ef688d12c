"""Example data. They are other people's, and the package's MIT licence does not cover them."""

from importlib.resources import files

import pandas as pd

__all__ = ["diabetes", "heart", "veteran"]


def diabetes() -> pd.DataFrame:
    """Return the diabetes data of Efron, Hastie, Johnstone and Tibshirani (2004).

    442 patients, in original units: `age`, `sex`, body mass index `bmi`, blood pressure `bp`, six
    serum measurements `s1` to `s6`, and `y`, the progress of the disease a year later. This is
    the copy that scikit-learn distributes, in which `bp` and `s5` are rounded.

    The source is "Least Angle Regression", Annals of Statistics 32, 407-451. scikit-learn is
    distributed under the BSD 3-Clause licence, and states no other terms for these data.

    Examples
    --------
    >>> lars.datasets.diabetes().shape
    (442, 11)
    """
    return _read("diabetes.csv")


def heart() -> pd.DataFrame:
    """Return data on coronary heart disease in 462 men of the Western Cape, South Africa.

    `chd` is 1 for a case. The risk factors are systolic blood pressure `sbp`, lifetime `tobacco` in
    kg, `ldl` cholesterol, `adiposity`, family history `famhist`, type A behaviour `typea`,
    `obesity`, `alcohol` and `age`.

    It is a case-control sample, of 160 cases and 302 controls. So a model's odds ratios apply to
    the population, but its intercept does not, and its probabilities are not risks.

    From Rossouw et al. (1983), South African Medical Journal 64, 430-436: the subset that Hastie,
    Tibshirani and Friedman use in The Elements of Statistical Learning. We know of no licence
    for these data. Cite the study if you use them.

    Examples
    --------
    >>> lars.datasets.heart().shape
    (462, 10)
    """
    return _read("heart.csv")


def veteran() -> pd.DataFrame:
    """Return the survival times of 137 patients in the Veterans' Administration lung cancer trial.

    `time` is in days, and `status` is 1 for a death and 0 if the time is censored. `trt` is 1 for
    the standard treatment and 2 for the test one. The other columns are the tumour's `celltype`,
    the Karnofsky performance score `karno`, the months from diagnosis to randomization `diagtime`,
    `age` in years, and `prior`, which is 10 after earlier therapy and otherwise 0.

    From Kalbfleisch and Prentice (1980), The Statistical Analysis of Failure Time Data. This is
    the copy in Therneau's R package survival, which is distributed under the LGPL, version 2 or
    later.

    Returns
    -------
    DataFrame
        A row for each patient.

    Examples
    --------
    >>> lars.datasets.veteran().shape
    (137, 8)
    """
    return _read("veteran.csv")


def _read(name: str) -> pd.DataFrame:
    with files(__name__).joinpath(name).open(encoding="utf-8") as file:
        return pd.read_csv(file)
