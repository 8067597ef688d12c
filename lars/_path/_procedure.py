"""The whole procedure that a set of options asks for: forward, backward, in two stages, hybrid."""

import numpy as np

from lars._base._limits import require_square, widest_square
from lars._base._options import Options
from lars._base._progress import Progress
from lars._base._tolerances import EPSILON, NOISE_CEILING
from lars._core import LAR, LASSO, STAGEWISE, STEPWISE
from lars._linalg._active_set import FREE, NON_NEGATIVE
from lars._path._full_model import full_model_noise, stated_noise
from lars._path._knots import Knot, Path, join, origin
from lars._path._least_squares import least_squares, refit
from lars._path._solution import Solution, ridge_penalties
from lars._path._stepper import Rules
from lars._path._trace import trace
from lars._path.groups._hereditary_sets import Families, term_df
from lars._path.variants._elastic_net import ElasticNet
from lars._problem._problem import Problem

_KINDS = {"lar": LAR, "lasso": LASSO, "forward.stagewise": STAGEWISE, "stepwise": STEPWISE}


def wants_gram(n: int, p: int, options: Options) -> bool:
    """Choose the route from the shape, and refuse a path too large for either."""
    rank = p if options.ridge else min(n, p)
    steps = rank
    if options.max_steps is not None:
        per_step = 1 if options.groups is None else int(np.bincount(options.groups).max(initial=1))
        steps = min(rank, options.max_steps * per_step)
    if options.backward or options.use_gram:
        require_square(p)
        return True
    require_square(steps)
    if options.use_gram is not None:
        return False
    few_steps = 8 * steps + 200 < p and n * p * p > 1e8
    # A round of a working set has a fixed cost, which a small problem cannot repay.
    widest = max(2.25 * n, min(300 + 10 * n, 1100))
    return p <= min(widest, widest_square()) and not few_steps


def solve(problem: Problem, options: Options, progress: Progress | None = None) -> Solution:
    return Procedure(problem, options, progress).solve()


class Procedure:
    def __init__(self, problem: Problem, options: Options, progress: Progress | None) -> None:
        self._problem, self._options, self._progress = problem, options, progress
        self._weights = _penalty_weights(problem, options)
        families = None
        if options.groups is not None:
            families = Families(problem, options)
            self._weights[families.redundant] = np.inf
        self._null = (
            origin(problem.p) if options.penalty is None else _force_in(problem, self._weights)
        )
        self._rules = Rules(_KINDS[options.type], options.positive, families=families)
        self._net = None
        if options.ridge:
            penalties = ridge_penalties(options, problem.scales.length[:-1], self._weights)
            self._net = ElasticNet(problem, penalties)

    def solve(self) -> Solution:
        options = self._options
        if options.backward:
            return self._solution(self._weights, self._backward(options.max_steps))
        if options.main_effects_first is not False:
            return self._solution(self._weights, *self._main_effects_first())
        path = self._trace(self._weights, self._rules, self._null, options.max_steps)
        return self._solution(self._weights, path)

    def _trace(self, weights: np.ndarray, rules: Rules, knot: Knot, max_steps: int | None) -> Path:
        if self._net is not None:
            return self._net.trace(weights, rules, knot, max_steps, self._progress)
        return trace(self._problem, weights, rules, knot, max_steps, self._progress)

    def _solution(
        self, weights: np.ndarray, path: Path, junction: tuple[int, float] | None = None
    ) -> Solution:
        problem, options = self._problem, self._options
        solution = Solution(options, problem.nobs, problem.original_scales, weights, path)
        solution.junction = junction
        if self._rules.families is not None:
            solution.admissions = self._rules.families.admissions
        if options.hybrid:
            solution.refits = _hybrid(problem, path, options.positive)
        elif self._net is not None:
            solution.effective_df = self._net.df(path)
        elif self._rules.families is not None:
            solution.effective_df = term_df(path)
        return solution

    def _backward(self, max_steps: int | None) -> Path:
        """Run from least squares to the null model. Row k equals the forward path's row K - k."""
        null, end = self._null, self._end()
        if not end.coef[null.signs == 0].any():
            return self._trace(self._weights, self._rules, null, 0)
        # A row's model is that of the step that follows it, so run one step more.
        steps = None if max_steps is None else max_steps + 1
        path = self._trace(self._weights, self._rules._replace(backward=True), end, steps)
        last = np.where(path.coef[-1] != 0, path.signs[-1], null.signs[path.columns])
        return path._replace(signs=np.vstack([path.signs[1:], last])).first(max_steps)

    def _end(self) -> Knot:
        """Return the Lasso at lambda zero: OLS, if that is unique and all its signs are clear.

        Otherwise only the forward path can tell which solution it is, and which signs lead to it.
        """
        problem, null = self._problem, self._null
        if not (self._options.positive or self._options.ridge):
            columns = np.flatnonzero(self._weights < np.inf)
            coef = least_squares(problem, columns).coef
            size = 1 + np.abs(coef).sum()
            if EPSILON * size <= problem.max_error and np.all(np.abs(coef) > NOISE_CEILING * size):
                end = Knot(null.coef.copy(), null.signs.copy(), 0.0)
                end.coef[columns] = coef
                end.signs[null.signs == 0] = np.sign(end.coef[null.signs == 0])
                return end
        return self._trace(self._weights, self._rules, null, None).last_knot(problem.p)

    def _main_effects_first(self) -> tuple[Path, tuple[int, float]]:
        """Section 3.4: the main effects, and then their interactions from that residual."""
        options, p = self._options, self._problem.p
        main_weights = stage_weights(options, self._weights, None)
        by_cp = options.main_effects_first is True
        n_main = None if by_cp else options.main_effects_first
        first = self._trace(main_weights, self._rules, self._null, n_main)
        if by_cp:
            first = first.first(_least_cp(self._problem, self._solution(main_weights, first)))
        left = None if options.max_steps is None else options.max_steps - first.n_steps
        if first.ending == "imprecise" or (left is not None and left < 0):
            first = first.first(options.max_steps)
            return first, (first.n_steps, 0.0)
        end, problem = first.last_knot(p), self._problem
        stage = Solution(options, problem.nobs, problem.original_scales, main_weights, first)
        held = first.columns[stage.in_model(np.array([first.n_steps]))[0]]
        rest_weights = stage_weights(options, self._weights, held)
        rest = self._trace(rest_weights, self._rules, origin(p)._replace(coef=end.coef), left)
        path = join([first, rest])
        # The held columns keep their place in Df, and make no move.
        path.signs[first.n_steps + 1 :, np.searchsorted(path.columns, held)] = end.signs[held]
        return path, (first.n_steps, rest.lambdas[0])


