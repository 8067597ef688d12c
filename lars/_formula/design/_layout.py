"""Decide the columns of the model matrix: their order, their names and what each multiplies."""

from collections import Counter
from dataclasses import dataclass
from itertools import chain
from math import prod
from typing import Any

import numpy as np

from lars._formula._levels import collate
from lars._formula._values import Factor, Logical, MatrixValue, as_factor
from lars._formula.checks._untidy import refuse_identifier, refuse_misread
from lars._formula.design._factor_coding import code_factor, find_dummies
from lars._formula.evaluate._model import Model, Monomial
from lars._formula.evaluate._model_frame import ModelFrame
from lars._formula.evaluate._survey import Survey
from lars._formula.parse._nodes import Column, inputs
from lars._formula.parse._terms import check_size
from lars._input._names import apart_from_intercept


@dataclass(frozen=True)
class Power:
    """A power of a numeric variable less its origin."""

    variable: int
    column: int | None  # Which column, if the variable is a matrix.
    origin: float
    exponent: int


@dataclass(frozen=True)
class LevelCode:
    """A factor's code: `values` at the levels in `positions`, and 0 at the others."""

    variable: int
    positions: tuple[int, ...]
    values: tuple[float, ...]


Atom = Power | LevelCode  # Each column is a product of these.
Block = list[tuple[str, tuple[int, ...]]]  # For each column, its name and its atoms' numbers.


@dataclass(frozen=True)
class Layout:
    columns: tuple[str, ...]
    terms: tuple[str, ...]
    parents: tuple[tuple[str, ...], ...]
    products: tuple[tuple[int, ...], ...]  # For each column, the numbers of its atoms.
    atoms: tuple[Atom, ...]
    levels: dict[int, tuple[str, ...]]  # For each variable that is a factor.
    centred: bool
    term_variables: dict[str, tuple[int, ...]]
    monomials: dict[int, Monomial]  # For each variable, like I(a^2), that multiplies others.


def lay_out(model: Model, survey: Survey, frame: ModelFrame) -> Layout:
    """Lay the columns out. `frame` need only show the type of each variable."""
    quoted = model.recipe.labels
    bare = [
        node.name if isinstance(node, Column) and node.name else label
        for node, label in zip(model.recipe.variables, quoted, strict=True)
    ]
    for labels in bare, quoted:
        distinct = list(map(apart_from_intercept, labels))
        layout = _Planner(model, survey, frame, distinct).plan()
        if len(set(layout.columns)) == len(layout.columns):
            return layout
    repeated = Counter(layout.columns).most_common(1)[0][0]
    raise ValueError(f"Two columns would be named {repeated!r}. Rename a variable or a level.")


