"""Seeded families of hard problems."""

import itertools

import numpy as np

from support import VARIANTS


def _shape(rng):
    return int(rng.integers(2, 25)), int(rng.integers(1, 25))


def gaussian(rng):
    return rng.standard_normal(_shape(rng))


def binary(rng):
    return (rng.random(_shape(rng)) < rng.uniform(0.1, 0.6)).astype(float)


def genotypes(rng):
    n, p = _shape(rng)
    x = rng.binomial(2, rng.uniform(0.05, 0.5, p), (n, p))
    for j in range(1, p):  # Neighbours are often inherited together.
        x[:, j] = np.where(rng.random(n) < 0.7, x[:, j - 1], x[:, j])
    return x.astype(float)


def scores(rng):
    return rng.integers(-2, 3, (int(rng.integers(2, 9)), int(rng.integers(1, 14)))).astype(float)


def factorial(rng):
    levels = [(-1.0, 1.0)] if rng.random() < 0.5 else [(0.0, 1.0)]
    x = np.array(list(itertools.product(*levels * int(rng.integers(2, 5)))))
    pairs = [a * b for a, b in itertools.combinations(x.T, 2)]
    return np.column_stack([x, *pairs])


def all_levels(rng):
    cells = np.array(list(itertools.product(*(range(k) for k in rng.integers(2, 5, 2)))))
    cells = np.repeat(cells, rng.integers(1, 3), axis=0)
    cells = cells if rng.random() < 0.5 else cells[rng.integers(len(cells), size=len(cells))]
    return np.column_stack([np.eye(column.max() + 1)[column] for column in cells.T])


def duplicates(rng):
    x = (gaussian if rng.random() < 0.5 else scores)(rng)
    copies = x[:, rng.integers(x.shape[1], size=3)] * rng.choice([1, -1, 2], 3)
    return rng.permutation(np.column_stack([x, copies, np.ones(len(x))]), axis=1)


def totals(rng):
    x = rng.integers(0, 10, _shape(rng)).astype(float)
    return rng.permutation(np.column_stack([x, x @ rng.integers(-1, 2, (x.shape[1], 3))]), axis=1)


def correlated(rng):
    x = gaussian(rng)
    return x[:, :1] + x * 10 ** rng.uniform(-4, -1)


def powers(rng):
    return rng.random((int(rng.integers(15, 40)), 1)) ** np.arange(1, rng.integers(3, 10))


def far_from_zero(rng):
    x = scores(rng)
    return x + rng.choice([0, 1e9], x.shape[1])


FAMILIES = [
    gaussian,
    binary,
    genotypes,
    scores,
    factorial,
    all_levels,
    duplicates,
    totals,
    correlated,
    powers,
    far_from_zero,
]


def problem(family, seed):
    """Return x, y and options that suit every variant."""
    rng = np.random.default_rng([FAMILIES.index(family), seed])
    x = family(rng)
    n, p = x.shape
    signal = (x - x[0]) @ (rng.integers(-1, 3, p) * (rng.random(p) < 0.4))
    y = [
        rng.integers(0, 3, n).astype(float),
        signal,
        signal + rng.integers(-1, 2, n),
        signal + rng.standard_normal(n),
    ][rng.integers(4)]
    options = {
        "intercept": bool(family is far_from_zero or rng.random() < 0.7),
        "normalize": bool(rng.random() < 0.7),
        "use_gram": bool(rng.random() < 0.5),
    }
    if rng.random() < 0.2:
        options["weights"] = np.append(1, rng.integers(0, 4, n - 1))
    if rng.random() < 0.2:
        options["penalty_factor"] = rng.choice([0, 0.5, 1, 1, 1, 2, np.inf], p)
    return x, y, options


def variants(x, options):
    """Yield the options of every kind of path that the problem allows."""
    yield from (options | variant for variant in VARIANTS)
    if x.shape[1] < np.count_nonzero(options.get("weights", np.ones(len(x)))):
        yield from (options | {"backward": True, "positive": sign} for sign in (False, True))


def ridge_variants(options, seed):
    """Yield the options of every kind of elastic net, with ridges from 1e-10 to 1e4."""
    kinds = [kind for kind in VARIANTS if kind["type"] != "stepwise"] + [{"backward": True}]
    powers = np.random.default_rng(seed).integers(-10, 5, len(kinds))
    for kind, power in zip(kinds, powers, strict=True):
        yield options | kind | {"ridge": 10.0**power}
