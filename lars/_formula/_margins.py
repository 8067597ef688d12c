"""Find the terms that each term contains, by reading terms as monomials in their variables."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from lars._formula._model import Monomial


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

    return {label: margins(monomial) for label, monomial in monomials.items()}


def _multiply(variables: Iterable[int], products: Mapping[int, Monomial]) -> Monomial:
    powers: Counter[int] = Counter()
    for variable in variables:
        for base, exponent in products.get(variable, ((variable, 1),)):
            powers[base] += exponent
    return tuple(sorted(powers.items()))
