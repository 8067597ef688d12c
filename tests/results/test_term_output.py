"""Paths by terms and the elastic net, as they are printed and plotted."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import assert_close, frame

import lars

FIELD = frame("field.csv")
FORMULA = "crop ~ site*rain + variety + nitrogen"


@pytest.fixture(scope="module")
def by_terms():
    return lars.fit(FORMULA, FIELD, type="lar", heredity=True)


def tracks(fit, *plot):
    lines = fit.plot(*plot, ax=Figure().subplots()).lines
    return {line.get_label(): line.get_xydata().T for line in lines}


def test_a_term_is_printed_once(by_terms, capsys):
    lars.fit(FORMULA, FIELD, type="lar", heredity=True, trace=True)
    for text in (str(by_terms), " ".join(by_terms.summary()["Action"]), capsys.readouterr().out):
        moves = sorted(word for word in text.split() if word[0] == "+" and word[1:])
        assert moves == ["+nitrogen", "+rain", "+site", "+site:rain", "+variety"]
    assert "LAR by terms with heredity" in str(by_terms)
    assert f"Df {by_terms.df[by_terms.best_step()]:.2f}".removesuffix(".00") in str(by_terms)


def test_actions_stay_per_column_and_know_their_term(by_terms):
    for fit in (by_terms, lars.fit(FORMULA, FIELD, type="lar")):
        terms = {action.column: action.term for step in fit.actions for action in step}
        assert set(terms) == set(fit.columns)
        assert {term for column, term in terms.items() if "variety" in column} == {"variety"}
    labelled = lars.fit("crop ~ rain + depth", FIELD, type="lar", group=["soil", "soil"])
    assert [action.term for action in labelled.actions[0]] == ["soil", "soil"]


def test_an_action_needs_no_term():
    plain = lars.Action("site[T.north]", "add")
    assert plain.term == plain.column
    assert {plain} == {lars.Action("site[T.north]", "add", "site")}
    released = (
        b"\x80\x02clars\nAction\n)\x81}(X\x06\x00\x00\x00columnX\x03\x00\x00\x00bmi"
        b"X\x04\x00\x00\x00kindX\x03\x00\x00\x00addub."
    )
    assert vars(pickle.loads(released)) == {"column": "bmi", "kind": "add", "term": "bmi"}
    assert pickle.loads(pickle.dumps(lars.Action("a1", "add", "a"))).term == "a"


def test_a_terms_track_is_the_length_of_its_share_of_the_fit():
    fit = lars.fit("crop ~ site + variety + rain", FIELD, type="lar", group=True)
    drawn, x = tracks(fit, "step"), fit.model_matrix()
    assert not set(drawn) & (set(fit.columns) - {"rain"})
    for term in ("site", "variety", "rain"):
        steps, lengths = drawn[term]
        own = x.filter(like=term)
        share = (own - own.mean()) @ fit.coef(step=steps)[own.columns].T
        assert_close(lengths, np.linalg.norm(share, axis=0))


def test_a_terms_correlation_is_that_of_its_basis():
    fit = lars.fit("crop ~ site + variety + rain", FIELD, type="lar", group=True)
    steps, values = tracks(fit, "step", "correlations")["site"]
    own = fit.model_matrix().filter(like="site")
    basis = np.linalg.qr(own - own.mean())[0]
    assert_close(values**2, np.mean((basis.T @ fit.residuals(step=steps).to_numpy()) ** 2, axis=0))


def test_with_heredity_the_tracks_depend_on_no_coding(by_terms):
    other = FIELD.assign(site=FIELD["site"].replace("east", "zulu"), rain=FIELD["rain"] - 500)
    ours, theirs = (
        tracks(fit, "step")
        for fit in (by_terms, lars.fit(FORMULA, other, type="lar", heredity=True))
    )
    for term in ("site", "rain", "site:rain"):
        assert_close(ours[term].T, theirs[term].T)


def test_the_elastic_nets_plots_show_its_own_numbers(diabetes):
    fit = lars.fit("y ~ .", diabetes, ridge=0.5)
    assert "Elastic net with ridge 0.5:" in str(fit)
    steps, rss = next(iter(tracks(fit, "step", "rss").values()))
    assert_close(rss, (fit.residuals(step=steps) ** 2).sum())
    lambdas, greatest = tracks(fit, "lambda", "correlations")["Greatest correlation"]
    assert_close(greatest, lambdas)
