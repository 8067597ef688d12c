"""Find the terms that each term contains, by reading terms as monomials in their variables."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from lars._formula.evaluate._model import Monomial

# Each term's basis needs the product of every pair of its margins. This allows all the
# interactions of 11 variables, and each further variable would take up to nine times as long.
MOST_PAIRS = 10**8


def find_margins(
    terms: Mapping[str, Iterable[int]], products: Mapping[int, Monomial]
) -> dict[str, tuple[str, ...]]:
    """Return, for each term, those that divide it and are not equal to it, in the formula's order.

    `terms` gives the variables of each label, and `products` the variables that are monomials.
    """
    monomials = {label: _multiply(variables, products) for label, variables in terms.items()}
    labels: defaultdict[Monomial, list[str]] = defaultdict(list)
    exponents: defaultdict[int, set[int]] = defaultdict(set)
    for label, monomial in monomials.items():
        labels[monomial].append(label)
        for base, exponent in monomial:
            exponents[base].add(exponent)
    # A long term has too many divisors to list, so only those that begin some term are followed.
    beginnings = {monomial[: end + 1] for monomial in labels for end in range(len(monomial))}
    place = {label: position for position, label in enumerate(terms)}

    def margins(monomial: Monomial) -> tuple[str, ...]:
        divisors: list[Monomial] = [()]
        for base, most in monomial:
            powers = [(base, exponent) for exponent in exponents[base] if exponent <= most]
            longer = [(*divisor, power) for divisor in divisors for power in powers]
            divisors += filter(beginnings.__contains__, longer)
        found = [label for d in divisors if d != monomial for label in labels.get(d, ())]
        return tuple(sorted(found, key=place.__getitem__))

    found, n_pairs = {}, 0
    for label in reversed(monomials):  # The longest terms come last, and tell soonest.
        found[label] = margins(monomials[label])
        n_pairs += len(found[label]) ** 2
        if n_pairs > MOST_PAIRS:
            raise ValueError(
                "heredity=True sets each term against all the terms that it contains, and this "
                f"formula's {len(terms):,} terms contain too many. Use interactions of a lower "
                "order, such as ^3, or leave out heredity."
            )
    return {label: found[label] for label in terms}


def _multiply(variables: Iterable[int], products: Mapping[int, Monomial]) -> Monomial:
    powers: Counter[int] = Counter()
    for variable in variables:
        for base, exponent in products.get(variable, ((variable, 1),)):
            powers[base] += exponent
    return tuple(sorted(powers.items()))
