"""Run the property tests' generators at length: python tests/fuzz.py [problems] [first seed].

Each problem is fitted in two of its variants, in turn.
"""

import sys
import warnings
from collections import Counter

from support.designs import FAMILIES, problem, variants
from support.oracle import judge

import lars
from lars._solver import _working_set


def main(n_problems=100_000, first_seed=0):
    # Tiny working sets make these small problems take that route in earnest.
    _working_set.ROUND, _working_set.SPARE, _working_set.MOST = 3, 1, 2
    tally = Counter()
    for i in range(n_problems):
        family, seed = FAMILIES[i % len(FAMILIES)], first_seed + i // len(FAMILIES)
        x, y, common = problem(family, seed)
        kinds = list(variants(x, common))
        for options in (kinds[(seed + half * len(kinds) // 2) % len(kinds)] for half in (0, 1)):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("error")
                warnings.simplefilter("always", lars.LarsWarning)
                try:
                    fit = lars.lars(x, y, **options)
                    judge(fit, x, y, complete=not caught, **options)
                    assert fit.check() < 1e-8, f"check() gives {fit.check()}"
                    tally[f"right until a warning ({family.__name__})" if caught else "right"] += 1
                except Exception as error:
                    tally["wrong"] += 1
                    kind = {k: v for k, v in options.items() if k not in common}
                    print(family.__name__, seed, kind, repr(error)[:100], flush=True)
    print(dict(tally))
    return tally["wrong"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
