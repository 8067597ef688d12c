"""Each refusal names its cause and a remedy."""

import numpy as np
import pandas as pd
import pytest

from lars._base._warnings import LarsWarning
from lars._formula import build

MALFORMED = [
    ("", "malformed at its end"),
    ("~ a", "response on the left"),
    ("y a", "Expected '~'"),
    ("y ~", "malformed at its end"),
    ("y ~ a +", "malformed at its end"),
    ("y ~ a ~ b", "malformed at '~'"),
    ("y ~ (a + b", r"Expected '\)'"),
    ("y ~ a + b)", "Expected an operator or the end"),
    ("y ~ log(a b)", "Expected ','"),
    ("y ~ soil pH", "at 'pH'.*backticks"),
    ("y ~ a > 5", r"inside I\(\)"),
    ("y ~ a + (1 | site)", r"\(1 \| site\): strata and random effects are not supported"),
    ("y ~ (a + b | site/bed)", "random effects are not supported"),
    ("y ~ (a || site)", "random effects are not supported"),
    ("y ~ a | site", "random effects are not supported"),
    ("y ~ a + Error(site/bed)", "strata and random effects are not supported"),
    ("y ~ (a > 1 || b > 1)", r"Use \| to"),
    ("y ~ (a + b %% 2)", r"arithmetic inside I\(\)"),
    ("y ~ (a > 1", r"Expected '\)'"),
    ("y ~ 2 * a", "cannot be a constant"),
    ("y ~ 1/a", "operand of '/' has no variable"),
    ("y ~ a^0.5", r"power of terms.*I\(\)"),
    ("y ~ I(1 < a < 5)", "cannot be chained"),
    ("y ~ I(a > 1 && b > 1)", "Use & to"),
    ("y ~ I(a > 1 or b > 1)", r"Use \| to"),
    ("y ~ I(a<-1)", "with a space"),
    ("y ~ I((a = 1))", "Use =="),
    ("y ~ a[1]", "Indexing by position"),
    ("y ~ a$", r"name after \$"),
    ("y ~ quad(a:b)", "not interactions"),
    ("y ~ log(.)", "only among the terms"),
    ("y ~ a:offset(b)", "term of its own"),
    ("y ~ a + offset(b) - offset(b)", "term of its own"),
    pytest.param(f"y ~ I({'+'.join('a' * 2000)})", "too long", id="long sum"),
]
UNKNOWN = [
    ("y ~ incme", "'incme' is neither a column.*Did you mean 'income'"),
    ("y ~ . - Rain", "'Rain' is neither a column.*Did you mean 'rain'"),
    ("y ~ log(Air.flow)", "Did you mean 'Air.Flow'"),
    ("y ~ sqr(b)", r"sqr\(\) is neither a function.*Did you mean 'sqrt'"),
    ("y ~ poly(a, degre = 2, degree = 2)", "same argument twice"),
    ("y ~ cut(a)", "needs the argument 'breaks'"),
    ("y ~ sqrt(a, b)", "too many unnamed arguments"),
    ("y ~ ns(a, knot = 1, dff = 2)", "no argument 'dff'.*Did you mean 'df'"),
]
UNFIT = [
    ("y ~ log(count - 4)", r"log\(count - 4\) is infinite in 3 rows.*labelled 0.*log\(0\)"),
    ("y ~ I((b/0) %/% 2)", "is infinite"),
    ("y/0 ~ a", "y/0 is infinite"),
    ("y ~ scale(1/(count - 4))", "Some values are infinite"),
    ("y ~ I(a * 1e200):I(b * 1e200)", "too large for double precision"),
    ("site ~ a", "response site holds text.*'South'"),
    ("cbind(y, b) ~ a", "several columns"),
    ("0 ~ a", "one value for each row.*backticks"),
    ("y ~ mean(a)", "one value for each row"),
    ("y ~ factor(a > -9)", r"factor\(a > -9\) has only one level, 'TRUE'"),
    ("y ~ log(site)", r"In log\(site\): Numbers are needed.*'South'"),
    ("y ~ log(NULL)", "not NULL"),
    ("y ~ scale(poly(a, 2))", "single column is needed"),
    ("y ~ I(a - mean(rain))", "na.rm = TRUE"),
    ("y ~ scale(0 * a)", "constant"),
    ("y ~ scale(a * NA)", "Every value is missing"),
    ("y ~ I(a > quantile(a, 50))", "between 0 and 1"),
    ("y ~ poly(dose, 3)", "less than the number of distinct values, 3"),
    ("y ~ poly(a, 1.5)", "degree must be a whole number"),
    ("y ~ poly(a, b, 2)", "name the degree"),
    ("y ~ C(site, contr.sum(4))", "has 3 levels"),
    ("y ~ C(site, sum, base = 2)", "Only treatment contrasts"),
    ("y ~ C(site, treatment, base = 4)", "base must be one of"),
    ("y ~ bs(dose, df = 9)", "strictly between"),
    ("y ~ cut(a, c(1, 1, 2))", "breaks must all be different"),
    ("y ~ cut(a, seq(0, 9, by = -1))", "by must lead"),
    ("y ~ cut(a, seq(0, 9, 1, 3))", "not both"),
    ("y ~ factor(dose, c(2, 2))", "repeated value"),
    ("y ~ factor(dose, labels = c('u', 'v'))", "each of the 3 levels"),
    ("y ~ relevel(site, 'west')", "ref must be one of"),
    ("y ~ relevel(grade, 'mid')", "no reference level"),
    ("y ~ ordered(income)", "36 ordered levels"),
    ("y ~ interaction(a, b, income, y)", "at most 100,000 combinations"),
    ("y ~ C(site, 'other')", "contrasts must be one of"),
    ("y ~ C(site, Treatment('west'))", "base must be one of"),
    ("y ~ C(dose, contr.treatment(base = 2))", "in quotes"),
    ("y ~ I(site > 'east')", "no order"),
    ("y ~ I(grade > 'top')", "'top' is not one of the levels"),
    ("y ~ I(count == '2020-01-05')", "as.Date"),
    ("y ~ I('True' != shade)", "without quotes"),
    ("y ~ I(count %in% c('2020-01-05'))", "as.Date"),
    ("y ~ ifelse(TRUE, a, b)", "test must have a value for each row"),
    ("y ~ ifelse(shade, bed, 'm')", "factor's codes"),
]


