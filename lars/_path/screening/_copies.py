"""Find the columns that repeat an earlier one, z_j = +-z_i with w_j = w_i, and so never enter.

Copies have equal correlations with every vector. Those with the response are known already, and
leave few candidates. Those with a few random vectors decide. A column at distance d from another
passes for its copy with a chance of about (1e-13 / d)^4.
"""

from typing import NamedTuple

import numpy as np

from lars._base._tolerances import NOISE
from lars._problem._problem import Problem

N_DIRECTIONS = 4


class Copies(NamedTuple):
    """Column `columns[i]` repeats the earlier column `originals[i]`."""

    columns: np.ndarray
    originals: np.ndarray


def find_copies(problem: Problem, weights: np.ndarray, among: np.ndarray, signed: bool) -> Copies:
    """Look among some columns. Unless `signed`, the negative of a column is a copy too."""
    keys = np.abs(problem.xty[among])
    if not (np.diff(np.sort(keys)) <= NOISE).any():
        return Copies(among[:0], among[:0])
    firsts = _first_alike(keys)
    among = among[np.bincount(firsts, minlength=len(among))[firsts] > 1]
    directions = np.random.default_rng(0).standard_normal((len(problem.y), N_DIRECTIONS))
    marks = problem.matrix.select(among).correlate(directions)
    if not signed:
        marks *= np.sign(marks[:, :1])
    # The weight goes into the key, so that copies with another penalty form a set of their own.
    marks = np.column_stack([marks, np.log(weights[among])])
    firsts = _first_alike(marks[:, 0] + marks[:, -1])
    same = (firsts < np.arange(len(among))) & (np.abs(marks - marks[firsts]).max(axis=1) <= NOISE)
    return Copies(among[same], among[firsts[same]])


def _first_alike(keys: np.ndarray) -> np.ndarray:
    """Return, for each key, the place of the first one in its run of nearly equal keys."""
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-np.inf) > NOISE)
    firsts = np.empty(len(keys), np.intp)
    firsts[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff(starts, append=len(keys)))
    return firsts
