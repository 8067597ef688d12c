"""A design learned from partitions is the one learned from the whole frame."""

import functools
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lars._base._warnings import LarsWarning
from lars._formula import build, build_partitioned

SCOPE = {"k": 3, "cube": np.vectorize(lambda x: x**3), "spread": np.ptp, "z": np.ones(36)}


class Partitions:
    """Summarizes each partition and merges from the right, counting the passes."""

    def __init__(self, parts):
        self.parts, self.passes = parts, 0

    def __call__(self, summarize, merge):
        self.passes += 1
        summaries = [pickle.loads(pickle.dumps(summarize(part))) for part in self.parts]
        return functools.reduce(lambda later, first: merge(first, later), reversed(summaries))

    def design(self, formula, **options):
        return build_partitioned(formula, self.parts[0][:0], self, scope=SCOPE, **options)


@pytest.fixture
def uneven(garden):
    """Empty partitions, one that loses its only row, and levels that come late."""
    data = garden.sort_values("site", ascending=False)
    data = pd.concat([data.loc[[3]], data.drop(3)])
    return Partitions([data[a:b] for a, b in [(0, 0), (0, 1), (1, 8), (8, 8), (8, 27), (27, 36)]])


def assert_same_as_in_memory(partitions, whole, formula, **options):
    design = partitions.design(formula, **options)
    expected, rows = build(formula, whole, scope=SCOPE, **options)
    assert partitions.passes <= 1
    assert (design.columns, design.parents) == (expected.columns, expected.parents)
    found = [design.rows(part) for part in partitions.parts]
    assert_allclose(np.vstack([part.x for part in found]), rows.x, rtol=1e-12, atol=1e-12)
    assert_allclose(np.concatenate([part.y for part in found]), rows.y, rtol=1e-12)
    if rows.weights is not None:
        assert_allclose(np.concatenate([part.weights for part in found]), rows.weights, rtol=1e-12)
    assert sum(part.n_missing for part in found) == rows.n_missing


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("y ~ .", {}),
        ("y ~ a * rain + shade", {}),
        ("y ~ quad(a, rain, site, shade, dose)", {}),
        ("y ~ quad(a, I(dose > 2), sign(C))", {"center": False}),
        ("y ~ (a + log(b) + site)^2 + I(a^k)", {"main_effects_first": True}),
        ("y ~ a * b * grade", {"center": True, "weights": "count", "subset": "site != 'east'"}),
        ("y ~ site:bed - 1 + offset(rain)", {}),
        ("scale(y) ~ scale(rain) + I((a - mean(a))/sd(a)) + site", {}),
        ("y ~ factor(dose) + relevel(factor(site), 'north') + ordered(count %% 4)", {}),
        ("y ~ interaction(site, dose) + C(site, sum) + factor(grade)", {}),
        ("y ~ factor(dose, levels = c(2, 5, 10), labels = c('lo', 'mid', 'hi'))", {}),
        ("y ~ cut(b, c(0, 4, 9)) + ifelse(rain > 2, 'wet', 'Dry')", {}),
        ("y ~ bs(b, knots = c(3, 6)) + ns(a, knots = 4) + poly(C, 2, raw = TRUE)", {}),
        ("y ~ as.numeric(grade) + I(grade > 'low') + as.numeric(factor(site))", {}),
        ("y ~ cube(a) + np.log(b) + np.where(shade, a, 0)", {}),
        ("y ~ a", {"subset": "b > mean(b)"}),
        ("y ~ a", {"weights": "b/sum(b)"}),
        ("y ~ quad(a, site)", {"weights": "1/b"}),
        ("y ~ (a > 4) + paste(site, rain > 2) + interaction(site, dose, drop = TRUE)", {}),
        ("y ~ addNA(rain > 2) + factor(round(rain), exclude = NULL)", {}),
        ("y ~ C(site, contr.sum(3)) + C(dose, treatment, base = 2)", {}),
        ("y ~ poly(a, b, degree = 2, raw = TRUE)", {}),
    ],
)
def test_partitions_give_the_design_of_the_whole(formula, options, uneven):
    assert_same_as_in_memory(uneven, pd.concat(uneven.parts), formula, **options)


@pytest.mark.parametrize("name", ["site", "dose"])
def test_categories_found_by_each_partition_are_united(name, uneven):
    own = Partitions([part.astype({name: "category"}) for part in uneven.parts])
    united = pd.api.types.union_categoricals([part[name] for part in own.parts if len(part)])
    whole = pd.concat(uneven.parts).assign(**{name: united})
    assert_same_as_in_memory(own, whole, f"y ~ {name} * a")


def test_a_partition_without_values_may_have_any_dtype(plants):
    parts = [plants[:20], plants[20:22].assign(site=np.nan, a=None), plants[22:]]
    whole = plants.assign(site=plants.site.drop([20, 21]))
    assert_same_as_in_memory(Partitions(parts), whole, "y ~ quad(a, site)")


def test_numeric_columns_need_no_pass(uneven):
    design = uneven.design("y ~ a * b", weights="count")
    assert uneven.passes == 0
    assert_array_equal(design.rows(uneven.parts[2]).weights, uneven.parts[2]["count"])
    assert design.rows(uneven.parts[0]).weights.shape == (0,)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ poly(a, 2)", r"In poly\(a, 2\): This needs all the rows at once"),
        ("y ~ ns(a, df = 3)", r"In ns\(a, df = 3\): This needs all the rows"),
        ("y ~ I(a - median(a))", r"In median\(a\): This needs all the rows"),
        ("y ~ scale(a - mean(b))", r"In scale\(a - mean\(b\)\): This needs all the rows"),
        ("y ~ I(a/spread(a))", r"In spread\(a\): This function may need all the rows"),
        ("y ~ z", "z is a vector.*Make it a column"),
    ],
)
def test_what_needs_all_rows_is_refused_before_any_are_read(formula, message, uneven):
    with pytest.raises(ValueError, match=message):
        uneven.design(formula)
    assert uneven.passes == 0


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ cut(a, 3)", {}, r"In cut\(a, 3\).*needs all the rows"),
        ("y ~ quad(scale(a), b)", {}, r"In scale\(a\).*needs all the rows"),
        ("y ~ site", {"subset": "b > mean(b)"}, "In subset.*levels of site"),
        ("y ~ site", {"subset": "a > 99"}, "subset selects none"),
        ("y ~ site + rain", {"na_action": "fail"}, "rain is missing"),
    ],
)
def test_what_one_pass_cannot_settle_is_refused(formula, options, message, uneven):
    with pytest.raises(ValueError, match=message):
        uneven.design(formula, **options)


def test_a_subset_must_be_text(uneven):
    with pytest.raises(TypeError, match="subset must be an expression"):
        uneven.design("y ~ a", subset=[0, 1])


def test_partitions_must_agree_on_a_columns_kind(plants):
    with pytest.raises(ValueError, match="'site' holds text in one partition and numbers"):
        Partitions([plants, plants.assign(site=1)]).design("y ~ site")


def test_undefined_rows_in_several_partitions_get_one_warning(plants):
    with pytest.warns(LarsWarning, match="undefined in 2 rows, first in the row labelled 3") as got:
        Partitions([plants, plants]).design("y ~ log(a)")
    assert len(got) == 1
