"""The options of a fit, checked once."""

from collections.abc import Callable, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

TYPES = ("lasso", "lar", "forward.stagewise", "stepwise")
QUASI_FAMILIES = ("quasibinomial", "quasipoisson")  # whose dispersion is estimated
FAMILY_NAMES = ("gaussian", "binomial", "poisson", *QUASI_FAMILIES, "cox")
TIES = ("efron", "breslow")
CRITERIA = {"cp": "Cp", "aic": "AIC", "bic": "BIC", "aicc": "AICc"}  # of any family, with labels
_TYPE_NAMES = {name: name for name in TYPES} | {"stagewise": "forward.stagewise"}
_BOOLEANS = (bool, np.bool_)


class Options(NamedTuple):
    """What the user asked for, by the keywords of `lars.fit` and `lars.lars`."""

    family: str = "gaussian"
    type: str = "lasso"
    positive: bool = False
    hybrid: float = False
    backward: bool = False
    normalize: bool = True
    intercept: bool = True
    max_steps: int | None = None
    min_lambda_ratio: float | None = None
    max_columns: int | None = None
    sigma2: float | str | None = None
    use_gram: bool | None = None
    progress: bool | None = None
    main_effects_first: bool | int = False
    ridge: float = 0.0
    heredity: bool = False
    ties: str = "efron"


DEFAULTS = Options()

_FOR_SQUARED_ERROR = {
    "backward": "the unpenalized end may not exist. The forward path has the same knots",
    "main_effects_first": "its stages rest on a residual. Favour main effects by penalty_factor",
}


def check_options(is_grouped: bool, type: Any, **given: Any) -> Options:
    """Return the options that a caller gave by name, each checked alone and then together.

    `is_grouped` tells whether `group` was given. A `type` of None is the Lasso, or LAR by terms.
    """
    defaults = Options._field_defaults
    changed = {name: value for name, value in given.items() if value is not defaults[name]}
    if type is not None:
        changed["type"] = type
    if not (changed or is_grouped):
        return DEFAULTS
    options = Options(**{name: check_option(name, value) for name, value in changed.items()})
    if is_grouped or options.heredity:
        options = options._replace(type="lar") if type is None else options
        _check_grouping(options)
    require_compatible(options)
    return options


def check_option(name: str, value: Any) -> Any:
    return _CHECKS[name](value, name)


def require_compatible(options: Options) -> None:
    _check_family(options)
    if options.positive and options.type in ("lar", "stepwise"):
        raise ValueError(
            f"positive=True has no meaning with type={options.type!r}, which never drops a column "
            "to keep a sign. Use type='lasso' or type='forward.stagewise'."
        )
    if options.backward and options.type != "lasso":
        raise ValueError(
            f"backward=True has no meaning with type={options.type!r}: only the Lasso's path can "
            "be told from its end. Use type='lasso'."
        )
    if options.backward and options.main_effects_first is not False:
        raise ValueError(
            "backward=True has no meaning with main_effects_first, whose end depends on its "
            "start. Leave out one of them."
        )
    if options.backward and (options.min_lambda_ratio, options.max_columns) != (None, None):
        raise ValueError(
            "backward=True has no meaning with min_lambda_ratio or max_columns, since it starts "
            "at lambda zero with every column. Use max_steps, or backward=False."
        )
    if options.ridge and (options.hybrid or options.type == "stepwise"):
        other = f"hybrid={options.hybrid}" if options.hybrid else "type='stepwise'"
        raise ValueError(
            f"ridge has no meaning with {other}, whose steps rest on least squares fits with no "
            "penalty. Leave out one of them."
        )


def _check_family(options: Options) -> None:
    if options.type not in ("lasso", "lar"):
        why = "only the Lasso and LAR have rules for a curved path. Use one of those"
        require_squared_error(options.family, f"type={options.type!r}", why)
    check_sigma2(options.family, options.sigma2)
    if options.ties != DEFAULTS.ties:
        require_cox(options.family, f"ties={options.ties!r}")
    for name, why in _FOR_SQUARED_ERROR.items():
        if repr(value := getattr(options, name)) != repr(getattr(DEFAULTS, name)):
            require_squared_error(options.family, f"{name}={value!r}", why)


def check_sigma2(family: str, sigma2: float | str | None) -> None:
    """Refuse a `sigma2` that the family cannot take. For a quasi family it is the dispersion."""
    if sigma2 is not None and family not in QUASI_FAMILIES:
        why = "the variance follows from the mean. Leave it out"
        if f"quasi{family}" in QUASI_FAMILIES:
            why += f", or fit with family='quasi{family}'"
        require_squared_error(family, f"sigma2={sigma2!r}", why)
    if sigma2 == "cv":
        why = "it estimates the variance of normal errors. Give the dispersion, or use fit.cv()"
        require_squared_error(family, "sigma2='cv'", why)


def require_cox(family: str, what: str) -> None:
    if family != "cox":
        raise ValueError(f"{what} is for family='cox', not family={family!r}. Leave it out.")


def require_squared_error(family: str, what: str, why: str) -> None:
    if family != DEFAULTS.family:
        raise ValueError(f"{what} is not served with family={family!r}: {why}.")


