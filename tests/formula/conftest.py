from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lars

ROOT = Path(__file__).parents[2]


@pytest.fixture
def plants():
    return pd.read_csv(ROOT / "tests/data/plants.csv")


@pytest.fixture
def garden(plants):
    """The plants with the two factors that tests/data/formulas/make_answers.R adds."""
    grades = np.array(["low", "mid", "high"])[plants["count"] % 3]
    beds = np.where(plants["Air.Flow"] > 65, "m", "z")
    return plants.assign(
        grade=pd.Categorical(grades, ["low", "mid", "none", "high"], ordered=True),
        bed=pd.Categorical(beds, ["unused", "z", "m"]),
    )


@pytest.fixture
def diabetes_frame():
    return lars.datasets.diabetes()
