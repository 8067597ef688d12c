"""Judge a logistic or Poisson path by its optimality conditions, in extended precision."""

import numpy as np
from scipy.optimize import linprog

import lars
from support import designs

KINDS = ("plain", "strong", "rare", "large", "offset")


def problem(design, seed):
    """Return x, y, an offset and options: a hard design, with a response from one family."""
    x, _, options = designs.problem(design, seed)
    rng = np.random.default_rng([99, designs.FAMILIES.index(design), seed])
    (n, p), kind = x.shape, KINDS[rng.integers(len(KINDS))]
    spread = x.std(axis=0)
    unit = (x - x.mean(axis=0)) / np.where(spread > 0, spread, 1)
    eta = unit @ (rng.integers(-1, 2, p) * (rng.random(p) < 0.4))
    eta = eta / (eta.std() or 1) * (3 if kind == "strong" else rng.integers(2)) - 2 * (
        kind == "rare"
    )
    offset = np.zeros(n)
    if kind == "offset":
        offset = (
            rng.choice([0, 1, 4]) * rng.standard_normal(n)
            + rng.choice([0, -40, 500]) * options["intercept"]
        )
        eta += offset - offset.mean()
    weights = options.get("weights", np.ones(n)).astype(float)
    family = str(rng.choice(["binomial", "poisson"]))
    if family == "poisson":
        y = rng.poisson(np.exp(eta + 14 * (kind == "large"))).astype(float)
    else:
        trials = 10**6 if kind == "large" else rng.choice([1, 1, 5])
        y, weights = rng.binomial(trials, 1 / (1 + np.exp(-eta))) / trials, weights * trials
    options = {name: value for name, value in options.items() if name != "use_gram"}
    options |= {"family": family, "weights": weights, "positive": bool(rng.random() < 0.2)}
    if rng.random() < 0.15:
        options["ridge"] = 10.0 ** rng.integers(-6, 3)
    return x, y, offset, options


def has_both_classes(y, options):
    used = y[options["weights"] > 0]
    return used.any() and (options["family"] == "poisson" or not (used == 1).all())


def fit(x, y, offset, options):
    if not offset.any():
        return lars.lars(x, y, **options)
    options = dict(options)
    columns = {f"x{j + 1}": column for j, column in enumerate(x.T)}
    formula = f"y ~ {' + '.join(columns)} + offset(o)" + " - 1" * (not options.pop("intercept"))
    return lars.fit(formula, columns | {"y": y, "o": offset}, **options)


def worst_violation(fit, x, y, offset, options, per_step=4):
    """Return the worst breach at the knots and between them, relative to the first lambda."""
    steps = np.arange(per_step * fit.n_steps + 1) / per_step
    lambdas = np.interp(steps, np.arange(fit.n_steps + 1), fit.lambdas)
    x, y, w = (
        np.asarray(v, np.longdouble) for v in (x, y, options.get("weights", np.ones(len(y))))
    )
    has_intercept = options.get("intercept", True)
    centred = x - x[w.argmax()] if has_intercept else x
    centred = centred - has_intercept * (w @ centred) / w.sum()
    lengths = np.sqrt(w @ centred**2)
    units = (
        np.where(lengths > 0, lengths, 1) if options.get("normalize", True) else np.ones(x.shape[1])
    )
    slopes = fit.coef(step=steps).to_numpy()[:, 1:]
    # An intercept in the data's units loses digits to a column far from zero.
    etas = centred @ slopes.T
    etas += np.median(fit.predict(step=steps).to_numpy() - offset[:, None] - etas, axis=0)
    etas = (etas + offset[:, None]).clip(-5000, 5000)
    means = np.exp(etas) if options["family"] == "poisson" else 1 / (1 + np.exp(-etas))
    residuals = np.where(w[:, None] > 0, w[:, None] * (y[:, None] - means), 0)
    factors = np.asarray(options.get("penalty_factor", np.ones(x.shape[1])), float)
    usable = np.isfinite(factors) & (lengths > 0)
    factors = np.where(usable, factors, 0)
    c = residuals.T @ centred / units - options.get("ridge", 0) * (factors > 0) * slopes * units
    bounds, one_sided = np.outer(lambdas, factors), options.get("positive", False) & (factors > 0)
    signs = np.sign(c if options.get("type") == "lar" else slopes)
    breaches = np.where(
        slopes != 0,
        np.abs(c - signs * bounds),
        np.where(one_sided, c, np.abs(c)) - bounds,
    )
    assert not (slopes[:, ~usable].any() or (slopes[:, one_sided] < 0).any())
    of_intercept = has_intercept * np.abs(residuals.sum(axis=0)).max() / np.sqrt(w.sum())
    scale = (lengths / units)[usable].max(initial=0) or 1
    worst = max(breaches[:, usable].max(initial=0), of_intercept * scale)
    null = w * (y - _null_means(y, w, offset, options))
    first = np.abs(null @ centred / units)[usable].max(initial=0)
    return float(worst / max(first, 1e-4 * scale * np.sqrt(w @ (1 + y) ** 2)))


