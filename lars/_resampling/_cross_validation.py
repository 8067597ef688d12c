"""Cross-validation, from splits of the rows to a curve of errors. Start reading here.

The whole data's path has been solved, and some points t_1, ..., t_m are marked on it: steps,
fractions, norms or lambdas. For each split k of the rows into training and test rows:

1. `Folds.fold` standardizes the training rows afresh, and sets the test rows aside.
2. `Scoring.trial` solves the same procedure on the training rows.
3. The scoring's `Plan` finds the step s_kj of that path which corresponds to each t_j.
4. `Scoring.errors` gives e_kj, the error of the model at s_kj on the test rows.

A `Curve` holds the e_kj. Over K splits, CV_j = mean_k e_kj and SE_j = sd_k(e_kj) / sqrt(K), and
`best_point` picks a point from those.

Only steps 3 and 4 depend on the family: see `_straight_scoring` for squared error,
`_curved_scoring` for a likelihood and `_cox_scoring` for a partial one. Outside this folder,
`_sources/folds` decides which rows go where, and `_results/cv` presents the curve.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import TypeVar

from lars._base._progress import Progress
from lars._base._threads import parallel_map
from lars._glm._solution import CurvedSolution
from lars._path._shares import with_each_share
from lars._path._solution import Solution
from lars._resampling._cox_scoring import CoxScoring
from lars._resampling._curve import Curve, Request
from lars._resampling._curved_scoring import CurvedScoring
from lars._resampling._folds import Fold, Folds, Split
from lars._resampling._scoring import Plan, Score, Scoring, Trial
from lars._resampling._straight_scoring import StraightScoring
from lars._resampling._workload import refit_workload

Result = TypeVar("Result")


def scoring_of(whole: Solution, measure: str) -> Scoring:
    """Return the way to score splits for the whole data's path."""
    if not isinstance(whole, CurvedSolution):
        return StraightScoring(whole, measure)
    return (CoxScoring if whole.procedure.family == "cox" else CurvedScoring)(whole, measure)


def error_curve(folds: Iterable[Fold], whole: Solution, request: Request) -> Curve:
    """Cross-validate on folds that are ready, one after another.

    Inference calls this for each response that it tries. The folds of `request.repeats` follow
    one another.
    """
    scoring = scoring_of(whole, request.measure)
    plan = scoring.plan(request)
    scores = (plan.score(scoring.trial(f)) if scoring.can_score(f) else None for f in folds)
    return _curve_of(plan, [list(islice(scores, size)) for size in request.repeats or [None]])


def cross_validated(
    repeats: Sequence[Folds], whole: Solution, request: Request, show_progress: bool | None = False
) -> Curve:
    """Cross-validate on the splits of each repeat, on threads if that pays."""
    return cross_validated_each(repeats, [whole], request, show_progress)[0]


def cross_validated_each(
    repeats: Sequence[Folds],
    wholes: Sequence[Solution],
    request: Request,
    show_progress: bool | None,
) -> list[Curve]:
    """Return a curve for each of some solutions, which differ only by their rising `hybrid`.

    They share each split's path.
    """
    scorings = [scoring_of(whole, request.measure) for whole in wholes]
    plans = [scoring.plan(request) for scoring in scorings]
    shares = [whole.procedure.hybrid for whole in wholes]

    def score(first: Trial) -> list[Score]:
        solutions = with_each_share(first.solution, first.fold.training, shares)
        return [
            plan.score(Trial(first.fold, solution))
            for plan, solution in zip(plans, solutions, strict=True)
        ]

    found = map_splits(repeats, scorings[0], show_progress, score)
    return [
        _curve_of(plan, [[None if each is None else each[k] for each in part] for part in found])
        for k, plan in enumerate(plans)
    ]


def map_splits(
    repeats: Sequence[Folds],
    scoring: Scoring,
    show_progress: bool | None,
    compute: Callable[[Trial], Result],
) -> list[list[Result | None]]:
    """Solve each split, and return what `compute` makes of it, by repeat and split.

    A split that cannot be scored gives None.
    """

    def run(task: tuple[Folds, Split]) -> Result | None:
        folds, split = task
        fold = folds.fold(split)
        return compute(scoring.trial(fold)) if scoring.can_score(fold) else None

    first, tasks = repeats[0], [(folds, split) for folds in repeats for split in folds.splits]
    rows_read = sum(len(first.rows(parcels)) for parcels in first.splits[0] if parcels is not None)
    load = refit_workload(first.problem, scoring.whole, len(tasks), rows_read)
    found: list[list[Result | None]] = []
    with (
        Progress(show_progress, "fold", len(tasks)) as progress,
        parallel_map(run, tasks, load) as results,
    ):
        for folds in repeats:
            found.append([])
            for result in islice(results, len(folds.splits)):
                found[-1].append(result)
                progress.advance()
    return found


def _curve_of(plan: Plan, by_repeat: list[list[Score | None]]) -> Curve:
    """Gather the scores, of which None marks a split that is left out."""
    kept = [score for scores in by_repeat for score in scores if score is not None]
    if not kept:
        raise ValueError(
            "Every split lacks a class or has no events: in its training rows or, for the AUC and "
            "concordance, in its test rows. Use fewer folds, or another measure."
        )
    sizes = tuple(sum(score is not None for score in scores) for scores in by_repeat)
    return plan.finish(kept)._replace(
        n_left_out=sum(map(len, by_repeat)) - len(kept), repeats=sizes
    )
