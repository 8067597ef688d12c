import pickle
from uuid import uuid4

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from support import WITH_HYBRID, assert_close, assert_same_path, label

import lars
from lars._results._parts import Parts

CUTS = [0, 100, 100, 101, 130, 300, 442]  # with an empty partition, and one of a single row


@pytest.fixture(scope="module")
def data(diabetes):
    data = diabetes[["y", "age", "sex", "bmi", "bp", "s5"]].astype(float)
    data["g"] = np.repeat(["m", "B", "z", "a"], [110, 20, 250, 62])
    data["w"] = np.arange(442) % 3
    data.loc[[3, 100, *range(101, 130, 2)], "bmi"] = np.nan
    return data


def partitioned(data, reads=None):
    def read(i, name):
        if reads is not None:
            reads.append(i)
        return data[CUTS[i] : CUTS[i + 1]]

    # Dask reuses a frame that looks the same as a live one, so each gets its own name.
    return dd.from_map(read, range(len(CUTS) - 1), name=uuid4().hex, meta=data[:0])


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        *(("y ~ . - w", options | {"weights": "w"}) for options in WITH_HYBRID),
        ("y ~ bmi * g + log(bp) - 1", {}),
        ("y ~ (age + bmi + bp)^2 + offset(s5)", {"center": True, "subset": "age > 30"}),
        ("y ~ quad(sex, bmi, bp, g)", {"penalty_factor": {"g": 0}}),
        ("y ~ (age + bmi + bp + s5)^2", {"main_effects_first": True}),
        ("y ~ scale(age) + factor(sex) + bp", {"backward": True}),
        ("y ~ age + bp", {"use_gram": False}),
    ],
    ids=lambda value: value if isinstance(value, str) else label(value),
)
def test_a_dask_frame_gives_the_in_memory_fit(data, formula, options):
    reads = []
    fit, expected = (lars.fit(formula, d, **options) for d in (partitioned(data, reads), data))
    assert 1 <= reads.count(0) <= 2
    assert_same_path(fit, expected)
    assert str(fit) == str(expected)
    reads.clear()
    assert fit.check() < 1e-12
    folds = np.random.default_rng(1).permutation(np.arange(fit.nobs) % 4)
    tolerance = cv_tolerance(expected, data, options, folds)
    assert_close(fit.cv(folds).table, expected.cv(folds).table, tolerance)
    assert reads.count(0) == 1


def cv_tolerance(fit, data, options, folds):
    """Allow for a fold whose columns are much closer to collinear than the whole data's.

    Its path comes from a Gram matrix, whose p roundings per row grow by the square of the columns'
    condition number. The squared errors then have twice the coefficients' relative error, and the
    two fits that are compared may err in opposite directions.
    """
    x = fit.model_matrix()
    x = (x[data.loc[x.index, "w"] > 0] if "weights" in options else x).to_numpy()
    worst = 1
    for fold in np.unique(folds):
        training = x[folds != fold] - x[folds != fold].mean(axis=0)
        values = np.linalg.svdvals(training / np.linalg.norm(training, axis=0))
        worst = max(worst, values[0] / values[values > 1e-8][-1])
    return max(1e-11, 2 * 2 * x.shape[1] * np.finfo(float).eps * worst**2)


def test_row_results_are_lazy(data):
    reads = []
    frame = partitioned(data, reads)
    fit, expected = lars.fit("y ~ bmi + g", frame), lars.fit("y ~ bmi + g", data)
    reads.clear()
    lazy = fit.predict(frame, step=2), fit.predict(), fit.residuals(step=1), fit.model_matrix()
    assert not reads
    eager = (
        expected.predict(data, step=2),
        expected.predict(),
        expected.residuals(step=1),
        expected.model_matrix(),
    )
    for result, wanted in zip(lazy, eager, strict=True):
        computed = result.compute()
        assert computed.index.equals(wanted.index)
        assert_close(computed, wanted)


def test_only_the_columns_used_are_read(data):
    asked = set()

    def read(i, name, columns=None):
        asked.update(columns or data.columns)
        return data[columns or data.columns][CUTS[i] : CUTS[i + 1]]

    frame = dd.from_map(read, range(len(CUTS) - 1), name=uuid4().hex, meta=data[:0])
    fit = lars.fit("y ~ scale(bmi)", frame, weights="w", subset="age > 30")
    assert asked == {"y", "bmi", "w", "age"}
    fit.cv(seed=0), fit.cv(frame["g"]), fit.residuals().compute(), fit.predict(frame).compute()
    assert asked == {"y", "bmi", "w", "age", "g"}


def test_merging_keeps_the_digits_of_hard_data():
    t = np.linspace(0, 1, 442)
    data = pd.DataFrame(t[:, None] ** np.arange(1, 9), columns=list("abcdefgh"))
    data = data.assign(time=1e9 + np.arange(442) % 5, one=0.1, copy=data["a"])
    data["y"] = np.sin(6 * t) + np.random.default_rng(0).normal(0, 0.1, 442)
    fit, expected = (lars.fit("y ~ .", d, type="lar") for d in (partitioned(data), data))
    assert_same_path(fit, expected, 1e-8)
    assert fit.aliased == ("one", "copy")


def test_the_bootstrap_draws_normal_noise_only(data):
    fit = lars.fit("y ~ age + bp + s5", partitioned(data))
    assert fit.bootstrap_df(seed=0).table["Df"].tolist() == pytest.approx([1, 2, 3, 4], abs=0.4)
    with pytest.raises(ValueError, match="resample='normal'"):
        fit.bootstrap_df(resample="residuals")


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [("y ~ ns(age, 3)", {}, "ns"), ("y ~ age", {"subset": "age > 200"}, "No rows")],
)
def test_what_cannot_be_done_is_named(data, formula, options, message):
    with pytest.raises(ValueError, match=message):
        lars.fit(formula, partitioned(data), **options)


def test_a_stored_fit_opens_without_its_files_and_notices_new_ones(data, tmp_path):
    data.to_csv(file := tmp_path / "data.csv", index=False)
    stored = pickle.dumps(fit := lars.fit("y ~ bmi + bp", dd.read_csv(file)))
    assert_close(pickle.loads(stored).cv(seed=0).table, fit.cv(seed=0).table)
    data.assign(y=data["y"][::-1].to_numpy()).to_csv(file, index=False)
    with pytest.raises(ValueError, match="has changed"):
        fit.cv()
    file.unlink()
    assert pickle.loads(stored).summary().equals(fit.summary())


def test_an_active_client_does_the_work(data):
    frame, expected = dd.from_pandas(data, npartitions=11), lars.fit("y ~ bmi * g", data)
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        dask.config.set({"distributed.scheduler.http.routes": []}),
        LocalCluster(n_workers=2, **settings) as cluster,
        Client(cluster) as client,
    ):
        fit = lars.fit("y ~ bmi * g", frame)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 11
        assert_same_path(fit, expected)
        assert_close(fit.cv(frame["w"]).table, expected.cv(data["w"]).table)
        assert_close(fit.cv(seed=0).table, fit.cv(seed=0).table)
        assert_close(fit.predict(frame, step=2).compute(), expected.predict(data, step=2))


def test_missing_values_are_counted_over_all_partitions(data):
    data = data.assign(bp=data["bp"].where(data.index % 100 != 5))
    fit, expected = (lars.fit("y ~ bmi + bp", d) for d in (partitioned(data), data))
    assert Parts.of(fit).data.missing_in == {"bmi": 17, "bp": 5}
    assert str(fit) == str(expected)