def _null_means(y, w, offset, options):
    def means(intercept):
        eta = np.clip(intercept + offset.astype(np.longdouble), -600, 600)  # within a double
        return np.exp(eta) if options["family"] == "poisson" else 1 / (1 + np.exp(-eta))

    low, high = (-1e3, 1e3) if options.get("intercept", True) else (0, 0)
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if w @ (y - means(middle)) > 0 else (low, middle)
    return means(low)


def separates(x, y, options):
    """Tell whether some allowed direction improves the fit of some rows, and harms none."""
    used = np.asarray(options.get("weights", np.ones(len(y)))) > 0
    factors = options.get("penalty_factor")
    factors = np.asarray(factors if np.ndim(factors) else np.ones(x.shape[1]), float)
    is_free = np.isfinite(factors) & ((factors == 0) | (not options.get("ridge")))
    x, y, has_intercept = x[used][:, is_free], y[used], options.get("intercept", True)
    x = x - has_intercept * x[0]
    x = np.column_stack([x / np.abs(x).max(axis=0).clip(1e-300), np.full(len(y), has_intercept)])
    sides = (y == 1) * (options["family"] == "binomial") * 1.0 - (y == 0)
    one_sided = [*(options.get("positive", False) & (factors > 0))[is_free], False]
    leads, level = sides[:, None] * x, x[sides == 0]
    bounds = [(0 if is_bounded else -1, 1) for is_bounded in one_sided]
    found = linprog(-leads.sum(axis=0), -leads, 0 * y, level, np.zeros(len(level)), bounds)
    return found.status != 0 or -found.fun > 1e-12


def require_far_along(fit):
    """A path ends at lambda zero, or else it says that the data separate, with nothing to gain."""
    if fit.lambdas[-1] > 0:
        assert "Separation" in repr(fit)
        is_fitted = fit.summary()["Explained"].iloc[-1] >= 0.999 or not fit.n_steps
        is_fitted &= fit.family == "cox" or fit.deviance[-1] <= 1
        assert is_fitted or fit.lambdas[-1] <= 1.001e-6 * fit.lambdas[0]


def judge(path, x, y, offset, options, per_step=4, tolerance=1e-8):
    """Hold a fit to its optimality conditions and, unless precision ran out, to its end."""
    assert worst_violation(path, x, y, offset, options, per_step) < tolerance
    assert np.all(np.diff(path.lambdas) < 0) and all(path.actions)
    if "precision ran out" not in repr(path):
        require_far_along(path)
        assert not path.lambdas[-1] or separates(x, 1.0 * y, options)


def judge_hard_design(design, seed, type="lasso"):
    """Return the share of its first lambda at which the path ran out of precision, or else 0."""
    x, y, offset, options = problem(design, seed)
    if not has_both_classes(y, options):
        return 0
    options |= {"type": type, "positive": options["positive"] and type == "lasso"}
    path = fit(x, y, offset, options)
    judge(path, x, y, offset, options)
    assert path.check() < 1e-8
    return path.lambdas[-1] / path.lambdas[0] if "precision ran out" in repr(path) else 0
