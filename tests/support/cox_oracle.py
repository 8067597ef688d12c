"""Judge a Cox path by the partial likelihood's plain formula, in extended precision.

A matrix has a row for each of the likelihood's terms, and a column for each row of the data.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

import lars
from lars._matrix._follow_up import FollowUp
from support import designs

KINDS = ("plain", "ties", "heavy ties", "strata", "small strata", "late entry", "short", "all")


class Terms(NamedTuple):
    counts: np.ndarray  # (terms, rows): how much of each row is in each term's risk set
    weights: np.ndarray  # of the terms
    rows: np.ndarray  # the row whose event each term stands for


def terms_of(follow_up, y, weights):
    """Return a term for each event. Breslow's tied terms are then alike."""
    stop, start, stratum, ties = follow_up
    start = np.full(len(y), -np.inf) if start is None else start
    stratum = np.zeros(len(y)) if stratum is None else stratum
    is_event = (y > 0) & (weights > 0)
    rows = np.flatnonzero(is_event)
    counts, means = np.zeros((len(rows), len(y))), np.zeros(len(rows))
    for term, i in enumerate(rows):
        at_risk = (stratum == stratum[i]) & (start < stop[i]) & (stop[i] <= stop)
        tied = at_risk & is_event & (stop == stop[i])
        counts[term] = at_risk - tied * (ties == "efron") * tied[:i].sum() / tied.sum()
        means[term] = weights[tied].mean()
    return Terms(counts, means, rows)


def shares_at(terms, weights, eta):
    """Return each row's share of each term's risk, and the logs of the terms' sums."""
    etas = np.where(terms.counts * weights > 0, np.asarray(eta, np.longdouble), -np.inf)
    tops = etas.max(axis=1, keepdims=True)
    risks = terms.counts * weights * np.exp(np.maximum(etas - tops, -700))
    sums = risks.sum(axis=1, keepdims=True)
    return risks / sums, (np.log(sums) + tops)[:, 0]


