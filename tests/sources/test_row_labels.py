"""A label for each row, or a column's name, as groups of the counted rows."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import lars
from lars._results._parts import Parts


def columns():
    return {
        "y": np.array([1, 3, np.nan, 2, 7, 4, 5, 9.0]),
        "x": np.array([1, 2, 3, 4, 5, 6, 8, 7.0]),
        "w": np.array([1, 1, 1, 0, 1, 1, 1, 1.0]),
        "state": ["iowa", "utah", None, None, "utah", None, "ohio", "iowa"],
        "code": np.array([5, 6, 0, 0, 6, 0, 7, 5]),
    }


def fitted(data):
    return lars.fit("y ~ x", data, weights="w", subset="x != 6")


def groups(fit, labels):
    return Parts.of(fit).data.row_groups(labels, "cluster").tolist()


@pytest.mark.parametrize("kind", ["dict", "pandas", "polars", "pyarrow"])
def test_a_name_gives_the_counted_rows_groups(kind):
    data = columns()
    if kind != "dict":
        library = pytest.importorskip(kind)
        data = library.table(data) if kind == "pyarrow" else library.DataFrame(data)
    assert groups(fitted(data), "state") == [0, 1, 1, 2, 0]


@pytest.mark.parametrize("labels", ["ab..b.ca", "ab.bca", "abbca"])
def test_labels_may_be_for_the_rows_given_or_kept_or_counted(labels):
    assert groups(fitted(columns()), list(labels)) == [0, 1, 1, 2, 0]


def test_later_changes_to_the_data_are_not_seen():
    as_dict, as_frame = columns(), pd.DataFrame(columns())
    fits = fitted(as_dict), fitted(as_frame)
    as_dict["code"][0], as_dict["state"][0], as_frame.loc[0, "code"] = 6, "utah", 6
    del as_frame["state"]
    for fit in fits:
        assert groups(fit, "code") == groups(fit, "state") == [0, 1, 1, 2, 0]


def test_a_pickle_holds_no_unused_column_and_says_so():
    stored = pickle.dumps(fitted(pd.DataFrame(columns())))
    assert b"utah" not in stored
    with pytest.raises(ValueError, match=r"pickled no longer has.*labels themselves"):
        groups(pickle.loads(stored), "state")


def test_a_matrixs_own_column_can_be_named():
    data = pd.DataFrame(columns()).dropna()
    assert groups(lars.lars(data[["x", "code"]], data["y"]), "code") == [0, 1, 1, 2, 0]


def test_a_dask_frames_column_can_be_named_for_folds():
    data = pd.DataFrame(columns()).drop(columns="state")
    fit = fitted(dd.from_pandas(data, npartitions=2))
    named = Parts.of(fit).data.column("code", "folds")
    pd.testing.assert_frame_equal(fit.cv(named).table, fitted(data).cv(data["code"]).table)


def test_labels_that_cannot_be_matched_are_refused():
    data = pd.DataFrame(columns(), index=list("abcdefgh"))
    with pytest.raises(ValueError, match="cluster has 2 missing labels, the first in row 'd'"):
        groups(lars.fit("y ~ x", data), "state")
    with pytest.raises(ValueError, match="cluster and the data have different indexes"):
        groups(fitted(data), data["code"][::-1])
    with pytest.raises(ValueError, match="name of several columns"):
        groups(fitted(pd.concat([data, data["code"]], axis=1)), "code")
