"""Small portfolios, and events with a known effect."""

import numpy as np
import pandas as pd

from drlib.datasets.synthetic.shapes import spells

HOUR = pd.Timedelta(hours=1)


def steady(days=60, step="1h", zone=None, first="2024-01-01"):
    """Two meters, of 2 and 4 kW."""
    last = pd.Timestamp(first) + pd.Timedelta(days=days)
    index = pd.date_range(first, last, freq=step, tz=zone, inclusive="left")
    return pd.DataFrame({"a": 2.0, "b": 4.0}, index) * (pd.Timedelta(step) / HOUR)


def noisy(seed, meters=6, days=100, shared=0.1):
    """Hourly load whose errors last for hours, and are partly shared."""
    rng, index = np.random.default_rng(seed), steady(days).index
    common = shared * spells(rng, len(index), 0.9)
    own = np.array([0.3 * spells(rng, len(index), 0.8) for _ in range(meters)])
    return pd.DataFrame(np.exp(own + common).T, index)


def at(days, start=17, hours=2):
    return [(d + start * HOUR, d + (start + hours) * HOUR) for d in pd.to_datetime(days)]


def scaled(loads, events, factor):
    """The loads, times `factor` in the events."""
    clock, loads = loads.index.tz_localize(None), loads.copy()
    for start, end in events:
        loads.loc[(clock >= start) & (clock < end)] *= factor
    return loads


def covers_zero(table):
    return ((table["low_kwh"] <= 0) & (table["high_kwh"] >= 0))[table["low_kwh"].notna()].mean()