def _check_grouping(options: Options) -> None:
    """Refuse the options that have no meaning for a path by terms."""
    asked = "heredity=True" if options.heredity else "group"
    if options.type != "lar":
        why = "The group Lasso's path is curved, so it has no exact steps"
        if options.type != "lasso":
            why = f"There is no rule by which whole terms move under type={options.type!r}"
        raise ValueError(f"{asked} needs type='lar'. {why}. Leave out type.")
    conflicts = {
        "positive=True": (options.positive, "a term that has entered never leaves to keep a sign"),
        "backward=True": (options.backward, "only the Lasso's path can be told from its end"),
        "normalize=False": (not options.normalize, "every term is scaled to an orthonormal basis"),
        "ridge": (options.ridge > 0, "a path by terms has no penalty to add it to"),
        "main_effects_first": (
            options.main_effects_first is not False,
            "that is another rule for the order of terms, and heredity=True does its work",
        ),
    }
    conflict = next((name for name, (given, _) in conflicts.items() if given), None)
    if conflict is not None:
        raise ValueError(
            f"{asked} has no meaning with {conflict}: {conflicts[conflict][1]}. "
            f"Leave out {conflict}."
        )


def _type(value: Any, name: str) -> str:
    if isinstance(value, str) and value in _TYPE_NAMES:
        return _TYPE_NAMES[value]
    return choice(value, name, TYPES)


def choice(value: Any, name: str, choices: Sequence[str]) -> str:
    """Return the one choice that starts with `value`, as R's match.arg does, in any case."""
    start = value.lower() if isinstance(value, str) and value else None
    matches = [option for option in choices if start and option.lower().startswith(start)]
    matches = [option for option in matches if option.lower() == start] or matches
    if len(matches) == 1:
        return matches[0]
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def criterion_name(value: Any, name: str, choices: Sequence[str]) -> str:
    """As `choice`, but one criterion's whole name never stands for another, as "aic" for "aicc"."""
    if not isinstance(value, str) or value.lower() not in CRITERIA:
        return choice(value, name, choices)
    if value.lower() in choices:
        return value.lower()
    raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def flag(value: Any, name: str) -> bool:
    if value is True or value is False:
        return value
    if isinstance(value, np.bool_ | Integral) and value in (0, 1):
        return bool(value)
    raise TypeError(f"{name} must be True or False, not {value!r}.")


def count(value: Any, name: str, least: int) -> int:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and float(value).is_integer() and value >= least:
        return int(value)
    error = ValueError if is_number else TypeError
    raise error(f"{name} must be a whole number, {least} or more, not {value!r}.")


class LevelTypeError(TypeError, ValueError):
    """`level` is not a number. Callers catch that as either kind of error, so it is both."""


def confidence_level(value: Any) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and 0 < value < 1:
        return float(value)
    error = ValueError if is_number else LevelTypeError
    raise error(f"level must be between 0 and 1, such as 0.95, not {value!r:.100}.")


def generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        message = f"seed must be a whole number, 0 or more, or a NumPy Generator, not {seed!r}."
        raise type(error)(message) from None


def noise_variance(value: Any) -> float | str | None:
    if value is None or (isinstance(value, str) and value == "cv"):
        return value
    if isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < np.inf:
        return float(value)
    error = ValueError if isinstance(value, Real | str) else TypeError
    raise error(f"sigma2 must be a positive number, 'cv' or None, not {value!r}.")


def refuse_criterion(value: Any) -> None:
    """Tell a caller who names a point, where a table takes sigma2, how to get that point."""
    if isinstance(value, str) and value.lower() in CRITERIA:
        name = value.lower()
        raise ValueError(
            f"summary() lists every step, and takes no point such as {value!r}. Use "
            f"fit.coef({name!r}) for that model, or fit.best_step({name!r}) for its step."
        )


def _optional_flag(value: Any, name: str) -> bool | None:
    return None if value is None else flag(value, name)


def _optional_count(value: Any, name: str) -> int | None:
    return None if value is None else count(value, name, 0)


def _optional_share(value: Any, name: str) -> float | None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if value is None or (is_number and 0 <= float(value) < 1):
        return None if value is None else float(value)
    error = ValueError if is_number else TypeError
    raise error(f"{name} must be a number from 0 to below 1, such as 0.01, not {value!r}.")


def _flag_or_count(value: Any, name: str) -> bool | int:
    return bool(value) if isinstance(value, _BOOLEANS) else count(value, name, 0)


def _flag_or_share(value: Any, name: str) -> float:
    is_number = isinstance(value, Real | np.bool_)
    if is_number and 0 <= float(value) <= 1:
        return bool(value) if value in (0, 1) else float(value)
    error = ValueError if is_number else TypeError
    raise error(f"{name} must be True or False, or a share from 0 to 1, not {value!r}.")


def _ridge(value: Any, name: str) -> float:
    is_number = isinstance(value, (float, Real)) and not isinstance(value, bool)
    if is_number and 0 <= float(value) < np.inf:
        return float(value)
    error = ValueError if is_number else TypeError
    raise error(f"{name} must be a finite number, 0 or more, not {value!r}.")


_CHECKS: dict[str, Callable[[Any, str], Any]] = {
    "family": lambda value, name: choice(value, name, FAMILY_NAMES),
    "type": _type,
    "positive": flag,
    "hybrid": _flag_or_share,
    "backward": flag,
    "normalize": flag,
    "intercept": flag,
    "max_steps": _optional_count,
    "min_lambda_ratio": _optional_share,
    "max_columns": _optional_count,
    "sigma2": lambda value, _: noise_variance(value),
    "use_gram": _optional_flag,
    "progress": _optional_flag,
    "ridge": _ridge,
    "heredity": flag,
    "ties": lambda value, name: choice(value, name, TIES),
    "main_effects_first": _flag_or_count,
}
