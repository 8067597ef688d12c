"""Judge a logistic, Poisson or Cox path by terms by its definition, with plain projections."""

import numpy as np
from scipy.special import expit

import lars
from support import cox_oracle, glm_oracle
from support.oracle import standardize
from support.term_oracle import TERM_FAMILIES, TIE, beyond, terms_and_margins

PER_STEP = 3


def judge_terms(fit, x, residuals_at, weights, terms, margins, factors):
    """Replay the admissions at the fit's knots, and hold its points to the rules in between.

    `residuals_at(eta)` is minus the loss's gradient.
    """
    z, _, lengths = standardize(x, np.arange(len(x)) * 1.0, weights=weights)
    terms, names, nothing = np.asarray(terms), list(dict.fromkeys(terms)), z[:, :0]
    bases = {
        t: beyond(beyond(nothing, z[:, np.isin(terms, margins.get(t, []))]), z[:, terms == t])
        for t in names
    }
    waiting = [t for t in names if factors[t] > 0]
    model = beyond(nothing, z[:, np.isin(terms, [t for t in names if factors[t] == 0])])

    def sets():
        for t in waiting:
            members = [s for s in [*margins.get(t, []), t] if s in waiting]
            q = np.hstack([bases[s] for s in members])
            weight = sum(bases[s].shape[1] * factors[s] ** 2 for s in members)
            if bases[t].shape[1] and beyond(model, q).shape[1]:
                yield members, q, np.sqrt(weight)

    def scores(r):
        return np.array([np.linalg.norm(q.T @ r) / root for _, q, root in sets()])

    steps = np.arange(PER_STEP * fit.n_steps + 1) / PER_STEP
    lambdas = np.interp(steps, np.arange(fit.n_steps + 1), fit.lambdas)
    slopes, etas = fit.coef(step=steps)[list(fit.columns)], fit.predict(step=steps).to_numpy().T
    residuals = [residuals_at(eta) / np.sqrt(weights) for eta in etas]
    tolerance = 1e-8 * max(fit.lambdas[0], np.linalg.norm(residuals[0]), 1)
    assert np.abs(model.T @ residuals[0]).max(initial=0) < tolerance
    for point, (lambda_, r) in enumerate(zip(lambdas, residuals, strict=True)):
        moved = z @ (slopes.iloc[point].to_numpy() * lengths)
        assert np.linalg.norm(moved - model @ (model.T @ moved)) <= 1e-8 * np.linalg.norm(moved)
        assert abs(r @ np.sqrt(weights)) < tolerance * np.sqrt(weights.sum())
        assert scores(r).max(initial=0) < lambda_ + tolerance
        if point:
            knot = (point - 1) // PER_STEP * PER_STEP
            shrunk = lambda_ / lambdas[knot] * residuals[knot]
            assert np.abs(model.T @ (r - shrunk)).max(initial=0) < tolerance
        if point % PER_STEP == 0 and point < len(steps) - 1:
            highest = scores(r).max(initial=-np.inf)
            assert highest > lambda_ - tolerance, "a knot at which no set meets lambda"
            least = min(lambda_, highest) * (1 - TIE) - 1e-5 * tolerance
            while (top := (now := scores(r)).max(initial=0)) >= least and len(now):
                members, q, _ = list(sets())[np.argmax(now >= top * (1 - TIE) - 1e-5 * tolerance)]
                model = np.hstack([model, beyond(model, q)])
                waiting = [t for t in waiting if t not in members]


def _responded(kind, eta, rng, weights, data):
    """Return the formula's left side, the frame with its response, and the residuals by eta."""
    if kind == "cox":
        follow_up, y = cox_oracle.follow_up_of(rng.choice(["plain", "ties"]), eta, rng)
        y = _without_events_in_a_level(y, data, rng)
        terms = cox_oracle.terms_of(follow_up._replace(ties="efron"), y, weights)

        def residuals_at(eta):
            shares, _ = cox_oracle.shares_at(terms, weights, eta)
            return (weights * y - terms.weights @ shares).astype(float)

        return "Surv(time, y)", data.assign(time=follow_up.stop, y=y), residuals_at
    if kind == "poisson":
        y = _without_events_in_a_level(rng.poisson(np.exp(eta + 1)), data, rng)
        return "y", data.assign(y=y), lambda eta: weights * (y - np.exp(eta))
    y = _without_events_in_a_level(rng.binomial(1, expit(eta)), data, rng)
    return "y", data.assign(y=y), lambda eta: weights * (y - expit(eta))


def _without_events_in_a_level(y, data, rng):
    return y * (data["a"] != data["a"].iloc[0]).to_numpy() if rng.random() < 0.3 else y


def judge_hard_design(design, seed):
    """Fit a seeded problem by terms, with and without heredity, and judge both paths."""
    rng = np.random.default_rng([200 + TERM_FAMILIES.index(design), seed])
    right, data = design(rng)
    data = data.loc[data.index.repeat(rng.choice([1, 1, 4]))].reset_index(drop=True)
    x = lars.fit(f"y ~ {right}", data.assign(y=0.0), max_steps=0).model_matrix()
    terms, margins = terms_and_margins(x.columns)
    x, n = x.to_numpy(), len(data)
    signal = x @ (rng.integers(-1, 3, x.shape[1]) * (rng.random(x.shape[1]) < 0.3))
    eta = (signal - signal.mean()) / (signal.std() or 1) * rng.integers(2)
    weights = rng.integers(1, 4, n) * 1.0 if rng.random() < 0.2 else np.ones(n)
    factors = {term: rng.choice([0.5, 1, 2]) if seed % 5 == 0 else 1 for term in terms}
    kind = str(rng.choice(["binomial", "poisson", "cox"]))
    left, data, residuals_at = _responded(kind, eta, rng, weights, data)
    if not data["y"].any() or (kind == "binomial" and data["y"].all()):
        return
    options = {"family": kind, "weights": weights, "penalty_factor": factors}
    for rule, contained in [("group", {}), ("heredity", margins)]:
        fit = lars.fit(f"{left} ~ {right}", data, **{rule: True}, **options)
        judge_terms(fit, x, residuals_at, weights, terms, contained, factors)
        assert fit.check() < 1e-8, f"check() gives {fit.check()}"
        if "precision ran out" not in repr(fit):
            glm_oracle.require_far_along(fit)
            if kind != "cox" and fit.lambdas[-1]:
                assert glm_oracle.separates(x, data["y"].to_numpy(), options)
