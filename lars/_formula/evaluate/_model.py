"""Read a formula and its options into a recipe for evaluation and a list of terms."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._facts import Key
from lars._formula._messages import warn_briefly
from lars._formula.evaluate._binding import Binder, is_callers_own
from lars._formula.parse._nodes import (
    Bound,
    Call,
    Column,
    Constant,
    RCall,
    Written,
    call,
    calls,
    inputs,
)
from lars._formula.parse._syntax import Reader, deparse, is_operator, parse_expression
from lars._formula.parse._terms import Expansion, Variables
from lars._input._frames import as_series
from lars._input._kinds import kind_of
from lars._input._vectors import numeric_vector

RESPONSE = 0
Monomial = tuple[tuple[int, int], ...]  # Pairs of a variable and its exponent.
_NA_ACTIONS = ("omit", "exclude", "fail")


@dataclass(frozen=True)
class Recipe:
    """How to evaluate a formula's variables, which are known by number, and choose its rows."""

    variables: tuple[Bound, ...]
    labels: tuple[str, ...]
    watched: tuple[int, ...]  # A row is dropped if one of these is missing.
    unused: frozenset[int]  # Those that are watched although no term is left to them.
    offsets: tuple[int, ...]
    weights: int | None
    subset: int | None
    positions: np.ndarray | None  # A subset given as row numbers.
    na_action: str
    objects: dict[str, Any]
    kinds: dict[str, str] = field(default_factory=dict)
    facts: dict[Key, Any] = field(default_factory=dict)
    exact_integers: bool = True  # Version 1 rounded them, and named levels after the result.
    strata: tuple[int, ...] = ()  # The calls of strata().

    @property
    def source_columns(self) -> tuple[str, ...]:
        """The frame's columns that the formula, the weights and the subset read."""
        found = (leaf for node in self.variables for leaf in inputs(node))
        return tuple(dict.fromkeys(leaf.name for leaf in found if isinstance(leaf, Column)))

    def for_testing(self, columns: Collection[str]) -> "Recipe":
        """Return the recipe without those rules for rows that other data cannot answer."""

        def is_there(leaf: Bound) -> bool:
            return isinstance(leaf, Column) and leaf.name in columns

        optional = {self.weights, self.subset, *self.unused}
        lost = {v for v in optional if v and not all(map(is_there, inputs(self.variables[v])))}
        return replace(
            self,
            watched=tuple(variable for variable in self.watched if variable not in lost),
            weights=None if self.weights in lost else self.weights,
            subset=None if self.subset in lost else self.subset,
            positions=None,
        )

    def with_strata_in(self, columns: Collection[str]) -> "Recipe":
        """Return the recipe without its strata, unless these columns can give them."""
        leaves = (leaf for variable in self.strata for leaf in inputs(self.variables[variable]))
        return self if all(leaf.name in columns for leaf in leaves) else replace(self, strata=())

    @property
    def is_survival(self) -> bool:
        """Whether the response is a call of Surv()."""
        return _is_r_call(self.variables[RESPONSE], "Surv")


def _is_r_call(node: Bound, function: str) -> bool:
    return isinstance(node, RCall) and node.function == function


def has_survival_response(formula: Any, scope: Mapping[str, Any]) -> bool:
    """Tell, before the data are read, whether a formula starts with a call of R's Surv()."""
    if not isinstance(formula, str) or is_callers_own(scope.get("Surv"), scope):
        return False
    reader = Reader(formula)
    if reader.accept("survival"):
        reader.accept("::")
    return reader.accept("Surv") and reader.accept("(")


@dataclass(frozen=True)
class Model:
    """A formula's terms, before the data says which variables are factors."""

    formula: str
    recipe: Recipe
    terms: list[tuple[int, ...]]
    intercept: bool
    center: bool
    squares: dict[int, int]  # The base of each square that only quad() asks for.
    monomials: dict[int, Monomial]  # The variables, like I(a^2) and I(a*b), that are products.
    only_in_dot: frozenset[int]
    frame_width: int


