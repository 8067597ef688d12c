"""A path by terms from its definition, by plain projections, and hard designs to try it on."""

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd

import lars
from support.oracle import standardize

RANK_TOLERANCE, TIE = 1e-8, 1e-9


class TermPath(NamedTuple):
    fitted: np.ndarray  # centred and weighted, a row for each knot
    lambdas: np.ndarray
    df: np.ndarray  # without the intercept


def beyond(basis, columns):
    """Return an orthonormal basis of what unit columns add to another."""
    for _ in range(2):
        columns = columns - basis @ (basis.T @ columns)
    u, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return u[:, lengths > RANK_TOLERANCE]


def term_path(x, y, terms, margins=None, factors=None, **scaling):
    """`terms` labels the columns, and `margins` maps a label to the labels that it contains."""
    z, y, _ = standardize(x, y, **scaling)
    terms, names = np.asarray(terms), list(dict.fromkeys(terms))
    margins, factors = margins or {}, dict.fromkeys(names, 1) | (factors or {})
    nothing = z[:, :0]
    bases = {
        t: beyond(beyond(nothing, z[:, np.isin(terms, margins.get(t, []))]), z[:, terms == t])
        for t in names
    }
    waiting = [t for t in names if 0 < factors[t] < np.inf]
    model = beyond(nothing, z[:, np.isin(terms, [t for t in names if factors[t] == 0])])

    def candidates():
        for t in waiting:
            family = [s for s in [*margins.get(t, []), t] if s in waiting]
            q = np.hstack([bases[s] for s in family])
            price = sum(bases[s].shape[1] * factors[s] ** 2 for s in family)
            if price and beyond(model, q).shape[1]:
                yield family, q / np.sqrt(price), q

    def scores(residual):
        return [np.linalg.norm(scaled.T @ residual) for _, scaled, _ in candidates()]

    fit, rounding = model @ (model.T @ y), 1e-11 * np.linalg.norm(y)
    lambda_ = max(scores(y - fit), default=0)
    fits, lambdas, ranks = [fit], [lambda_ * (lambda_ > rounding)], [model.shape[1]]
    blur = 16 * np.finfo(float).eps * np.linalg.norm(y)  # of a score, however small lambda is
    while lambdas[-1]:
        while (top := max(now := scores(y - fit), default=0)) >= lambda_ * (1 - TIE) - blur:
            family, _, q = list(candidates())[np.argmax(np.array(now) >= top * (1 - TIE))]
            model = np.hstack([model, beyond(model, q)])
            waiting = [t for t in waiting if t not in family]
        target, left = model @ (model.T @ y), 0
        for _, scaled, _ in candidates():
            v, w = scaled.T @ (y - target), scaled.T @ (target - fit)
            if np.linalg.norm(v) > rounding:  # |v + left w| = left lambda
                roots = np.roots([v @ v, 2 * v @ w, w @ w - lambda_**2]).real
                left = max(left, 1 / roots.max())
        fit, lambda_ = target + left * (fit - target), left * lambda_
        fits.append(fit)
        lambdas.append(lambda_)
        ranks.append(model.shape[1])
    added, lambdas = np.diff(ranks), np.array(lambdas)
    df = [
        ranks[0] + np.sum(1 + (added[:k] - 1) * (1 - lambdas[k] / lambdas[:k]))
        for k in range(len(lambdas))
    ]
    return TermPath(np.array(fits), lambdas, np.array(df))


