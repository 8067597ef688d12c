"""Designs that release 1 stored still open, and give the columns they gave then."""

import gzip
import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lars._formula.r_functions._vocabulary import FUNCTIONS
from lars._storage._designs import load_design, save_design

DATA = Path(__file__).parents[1] / "data/formulas"
STATES = pickle.loads(gzip.decompress((DATA / "states_1.pickle.gz").read_bytes()))
CASES = json.loads((DATA / "answers.json").read_text("utf-8"))["cases"]


def test_every_stored_function_and_parameter_keeps_its_name():
    """A new function or parameter needs a line in the current version's file."""
    pinned = {}
    for file in DATA.glob("parameters_*.txt"):
        for name, *keys in map(str.split, file.read_text("utf-8").splitlines()):
            pinned.setdefault(name, set()).update("*" if "*" in key else key for key in keys)
    assert pinned == {
        name: {
            "*" if parameter.kind is parameter.VAR_POSITIONAL else key
            for key, parameter in inspect.signature(function).parameters.items()
            if key not in ("learn", "outside")
        }
        for name, function in FUNCTIONS.items()
    }


@pytest.mark.parametrize("saved_again", [False, True])
def test_stored_designs_give_rs_matrices(saved_again, garden):
    cases = [case for case in CASES if case["formula"] in STATES]
    assert len(cases) == 66
    for case in cases:
        design = load_design(STATES[case["formula"]])
        design = load_design(save_design(design)) if saved_again else design
        assert_allclose(design.rows(garden).x.T, case["xt"], rtol=1e-11, atol=1e-12)


def test_stored_functions_vectors_and_centres_open(plants):
    design, a, b = load_design(STATES["objects"]), plants.a, plants.b
    codes = plants.site.map({"east": 1, "north": 2, "South": 3})
    expected = [-a, a.clip(2, 5), codes, b, plants.C, (a - a.mean()) * (b - b.mean())]
    assert_allclose(design.rows(plants).x.T, expected, atol=1e-12)
    assert design.centers == pytest.approx({"a": a.mean(), "b": b.mean()})


def test_a_stored_function_must_still_exist(monkeypatch):
    monkeypatch.delattr("_operator.neg")
    with pytest.raises(ValueError, match="uses neg, which must be defined"):
        load_design(STATES["objects"])


def test_levels_that_were_stored_as_rounded_integers_still_match():
    rows = load_design(STATES["large codes"]).new_rows({"id": 2**60 + np.array([2001, 1])})
    assert rows.x.tolist() == [[0, 1], [0, 0]]
