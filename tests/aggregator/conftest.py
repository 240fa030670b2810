import numpy as np
import pandas as pd
import pytest

from drlib import aggregator


@pytest.fixture(scope="session")
def thesis():
    return aggregator.generate()


@pytest.fixture
def meters():
    """Six erratic meters in kWh an hour, over a clock change, with zeros and a solar roof."""
    index = pd.date_range("2023-01-02", "2023-06-30 23:00", freq="h", tz="Europe/London")
    rng = np.random.default_rng(1)
    load = rng.gamma([30, 12, 4, 1, 0.3, 5], 20, (len(index), 6))
    load[:, 3] *= rng.random(len(index)) > 0.3
    load[:, 5] -= 110
    return pd.DataFrame(load, index, list("abcdef"))


@pytest.fixture
def prices():
    index = pd.date_range("2016-01-01", "2016-12-31 23:00", freq="h")
    return pd.Series(np.random.default_rng(2).normal(0.05, 0.03, len(index)), index)