def read_model(
    formula: str,
    binder: Binder,
    subset: Any,
    na_action: str,
    weights: Any,
    center: bool | None,
    main_effects_first: bool,
) -> Model:
    _check_options(formula, na_action, center)
    variables = Variables()
    try:
        right = _expand(formula, variables, binder)
        bound = [binder.bind(node) for node in variables.nodes]
    except RecursionError:
        raise ValueError(
            "An expression in the formula is too long or too deeply nested. Add its result to the "
            "data as a column."
        ) from None
    written = sorted({RESPONSE, *right.named, *right.swept})
    terms, offsets = _set_aside(right.terms, written, variables)
    in_terms = {variable for term in terms for variable in term}
    monomials = _find_monomials(in_terms, right.squares, variables, binder)
    strata = _find_strata(in_terms, bound, variables)
    positions = _positions(subset, binder.index)
    options = {
        "weights": _weights(weights, binder),
        "subset": _subset(subset, binder) if positions is None else None,
    }
    extras = {name: node for name, node in options.items() if node is not None}
    number = {name: len(variables.nodes) + i for i, name in enumerate(extras)}
    bases = {base for monomial in monomials.values() for base, _ in monomial}
    recipe = Recipe(
        variables=(*bound, *map(binder.bind, variables.nodes[len(bound) :]), *extras.values()),
        labels=(*variables.numbers, *extras),
        watched=(*written, *number.values()),
        unused=frozenset(written) - in_terms - bases - {RESPONSE, *offsets},
        offsets=offsets,
        weights=number.get("weights"),
        subset=number.get("subset"),
        positions=positions,
        na_action=na_action.removeprefix("na."),
        objects=binder.objects,
        strata=strata,
    )
    return Model(
        formula=formula,
        recipe=recipe,
        terms=terms,
        intercept=right.intercept or recipe.is_survival,  # The baseline hazard stands for it.
        center=bool(right.uses_quad or main_effects_first if center is None else center),
        squares=right.squares,
        monomials=monomials,
        only_in_dot=frozenset(right.swept) - right.added,
        frame_width=len(binder.columns),
    )


def _check_options(formula: Any, na_action: Any, center: Any) -> None:
    if not isinstance(formula, str):
        raise TypeError(f"The formula must be text like 'y ~ a + b', not {type(formula).__name__}.")
    if not isinstance(na_action, str) or na_action.removeprefix("na.") not in _NA_ACTIONS:
        raise ValueError(f"na_action must be 'omit', 'exclude' or 'fail', not {na_action!r}.")
    if not isinstance(center, bool | np.bool_ | None):
        raise TypeError(f"center must be True, False or None, not {center!r}.")


def _expand(formula: str, variables: Variables, binder: Binder) -> Expansion:
    reader = Reader(formula)
    if reader.peek().text == "~":
        reader.fail("Put the response on the left, as in 'y ~ a + b'.")
    response = reader.expression()
    if not reader.accept("~"):
        reader.fail("Expected '~', as in 'y ~ a + b'. Put an unusual name in `backticks`.")
    variables.add(response)
    taken = set(_columns_in(binder.bind(response)))
    dot = [name for name in binder.columns if name not in taken]
    return Expansion(reader, variables, dot, len(binder.columns))


def _columns_in(response: Bound) -> Iterator[str]:
    """Name the columns that `.` leaves out. As in R, `frame$y` counts as the column y."""
    for leaf in inputs(response):
        member = leaf.name.rpartition("$" if "$" in leaf.name else ".")[2].strip("`")
        yield leaf.name if isinstance(leaf, Column) else member


def _set_aside(
    terms: list[tuple[int, ...]], written: list[int], variables: Variables
) -> tuple[list[tuple[int, ...]], tuple[int, ...]]:
    """Take the offsets, and the response if it is there, out of the terms."""
    offsets = tuple(v for v in written[1:] if calls(variables.nodes[v], "offset"))
    for offset in offsets:
        if [term for term in terms if offset in term] != [(offset,)]:
            raise ValueError(
                f"{deparse(variables.nodes[offset])} must be a term of its own, added with +."
            )
    if (RESPONSE,) in terms:
        response = deparse(variables.nodes[RESPONSE])
        warn_briefly(f"The response {response} is left out of the predictors.")
    aside = {(variable,) for variable in (RESPONSE, *offsets)}
    return [term for term in terms if term not in aside], offsets