def follow_up_of(kind, eta, rng):
    """Draw times whose hazard is exp(eta), and return their follow-up and their events."""
    n = len(eta)
    stop = np.argsort(np.argsort(np.log(rng.exponential(size=n)) - eta)) + 1.0
    if kind in ("ties", "heavy ties", "all"):
        stop = np.ceil(stop / (max(n // 3, 2) if kind == "heavy ties" else 3))
    start = stratum = None
    if kind in ("late entry", "all"):
        start = np.floor(stop * rng.random(n) * (rng.random(n) < 0.7))
    if kind == "short":
        start = stop - rng.integers(1, 8, n)
    if kind in ("strata", "small strata", "all"):
        stratum = rng.integers(0, max(n // 3, 1) if kind == "small strata" else 3, n)
    y = 1.0 * (rng.random(n) < rng.choice([0.3, 0.7, 1]))
    y[stop.argmin()] = 1
    return FollowUp(stop, start, stratum, str(rng.choice(["efron", "breslow"]))), y


class Case(NamedTuple):
    x: np.ndarray
    follow_up: FollowUp
    y: np.ndarray
    options: dict  # of lars.lars

    @property
    def weights(self):
        return np.asarray(self.options.get("weights", np.ones(len(self.y))), float)

    def fit(self, x=None, **options):
        stop, start, stratum, ties = self.follow_up
        y = np.column_stack([stop, self.y] if start is None else [start, stop, self.y])
        x, options = self.x if x is None else x, self.options | options
        return lars.lars(x, y, family="cox", strata=stratum, ties=ties, **options)


def case_of(x, kind, rng, strength=1, **options):
    """Return the case whose times are drawn from a few of the columns."""
    spread = x.std(axis=0)
    unit = (x - x.mean(axis=0)) / np.where(spread > 0, spread, 1)
    eta = unit @ (rng.integers(-1, 2, x.shape[1]) * (rng.random(x.shape[1]) < 0.4))
    eta = strength * eta / (eta.std() or 1) + options.get("offset", 0)
    return Case(x, *follow_up_of(kind, eta, rng), options)


def hard_case(design, seed):
    """Return a hard design, half the time with more rows, and times of one of the `KINDS`."""
    x, _, options = designs.problem(design, seed)
    rng = np.random.default_rng([98, designs.FAMILIES.index(design), seed])
    options = {name: it for name, it in options.items() if name not in ("use_gram", "intercept")}
    if rng.random() < 0.5:
        rows = rng.integers(len(x), size=int(rng.integers(30, 80)))
        x = x[rows]
        if "weights" in options:
            options["weights"] = options["weights"][rows]
    options["positive"] = bool(rng.random() < 0.2)
    if rng.random() < 0.15:
        options["ridge"] = 10.0 ** rng.integers(-6, 3)
    if rng.random() < 0.2:
        options["offset"] = rng.choice([1, 4]) * rng.standard_normal(len(x)) + rng.choice([0, 500])
    return case_of(x, KINDS[rng.integers(len(KINDS))], rng, rng.choice([0, 1, 3]), **options)


class Judge:
    def __init__(self, case):
        self.case, options, p = case, case.options, case.x.shape[1]
        self.terms = terms_of(case.follow_up, case.y, case.weights)
        x, self.w = np.asarray(case.x, np.longdouble), np.asarray(case.weights, np.longdouble)
        centred = x - x[self.w.argmax()]
        self.centred = centred - self.w @ centred / self.w.sum()
        self.lengths = np.sqrt(self.w @ self.centred**2)
        is_scaled = (self.lengths > 0) & options.get("normalize", True)
        self.units = np.where(is_scaled, self.lengths, 1)
        factors = np.asarray(options.get("penalty_factor", np.ones(p)), float)
        self.usable = np.isfinite(factors) & (self.lengths > 0)
        self.factors = np.where(self.usable, factors, 0)
        self.one_sided = options.get("positive", False) & (self.factors > 0)

    def at(self, slopes):
        """Return the columns' correlations, and the deviance."""
        eta = self.centred @ slopes + self.case.options.get("offset", 0)
        shares, logs = shares_at(self.terms, self.w, eta)
        residuals = self.w * self.case.y - self.terms.weights @ shares
        deviance = 2 * (self.terms.weights @ logs - (self.w * self.case.y) @ eta)
        return residuals @ self.centred / self.units, float(deviance)

    def worst_violation(self, fit, per_step=4):
        """Return the worst breach at the knots and between them, relative to the first lambda."""
        steps = np.arange(per_step * fit.n_steps + 1) / per_step
        lambdas = np.interp(steps, np.arange(fit.n_steps + 1), fit.lambdas)
        slopes = fit.coef(step=steps).to_numpy()
        assert not (slopes[:, ~self.usable].any() or (slopes[:, self.one_sided] < 0).any())
        c = np.array([self.at(row)[0] for row in slopes])
        c -= self.case.options.get("ridge", 0) * (self.factors > 0) * slopes * self.units
        bounds = np.outer(lambdas, self.factors)
        outside = np.where(self.one_sided, c, np.abs(c)) - bounds
        breaches = np.where(slopes != 0, np.abs(c - np.sign(slopes) * bounds), outside)
        first = np.abs(self.at(0 * slopes[0])[0])[self.usable].max(initial=0)
        scale = (self.lengths / self.units)[self.usable].max(initial=0) or 1
        worst = breaches[:, self.usable].max(initial=0)
        return float(worst / max(first, 1e-4 * scale * np.sqrt(self.w.sum())))

    def separates(self):
        """Tell whether some direction puts every event first in its risk set, and one clearly."""
        is_free = self.usable & ((self.factors == 0) | (not self.case.options.get("ridge")))
        unit = (self.centred / np.where(self.lengths > 0, self.lengths, 1))[:, is_free].astype(
            float
        )
        term, row = np.nonzero(self.terms.counts * self.case.weights)
        leads = unit[self.terms.rows[term]] - unit[row]
        if not leads.size:
            return False
        bounds = [(0 if one_sided else -1, 1) for one_sided in self.one_sided[is_free]]
        found = linprog(-leads.sum(axis=0), -leads, np.zeros(len(leads)), bounds=bounds)
        return found.status != 0 or -found.fun > 1e-12

    def require_whole(self, fit):
        """A path ends at lambda zero, or else far along and only because the data separate."""
        if fit.lambdas[-1] > 0:
            assert "Separation" in repr(fit) and self.separates()
            is_fitted = fit.summary()["Explained"].iloc[-1] >= 0.999
            assert is_fitted or fit.lambdas[-1] <= 1.001e-6 * fit.lambdas[0]


def judge(case, fit, per_step=4, tolerance=1e-8):
    """Hold a fit to its optimality conditions, its deviances and, unless it says not, its end."""
    oracle = Judge(case)
    assert oracle.worst_violation(fit, per_step) < tolerance
    deviances = [oracle.at(slopes)[1] for slopes in fit.beta.to_numpy()]
    np.testing.assert_allclose(fit.deviance, deviances, rtol=1e-8, atol=1e-6)
    assert np.all(np.diff(fit.lambdas) < 0) and all(fit.actions)
    if "precision ran out" not in (text := repr(fit)) and "cut short" not in text:
        oracle.require_whole(fit)


def judge_hard_design(design, seed):
    case = hard_case(design, seed)
    if (case.y * case.weights).any():
        fit = case.fit()
        judge(case, fit)
        assert fit.check() < 1e-8
