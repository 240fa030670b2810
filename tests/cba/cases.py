"""Small series, and a slow, obvious version of the model for the fast one to be held to."""

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from drlib import baselines, series

START, END = "2024-03-13 17:00", "2024-03-13 19:00"  # a Wednesday
FORMS = {
    "constant": lambda d: 1,
    "linear": lambda d: d,
    "quadratic": lambda d: d * d,
    "exponential": lambda d: 2 ** (d - 2),
}


def steady(step="h", zone=None, first="2024-01-01", last="2024-04-01"):
    """1.5 kW, and 0.5 kW before 06:00: every baseline is exact, and the minimum base is 0.5 kW."""
    index = pd.date_range(first, last, freq=step, tz=zone, inclusive="left")
    hours = (index[1] - index[0]) / pd.Timedelta(hours=1)
    return pd.Series(np.where(index.hour < 6, 0.5, 1.5) * hours, index)


def noisy(seed, step="h", zone=None, spread=0.5):
    load = steady(step, zone)
    return load * np.random.default_rng(seed).lognormal(0, spread, len(load))


def by_the_book(load, prices, start, end, programme, *, beta, form, draws, seed, holidays=()):
    """The benefit, and the cost of each draw (NaN without room), by pandas and linprog."""
    load = series.resample_load(load, programme.slot)
    start, end = pd.Timestamp(start), pd.Timestamp(end)
    baseline = baselines.estimate(load, start, end, programme.baseline, holidays=holidays).baseline
    past = load[series.working_days(load.index, holidays) & (load.index < start.normalize())]
    days = past.index.normalize()
    base = np.nanpercentile(past[days.isin(days.unique()[-20:])], 5)

    day = load[load.index.normalize() == start.normalize()]
    inside = day.index.isin(baseline.index)
    cut = np.clip(programme.flexibility * (baseline - base), 0, day[inside].clip(lower=0))
    credited = baseline - (day[inside] - cut)
    benefit = (
        (prices.reindex(baseline.index, method="ffill") - programme.transfer) * credited
    ).sum()
    retail = programme.retail_prices(day.index)
    saved, bother = retail[inside] @ cut, beta * retail[inside].mean()
    if programme.response == "shed":
        return benefit, np.full(draws, bother * cut.sum() - saved)

    event = np.flatnonzero(inside)
    unit = [p + bother * FORMS[form](float(abs(event - t).min())) for t, p in enumerate(retail)]
    closed = inside | ((programme.response == "postpone") & (day.index < start))
    costs = []
    for spare in np.random.default_rng(seed).uniform(0, programme.flexibility, (draws, len(day))):
        room = np.where(closed, 0, spare * day.fillna(0).clip(lower=0))
        best = linprog(
            unit, A_eq=[np.ones(len(day))], b_eq=[cut.sum()], bounds=np.c_[0 * room, room]
        )
        costs.append(best.fun - saved if best.success else np.nan)
    return benefit, np.array(costs)
