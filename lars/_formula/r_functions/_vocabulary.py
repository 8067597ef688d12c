"""The functions that a formula knows by their R names, and R's matching of their arguments."""

import inspect
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from lars._formula.parse._nodes import Argument, Written
from lars._formula.r_functions import _contrasts as contrasts
from lars._formula.r_functions import _expansions as expansions
from lars._formula.r_functions import _factors as factors
from lars._formula.r_functions import _rowwise as rowwise
from lars._formula.r_functions import _summaries as summaries
from lars._formula.r_functions import _survival as survival
from lars._input._names import suggest

SAME_IN_NUMPY = (
    *("sqrt", "exp", "expm1", "log1p", "log2", "log10", "sign"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
    *("asinh", "acosh", "atanh"),
)
_UNARY = {name: getattr(np, name) for name in SAME_IN_NUMPY} | {
    "gamma": special.gamma,
    "lgamma": special.gammaln,
    "plogis": special.expit,
    "qlogis": special.logit,
    "pnorm": special.ndtr,
    "qnorm": special.ndtri,
}
_BINARY: dict[str, Callable[..., Any]] = {
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "%%": np.mod,
    "%/%": rowwise.quotient,
}
_COMPARISONS: dict[str, np.ufunc] = {
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
SUMMARIES: dict[str, Callable[..., Any]] = {
    "mean": summaries.from_moments(lambda found: found.mean),
    "sum": summaries.from_moments(lambda found: found.total),
    "var": summaries.from_moments(summaries.variance),
    "sd": summaries.from_moments(lambda found: summaries.variance(found) ** 0.5),
    "min": summaries.from_moments(lambda found: found.least),
    "max": summaries.from_moments(lambda found: found.greatest),
    "range": summaries.from_moments(lambda found: (found.least, found.greatest)),
    "length": summaries.length,
    "median": summaries.median,
    "quantile": summaries.quantile,
    "IQR": summaries.iqr,
    "unique": summaries.unique,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: rowwise.unary(function) for name, function in _UNARY.items()},
    **{name: rowwise.binary(function) for name, function in _BINARY.items()},
    **{name: rowwise.comparison(function) for name, function in _COMPARISONS.items()},
    **dict.fromkeys(("(", "I", "offset"), rowwise.identity),
    **SUMMARIES,
    "+": rowwise.signed(np.add),
    "-": rowwise.signed(np.subtract),
    "!": rowwise.not_,
    "&": rowwise.and_,
    "|": rowwise.or_,
    "%in%": rowwise.is_in,
    ":": rowwise.seq,
    "xor": rowwise.xor,
    "log": rowwise.log,
    "atan2": rowwise.atan2,
    "abs": rowwise.absolute,
    "floor": rowwise.rounding(np.floor),
    "ceiling": rowwise.rounding(np.ceil),
    "trunc": rowwise.rounding(np.trunc),
    "round": rowwise.round_,
    "pmin": rowwise.parallel(np.minimum, np.fmin),
    "pmax": rowwise.parallel(np.maximum, np.fmax),
    "ifelse": rowwise.ifelse,
    "is.na": rowwise.is_na,
    "as.numeric": rowwise.as_numeric,
    "as.double": rowwise.as_numeric,
    "as.integer": rowwise.as_integer,
    "as.logical": rowwise.as_logical,
    "as.character": rowwise.as_character,
    "as.Date": rowwise.as_date,
    "c": rowwise.combine,
    "seq": rowwise.seq,
    "cbind": rowwise.cbind,
    "scale": summaries.scale,
    "center": summaries.center,
    "factor": factors.factor,
    "droplevels": factors.factor,
    "as.factor": factors.as_factor_,
    "ordered": factors.ordered,
    "as.ordered": factors.ordered,
    "interaction": factors.interaction,
    "relevel": factors.relevel,
    "cut": factors.cut,
    "C": contrasts.with_contrast,
    "addNA": factors.add_na,
    "paste": factors.paste,
    "paste0": lambda *values: factors.paste(*values, sep=""),
    "contr.treatment": contrasts.contr_treatment,
    **{f"contr.{name}": contrasts.coding(name) for name in ("sum", "helmert", "poly", "SAS")},
    "Treatment": contrasts.treatment,
    "poly": expansions.poly,
    "polym": expansions.polym,
    "bs": expansions.bs,
    "ns": expansions.ns,
    "Surv": survival.surv,
    "strata": survival.strata,
}
# Names that have these values unless a column or a variable of the caller's has the name.
CONSTANTS = {
    "pi": np.pi,
    **dict.fromkeys(("T", "True"), True),
    **dict.fromkeys(("F", "False"), False),
    **dict.fromkeys(("NaN", "NA_real_", "NA_integer_", "NA_character_"), np.nan),
    "None": None,
}

# Parameters that take a list of settings rather than a value for each row.
SETTINGS = frozenset(
    ("levels", "labels", "breaks", "knots", "Boundary_knots", "probs", "table", "exclude")
)

# Parameters that the evaluator fills in.
_SUPPLIED = ("learn", "outside")

# Functions whose result is missing in exactly the rows where an argument is.
KEEP_MISSING = frozenset(
    {"(", "I", "offset", "+", "-", "*", "!", "abs", "exp", "scale", "center", "bs", "ns"}
    | set(_COMPARISONS)
)


@cache
def _parameters(name: str) -> dict[str, inspect.Parameter]:
    return dict(inspect.signature(FUNCTIONS[name]).parameters)


def learns(name: str) -> bool:
    """Tell whether a function may need facts about the training data."""
    return "learn" in _parameters(name)


def extrapolates(name: str) -> bool:
    """Tell whether a function reports the rows that lie outside its range."""
    return "outside" in _parameters(name)


def match_arguments(
    name: str, arguments: Sequence[Argument]
) -> tuple[list[Written], dict[str, Written]]:
    """Match as R does: keywords first, perhaps abbreviated, then the rest by position."""
    parameters = {key: p for key, p in _parameters(name).items() if key not in _SUPPLIED}
    keywords = [key for key, p in parameters.items() if p.kind is not p.VAR_POSITIONAL]
    named = {_full_keyword(name, key, keywords): node for key, node in arguments if key}
    rest = [node for key, node in arguments if not key]
    if len(named) + len(rest) < len(arguments):
        raise ValueError(f"{name}() is given the same argument twice.")
    for key, parameter in parameters.items():
        if key in named or parameter.kind is not parameter.POSITIONAL_OR_KEYWORD:
            continue
        if rest:
            named[key] = rest.pop(0)
        elif parameter.default is parameter.empty:
            raise ValueError(f"{name}() needs the argument {_r_spelling(key)!r}.")
    if rest and len(keywords) == len(parameters):
        raise ValueError(f"{name}() has too many unnamed arguments. {_takes(keywords)}")
    return rest, named


def _full_keyword(name: str, given: str, keywords: Sequence[str]) -> str:
    spelt = given.replace(".", "_")
    matches = [spelt] if spelt in keywords else [key for key in keywords if key.startswith(spelt)]
    if len(matches) != 1:
        nearest = suggest(given, map(_r_spelling, keywords))
        raise ValueError(f"{name}() has no argument {given!r} here. {_takes(keywords)}{nearest}")
    return matches[0]


def _r_spelling(keyword: str) -> str:
    return keyword if keyword == "ordered_result" else keyword.rstrip("_").replace("_", ".")


def _takes(keywords: Sequence[str]) -> str:
    return f"It takes {', '.join(map(_r_spelling, keywords))}."