def _penalty_weights(problem: Problem, options: Options) -> np.ndarray:
    """The solver always scales columns to unit length. Other scalings move into the penalty."""
    length = problem.scales.length[:-1]
    weights = np.empty(problem.p)
    weights[:] = 1.0 if options.penalty is None else options.penalty
    if not options.normalize:
        np.divide(weights, length, out=weights, where=length > 0)
    if np.count_nonzero(length) < problem.p:
        weights[length == 0] = np.inf
    return weights


def _force_in(problem: Problem, weights: np.ndarray) -> Knot:
    """Fit the unpenalized columns, and give the collinear ones among them an infinite weight."""
    forced, knot = np.flatnonzero(weights == 0), origin(problem.p)
    knot.coef[forced], knot.signs[forced], _ = least_squares(problem, forced)
    weights[forced[knot.signs[forced] == 0]] = np.inf
    return knot


def stage_weights(options: Options, weights: np.ndarray, held: np.ndarray | None) -> np.ndarray:
    """Return the weights of the main effects or, given those that are held, of the second stage."""
    if held is None:
        allowed = np.array([not parents for parents in options.parents], bool) | (weights == 0)
    else:
        present = {options.terms[j] for j in held}
        allowed = np.array([bool(of) and present.issuperset(of) for of in options.parents], bool)
        allowed &= weights > 0
    return np.where(allowed, weights, np.inf)


def _least_cp(problem: Problem, main_effects: Solution) -> int:
    noise = stated_noise(main_effects.options.sigma2)
    noise = noise or full_model_noise(lambda: problem, main_effects)
    if noise.why_not:
        raise ValueError(
            f"main_effects_first=True needs Cp for the main effects, but {noise.why_not}. "
            f"Give a number of steps, or {noise.remedy}."
        )
    return int(main_effects.criterion(noise.sigma2).argmin())


def _hybrid(problem: Problem, path: Path, positive: bool) -> Path:
    """Refit each step's columns by least squares (section 3.4)."""
    in_model = path.in_model
    bounded = positive & (path.signs != FREE).all(axis=0)
    models = in_model * np.where(bounded, NON_NEGATIVE, FREE).astype(np.int8)
    coef, signs, rss = refit(problem, path.columns, models)
    return path._replace(coef=coef, signs=signs, rss=rss)
