"""When to call events, from what could be known the night before."""

import numpy as np
import pandas as pd
from scipy.special import expit

from drlib import series
from drlib.compare.footing import PAYBACK
from drlib.errors import InputError, check_count
from drlib.series.calendar import Dates

SCARCE_HOURS = 100
BLUR = 0.02  # of the peak: an hour this far below the scarce ones may yet turn out to be one
REST_HOURS = 18  # from one event's start to the next


def forecast_load(system_load: pd.Series, holidays: Dates = ()) -> pd.Series:
    """Each hour as it was on the last day of its kind, working or not. It sees only the past.

    system_load  kWh an interval. The forecast is hourly, and NaN until such a day has passed
    holidays     days off besides weekends; none by default

    It knows nothing of tomorrow's weather, so an operator should do better.
    """
    load = series.resample_load(series.check_series(system_load, "The system's load"), "1h")
    kind = 24 * series.working_days(load.index, holidays) + load.index.hour.to_numpy()
    return load.groupby(kind).ffill().groupby(kind).shift()


def call_events(expected: pd.Series, events: int = 20, duration: int = 3) -> pd.DatetimeIndex:
    """The starts of the events that take most out of the hours expected to be scarce, after
    what their rebound puts back.

    expected  the system's load in each hour: a forecast, or the outturn for perfect foresight
    events    the most to call; 20 by default
    duration  of each, in hours; 3 by default

    The bar for calling one is set so that the events just last the period. An operator would have
    to judge that bar from earlier years.
    """
    expected = series.resample_load(series.check_series(expected, "The expected load"), "1h")
    events, duration = (
        check_count("events", events, 1, 100),
        check_count("duration", duration, 1, 8),
    )
    load, known = expected.to_numpy(), np.sort(expected.dropna().to_numpy())
    if len(known) < SCARCE_HOURS or not known[-1] > 0:
        raise InputError(f"Events need {SCARCE_HOURS} hours of expected load, some above zero.")
    scarce = np.nan_to_num(expit((load - known[-SCARCE_HOURS]) / (BLUR * known[-1])))
    shape = np.append(np.ones(duration), -duration * PAYBACK.ratio * PAYBACK.shares())
    worth = np.correlate(scarce, shape)
    starts: list[int] = []
    while len(starts) < events and worth.max() > 1e-9:
        starts.append(best := int(worth.argmax()))
        worth[max(best - REST_HOURS + 1, 0) : best + REST_HOURS] = 0
    return expected.index[sorted(starts)]
