"""The number that cross-validation picks knows what it measures, so that a misuse can be seen.

It prints and pickles as a plain number, and arithmetic on it gives one.
"""

from typing import Any

from lars._base._warnings import warn

_MEANINGS = {
    "step": "a step that counts from 0",
    "s": "R's s, a step that counts from 1",
    "fraction": "a fraction",
    "norm": "a norm",
    "lambda": "a lambda",
}


class BestInt(int):
    mode: str

    def __reduce__(self) -> tuple[Any, ...]:
        return int, (int(self),)


class BestFloat(float):
    mode: str

    def __reduce__(self) -> tuple[Any, ...]:
        return float, (float(self),)


def as_best(value: float, mode: str) -> float:
    best = BestInt(value) if isinstance(value, int) else BestFloat(value)
    best.mode = mode
    return best


def warn_if_misread(value: Any, keyword: str, mode: str) -> None:
    """Warn if `keyword` would read a pick of cross-validation as what it is not."""
    read_as = "s" if keyword == "s" and mode == "step" else mode
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, BestInt | BestFloat) and item.mode != read_as:
            warn(
                f"Cross-validation chose {item:.4g}, {_MEANINGS[item.mode]}, but {keyword}= reads "
                f"it as {_MEANINGS[read_as]}. For the chosen model use cv.coef(), cv.predict() or "
                "step=cv.step()."
            )
            return
