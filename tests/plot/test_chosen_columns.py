"""Which tracks and intervals a plot names."""

import numpy as np
import pandas as pd
import pytest
from support import assert_close, gaussian

import lars

X, Y = gaussian(300, 3)
DATA = pd.DataFrame(X, columns=list("abc")).assign(g=[f"g{i % 50}" for i in range(300)])
DATA["y"] = Y + 50 * (np.arange(300) % 50)


def named(ax):
    return {text.get_text() for text in ax.texts}


@pytest.mark.parametrize("options", [{}, {"type": "lar", "group": True}], ids=str)
def test_forced_columns_are_named_only_on_request(options):
    fit = lars.fit("y ~ .", DATA, penalty_factor={"g": 0}, **options)
    assert named(fit.plot()) == {"a", "b", "c"}
    assert named(fit.plot(columns="b")) == {"b"}
    assert all(name.startswith("g") for name in named(fit.plot(columns=["g"])) or {"none"})
    legend = fit.plot(plottype="correlations", columns=["a", "c"]).get_legend()
    assert {text.get_text() for text in legend.get_texts()} == {"a", "c"}
    with pytest.raises(ValueError, match="columns names 'z'"):
        fit.plot(columns=["z"])


def test_the_two_scales_have_their_own_labels(lasso):
    assert lasso.plot().get_ylabel() != lasso.inference(3).plot().get_xlabel()


def test_every_interval_is_named(lasso):
    table = lasso.inference(4).iloc[np.arange(64) % 4]
    assert [label.get_text() for label in table.plot().get_yticklabels()] == list(table.index)


def test_a_slice_of_intervals_draws_them(lasso):
    table = lasso.inference(4)
    whole = table.plot().collections[0].get_segments()
    for part in (table[1:3], table[table["P"] < 0.01].sort_values("P"), table.loc[["s5", "bmi"]]):
        ax = part.plot()
        assert [label.get_text() for label in ax.get_yticklabels()] == list(part.index)
        ends = [whole[table.index.get_loc(name)][:, 0] for name in part.index]
        assert_close([segment[:, 0] for segment in ax.collections[0].get_segments()], ends)
    for ax in (table[:2].plot(y="P"), table[:2].plot.bar(), (2 * table).plot(), table.T.plot()):
        assert ax.get_xlabel() != "Standardized coefficient"
