"""Building blocks of lifelike series: calendars, daily bumps, persistent noise and weather."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from drlib.series import clock_hours, national_holidays, working_days


def at_work(index: pd.DatetimeIndex, country: str) -> np.ndarray:
    return working_days(index, national_holidays(country, index))


def bump(hours: np.ndarray, centre: float | np.ndarray, width: float) -> np.ndarray:
    """A bell of height 1 around an hour of the day. It wraps at midnight."""
    return np.exp(-0.5 * (((hours - centre + 12) % 24 - 12) / width) ** 2)


def plateau(
    hours: np.ndarray, rises: float | np.ndarray, falls: float, up: float = 1.1, down: float = 0.9
) -> np.ndarray:
    """Near 1 between two hours of the day and near 0 outside, with edges as steep as given."""
    return 1 / (1 + np.exp(up * (rises - hours)) + np.exp(down * (hours - falls)))


def winter(index: pd.DatetimeIndex) -> np.ndarray:
    """1 in late January and −1 in late July."""
    return np.cos(2 * np.pi * (index.day_of_year.to_numpy() - 22) / 365.25)


def spells(rng: np.random.Generator, size: int, persistence: float) -> np.ndarray:
    """Standard normal noise in which each value keeps the share `persistence` of the last."""
    shocks = rng.standard_normal(size)
    shocks[1:] *= np.sqrt(1 - persistence**2)
    return lfilter([1], [1, -persistence], shocks)


def temperature(
    rng: np.random.Generator, index: pd.DatetimeIndex, *, mean: float, swing: float
) -> np.ndarray:
    """°C: the seasons (± `swing`), warm afternoons, and warm or cold spells of several days."""
    days = ((index - index[0]) / pd.Timedelta(days=1)).to_numpy()
    weather = spells(rng, int(days[-1]) + 2, 0.8)
    afternoon = np.cos(2 * np.pi * (clock_hours(index) - 15) / 24)
    spell = np.interp(days, np.arange(len(weather)), weather)
    return mean - swing * winter(index) + 3 * afternoon + 2.8 * spell
