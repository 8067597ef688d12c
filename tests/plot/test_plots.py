import itertools
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from support import assert_close, gaussian, label

import lars


@pytest.fixture
def ax():
    return FigureCanvasAgg(Figure(layout="constrained")).figure.subplots()


def track(ax, name):
    return next(line for line in ax.lines if line.get_label() == name).get_xydata().T


@pytest.mark.parametrize(
    "options", [{}, {"hybrid": True}, {"backward": True}, {"max_steps": 0}], ids=label
)
@pytest.mark.parametrize("plottype", ["coefficients", "Cp", "correlations", "rss"])
def test_every_plot_draws_finite_lines(diabetes, options, plottype, ax):
    fit = lars.fit("y ~ bmi + bp + s5", diabetes, **options)
    for xvar in ("norm", "step", "df", "arc.length", "lambda"):
        assert fit.plot(xvar, plottype, ax=ax) is ax
    ax.figure.canvas.draw()
    assert all(np.isfinite(line.get_xydata()).all() for line in ax.lines)


def test_lar_tracks_bend_where_a_coefficient_crosses_zero(diabetes, ax):
    fit = lars.fit("y ~ .", diabetes, type="lar")
    fit.plot(ax=ax)
    norms, s3 = track(ax, "s3")
    assert len(norms) == fit.n_steps + 2
    assert abs(s3[-2]) < 1e-9
    assert_close(sum(np.abs(track(ax, name)[1]) for name in fit.columns), norms)


def test_correlation_tracks_are_the_residuals_correlations(lasso, diabetes, ax):
    steps, values = track(lasso.plot("step", "correlations", ax=ax), "sex")
    sex = diabetes["sex"] - diabetes["sex"].mean()
    assert_close(values, np.abs(sex @ lasso.residuals(step=steps)) / np.linalg.norm(sex))


def test_the_rss_curve_is_right_between_knots(lasso, ax):
    steps, rss = lasso.plot("step", "rss", ax=ax).lines[0].get_xydata().T
    assert_close(rss, (lasso.residuals(step=steps) ** 2).sum())


@pytest.mark.parametrize("shape", [(200, 64), (40, 20_000)])
@pytest.mark.parametrize("size", [(7, 5), (5, 2.5)])
def test_labels_do_not_overlap_at_any_size(shape, size, ax):
    lars.lars(*gaussian(*shape)).plot(ax=ax)
    ax.figure.set_size_inches(size)
    ax.figure.canvas.draw()
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert len(boxes) >= 15
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


@pytest.mark.parametrize("plottype", ["coefficients", "correlations"])
def test_names_are_never_markup(plottype, ax):
    x, y = gaussian(20, 2)
    names = [r"$\nonsense{$", "_hidden"]
    lars.lars(pd.DataFrame(x, columns=names), y).plot(plottype=plottype, ax=ax)
    ax.figure.canvas.draw()
    assert {text.get_text() for text in ax.texts or ax.get_legend().get_texts()} == set(names)


def step_numbers(ax):
    """Return the numbers along the top, and the x of each."""
    ax.figure.canvas.draw()
    (top,) = ax.child_axes
    pixels = top.transData.transform([(x, 0) for x in top.get_xticks()])
    steps = [int(text.get_text()) for text in top.get_xticklabels()]
    return steps, ax.transData.inverted().transform(pixels)[:, 0]


def any_overlap(texts):
    boxes = [text.get_window_extent() for text in texts]
    return any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("formula", ["y ~ .", "y ~ quad(.)"])
def test_a_column_keeps_its_colour_in_every_plot(diabetes, formula):
    fit, looks = lars.fit(formula, diabetes, type="lar"), []
    for xvar, plottype, height in [("norm", "coef", 6), ("step", "corr", 3), ("lambda", "coef", 2)]:
        ax = fit.plot(xvar, plottype, ax=Figure(figsize=(6, height)).subplots())
        named = [line for line in ax.lines if line.get_label() in fit.columns]
        looks.append({line.get_label(): (line.get_color(), line.get_ls()) for line in named})
    assert looks[0] == looks[1] == looks[2]
    assert {"bmi", "s5"} < set(looks[0])
    assert len(set(looks[0].values())) == len(looks[0])