def judge_terms(fit, x, y, terms, margins=None, factors=None, **scaling):
    """Assert that `fit` is the whole path of the definition."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    expected = term_path(x, y, terms, margins, factors, **scaling)
    z, centred, lengths = standardize(x, y, **scaling)
    tolerance = 1e-8 * np.linalg.norm(centred)
    assert fit.n_steps == len(expected.lambdas) - 1, "another number of steps"
    assert np.abs(fit.lambdas - expected.lambdas).max() <= tolerance
    assert np.abs((fit.beta.to_numpy() * lengths) @ z.T - expected.fitted).max() <= tolerance
    assert np.abs(fit.df - scaling.get("intercept", True) - expected.df).max() <= 1e-6
    assert fit.check() < 1e-8, f"check() gives {fit.check()}"


def terms_and_margins(columns):
    """Read the terms from the names of columns that are products of variables and levels."""
    terms = [":".join(part.split("[")[0] for part in name.split(":")) for name in columns]
    parts = {term: set(term.split(":")) for term in terms}
    return terms, {term: [s for s in parts if parts[s] < parts[term]] for term in parts}


def _levels(codes):
    return pd.DataFrame({name: [f"L{k}" for k in column] for name, column in codes.items()})


def balanced(rng):
    cells = np.array(list(itertools.product(*(range(k) for k in rng.integers(2, 4, 3)))))
    return "a * b * c", _levels(
        dict(zip("abc", np.tile(cells, (rng.integers(1, 3), 1)).T, strict=True))
    )


def empty_cells(rng):
    n = int(rng.integers(8, 30))
    codes = {name: rng.permutation(np.arange(n) % rng.integers(2, 5)) for name in "abc"}
    return "(a + b + c)^2", _levels(codes)


def nested(rng):
    b = np.arange(int(rng.integers(12, 30))) % 6
    return "a + b + a:u + b:u + u", _levels({"a": b // 2, "b": b}).assign(u=rng.normal(size=len(b)))


def confounded(rng):
    a, b, c = np.array(list(itertools.product(range(2), repeat=3)) * 2).T
    return "d + a * b * c", _levels(
        {"a": a, "b": b, "c": c, "d": (a + b + c * rng.integers(2)) % 2}
    )


def inside_a_span(rng):
    u, v = rng.integers(-3, 4, (2, int(rng.integers(10, 25)))).astype(float)
    data = _levels({"a": np.arange(len(u)) % 3})
    return "(u + v + w + a)^2 + t", data.assign(u=u, v=v, w=u + v, t=np.arange(len(u)) % 3)


def lone_level(rng):
    n = int(rng.integers(8, 25))
    a = np.append(rng.integers(3), 3 + np.arange(n - 1) % 2)
    return "a * u + v", _levels({"a": a}).assign(u=rng.normal(size=n), v=rng.normal(size=n))


def too_many_columns(rng):
    n = int(rng.integers(5, 14))
    data = _levels({name: rng.permutation(np.arange(n) % 3) for name in "ab"})
    return "(a + b + u + v + w)^2", data.assign(**{name: rng.normal(2, 1, n) for name in "uvw"})


TERM_FAMILIES = [
    balanced,
    empty_cells,
    nested,
    confounded,
    inside_a_span,
    lone_level,
    too_many_columns,
]


def judge_hard_design(family, seed):
    """Fit a seeded problem by terms, with and without heredity, and judge both paths."""
    rng = np.random.default_rng([100 + TERM_FAMILIES.index(family), seed])
    right, data = family(rng)
    n = len(data)
    x = lars.fit(f"y ~ {right}", data.assign(y=0.0), max_steps=0).model_matrix()
    signal = x.to_numpy() @ (rng.integers(-1, 3, x.shape[1]) * (rng.random(x.shape[1]) < 0.3))
    y = [rng.integers(0, 3, n), signal, signal + rng.standard_normal(n)][rng.integers(3)]
    terms, margins = terms_and_margins(x.columns)
    scaling = {"weights": rng.integers(1, 4, n)} if rng.random() < 0.2 else {}
    factors = {term: rng.choice([0.5, 1, 2]) for term in terms} if rng.random() < 0.2 else None
    options = {"type": "lar", "penalty_factor": factors, "use_gram": rng.random() < 0.5, **scaling}
    for rule, contained in [("group", None), ("heredity", margins)]:
        fit = lars.fit(f"y ~ {right}", data.assign(y=y), **{rule: True}, **options)
        judge_terms(fit, x, y, terms, contained, factors, **scaling)
