"""Translate a formula's variables into R, with all that they learned in training spelt out.

R would compute `mean(a)`, `ns(a, df = 3)` or `factor(g)` afresh from the new rows. So each summary
becomes its number, each spline gets its knots, and each factor its levels.

A model holds no rows. To learn an expression's kind, its levels or its constant value, the
translator evaluates it on a frame of no rows, as `predict` would. That value is its *specimen*.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._facts import Learn, training_sums
from lars._formula._levels import not_numbers
from lars._formula._values import (
    Factor,
    MatrixValue,
    as_factor,
    is_large,
    is_logical,
    is_text,
    labels_of,
    numbers,
    scalar,
)
from lars._formula.equation import _r_code as r
from lars._formula.equation._python_calls import in_r_terms
from lars._formula.equation._r_code import Code
from lars._formula.evaluate._constants import constant_key
from lars._formula.evaluate._model import Recipe
from lars._formula.evaluate._model_frame import ModelFrame
from lars._formula.parse._nodes import Bound, BoundCall, Column, Outside, inputs
from lars._formula.r_functions._factors import NA_LEVEL, edges_of, keeps_na
from lars._formula.r_functions._summaries import origin_and_unit
from lars._formula.r_functions._survival import levels_in_stratum

_BRACKETS = ("(", "I", "offset")
_FACTORS = ("factor", "droplevels", "as.factor", "ordered", "as.ordered", "relevel", "C", "addNA")
_RECODING = {"levels", "labels", "exclude"}  # With these, a factor's labels may not be its values.
_ORDERINGS = ("<", "<=", ">", ">=")
_SECONDS_A_DAY = 86400


class Translator:
    """Writes the variables of one recipe. Centres, scales and knots are rounded to `digits`."""

    def __init__(self, recipe: Recipe, digits: int | None) -> None:
        self._digits, self._facts = digits, recipe.facts
        self._kinds = dict(_outside_text(recipe.variables, recipe)) | recipe.kinds
        names = dict.fromkeys(leaf.name for node in recipe.variables for leaf in inputs(node))
        no_rows = pd.DataFrame(columns=list(names), dtype=object)
        self._evaluator = ModelFrame(
            replace(recipe, kinds=self._kinds), no_rows, "predict"
        ).evaluator
        self._variables = recipe.variables

    def variable(self, number: int) -> Bound:
        """Return one of the recipe's variables, ready to be written."""
        return in_r_terms(self._variables[number], self._evaluator)

    def value(self, node: Bound, column: int = 0) -> Code:
        """Write an expression, or one column of it if it is a matrix.

        A factor becomes text or a factor with our labels, though R may order them otherwise.
        """
        if not self._evaluator.varies(node):
            return self._constant(self._specimen(node))
        code = self._call(node, column) if isinstance(node, BoundCall) else self._input(node)
        if steady := self._facts.get(constant_key(node) or ("", "")):
            least, greatest = map(r.number, steady)
            is_near = r.infix("&", r.infix(">=", code, least), r.infix("<=", code, greatest))
            return r.call("ifelse", is_near, least, code)
        return code

    def factors(self, node: Bound, column: int = 0) -> list[Code]:
        """Write an expression as the operands of a product, which a double is to lead."""
        match node:
            case BoundCall(function, keywords={"x": x}) if function in _BRACKETS:
                return self.factors(x, column)
            case BoundCall("*", keywords={"x": x, "y": y}) if self._evaluator.varies(node):
                return self.factors(x, column) + self.factors(y, column)
        return [self.value(node, column)]

    def has_level(self, node: Bound, level: str) -> Code:
        """Write the test that a factor, or any vector taken as one, has a level."""
        while isinstance(node, BoundCall) and self._keeps_labels(node):
            node = node.keywords["x"]
        if isinstance(node, BoundCall) and node.function == "strata":
            levels = levels_in_stratum(level, len(node.positional))
            return r.infix("*", *map(self.has_level, node.positional, levels))
        specimen = self._specimen(node)
        if is_logical(specimen) and level in ("TRUE", "FALSE"):
            return self.value(node) if level == "TRUE" else r.prefix("!", self.value(node))
        if isinstance(node, BoundCall) and node.function == "cut" and "labels" not in node.keywords:
            if level in specimen.levels:
                interval = r.number(specimen.levels.index(level) + 1)
                return r.infix("==", self._cut(node, r.truth(False)), interval)
        elif self._matches_as_number(node, [level]):  # factor() compares 15 digits, as we do.
            x = self._as_double(node, [level])
            return r.infix("==", r.call("factor", x), r.number(float(level)))
        return r.infix("==", self._labels(node), r.string(level))

    def _specimen(self, node: Bound) -> Any:
        return self._evaluator(node)

    def _setting(self, node: BoundCall, key: str, default: Any = None) -> Any:
        return self._specimen(node.keywords[key]) if key in node.keywords else default

    def _flag(self, node: BoundCall, key: str) -> Code | None:
        return r.truth(scalar(self._setting(node, key), key)) if key in node.keywords else None

    def _learn(self, node: BoundCall) -> Learn:
        return partial(self._evaluator.learner.learn, node.label)

    def _learned(self, values: Iterable[float]) -> Code:
        return r.vector(r.number(value, self._digits) for value in values)

    def _constant(self, value: Any) -> Code:
        if is_text(value):
            return _strings(value)
        if is_large(value):
            _refuse_large(labels_of(value)[0])
        write = r.truth if is_logical(value) else r.number
        return r.vector(r.NA if np.isnan(x) else write(x) for x in numbers(value).ravel())

    def _input(self, node: Bound) -> Code:
        assert isinstance(node, Column | Outside)
        variable = r.name(node.name)
        match self._kinds.get(node.name):
            case "date":
                seconds = r.call("as.numeric", r.call("as.POSIXct", variable, tz=r.string("UTC")))
                return r.infix("/", seconds, r.number(_SECONDS_A_DAY))
            case "duration":
                return r.call("as.numeric", variable, units=r.string("days"))
        return variable

    def _call(self, node: BoundCall, column: int) -> Code:
        function = node.function
        if function in _OWN_RULES:
            return _OWN_RULES[function](self, node, column)
        if function == "strata":
            raise ValueError(f"{node.label:.100} is inside another call. Use interaction() there.")
        if function in r.PRECEDENCE or function == "!":
            return self._operator(node, column)
        # R's function of this name works row by row, as ours does.
        given = [*node.positional, *(node.keywords[key] for key in _in_order(node))]
        arguments = (self.value(each, column) for each in given)
        return r.call(function, *arguments, na_rm=self._flag(node, "na_rm"))

    def _operator(self, node: BoundCall, column: int) -> Code:
        operator, operands = node.function, [node.keywords[key] for key in _in_order(node)]
        specimens = list(map(self._specimen, operands))
        if any(map(is_text, specimens)):
            return self._comparison_of_text(operator, *operands)
        codes = [self.value(each, column) for each in operands]
        if len(codes) == 1:
            return r.prefix(operator, *codes)
        are_columns = all(map(self._evaluator.varies, operands))
        if operator == "*" and are_columns and not any(map(is_logical, specimens)):
            codes[0] = r.call("as.numeric", codes[0])  # R's integers would overflow.
        return r.infix(operator, *codes)

    # Text and factors

    def _keeps_labels(self, node: BoundCall) -> bool:
        """Tell whether each row's label is that of the call's first argument."""
        if node.function in _FACTORS and node.function != "addNA":
            return _RECODING.isdisjoint(node.keywords)
        return node.function in (*_BRACKETS, "as.character")

    def _matches_as_number(self, node: Bound, levels: list[str]) -> bool:
        """Tell whether R's `factor` would match an expression with these levels, as numbers."""
        specimen = self._specimen(node)
        if is_text(specimen) or is_logical(specimen) or not_numbers(levels):
            return False
        for level in levels:
            if level.lstrip("-").isdecimal() and int(level) != float(level):
                _refuse_large(level)
        return all(abs(float(level)) < 1e15 for level in levels)

    def _as_double(self, node: Bound, levels: list[str]) -> Code:
        """R labels the integer 100000 in full, but the double as 1e+05, and they must match."""
        x = self.value(node)
        return r.call("as.numeric", x) if any(each.endswith("00000") for each in levels) else x

    def _labels(self, node: Bound) -> Code:
        """Write any vector as text or a factor, with the labels that `label_of` gives."""
        specimen = self._specimen(node)
        if not self._evaluator.varies(node):
            return _strings(specimen)
        x = self.value(node)
        if is_text(specimen) or is_logical(specimen) or isinstance(node, Outside):
            return x
        is_whole = r.infix("==", x, r.call("round", x))
        pattern = r.call("ifelse", is_whole, r.string("%.0f"), r.string("%.15g"))
        spelt = r.call("sprintf", pattern, r.infix("+", x, r.number(0)))  # No "-0".
        return r.call("ifelse", r.call("is.na", x), r.NA, spelt)

    def _text(self, node: Bound) -> Code:
        labels = self._labels(node)
        return r.call("as.character", labels) if self._evaluator.varies(node) else labels

    def _rank(self, node: Bound, levels: Iterable[str]) -> Code:
        return r.call("match", self._labels(node), r.vector(map(r.string, levels)))

    def _comparison_of_text(self, operator: str, x: Bound, y: Bound) -> Code:
        if operator in _ORDERINGS:
            specimens = map(self._specimen, (x, y))
            scale = next(each for each in specimens if isinstance(each, Factor) and each.ordered)
            return r.infix(operator, self._rank(x, scale.levels), self._rank(y, scale.levels))
        # R compares two factors only if their levels are the same.
        right = self._text(y) if self._evaluator.varies(x) else self._labels(y)
        return r.infix(operator, self._labels(x), right)

    def _factor(self, node: BoundCall, _: int) -> Code:
        x = node.keywords["x"]
        inner = self._specimen(x)
        if self._keeps_labels(node) and (is_text(inner) or is_logical(inner)):
            return self._labels(x) if is_text(inner) else self._text(x)
        unlabelled = {key: each for key, each in node.keywords.items() if key != "labels"}
        levels = self._specimen(replace(node, keywords=unlabelled)).levels
        labels = list(levels)
        if (given := self._setting(node, "labels")) is not None:
            labels = labels_of(given)
            labels = labels if len(labels) == len(levels) else self._specimen(node).levels
        adds_na = node.function == "addNA" or keeps_na(self._setting(node, "exclude", np.nan))
        adds_na = adds_na and NA_LEVEL not in as_factor(inner).levels
        is_gap = [adds_na and level == NA_LEVEL for level in levels]
        present = [level for level, gap in zip(levels, is_gap, strict=True) if not gap]
        as_number = self._matches_as_number(x, present)
        # R spells a number as we do, unless an exponent would be shorter.
        needs_labels = labels != present or (as_number and any(len(each) > 5 for each in labels))
        values = (
            r.NA if gap else r.number(float(level)) if as_number else r.string(level)
            for level, gap in zip(levels, is_gap, strict=True)
        )
        return r.call(
            "factor",
            self._as_double(x, present) if as_number else self._labels(x),
            levels=r.vector(values),
            labels=r.vector(map(r.string, labels)) if needs_labels else None,
            exclude=r.NULL if any(is_gap) else None,
        )

    def _cut(self, node: BoundCall, labels: Code) -> Code:
        edges = edges_of(np.empty(0), self._setting(node, "breaks"), self._learn(node))
        return r.call(
            "cut",
            self.value(node.keywords["x"]),
            r.vector(map(r.number, edges)),
            labels=labels,
            include_lowest=self._flag(node, "include_lowest"),
            right=self._flag(node, "right"),
        )

    def _intervals(self, node: BoundCall, _: int) -> Code:
        labels = self._setting(node, "labels")
        if labels is False:
            return self._cut(node, r.truth(False))
        names = self._specimen(node).levels if labels is None else labels_of(labels)
        return self._cut(node, r.vector(map(r.string, names)))

    def _joined(self, node: BoundCall, _: int) -> Code:
        sep = self._labels(node.keywords["sep"]) if "sep" in node.keywords else None
        return r.call(node.function, *map(self._labels, node.positional), sep=sep)

    def _ifelse(self, node: BoundCall, _: int) -> Code:
        write = self._text if is_text(self._specimen(node)) else self.value
        test, yes, no = (node.keywords[key] for key in ("test", "yes", "no"))
        return r.call("ifelse", self.value(test), write(yes), write(no))

    def _conversion(self, node: BoundCall, _: int) -> Code:
        function, x = node.function, node.keywords["x"]
        specimen = self._specimen(x)
        if function == "as.character":
            return self._text(x)
        code = self._text(x) if is_text(specimen) else self.value(x)
        if function == "as.logical":
            return r.call(function, code)
        if function == "as.Date":
            if not is_text(specimen):
                return r.call("floor", code)
            pattern = r.string(self._setting(node, "format", "%Y-%m-%d"))
            code = r.call(function, code, format=pattern)
        elif isinstance(specimen, Factor) and not specimen.text:
            return self._rank(x, specimen.levels)
        code = r.call("as.numeric", code)
        return r.call("trunc", code) if function == "as.integer" else code

    def _is_na(self, node: BoundCall, _: int) -> Code:
        columns = self._columns([node.keywords["x"]])
        return r.infix("|", *(r.call("is.na", each) for each in columns))

    # Scales and bases

    def _columns(self, nodes: Iterable[Bound]) -> list[Code]:
        """Write each column of some vectors and matrices."""
        return [self.value(node, j) for node in nodes for j in range(self._width(node))]

    def _width(self, node: Bound) -> int:
        specimen = self._specimen(node)
        return len(specimen.suffixes) if isinstance(specimen, MatrixValue) else 1

    def _scale(self, node: BoundCall, _: int) -> Code:
        center = self._setting(node, "center", True)
        scale = self._setting(node, "scale", node.function == "scale")
        origin, unit = origin_and_unit(np.empty(0), center, scale, self._learn(node))
        centred = r.shifted(self.value(node.keywords["x"]), origin, self._digits)
        return centred if unit == 1 else r.infix("/", centred, self._learned([unit]))

    def _spline(self, node: BoundCall, column: int) -> Code:
        inner = self._facts.get((node.label, "knots"), self._setting(node, "knots"))
        ends = self._setting(node, "Boundary_knots")
        if ends is None:
            found = training_sums(np.empty(0), self._learn(node))
            ends = found.least, found.greatest
        inner, ends = (np.sort(numbers(() if k is None else k).ravel()) for k in (inner, ends))
        knots = {*inner, *ends}
        merges = len({r.number(knot, self._digits) for knot in knots}) < len(knots)
        write = partial(r.number, digits=None if merges else self._digits)
        basis = r.call(
            node.function,
            self.value(node.keywords["x"]),
            knots=r.vector(map(write, inner)) if len(inner) else None,
            degree=self.value(node.keywords["degree"]) if "degree" in node.keywords else None,
            intercept=self._flag(node, "intercept"),
            Boundary_knots=r.vector(map(write, ends)),
        )
        return r.column(basis, column)

    def _polynomial(self, node: BoundCall, column: int) -> Code:
        """A column of `polym` is a product of powers, which its suffix lists: "2.1" is a^2 b."""
        given = node.positional or (node.keywords["x"],)
        is_single = node.function == "poly" and not isinstance(self._specimen(*given), MatrixValue)
        degrees = map(int, self._specimen(node).suffixes[column].split("."))
        is_raw = scalar(self._setting(node, "raw", False), "raw")
        powers = []
        for place, (x, degree) in enumerate(zip(self._columns(given), degrees, strict=True)):
            if degree and is_raw:
                powers.append(r.power(x, degree))
            elif degree:
                fact = "polynomials" if is_single else f"polynomials {place}"
                powers.append(self._orthogonal(x, degree, *self._facts[node.label, fact]))
        return r.infix("*", *powers)

    def _orthogonal(self, x: Code, degree: int, origin: float, n: int, steps: np.ndarray) -> Code:
        """R keeps the recurrence as centres, and the squared lengths of the monic polynomials."""
        shifts, _, norms = np.asarray(steps)[:degree].T
        squares = [1, *(n * np.cumprod([1, *norms**2]))]
        coefs = r.call("list", alpha=self._learned(origin + shifts), norm2=self._learned(squares))
        return r.column(r.call("poly", x, degree=r.number(degree), coefs=coefs), degree - 1)


