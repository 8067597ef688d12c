"""Folds on a Dask frame hold the right rows, whatever order those come in."""

import builtins
import pickle
from uuid import uuid4

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from support import assert_close
from support.tuning import tuned

import lars
from lars._results._parts import Parts
from lars._storage._records import from_plain, to_plain

N = 240
FORMULA = "y ~ a + b"


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    site, (a, b, noise) = rng.integers(4, size=N), rng.normal(size=(3, N))
    columns = {"id": rng.permutation(N), "a": a, "b": b + site, "y": a + site**2 + noise}
    return pd.DataFrame(columns | {"site": np.array(list("nsew"))[site]})


@pytest.fixture(params=["small", "large"])
def size(request):
    with tuned(small_frame=0) if request.param == "large" else tuned():
        yield request.param


def merged(data):
    left = dd.from_pandas(data[["id", "a", "y"]], npartitions=3)
    return left.merge(dd.from_pandas(data[["id", "b", "site"]], npartitions=3), on="id")


def restless(data):
    """Return a frame whose rows, and whose partitions, come in another order on every pass."""
    passes = [0, 0, 0]

    def read(i, name):
        k = passes[i]
        passes[i] += 1
        return data[(i + k) % 3 :: 3].sample(frac=1, random_state=k)

    return dd.from_map(read, range(3), name=uuid4().hex, meta=data[:0])


def last_error(fit, folds, **options):
    return fit.cv(folds, mode="lambda", index=[0], **options).table["CV"].item()


def plain_loop(data):
    x, errors = np.column_stack([np.ones(N), data[["a", "b"]]]), []
    for site in "nsew":
        held = (data["site"] == site).to_numpy()
        coef = np.linalg.lstsq(x[~held], data["y"][~held])[0]
        errors.append(np.mean((data["y"] - x @ coef)[held] ** 2))
    return np.mean(errors)


def fold_sizes(fit, n_folds):
    dataset = Parts.of(fit).data
    table, codes, _ = dataset.split(dataset.random_folds(n_folds, np.random.default_rng(1)))
    return np.bincount(codes, table.counts).round()


@pytest.mark.parametrize("source", [merged, restless])
def test_a_column_of_labels_is_read_with_its_rows(data, source):
    frame = source(data)
    fit = lars.fit(FORMULA, frame)
    for labels in (frame["site"], frame[["site"]], frame["site"].str.upper()):
        assert_close(last_error(fit, labels), plain_loop(data))


def test_without_dasks_private_module_labels_go_by_position_or_are_refused(data, monkeypatch):
    frames = dd.from_pandas(data, npartitions=3), merged(data), restless(data)
    steady, *others = ((lars.fit(FORMULA, frame), frame["site"]) for frame in frames)
    real_import = builtins.__import__

    def hide_from_lars(name, scope=None, *rest):
        if name.endswith("dask_expr._expr") and scope["__name__"].startswith("lars."):
            raise ImportError(name)
        return real_import(name, scope, *rest)

    monkeypatch.setattr(builtins, "__import__", hide_from_lars)
    assert_close(last_error(*steady), plain_loop(data))
    for fit, labels in others:
        with pytest.raises(ValueError, match="cannot be matched"):
            fit.cv(labels)


def test_labels_pass_over_the_rows_that_are_not_used(data):
    data = data.assign(w=np.arange(N) % 3, a=data["a"].where(data["id"] > 9))
    data["site"] = data["site"].where(data["w"] > 0)
    frame, options = dd.from_pandas(data, npartitions=3), {"weights": "w", "subset": "id < 200"}
    fit, expected = (lars.fit(FORMULA, given, **options) for given in (frame, data))
    kept = data["site"][expected.residuals().index]
    for labels in (frame["site"], data["site"], kept, kept.dropna()):
        assert_close(last_error(fit, labels), last_error(expected, data["site"]))
    with pytest.raises(ValueError, match="missing label"):
        lars.fit(FORMULA, frame).cv(frame["site"])


@pytest.mark.parametrize("source", [merged, restless])
def test_labels_by_position_are_refused_where_the_order_varies(data, source):
    frame = source(data)
    fit = lars.fit(FORMULA, frame)
    for folds in (frame["site"].compute(), np.arange(N) % 3, [(range(99), range(99, N))]):
        with pytest.raises(ValueError, match="cannot be matched"):
            fit.cv(folds)


def test_labels_from_another_shuffle_are_refused(data):
    with pytest.raises(ValueError, match="a Dask frame whose order varies"):
        lars.fit(FORMULA, dd.from_pandas(data, npartitions=3)).cv(merged(data)["site"])


def test_labels_by_position_work_where_the_order_is_fixed(data, tmp_path):
    frame = dd.from_pandas(data, npartitions=3)
    data.to_csv(file := tmp_path / "data.csv", index=False)
    cases = [
        (frame, dd.from_pandas(data["site"], npartitions=2)),
        (dd.read_csv(file, blocksize=4000), data["site"]),
        (kept := merged(data).persist(), kept["site"].compute().to_numpy()),
        (frame.set_index("id"), data.set_index("id").sort_index()["site"]),
        (frame.sort_values("a").assign(c=1), data.sort_values("a")["site"].tolist()),
    ]
    for given, labels in cases:
        assert_close(last_error(lars.fit(FORMULA, given), labels), plain_loop(data))