@pytest.mark.parametrize("xvar", ["norm", "lambda"])
def test_steps_are_numbered_at_their_knots_without_overprinting(diabetes, xvar, ax):
    fit = lars.fit("y ~ quad(.)", diabetes)
    ax.figure.set_size_inches(4.5, 3)
    steps, x = step_numbers(fit.plot(xvar, ax=ax))
    knots = {"norm": fit.norm, "lambda": fit.lambdas}[xvar]
    assert {fit.best_step(), fit.n_steps} < set(steps)
    np.testing.assert_allclose(x, knots[steps], rtol=1e-9, atol=1e-9)
    assert not any_overlap(ax.child_axes[0].get_xticklabels())
    assert track(ax, "Least Cp: step 15, Df 16")[0, 0] == knots[15]


@pytest.mark.parametrize("max_steps", [2, None])
def test_lambdas_axis_is_logarithmic_and_its_tracks_are_right(diabetes, max_steps, ax):
    fit = lars.fit("y ~ .", diabetes, max_steps=max_steps)
    ax.figure.set_size_inches(3.5, 3)
    lambdas, bmi = track(fit.plot("lambda", ax=ax), "bmi")
    ax.figure.canvas.draw()
    assert "log" in ax.get_xscale()
    assert "log" in ax.get_xlabel()
    assert len(ax.get_xticks()) >= 3
    assert not any_overlap(ax.get_xticklabels())
    assert len(lambdas) > 2 * fit.n_steps
    assert_close(bmi, fit.coef(lambda_=lambdas)["bmi"] * diabetes["bmi"].std() * 441**0.5)


def test_a_cp_axis_says_if_it_is_logarithmic(diabetes):
    for formula, scale, name in [("y ~ .", "log", "Cp (log scale)"), ("y ~ sex", "linear", "Cp")]:
        ax = lars.fit(formula, diabetes).plot("step", "Cp", ax=Figure().subplots())
        assert (ax.get_yscale(), ax.get_ylabel()) == (scale, name)


def test_a_title_names_the_model_as_text(diabetes, ax):
    formula = "y ~ `$x^{$` + bp"
    fit = lars.fit(formula, diabetes.rename(columns={"bmi": "$x^{$"}), type="lar")
    for plot in (fit.plot, fit.cv(seed=1).plot):
        plot(ax=ax).figure.canvas.draw()
        assert ax.get_title() == f"LAR\n{formula}"


def test_the_cp_plot_marks_the_minimum(lasso, ax):
    lasso.plot("step", "Cp", ax=ax)
    assert track(ax, "Least Cp: step 7, Df 8").ravel().tolist() == [7, lasso.cp[7]]


@pytest.mark.parametrize("mode", ["fraction", "step", "lambda"])
def test_the_cv_plot_marks_both_choices(lasso, mode, ax):
    cv = lasso.cv(mode=mode, seed=1)
    cv.plot(ax=ax).figure.canvas.draw()
    assert [line.get_xdata()[0] for line in ax.lines[-2:]] == [cv.best("min"), cv.best("1se")]


def test_the_bootstrap_plot_shows_the_table(lasso, ax):
    result = lasso.bootstrap_df(40, seed=1)
    assert_close(track(result.plot(ax=ax), "Bootstrap estimate")[1], result.table["Df"])


@pytest.mark.parametrize("options", [{}, {"backward": True}, {"ridge": 1}], ids=label)
def test_the_bootstrap_plot_shows_the_df_that_cp_uses(options, ax):
    fit = lars.lars(*gaussian(40, 4), penalty_factor=[0, 1, 1, 1], **options)
    sizes, df = track(fit.bootstrap_df(20, seed=1).plot(ax=ax), "Df used by Cp")
    assert_close(sizes, range(4))
    assert_close(df, np.sort(fit.df))


def test_missing_matplotlib_names_the_extra(lasso, monkeypatch):
    for name in [name for name in sys.modules if name.startswith("lars.") and "plot" in name]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"lars-regression\[plot\]"):
        lasso.plot()