_OWN_RULES: dict[str, Callable[[Translator, BoundCall, int], Code]] = {
    **dict.fromkeys(_BRACKETS, lambda self, node, column: self.value(node.keywords["x"], column)),
    **dict.fromkeys(_FACTORS, Translator._factor),
    **dict.fromkeys(("interaction", "paste", "paste0"), Translator._joined),
    **dict.fromkeys(
        ("as.numeric", "as.double", "as.integer", "as.logical", "as.character", "as.Date"),
        Translator._conversion,
    ),
    **dict.fromkeys(("scale", "center"), Translator._scale),
    **dict.fromkeys(("ns", "bs"), Translator._spline),
    **dict.fromkeys(("poly", "polym"), Translator._polynomial),
    "cut": Translator._intervals,
    "ifelse": Translator._ifelse,
    "is.na": Translator._is_na,
    "cbind": lambda self, node, column: self._columns(node.positional)[column],
}


def _in_order(node: BoundCall) -> list[str]:
    """Return a row-wise call's keywords in the order in which R takes them by position."""
    order = ("y", "x") if node.function == "atan2" else ("x", "y", "table", "base", "digits")
    return [key for key in order if key in node.keywords]


def _strings(value: Any) -> Code:
    factor = as_factor(value)
    return r.vector(r.NA if k < 0 else r.string(factor.levels[k]) for k in np.ravel(factor.codes))


def _refuse_large(integer: str) -> None:
    raise ValueError(
        f"R's numbers cannot hold the integer {integer}. Make that variable text, and fit again."
    )


def _outside_text(nodes: Iterable[Bound], recipe: Recipe) -> Iterator[tuple[str, str]]:
    """Find the vectors from the caller's scope that were text, by the levels learned from them."""
    for node in nodes:
        if isinstance(node, BoundCall):
            x, levels = node.keywords.get("x"), recipe.facts.get((node.label, "present"), ())
            if isinstance(x, Outside) and set(not_numbers(levels)) - {NA_LEVEL}:
                yield x.name, "text"
            yield from _outside_text(node.arguments.values(), recipe)
