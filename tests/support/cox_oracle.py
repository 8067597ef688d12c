"""Cox's partial likelihood by its plain formula, with a row of a matrix for each of its terms."""

from typing import NamedTuple

import numpy as np

from lars._matrix._follow_up import FollowUp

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
