from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture
def data_folder():
    return Path(__file__).parents[1] / "data"


@pytest.fixture
def penguins(data_folder):
    return pd.read_csv(data_folder / "penguins.csv")