@pytest.mark.parametrize(("formula", "message"), MALFORMED + UNKNOWN + UNFIT)
def test_bad_formulas_are_refused(formula, message, garden):
    with pytest.raises(ValueError, match=message):
        build(formula, garden, scope={})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"na_action": "drop"}, "'omit', 'exclude' or 'fail'"),
        ({"na_action": "fail"}, "rain is missing in 3 rows.*labelled 3.*na_action='omit'"),
        ({"subset": "a > 99"}, "subset selects none"),
        ({"subset": "is.na(rain)"}, "each has a missing value"),
        ({"subset": "site == 'east'"}, "site has only one level, 'east'"),
        ({"subset": "a + 1"}, "true or false for each row"),
        ({"subset": [True, False]}, "subset has 2 values, but the data has 36 rows"),
        ({"subset": [-1]}, "counted from 0"),
        ({"subset": [36]}, "position 36"),
        ({"subset": [0, 1] * 18}, r"astype\(bool\)"),
        ({"subset": pd.Series(True, range(1, 37))}, "different indexes"),
        ({"weights": "cont"}, "no column 'cont'.*'count'"),
        ({"weights": "site"}, "weights holds text"),
        ({"weights": "C"}, "weights must not be negative"),
        ({"weights": np.full(36, np.inf)}, "weights is infinite"),
        ({"weights": np.zeros(36)}, "weights are all zero"),
        ({"weights": [1, 2]}, "weights has 2 values"),
    ],
)
def test_bad_options_are_refused(options, message, plants):
    with pytest.raises(ValueError, match=message):
        build("y ~ rain + site", plants, scope={}, **options)


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        *[(f"y ~ {name}(a)", {}) for name in ("rank", "lag", "signif", "dnorm", "logit", "is.nan")],
        ("y ~ count2", {}),
        ("y ~ a", {"weights": "1/x"}),
    ],
)
def test_no_hint_is_given_where_it_would_be_wrong(formula, options, plants):
    with pytest.raises(ValueError, match="neither") as caught:
        build(formula, plants.assign(count1=1), scope={}, **options)
    assert "Did you mean" not in str(caught.value)


