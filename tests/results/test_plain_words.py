"""What results say of themselves where they might mislead."""

import numpy as np
import pandas as pd
import pytest

import lars
from lars._base._text import wrap

DATA = lars.datasets.diabetes()


@pytest.mark.parametrize(("joint", "name"), [("+", "measure_{}"), (" + ", "`blood test {}`")])
def test_a_printed_formula_never_wraps_inside_a_name(joint, name):
    names = [name.format(j) for j in range(10)]
    data = DATA.set_axis([*(name.strip("`") for name in names), "y"], axis=1)
    fit = lars.fit("y~" + joint.join(names), data)
    for result in (fit, fit.model(), fit.cv(2, seed=1)):
        assert all(name in repr(result) for name in names)
    for width in range(20, 60):
        lines = wrap(f"Call: {fit.formula}", width, "  ")
        assert max(map(len, lines)) <= width
        assert all(name in "\n".join(lines) for name in names)


def test_a_name_longer_than_a_line_is_still_broken():
    assert wrap("a " + "b" * 12, 6, " ") == ["a bbbb", " bbbbb", " bbb"]


def test_a_plain_frame_is_no_inference_table():
    fit = lars.fit("y ~ bmi + bp", DATA)
    assert isinstance(fit.inference(), lars.InferenceTable)
    assert not isinstance(pd.DataFrame(), lars.InferenceTable)
    assert not isinstance(fit.summary(), lars.InferenceTable)
    pd.testing.assert_frame_equal(pd.DataFrame(fit.inference()), fit.inference())


@pytest.mark.parametrize("lazy", [False, True])
def test_rows_that_an_unused_variable_drops_from_a_test_are_counted(lazy):
    fit, new = lars.fit("y ~ bmi + log(age)", DATA[:300]), DATA[300:]
    gappy = new.assign(age=np.where(np.arange(142) < 100, np.nan, new["age"]))
    if lazy:
        gappy = pytest.importorskip("dask.dataframe").from_pandas(gappy, npartitions=3)
    with pytest.warns(lars.LarsWarning, match=r"100 of the 142 new rows.*model: age \(100\)"):
        assert fit.test_error(gappy, step=1) == pytest.approx(fit.test_error(new[100:], step=1))
    assert fit.test_error(gappy[["y", "bmi"]], step=1) == pytest.approx(fit.test_error(new)[1])
    assert fit.test_error(gappy, step=2) == pytest.approx(fit.test_error(new[100:], step=2))


def test_columns_beyond_the_rank_of_wide_counts_are_not_called_aliased():
    rng = np.random.default_rng(0)
    fit = lars.lars(rng.normal(size=(20, 60)), 1 + rng.poisson(5, 20), family="poisson")
    assert (fit.df[-1], fit.aliased) == (20, ())
