"""Judge a fit by the optimality conditions, from its public numbers."""

import numpy as np

from support.precise import combinations

TOLERANCE = 1e-8  # of the first lambda


def _weighted(x, y, intercept, weights):
    """Return the rows of [x y] that count, a point near their centre, and their weights."""
    data = np.column_stack([x, y]).astype(float)
    weights = np.ones(len(data)) if weights is None else np.asarray(weights, float)
    origin = data[weights.argmax()] if intercept else 0
    return data[weights > 0], origin, weights[weights > 0]


def _centred(data, intercept, weights):
    means = weights / weights.sum() @ data if intercept else 0
    return (data - means) * np.sqrt(weights)[:, None]


def _lengths(z):
    return np.hypot.reduce(z, axis=0, initial=0)  # Squares could overflow.


def standardize(x, y, intercept=True, normalize=True, weights=None):
    """Return R's Z and centred y, and the lengths that the columns were divided by."""
    data, origin, weights = _weighted(x, y, intercept, weights)
    data = _centred(data - origin, intercept, weights)
    z, y = data[:, :-1], data[:, -1]
    lengths = _lengths(z) if normalize else np.ones(z.shape[1])
    lengths[lengths == 0] = 1
    return z / lengths, y, lengths


def residuals_of(beta, x, y, intercept=True, weights=None):
    """Return y - Zb for each row of `beta`, from the raw data: rounding Z would blur a large b."""
    data, origin, weights = _weighted(x, y, intercept, weights)
    coefficients = np.vstack([-beta.T, np.ones(len(beta))])
    return _centred(combinations(data, origin, coefficients), intercept, weights).T


def judge(fit, x, y, *, type="lasso", positive=False, backward=False, complete=True, **options):
    """Assert that `fit` is the path of its kind, at each knot and halfway between knots."""
    centring = {k: options[k] for k in ("intercept", "weights") if k in options}
    order = slice(None, None, -1 if backward else 1)
    b, lambdas = fit.beta.to_numpy()[order], fit.lambdas[order]
    residuals = residuals_of(b, x, y, **centring)
    z, y, lengths = standardize(x, y, normalize=options.get("normalize", True), **centring)
    factor = np.asarray(options.get("penalty_factor", np.ones(z.shape[1])), float)
    assert np.isfinite(b).all() and np.isfinite(lambdas).all()
    total = y @ y
    assert np.abs((residuals**2).sum(axis=1) - fit.rss[order]).max() <= TOLERANCE * total
    assert not b[:, factor == np.inf].any()
    c = residuals @ z - options.get("ridge", 0) * (factor > 0) * (b * lengths)
    c, b, z, factor = [part[..., factor < np.inf] for part in (c, b, z, factor)]

    rounding = 1e-13 * np.sqrt(total) * _lengths(z).max(initial=0)
    # The first lambda is the one before any column is forced in, since rounding scales with that.
    tolerance = max(TOLERANCE * np.abs(y @ z).max(initial=0), rounding)
    one_sided = positive & (factor > 0)
    assert (b[:, one_sided] >= 0).all(), "a negative coefficient"
    if complete:
        assert lambdas[-1] == 0, "the path stops early"
    if complete or not backward:
        assert not b[0, factor > 0].any(), "the path does not start at the null model"
    assert all(fit.actions), "a step without a move"
    assert np.diff(b, axis=0).any(axis=1).all(), "a step of no length"
    bounds = np.outer(lambdas, factor)
    excess = np.where(one_sided, c, np.abs(c)) - bounds
    assert excess.max(initial=0) <= tolerance, f"a correlation is past its bound by {excess.max()}"

    if type == "stepwise":
        gaps = [c * (b != 0), (np.abs(c) - bounds)[:-1] * _entered(fit, options)]
    else:
        assert (np.diff(lambdas) < 0).all(), "lambda does not fall"
        gaps = []
        for share in (0, 0.5, 1):
            here_b, here_c, bound = (v[:-1] + share * np.diff(v, axis=0) for v in (b, c, bounds))
            if type == "lasso":
                signs = np.sign(b[1:] if share == 1 else here_b)
            elif type == "lar":
                signs = np.sign(c[:-1]) * ((b[:-1] != 0) | (b[1:] != 0))
            else:
                signs = np.sign(np.diff(b, axis=0))
            gaps.append((here_c - signs * bound) * (signs != 0))
    worst = max(np.abs(gap).max(initial=0) for gap in gaps)
    assert worst <= tolerance, f"an active correlation is off its bound by {worst}"


def _entered(fit, options):
    """Mark the step at which each usable column is said to enter."""
    usable = np.isfinite(options.get("penalty_factor", np.ones(len(fit.columns))))
    steps = np.array([fit.entry.get(name, 0) for name in fit.columns])[usable]
    return np.arange(1, fit.n_steps + 1)[:, None] == steps
