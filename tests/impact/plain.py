"""The measurement as an analyst would write it: a loop over meters, events and like days."""

import numpy as np
import pandas as pd

from drlib import InputError, baselines
from drlib.impact import regression

DAY = pd.Timedelta(days=1)


def by_rule(load, events, rule, level=0.9):
    """A row an event: its reduction and interval. Each is inside one day."""
    event_days = [start.normalize() for start, _ in events]
    days = load.index.normalize().unique().difference(event_days)

    def measured(start, end):
        try:
            found = baselines.estimate(load, start, end, rule, event_days=event_days)
        except InputError:
            return np.nan, np.nan
        return found.reduction, found.baseline.abs().sum()

    rows = []
    for (start, end), day in zip(events, event_days, strict=True):
        like = days[(days.day_of_week < 5) == (day.day_of_week < 5)]
        like = sorted(like, key=lambda other, day=day: abs(other - day))[:40]
        reduction, size = measured(start, end)
        errors, sizes = np.array([measured(start + (d - day), end + (d - day)) for d in like]).T
        errors = errors[~np.isnan(errors)] * np.clip(size / np.nanmean(sizes), 0.7, 2)
        most, least = np.quantile(errors, [(1 + level) / 2, (1 - level) / 2], method="weibull")
        rows.append(
            [reduction, min(reduction - most, reduction), max(reduction - least, reduction)]
        )
    return np.array(rows)


def by_regression(load, temperature, event_days, time):
    """The fitted load at one time of day, on every day. Neither series has a gap."""
    lately = temperature.rolling(DAY).mean()
    cold = [regression.HEATING_BELOW - temperature, regression.HEATING_BELOW - lately]
    heat = [temperature - regression.COOLING_ABOVE, lately - regression.COOLING_ABOVE]
    table = pd.concat([load, *(term.clip(lower=0) for term in cold + heat)], axis=1).at_time(time)
    values, days = table.to_numpy(), table.index.normalize()
    calm, weekday, levels = ~days.isin(event_days), days.day_of_week.to_numpy(), []
    for day in range(len(days)):
        apart = np.abs(np.arange(len(days)) - day)
        weights = 0.5 ** (apart / 7) * np.where(weekday == weekday[day], 3, 1)
        weights *= calm & (apart > 0) & (apart <= 70) & ((weekday < 5) == (weekday[day] < 5))
        levels.append(np.average(values, axis=0, weights=weights))
    unusual, fitted = values - levels, []
    for day in range(len(days)):
        others = unusual[calm & (np.arange(len(days)) != day)]
        x, y = others[:, 1:], others[:, 0]
        slopes = np.linalg.solve(x.T @ x + regression.RIDGE * np.eye(4), x.T @ y)
        fitted.append(levels[day][0] + unusual[day, 1:] @ slopes)
    return pd.Series(fitted, table.index)