def test_lazy_masks_make_a_split_where_the_order_is_fixed(data):
    def error(frame):
        return last_error(lars.fit(FORMULA, frame), [(frame["id"] < 99, frame["id"] >= 99)])

    assert_close(error(dd.from_pandas(data, npartitions=3)), error(data))
    with pytest.raises(ValueError, match="cannot be matched"):
        error(merged(data))


def test_lazy_arrays_make_a_split(data):
    ids = dd.from_pandas(data, npartitions=3)["id"].to_dask_array()
    fit, early = lars.fit(FORMULA, data), data["id"] < 99
    assert_close(last_error(fit, [(ids < 99, ids >= 99)]), last_error(fit, [(early, ~early)]))


@pytest.mark.parametrize("lazy", [False, True])
def test_lazy_labels_of_the_same_rows_in_another_order_are_refused(data, lazy):
    frame = dd.from_pandas(data, npartitions=3)
    fit, site = lars.fit(FORMULA, frame if lazy else data), frame.sort_values("a")["site"]
    for folds in (site, [(site == "n", site != "n")]):
        with pytest.raises(ValueError, match="different indexes"):
            fit.cv(folds)


def test_lazy_labels_with_an_index_of_their_own_go_by_position(data):
    site = dd.from_pandas(data["site"], npartitions=3)
    for given, labels in (data, site.reset_index(drop=True)), (data.rename(index=str), site):
        assert_close(last_error(lars.fit(FORMULA, given), labels), plain_loop(data))


@pytest.mark.parametrize("lazy", [False, True])
def test_two_spellings_of_a_label_get_a_warning(data, lazy):
    data = data.assign(site=data["site"].where(data["id"] > 9, "N "))
    frame = dd.from_pandas(data, npartitions=3) if lazy else data
    with pytest.warns(lars.LarsWarning, match="labels that differ only in case.*'N '"):
        last_error(lars.fit(FORMULA, frame), frame["site"])


def test_a_sort_with_ties_fixes_no_order(data):
    frame = dd.from_pandas(data.assign(k=data["id"] % 9), npartitions=3).sort_values("k")
    with pytest.raises(ValueError, match="cannot be matched"):
        lars.fit(FORMULA, frame).cv(np.arange(N) % 3)


def test_labels_whose_index_is_in_another_order_are_refused(data):
    by_id = data.set_index("id")  # from_pandas sorts it.
    with pytest.raises(ValueError, match="different indexes"):
        lars.fit(FORMULA, dd.from_pandas(by_id, npartitions=3)).cv(by_id["site"])


def test_seeded_folds_do_not_depend_on_the_order_of_the_rows(data, size):
    frames = [dd.from_pandas(data, npartitions=5), merged(data), restless(data)]
    first, *others = (lars.fit(FORMULA, frame) for frame in frames)
    for fit in others:
        assert_close(last_error(fit, 5, seed=1), last_error(first, 5, seed=1))
    assert last_error(first, 5, seed=2) != pytest.approx(last_error(first, 5, seed=1))


def test_equal_rows_are_spread_over_the_folds(data, size):
    few = pd.DataFrame({"a": data["id"] % 2, "b": data["id"] % 3, "y": data["id"] % 6 // 5})
    fit = lars.fit(FORMULA, restless(few))
    assert np.ptp(fold_sizes(fit, 10)) == 0
    assert_close(last_error(fit, 5, seed=1), last_error(fit, 5, seed=1))


def test_the_folds_of_a_small_frame_are_even(data):
    fit = lars.fit(FORMULA, dd.from_pandas(data[:23], npartitions=4))
    assert sorted(fold_sizes(fit, 5)) == [4, 4, 5, 5, 5]
    assert_close(last_error(fit, 23), last_error(lars.fit(FORMULA, data[:23]), 23))


def test_sigma2_by_cross_validation_is_repeatable(data):
    first, second = (lars.fit(FORMULA, source(data), sigma2="cv") for source in (merged, restless))
    assert_close(first.sigma2, second.sigma2)
    assert first.sigma2 == pytest.approx(lars.fit(FORMULA, data).sigma2, rel=0.05)


def test_stored_folds_are_the_same_folds(data):
    fit = lars.fit(FORMULA, frame := dd.from_pandas(data, npartitions=3))
    dataset, opened = Parts.of(fit).data, Parts.of(pickle.loads(pickle.dumps(fit))).data
    labelled = map(dataset.labelled_folds, (frame["site"], data["site"]))
    for folds in (dataset.random_folds(4, np.random.default_rng()), *labelled):
        stored = pickle.dumps(to_plain(folds))
        assert b"lars" not in stored
        table, codes, _ = opened.split(from_plain(pickle.loads(stored)))
        assert codes.tolist() == dataset.split(folds)[1].tolist()
        assert_close(table.y, dataset.split(folds)[0].y)
