"""Judge a fit by the optimality conditions, from its public numbers and in extended precision."""

import numpy as np

TOLERANCE = 1e-8  # of the first lambda


def standardize(x, y, intercept=True, normalize=True, weights=None):
    """Return R's Z and centred y, and the lengths that the columns were divided by."""
    data = np.column_stack([x, y]).astype(np.longdouble)
    weights = np.ones(len(data)) if weights is None else np.asarray(weights, float)
    data, weights = data[weights > 0], weights[weights > 0].astype(np.longdouble)
    if intercept:
        data = data - data[0]
        data = data - weights @ data / weights.sum()
    data = data * np.sqrt(weights)[:, None]
    z, y = data[:, :-1], data[:, -1]
    lengths = np.sqrt((z * z).sum(axis=0)) if normalize else np.ones(z.shape[1], z.dtype)
    lengths[lengths == 0] = 1
    return z / lengths, y, lengths


def judge(fit, x, y, *, type="lasso", positive=False, backward=False, complete=True, **options):
    """Assert that `fit` is the path of its kind, at each knot and halfway between knots."""
    scaling = {k: options[k] for k in ("intercept", "normalize", "weights") if k in options}
    z, y, lengths = standardize(x, y, **scaling)
    factor = np.asarray(options.get("penalty_factor", np.ones(z.shape[1])), float)
    order = slice(None, None, -1 if backward else 1)
    b, lambdas = (fit.beta.to_numpy() * lengths)[order], fit.lambdas[order]
    residuals = y - b @ z.T
    assert np.isfinite(b).all() and np.isfinite(lambdas).all()
    total = y @ y
    assert np.abs((residuals**2).sum(axis=1) - fit.rss[order]).max() <= TOLERANCE * total
    assert not b[:, factor == np.inf].any()
    c, b, z, factor = [part[..., factor < np.inf] for part in (residuals @ z, b, z, factor)]

    rounding = 1e-13 * np.sqrt(total * (z * z).sum(axis=0).max(initial=0))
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
