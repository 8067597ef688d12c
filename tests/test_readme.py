"""The README's example prints the table that the README shows."""

import re
from pathlib import Path

import matplotlib.pyplot as plt


def test_the_example_prints_its_table(capsys, monkeypatch):
    readme = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", readme, re.DOTALL))
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(plt, "show", plt.close)
    plt.switch_backend("agg")
    exec(blocks["python"], {})
    assert capsys.readouterr().out == blocks["text"]
