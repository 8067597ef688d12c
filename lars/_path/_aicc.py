"""The corrected AIC, which needs no noise variance.

Its charge is 2 Df n / (n - Df - 1), after Hurvich and Tsai (1989), Biometrika 76, 297-307. For
squared error theirs also counts the variance as a parameter, which puts Df + 1 in place of Df.
"""

import numpy as np


def why_undefined(unit: str) -> str:
    """Return the message for a path with no AICc. `unit` is what n counts, such as "rows"."""
    return (
        f"AICc is undefined: it considers only steps whose Df is at most half the {unit}, and "
        "there is none. Force fewer columns in, or choose a model with fit.cv()."
    )


def aicc(lack_of_fit: np.ndarray, df: np.ndarray, n: int) -> np.ndarray:
    """Return AICc at each step. `lack_of_fit` is minus twice the log likelihood, up to a constant.

    That falls without limit near saturation, so steps with Df above n / 2 are NaN.
    """
    is_considered = (df <= n / 2) & (df < n - 1)
    return lack_of_fit + 2 * df * n / np.where(is_considered, n - df - 1, np.nan)
