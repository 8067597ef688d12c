"""What a Cox fit refuses, and what it says."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import lars

DATA = lars.datasets.veteran().set_axis(range(100, 237))
DATA = DATA.assign(
    cause=DATA["status"] * DATA["trt"],
    entry=np.where(DATA.index == 105, 10, 0),
    text=DATA["time"].astype(str) + " days",
    state=np.where(DATA["status"] == 1, "dead", "alive"),
    day=pd.Timestamp("2001-01-01") + pd.to_timedelta(DATA["time"], unit="D"),
    none=0,
    two=DATA["status"] + 1,
)
X, Y = DATA[["karno", "age"]], DATA[["time", "status"]]


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("Surv(time, none) ~ age", {}, "no events .* how the status is coded"),
        ("Surv(time, status) ~ age", {"weights": "1 - status"}, "no events"),
        ("Surv(time, two) ~ age", {"subset": "two == 1"}, "no events"),
        ("Surv(entry, time, status) ~ age", {}, "stop that is 10 in row 105.* after its start"),
        ("Surv(time, time + 1e-9, status) ~ age", {}, "in row 100.* after its start"),
        ("Surv(time, cause) ~ age", {}, "2 in row 169.* are 0, 1, 2.* status == 2"),
        ("Surv(time, 5 * status) ~ age", {}, "status == 5"),
        ("Surv(text, status) ~ age", {}, r"Surv\(text, status\): The times are text.*to_numeric"),
        ("Surv(time, state) ~ age", {}, "competing risks .* status == 'dead'"),
        ("Surv(day, status) ~ age", {}, "dates .* Subtract the date of entry"),
        ("Surv(status, time) ~ age", {}, r"looks swapped.*\(time, status\)"),
        ("Surv(two, time) ~ age", {}, "looks swapped"),
        ("Surv(time, none, status) ~ age", {}, "looks swapped: every stop is before"),
        ("Surv(status, none, time) ~ age", {}, r"looks swapped.*\(start, stop, status\)"),
        ("Surv(time / none, status) ~ age", {}, "infinite in 137 rows"),
        ("Surv(time, status, type = 'left') ~ age", {}, "Only right censoring"),
        ("Surv(none, time, type = 'interval2') ~ age", {}, "Only right censoring"),
        ("Surv(time, status) ~ age + cluster(trt)", {}, r"inference\(cluster=\).*cv\(groups=\)"),
        ("Surv(time, status) ~ tt(age)", {}, "Split each row into intervals"),
        ("Surv(time, status) ~ age + frailty(trt)", {}, "Random effects are not served"),
        ("Surv(time, status) ~ age + strata()", {}, "Give it the variables"),
        ("Surv(time, status) ~ age", {"family": "poisson"}, "Leave out family='poisson'"),
        ("Surv(time, status) ~ age", {"family": "gaussian"}, "Leave out family='gaussian'"),
        ("Surv(time, status) ~ age", {"ties": "exact"}, "'efron', 'breslow'"),
        ("Surv(time, status) ~ age", {"sigma2": 1}, "not served with family='cox'"),
        ("time ~ age", {"family": "cox"}, r"one column.* Surv\(time, status\)"),
        ("time ~ age", {"ties": "breslow"}, "is for family='cox'"),
        ("time ~ age + strata(trt)", {}, r"strata\(trt\) is for Cox models"),
        ("age ~ Surv(time, status)", {}, "is a response"),
    ],
)
def test_a_bad_formula_is_refused(formula, options, message):
    with pytest.raises(ValueError, match=message):
        lars.fit(formula, DATA, **options)


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (DATA["time"], {}, "one column"),
        (DATA[["none", "none", "time", "status"]], {}, "4 columns"),
        (Y[:5], {}, "y has 5 rows, but x has 137"),
        (DATA[["status", "time"]].to_records(index=False), {}, "looks swapped"),
        (DATA[["text", "status"]], {}, "Column 'text' of y holds text.* pd.to_numeric"),
        (DATA[["time", "state"]], {}, "Column 'state' of y holds text.* Compare the status"),
        (DATA[["day", "status"]], {}, "Subtract the date of entry"),
        (Y.assign(time=Y["time"].where(Y.index != 103)), {}, "time that is nan in row 103"),
        (Y.assign(status=Y["status"].where(Y.index != 103)), {}, "status that is nan in row 103"),
        (Y, {"strata": DATA["celltype"].where(Y.index != 104)}, "strata is nan in row 104"),
        (Y, {"strata": [1, 2]}, "strata has 2 values"),
        (Y, {"strata": DATA["trt"].reset_index(drop=True)}, "different indexes"),
        (DATA["time"], {"strata": DATA["trt"], "family": "gaussian"}, "is for family='cox'"),
    ],
)
def test_a_bad_matrix_response_is_refused(y, options, message):
    with pytest.raises(ValueError, match=message):
        lars.lars(X, y, **{"family": "cox"} | options)


def test_strata_as_a_keyword_point_to_the_formula():
    with pytest.raises(TypeError, match=r"Put it in the formula.*strata\(b\)"):
        lars.fit("Surv(time, status) ~ age", DATA, strata="trt")


def test_dask_is_refused():
    with pytest.raises(ValueError, match="not served with family='cox'"):
        lars.fit("Surv(time, status) ~ age", dd.from_pandas(DATA, 2))


def test_the_callers_own_functions_hide_surv_and_strata():
    def Surv(x):
        return 2 * x

    def strata(x):
        return x / 10

    fit = lars.fit("Surv(time) ~ strata(age)", DATA)
    assert fit.family == "gaussian"
    assert np.allclose(fit.beta, 20 * lars.fit("time ~ age", DATA).beta)