def _find_strata(used: set[int], bound: list[Bound], variables: Variables) -> tuple[int, ...]:
    strata = tuple(v for v in sorted(used) if _is_r_call(bound[v], "strata"))
    if strata and not _is_r_call(bound[RESPONSE], "Surv"):
        raise ValueError(
            f"{deparse(variables.nodes[strata[0]])} is for Cox models, whose response is "
            "Surv(time, status). In other models, add the factor as an ordinary term."
        )
    if any(_is_r_call(bound[v], "Surv") for v in used - {RESPONSE}):
        raise ValueError("Surv() is a response. Put it on the left of the formula only.")
    return strata


def _find_monomials(
    used: set[int], squares: dict[int, int], variables: Variables, binder: Binder
) -> dict[int, Monomial]:
    monomials: dict[int, Monomial] = {}
    for variable in sorted(used):
        node = variables.nodes[variable]
        powers = _powers(node, binder) if calls(node, "I") else []
        if sum(max(power, 0) for base, power in powers if not isinstance(base, Constant)) > 1:
            monomials[variable] = tuple((variables.add(base), power) for base, power in powers)
    for square, base in squares.items():
        # quad() squares a variable such as I(a/b) as a whole, unless it is itself a product.
        is_product = base in monomials and min(power for _, power in monomials[base]) > 0
        if square in used and not is_product:
            monomials[square] = ((base, 2),)
    return monomials


def _powers(node: Written, binder: Binder, exponent: int = 1) -> list[tuple[Written, int]]:
    """Write an expression as a product of bases raised to whole powers."""
    if not isinstance(node, Call):
        return [(node, exponent)]
    match node.function, [argument.value for argument in node.arguments]:
        case "I" | "(", [inner]:
            return _powers(inner, binder, exponent)
        case "-", [inner]:
            return [(Constant(-1.0), exponent), *_powers(inner, binder, exponent)]
        case "*" | "/" as sign, [left, right]:
            signed = exponent if sign == "*" else -exponent
            return _powers(left, binder, exponent) + _powers(right, binder, signed)
        case "^", [base, power] if whole := _whole_number(power, binder):
            return _powers(base, binder, exponent * whole)
    is_arithmetic = is_operator(node.function) and node.function != "$"
    return [(call("I", node) if is_arithmetic else node, exponent)]


def _whole_number(node: Written, binder: Binder) -> int | None:
    while isinstance(node, Call) and node.function == "(":
        node = node.arguments[0].value
    match binder.bind(node):
        case Constant(float(number)) if number.is_integer() and number > 0:
            return int(number)
    return None


def _weights(weights: Any, binder: Binder) -> Bound | None:
    if weights is None:
        return None
    if not isinstance(weights, str | int | np.integer):
        return binder.per_row("weights", weights)
    if str(weights) in binder.columns:
        return Column(str(weights))
    try:
        return binder.bind(
            parse_expression(weights if isinstance(weights, str) else f"`{weights}`")
        )
    except ValueError as error:
        raise ValueError(
            f"The data has no column {str(weights)!r}, nor can weights be read as an expression. "
            f"{error}"
        ) from None


def _subset(subset: Any, binder: Binder) -> Bound | None:
    if isinstance(subset, str):
        return binder.bind(parse_expression(subset))
    return None if subset is None else binder.per_row("subset", subset)


def _positions(subset: Any, index: pd.Index) -> np.ndarray | None:
    """Return the row numbers in `subset`, or None if it does not hold numbers."""
    if subset is None or isinstance(subset, str):
        return None
    if kind_of(as_series(subset, "subset"), "subset") not in ("number", None):
        return None
    if isinstance(subset, pd.Index) and not index.equals(pd.RangeIndex(len(index))):
        raise ValueError(
            "subset takes row positions, not index labels. Pass data.index.isin(labels) instead."
        )
    positions = numeric_vector(subset, "subset")
    if not np.all((positions >= 0) & (positions < 2**53) & (positions == np.floor(positions))):
        raise ValueError(
            "subset must hold truth values, or row positions counted from 0. To leave rows out, "
            "pass truth values."
        )
    if len(positions) > 2 and positions.max() <= 1:
        raise ValueError("subset holds only 0 and 1. If these are truth values, use astype(bool).")
    return positions.astype(np.intp)
