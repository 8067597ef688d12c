"""R's functions that choose a factor's coding: `C` and the `contr.` family."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from lars._formula._facts import Learn
from lars._formula._formulaic import CODINGS
from lars._formula._values import Factor, count
from lars._formula.r_functions._factors import as_factor_, factor, level_named


class ContrastRequest(NamedTuple):
    coding: Any
    base: Any = None  # A level, or its position from 1.
    n_levels: Any = None


def with_contrast(
    x: Any, contrasts: Any = None, *, base: Any = None, levels: Any = None, learn: Learn
) -> Factor:
    """R's and formulaic's `C`."""
    given = as_factor_(x, learn=learn) if levels is None else factor(x, levels, learn=learn)
    if contrasts is None and base is None:
        return given
    if not isinstance(contrasts, ContrastRequest):
        contrasts = ContrastRequest("treatment" if contrasts is None else contrasts)
    name, base = contrasts.coding, contrasts.base if base is None else base
    coding = name.lower().removeprefix("contr.") if isinstance(name, str) else None
    if coding not in CODINGS:
        raise ValueError(f"The contrasts must be one of {', '.join(CODINGS)}.")
    if base is not None and coding != "treatment":
        raise ValueError("Only treatment contrasts have a base. Leave base out.")
    if not given.settled:
        return given
    if contrasts.n_levels is not None and count(contrasts.n_levels, "n") != len(given.levels):
        raise ValueError(f"The factor has {len(given.levels)} levels. Give contrasts for as many.")
    level = None if base is None else level_named(given, base, "base")
    return replace(given, contrast=(coding, level))


def coding(name: str) -> Callable[..., ContrastRequest]:
    """Make `contr.sum` or its like, whose argument is the number of levels."""
    return lambda n=None: ContrastRequest(name, n_levels=n)


def contr_treatment(n: Any = None, base: Any = None, *, reference: Any = None) -> ContrastRequest:
    """R's, if it is given the number of levels, and otherwise formulaic's."""
    if n is None or isinstance(n, str):
        return treatment(reference if n is None else n, base=base)
    return ContrastRequest("treatment", base, n)


def treatment(reference: Any = None, *, base: Any = None) -> ContrastRequest:
    """Name a baseline. A number is refused: R reads it as a position, formulaic as a level."""
    level = base if reference is None else reference
    if not isinstance(level, str | None):
        raise ValueError("Name the base level in quotes, or write C(g, treatment, base = 2).")
    return ContrastRequest("treatment", level)
