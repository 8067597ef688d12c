"""The Cp table prints well, and is otherwise a DataFrame like any other."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from support import gaussian

import lars


@pytest.fixture(autouse=True)
def eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture(scope="module")
def long_path(diabetes):
    return lars.fit("y ~ quad(.)", diabetes)


def marked(table):
    return [line.split() for line in str(table).splitlines() if " * " in line]


def widest(printed):
    return max(map(len, str(printed).splitlines()))


def test_the_table_has_rs_digits_and_marks_the_least_cp(lasso):
    lines = [line.split() for line in str(lasso.summary()).splitlines()]
    assert lines[0] == ["Step", "Df", "Rss", "Cp", "Action", "Lambda", "R2", "Norm"]
    assert lines[1][:4] == ["0", "1", "2621009", "453.72"]
    assert [line[:6] for line in marked(lasso.summary())] == [
        ["7", "8", "1275357", "8.88", "*", "+s1"]
    ]


def test_the_mark_follows_another_sigma2(lasso):
    table = lasso.summary(sigma2=30_000)
    assert int(marked(table)[0][0]) == table["Cp"].idxmin() != lasso.best_step()


def test_a_long_path_is_shortened_around_the_least_cp(long_path):
    table, best = long_path.summary(), long_path.best_step()
    firsts = [line.split()[0] for line in str(table).splitlines()]
    assert len(firsts) < 30
    assert {"0", str(best - 1), str(best + 1), str(long_path.n_steps), "..."} <= set(firsts)
    assert marked(table)[0][0] == str(best)
    for html in (table._repr_html_(), long_path._repr_html_()):
        (row,) = [row for row in html.splitlines() if "bold" in row]
        assert f">{best}<" in row
        assert f"* {long_path.cp[best]:.2f}" in row
    with pd.option_context("display.max_rows", None):
        assert len(str(table).splitlines()) == len(table) + 2


@pytest.mark.parametrize("width", [50, 80, 120])
@pytest.mark.parametrize("unit", [1e-60, 1e-3, 1, 1e60])
def test_printing_keeps_to_the_width(width, unit, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    x, y = gaussian(30, 4)
    names = ["a", "rather long name " * 3, "x" * 300, "two\nlines"]
    fit = lars.lars(pd.DataFrame(x, columns=names).assign(**{"c" * 200: 1}), y * unit)
    assert max(widest(fit), widest(fit.summary())) <= width
    header, *rows = (line.split() for line in str(fit.summary()).splitlines())
    assert header[:5] == ["Step", "Df", "Rss", "Cp", "Action"]
    shown = [float(row[2]) for row in rows[: fit.n_steps + 1]]
    np.testing.assert_allclose(shown, fit.rss, rtol=1e-4)


def test_a_tie_of_many_columns_is_cut_between_names():
    table = lars.lars(np.eye(60)[:, :50], np.arange(60) < 50, intercept=False).summary()
    assert widest(table) <= 80
    assert "+x1 +x2 " in str(table)
    assert "Norm" in str(table).splitlines()[0]


def test_a_few_tied_moves_are_worth_more_than_the_last_columns():
    x = pd.DataFrame(np.eye(9)[:, :2], columns=["a" * 20, "b" * 20])
    text = str(lars.lars(x, x.sum(axis=1), sigma2=1).summary())
    assert f"+{'a' * 20} +{'b' * 20}" in text
    assert "Not shown, for want of room: R2, Norm." in text


def test_the_mark_says_when_the_path_was_cut_short(lasso, diabetes):
    assert "cut short by max_steps" in str(lars.fit("y ~ .", diabetes, max_steps=3).summary())
    assert str(lasso.summary()).endswith("* Least Cp")


def test_a_table_without_cp_says_why():
    table = lars.lars(*gaussian(10, 12)).summary()
    assert not marked(table)
    assert "Cp is undefined" in str(table)


def test_pandas_sees_a_plain_frame(lasso):
    table = lasso.summary()
    plain = pd.DataFrame({name: table[name] for name in table})
    pd.testing.assert_frame_equal(table, plain)
    pd.testing.assert_frame_equal(plain, table)
    for use in (
        lambda t: t[3:5],
        lambda t: t.sort_values("Cp"),
        lambda t: pd.concat([t, t]),
        lambda t: t.round(1),
        lambda t: t.T,
        lambda t: t.groupby("Df")[["Rss"]].min(),
        lambda t: t.merge(t, on="Df"),
        lambda t: t.to_string(),
        lambda t: t.to_html(),
        lambda t: t.to_csv(),
        lambda t: type(t.plot),
        copy.deepcopy,
    ):
        assert repr(use(table)) == repr(use(plain))


def test_a_changed_table_shows_no_stale_mark(lasso):
    table = lasso.summary()
    table["Mine"] = lasso.rss / 442
    assert "Mine" in str(table)
    assert marked(table)
    table.loc[3, "Cp"] = 0
    assert not marked(table)
    table = lasso.summary()
    table.index = table.index[::-1]
    assert not marked(table)
    assert "bold" not in table._repr_html_()


def test_the_pickle_needs_only_pandas(lasso):
    stored = pickle.dumps(lasso.summary())
    assert b"lars" not in stored
    pd.testing.assert_frame_equal(pickle.loads(stored), lasso.summary())


@pytest.mark.parametrize("point", ["cp", "BIC"])
def test_a_point_given_to_summary_is_sent_to_coef(lasso, point):
    with pytest.raises(ValueError, match=rf"fit\.coef\('{point.lower()}'\)"):
        lasso.summary(point)