def test_arguments_of_the_wrong_type_are_refused(plants):
    with pytest.raises(TypeError, match="formula must be text"):
        build(plants, plants, scope={})
    with pytest.raises(TypeError, match="center must be True, False or None"):
        build("y ~ a", plants, scope={}, center="yes")


def test_index_labels_are_not_taken_for_positions(plants):
    shuffled = plants[::-1]
    with pytest.raises(ValueError, match="not index labels"):
        build("y ~ a", shuffled, scope={}, subset=shuffled.index[:9])


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ([np.nan] * 4, "x is missing in every row"),
        ([None] * 4, "x is missing in every row"),
        (pd.Categorical([None] * 4, ["u"]), "x is missing in every row"),
        ([1, np.inf, 2, 3], "x is infinite in the row labelled 1"),
        (["u"] * 4, "x has only one level, 'u'"),
        (["1,5", "2,25", "3", "3"], r"x is text that looks like numbers.*'1,5'.*factor\(x\)"),
        (["1,234", "987", "12", "12"], "looks like numbers.*'1,234'"),
        (["0.5-", "1.5", "2.25-", "1.5"], "looks like numbers.*'0.5-'"),
        (["12%", "7%", "7%", "30%"], "looks like numbers.*'12%'"),
        (["1.5", ".", "2", "2"], r"looks like numbers.*'\.'"),
        ([1.5, "n/a", 2, 2], "looks like numbers.*'n/a'"),
        (["1", "2", "2", "Missing"], "looks like numbers.*'Missing'"),
        (["P1", "P2", "P3", "P4"], r"x looks like an identifier.*'P1'.*'\. - x'"),
    ],
)
def test_bad_columns_are_refused(column, message):
    with pytest.raises(ValueError, match=message):
        build("y ~ .", {"x": column, "y": range(4)}, scope={})


def test_a_frame_without_rows_is_refused(plants):
    with pytest.raises(ValueError, match="no rows"):
        build("y ~ a", plants[:0], scope={})


@pytest.mark.parametrize("values", [["1,5", "2,5", "3,5"], ["P1", "P2", "P3"]])
def test_factor_overrides_the_checks_on_text(values):
    design, _ = build("y ~ . - x + factor(x)", {"x": values, "y": range(3)}, scope={})
    assert design.columns == tuple(f"factor(x)[T.{value}]" for value in values[1:])


def test_an_identifier_is_refused_while_dot_leaves_it_in_a_product(plants):
    data = plants[["y", "a"]].assign(id=[f"P{i}" for i in range(36)])
    assert build("y ~ . - id", data, scope={})[0].columns == ("a",)
    assert len(build("y ~ id", data, scope={})[0].columns) == 35
    with pytest.raises(ValueError, match="looks like an identifier"):
        build("y ~ .^2 - id", data, scope={})


@pytest.mark.parametrize(
    "formula", ["y ~ .^2", "y ~ .^9", "y ~ .*.", "y ~ quad(.)", "y ~ factor(x0):factor(x1)"]
)
def test_a_huge_expansion_is_refused(formula):
    data = pd.DataFrame(np.arange(400.0)[:, None] + np.zeros(500)).add_prefix("x").assign(y=1)
    with pytest.raises(ValueError, match="limit is 100,000"):
        build(formula, data, scope={})


