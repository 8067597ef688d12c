"""Names and levels can neither steer a terminal nor fail on its encoding."""

import io
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import lars

CONTROLS = {
    "\x1b[2J": r"\x1b[2J",
    "\x9b": r"\x9b",
    "\x08\x07": r"\x08\x07",
    "\u202e": r"\u202e",
}


def frame_with(text):
    rng = np.random.default_rng(0)
    x, g = rng.normal(size=40), np.tile(["a", f"b{text}"], 20)
    data = pd.DataFrame({f"x{text}": x, "g": g, "y": 3 * x + 3 * (g == "a") + rng.normal(size=40)})
    data.iloc[0, 0] = np.nan
    return data


def print_everything(text):
    fit = lars.fit(f"y ~ `x{text}` * g", frame_with(text), center=True, trace=True)
    changed = fit.summary()
    changed["Df"] = 0
    tables = fit.summary(), changed, fit.inference(2), fit.step_tests()
    for result in fit, fit.actions, *tables, fit.cv(3, seed=0), fit.bootstrap_df(20, seed=0):
        print(result)
    return fit


@pytest.mark.parametrize("code", CONTROLS)
def test_control_codes_are_shown_as_escapes(code, capsys):
    fit = print_everything(code)
    for shown in capsys.readouterr().out, fit._repr_html_(), fit.inference(2)._repr_html_():
        assert shown.replace("\n", "").isprintable()
        assert f"g[T.b{CONTROLS[code]}]" in shown
    assert fit.columns[0] == f"x{code}"


@pytest.mark.parametrize(
    ("encoding", "shown"), [("cp1252", r"é\u03b2"), ("ascii", r"\xe9\u03b2"), ("utf-8", "éβ")]
)
def test_a_narrow_console_gets_escapes_for_what_it_lacks(encoding, shown, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    fit = print_everything("éβ")
    assert f"Step 1: +x{shown}" in console.buffer.getvalue().decode(encoding)
    assert fit.summary()["Action"][1] == "+xéβ"


def test_warnings_and_errors_escape_control_codes():
    data = pd.DataFrame({"g\x1b": ["a", "A", "b"], "k\x1b": "a", "y": [1, 2, 4]})
    with pytest.warns(lars.LarsWarning, match=r"`g\\x1b` has levels"):
        lars.fit("y ~ `g\x1b`", data)
    with pytest.raises(ValueError, match=r"`k\\x1b` has only one level"):
        lars.fit("y ~ `k\x1b`", data)


def test_plots_escape_control_codes():
    fit = lars.fit("y ~ `x\x1b` + g", frame_with("\x1b"))
    for result in fit, fit.inference(2):
        ax = result.plot(ax=Figure().subplots())
        texts = "".join(text.get_text() for text in ax.findobj(Text))
        assert r"g[T.b\x1b]" in texts
        assert "\x1b" not in texts + "".join(line.get_label() for line in ax.lines)
