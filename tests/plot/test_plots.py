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


def test_missing_matplotlib_names_the_extra(lasso, monkeypatch):
    monkeypatch.delitem(sys.modules, "lars._plot", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"lars-regression\[plot\]"):
        lasso.plot()