class _Planner:
    def __init__(self, model: Model, survey: Survey, frame: ModelFrame, labels: list[str]) -> None:
        self._model, self._survey, self._frame, self._labels = model, survey, frame, labels
        self._atoms: dict[Atom, int] = {}
        self._blocks: dict[tuple[int, bool, bool], Block] = {}
        unfit = {square for square, base in model.squares.items() if not self._can_square(base)}
        terms = [term for term in model.terms if unfit.isdisjoint(term)]
        # A stratum has no columns of its own, but counts as a margin of its interactions.
        self._terms = [term for term in terms if term[1:] or term[0] not in model.recipe.strata]
        self._mains = {term[0] for term in self._terms if len(term) == 1}
        used = sorted(set(chain.from_iterable(self._terms)))
        self._monomials = {v: model.monomials[v] for v in used if self._is_monomial(v)}
        self._levels = {v: self._find_levels(v) for v in used if self._is_factor(v)}
        self._dummies = find_dummies(terms, self._levels, model.intercept)
        self._parts = {variable: self._find_parts(variable) for variable in used}

    def plan(self) -> Layout:
        check_size(sum(map(self._width, self._terms)), self._model.frame_width)
        columns: Block = []
        labels: list[str] = []
        parents: list[tuple[str, ...]] = []
        term_variables = {":".join([self._labels[v] for v in term]): term for term in self._terms}
        for term in self._terms:
            block = self._term_block(term)
            columns += block
            labels += [":".join([self._labels[variable] for variable in term])] * len(block)
            parents += [self._parents(term)] * len(block)
        names, products = zip(*columns, strict=True) if columns else ((), ())
        return Layout(
            columns=names,
            terms=tuple(labels),
            parents=tuple(parents),
            products=products,
            atoms=tuple(self._atoms),
            levels=self._levels,
            centred=self._model.center,
            term_variables=term_variables,
            monomials={v: self._varying(monomial) for v, monomial in self._monomials.items()},
        )

    def _finding(self, variable: int, kind: str) -> Any:
        return self._survey.finding(variable, kind, self._model.recipe.labels[variable])

    def _can_square(self, base: int) -> bool:
        return isinstance(self._frame[base], np.ndarray) and len(self._finding(base, "values")) > 2

    def _is_factor(self, variable: int) -> bool:
        if variable in self._model.squares:
            return False
        return isinstance(self._frame[variable], Factor | Logical)

    def _varying(self, monomial: Monomial) -> Monomial:
        return tuple((base, power) for base, power in monomial if self._frame.varies(base))

    def _is_monomial(self, variable: int) -> bool:
        """Tell whether a variable multiplies columns together, and divides by none."""
        monomial = self._model.monomials.get(variable)
        if not monomial or any(isinstance(self._frame[base], MatrixValue) for base, _ in monomial):
            return False
        exponents = [exponent for _, exponent in self._varying(monomial)]
        return sum(exponents) > 1 and min(exponents) > 0

    def _find_levels(self, variable: int) -> tuple[str, ...]:
        value, label = self._frame[variable], self._model.recipe.labels[variable]
        if isinstance(value, Logical):
            return ("FALSE", "TRUE")
        used = self._finding(variable, "levels")
        if isinstance(column := self._model.recipe.variables[variable], Column):
            refuse_misread(column, label, used, self._survey)
            if value.text and variable in self._model.only_in_dot:
                refuse_identifier(label, used, self._survey.n_counted)
        if len(used) < 2:
            raise ValueError(
                f"{label} has only one level, {min(used)!r}, in the rows used. Leave it out of "
                "the formula."
            )
        check_size(len(used), self._model.frame_width, label)
        return tuple(collate(used) if value.text else filter(used.__contains__, value.levels))

    def _width(self, term: tuple[int, ...]) -> int:
        widths = []
        for variable in term:
            if variable in self._levels:
                widths.append(len(self._levels[variable]) - ((term, variable) not in self._dummies))
            elif variable not in self._monomials and isinstance(self._frame[variable], MatrixValue):
                widths.append(len(self._frame[variable].suffixes))
        return prod(widths)

    def _term_block(self, term: tuple[int, ...]) -> Block:
        """Cross the variables' columns, with the first variable changing fastest as in R."""
        block: Block = []
        for variable in term:
            key = (variable, len(term) > 1, (term, variable) not in self._dummies)
            if key not in self._blocks:
                self._blocks[key] = self._variable_block(*key)
            crossed = [
                (f"{name}:{next_name}", atoms + next_atoms)
                for next_name, next_atoms in self._blocks[key]
                for name, atoms in block
            ]
            block = crossed or self._blocks[key]
        return block

    def _variable_block(self, variable: int, crossed: bool, reduced: bool) -> Block:
        label, center = self._labels[variable], self._model.center
        if variable in self._levels:
            value = self._frame[variable]
            factor = value if isinstance(value, Factor) else as_factor("")
            coded = code_factor(label, factor, self._levels[variable], reduced)
            return [
                (code.name, (self._number(LevelCode(variable, code.positions, code.values)),))
                for code in coded
            ]
        if center and variable in self._monomials:
            powers = self._monomials[variable]
            return [(label, tuple(self._power(base, None, True, power) for base, power in powers))]
        value = self._frame[variable]
        if not isinstance(value, MatrixValue):
            return [(label, (self._power(variable, None, center and crossed),))]
        names = [f"{label}[{end}]" for end in value.suffixes] if value.suffixes[1:] else [label]
        return [
            (name, (self._power(variable, column, center and crossed),))
            for column, name in enumerate(names)
        ]

    def _power(self, variable: int, column: int | None, centred: bool, exponent: int = 1) -> int:
        origin = 0.0
        if centred and self._frame.varies(variable) and not self._is_factor(variable):
            origin = float(self._finding(variable, "mean")[1][column or 0])
        return self._number(Power(variable, column, origin, exponent))

    def _number(self, atom: Atom) -> int:
        return self._atoms.setdefault(atom, len(self._atoms))

    def _find_parts(self, variable: int) -> list[str]:
        """Name the main effects in a variable. A base that is not one stands for its columns."""
        if variable not in self._monomials:
            return [self._labels[variable]]
        parts = []
        for base, _ in self._varying(self._monomials[variable]):
            node = self._model.recipe.variables[base]
            if base in self._mains or isinstance(node, Column):
                parts.append(self._labels[base])
            else:
                parts += [leaf.name for leaf in inputs(node)]
        return parts

    def _parents(self, term: tuple[int, ...]) -> tuple[str, ...]:
        if len(term) == 1 and term[0] not in self._monomials:
            return ()
        return tuple(dict.fromkeys([part for variable in term for part in self._parts[variable]]))
