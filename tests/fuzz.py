"""Run the property tests' generators at length: python tests/fuzz.py [problems] [first seed].

Each problem is fitted in two of its variants, in turn, and as one elastic net. After every tenth
come a straight and a curved problem by terms, with and without heredity, a logistic or Poisson
one by the Lasso and by LAR, and a Cox one.
"""

import sys
import warnings
from collections import Counter
from functools import partial

from support import cox_oracle, curved_term_oracle, glm_oracle
from support.designs import FAMILIES, problem, ridge_variants, variants
from support.oracle import judge
from support.term_oracle import TERM_FAMILIES, judge_hard_design
from support.tuning import TINY_WORKING_SETS, tuned

import lars


def judge_path(x, y, options, caught):
    fit = lars.lars(x, y, **options)
    judge(fit, x, y, complete=not caught, **options)
    assert fit.check() < 1e-8, f"check() gives {fit.check()}"


def trials(n_problems, first_seed):
    """Yield each trial's kind, its description, and a function of the warnings that judges it."""
    for i in range(n_problems):
        family, seed = FAMILIES[i % len(FAMILIES)], first_seed + i // len(FAMILIES)
        x, y, common = problem(family, seed)
        kinds, nets = list(variants(x, common)), list(ridge_variants(common, seed))
        pair = [kinds[(seed + half * len(kinds) // 2) % len(kinds)] for half in (0, 1)]
        for options in (*pair, nets[seed % len(nets)]):
            own = {name: value for name, value in options.items() if name not in common}
            kind = "elastic net" if "ridge" in own else "columns"
            yield kind, f"{family.__name__} {seed} {own}", partial(judge_path, x, y, options)
        if i % 10 == 0:
            seed, number = divmod(i // 10, len(TERM_FAMILIES))
            case = TERM_FAMILIES[number], first_seed + seed
            yield "terms", f"{case[0].__name__} {case[1]}", lambda _, c=case: judge_hard_design(*c)
            run = partial(curved_term_oracle.judge_hard_design, *case)
            yield "curved terms", f"curved {case[0].__name__} {case[1]}", lambda _, run=run: run()
            seed, number = divmod(i // 10, len(FAMILIES))
            case = FAMILIES[number], first_seed + seed
            for kind, oracle in ("glm", glm_oracle), ("cox", cox_oracle):
                run = partial(oracle.judge_hard_design, *case)
                yield kind, f"{kind} {case[0].__name__} {case[1]}", lambda _, run=run: run()
            run = partial(glm_oracle.judge_hard_design, *case, "lar")
            yield "glm by LAR", f"LAR {case[0].__name__} {case[1]}", lambda _, run=run: run()


def main(n_problems=100_000, first_seed=0):
    tally = Counter()
    for kind, description, run in trials(n_problems, first_seed):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error")
            warnings.simplefilter("always", lars.LarsWarning)
            try:
                run(caught)
                tally[f"{kind}, right until a warning" if caught else f"{kind}, right"] += 1
            except Exception as error:
                tally["wrong"] += 1
                print(description, repr(error)[:100], flush=True)
    print(dict(sorted(tally.items())))
    return tally["wrong"] > 0


if __name__ == "__main__":
    # The wider half of the problems also partition their QR factors whenever they can.
    with tuned(**TINY_WORKING_SETS, active_per_station=4, partition_columns=8, partition_cost=0):
        sys.exit(main(*map(int, sys.argv[1:])))