@pytest.mark.parametrize("operand", ["x{}", "(x{0} + x1{0})"])
def test_a_long_product_is_refused_before_any_of_it_is_made(operand, monkeypatch):
    monkeypatch.delattr("lars._formula.parse._terms.products")
    data = {f"x{j}": [1.0, 2.0] for j in range(200)}
    with pytest.raises(ValueError, match="limit is 100,000"):
        build("x0 ~ " + "*".join(map(operand.format, range(20, 60))), data, scope={})


@pytest.mark.parametrize(
    "term",
    [
        *("ns(a, df = 10^8)", "bs(a, df = 10^8)", "bs(a, degree = 10^8)", "cut(a, 10^8)"),
        *("poly(a, 10^8, raw = TRUE)", "poly(a, 10^300)", "poly(a, b, C, degree = 500)"),
        "ns(a, knots = seq(1, 2, length.out = 10^6))",
    ],
)
def test_a_huge_basis_is_refused_before_it_is_made(term, plants):
    with pytest.raises(ValueError, match="limit is 100,000"):
        build(f"y ~ {term}", plants, scope={})


LONG = "w" * 20_000


@pytest.mark.parametrize(
    "term",
    [
        pytest.param(term, id=term[:30])
        for term in [
            *("ns(a, knots = seq(-99, 0, length.out = 900))", "bs(a, Boundary.knots = 1:9000)"),
            *("relevel(factor(id), 'none')", "I(ordered(id) > 'none')", "log(note)", "note"),
            *(LONG, f"{LONG}(a)", f"{'a + ' * 5000} )", f"log(c({'1, ' * 900} 'u'))"),
        ]
    ],
)
def test_no_message_grows_with_its_input(term):
    data = {"y": range(2000), "a": range(2000), "id": range(2000), "note": [LONG] * 2000}
    with pytest.raises(ValueError, match=r"\.$") as caught:
        build(f"y ~ {term}", data, scope={})
    assert len(str(caught.value)) + len(str(caught.value.__cause__)) < 1500


def test_columns_that_would_share_a_name_are_refused():
    data = {"g": ["", "a]:h[b", "a"], "h": ["b]:h[c", "c", "b]:h[c"], "y": range(3)}
    with pytest.raises(ValueError, match="Two columns would be named"):
        build("y ~ g:h", data, scope={})


def test_rows_lost_to_an_undefined_value_get_one_warning(plants):
    with pytest.warns(LarsWarning, match=r"log\(a\) is undefined in the row labelled 3") as caught:
        design, rows = build("y ~ log(a) * b", plants, scope={})
    assert len(caught) == 1
    assert rows.n_missing == design.rows(plants).n_missing == 1


def test_the_response_is_no_predictor(plants):
    with pytest.warns(LarsWarning, match="response y is left out"):
        assert build("y ~ y + a", plants, scope={})[0].columns == ("a",)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ . \u2212 a", "character 7.*MINUS SIGN. Type - instead"),
        ("y ~ \u22121 + a", "MINUS SIGN. Type - instead"),
        ("y ~ I(a \u2013 b)", "EN DASH. Type - instead"),
        ("y ~ 1 \u2212 b", "MINUS SIGN. Type - instead"),
        ("y \u223c a", "TILDE OPERATOR. Type ~ instead"),
        ("y ~ a \u00d7 b", r"Type \* instead"),
        ("y ~ a \uff0b b", r"Type \+ instead"),
        ("y ~ (a \u2265 1)", "Type >= instead"),
        ("y ~ I(site == \u201ceast\u201d)", 'Type " instead'),
        ("y ~ a\u200b + b", "ZERO WIDTH SPACE. It is invisible"),
    ],
)
def test_a_sign_pasted_from_a_document_is_named(formula, message, plants):
    with pytest.raises(ValueError, match=message):
        build(formula, plants, scope={})
