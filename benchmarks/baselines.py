"""Back-testing a portfolio, beside a plain pandas loop over events."""

import numpy as np
import pandas as pd

from benchmarks.harness import Case
from drlib import baselines, datasets

HOUR = pd.Timedelta(hours=1)


def plain_pjm(load: pd.Series) -> float:
    """PJM's rule and its RRMSE, with each day's window taken out once, as an analyst would."""
    weekdays = load[load.index.day_of_week < 5]
    hours = weekdays.between_time("13:00", "19:00", inclusive="left")
    table = hours.groupby([hours.index.date, hours.index.hour + hours.index.minute / 60]).sum()
    table = table.unstack()
    window, morning = table.loc[:, 17:], table.loc[:, :15.5]
    errors = []
    for day in range(4, len(table)):
        use = window.iloc[max(day - 32, 0) : day].mean(axis=1)
        while (low := use.tail(5) < 0.25 * use.tail(5).mean()).any():
            use = use.drop(low.index[low])
        kept = use.tail(5).nlargest(4).index
        shift = (morning.iloc[day] - morning.loc[kept].mean()).mean()
        errors.append(window.loc[kept].mean() + shift - window.iloc[day])
    return float(np.sqrt(np.mean(np.square(errors))) / window.iloc[4:].abs().mean(axis=None))


def cases(scale: int) -> list[Case]:
    homes = datasets.example("homes").values.iloc[:, :20]
    loads = pd.concat([homes * (1 + n / 100) for n in range(5 * scale)], axis=1, ignore_index=True)
    fast = baselines.backtest(loads[0], "pjm")["rrmse"][0]
    assert abs(plain_pjm(loads[0]) / fast - 1) < 0.01, "the two must do the same work"
    return [
        Case(
            f"Baselines: back-test {loads.shape[1]:,} meters for a year of half-hours",
            lambda: baselines.backtest(loads, "pjm"),
            "pandas loop over events",
            lambda: [plain_pjm(loads[meter]) for meter in range(5)],
            sample=5 / loads.shape[1],
            target=100,
        )
    ]
