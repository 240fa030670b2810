"""Measuring a portfolio's events beside a plain loop, and how often the intervals are right."""

from itertools import product

import numpy as np
import pandas as pd

import drlib
from benchmarks.harness import Case
from drlib import datasets, impact
from drlib.datasets.synthetic import meters
from tests.impact.cases import at, covers_zero, scaled
from tests.support import REAL_DATA

REAL = {
    "london_households_2013.csv.gz": "london_temperature_2013.csv",
    "cambridge_buildings_2019.csv.gz": "cambridge_temperature_2019.csv",
}
TRIALS, CUT, COLDEST = 100, 0.2, 30
RUNS = {"5 in a row": 5, "10 in a row": 10}  # weekdays


def plain_mean_10(load: pd.Series, days: pd.DatetimeIndex) -> np.ndarray:
    """Each event's cut and interval by a 10-day mean, with each day's window summed once."""
    window = load.between_time("17:00", "19:00", inclusive="left")
    use = window.groupby(window.index.tz_localize(None).normalize()).sum()
    calm = use[use.index.day_of_week < 5].drop(days)

    def baseline(day: pd.Timestamp) -> float:
        earlier = calm[calm.index < day].tail(10)
        return earlier.mean() if len(earlier) == 10 else np.nan

    rows = []
    for day in days:
        like = calm.iloc[np.argsort(abs(calm.index - day), kind="stable")[:40]]
        usual = pd.Series([baseline(other) for other in like.index], like.index)
        errors = (usual - like).dropna() * np.clip(baseline(day) / usual.mean(), 0.7, 2)
        cut = baseline(day) - use[day]
        rows.append([cut, *(cut - np.quantile(errors, [0.95, 0.05], method="weibull"))])
    return np.array(rows)


def cases(scale: int) -> list[Case]:
    homes = datasets.example("homes").values.iloc[:, :20]
    loads = pd.concat([homes * (1 + n / 100) for n in range(50 * scale)], axis=1, ignore_index=True)
    days = pd.bdate_range("2023-03-01", periods=20, freq="11B")
    weather = pd.Series(meters.weather(loads.index), loads.index)

    def measure(**options: object) -> object:
        result = impact.measure(loads, at(days), **options)
        return result.to_frame(), result.by_meter, result.by_event, result.summary()

    ours = impact.measure(loads[0], at(days), method="nebef_mean_10").to_frame()
    ours = ours[["reduction_kwh", "low_kwh", "high_kwh"]]
    assert np.allclose(plain_mean_10(loads[0], days), ours), "the two must do the same work"
    return [
        Case(
            f"Impact: {loads.shape[1]:,} half-hourly meters, 20 events, {name}",
            lambda options=options: measure(**options),
            "pandas loop, 10-day mean",
            lambda: [plain_mean_10(loads[meter], days) for meter in range(5)],
            sample=5 / loads.shape[1],
            target=50,
            memory_mb=1000,
        )
        for name, options in [
            ("10-day mean", {"method": "nebef_mean_10"}),
            ("default method with temperature", {"temperature": weather}),
        ]
    ]


def report(kinds: tuple[str, ...] = ("any", "cold", *RUNS)) -> None:
    if not REAL_DATA.is_dir():
        print("The intervals are not tested: that needs the real series.")
        return
    print(
        "| Meters | Days | Meter in an event | Meter | Event | Total | Cut found | By regression |"
    )
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for kind, (name, file) in product(kinds, REAL.items()):
        data = datasets.folder(REAL_DATA)[name].open("portfolio")
        weather = drlib.read_temperature(REAL_DATA / file)
        days = pd.date_range(f"{weather.index[0].year}-01-15", periods=350)
        if kind == "cold":
            days = weather.tz_localize(None).resample("D").mean()[days].nsmallest(COLDEST).index
        options = {"temperature": weather, "holidays": data.holidays}
        found = np.array(
            [_placebo(data.values, days, RUNS.get(kind), options, seed) for seed in range(TRIALS)]
        )
        *covered, share, regression = found.mean(axis=0)
        cells = [f"{rate:.1%}" for rate in covered]
        cells += [f"{share:.1%} ± {found[:, 4].std() / TRIALS**0.5:.1%}", f"{regression:.0%}"]
        print(
            f"| {data.label} ({data.values.shape[1]}) | {kind} | {' | '.join(cells)} |", flush=True
        )


def _placebo(
    loads: pd.DataFrame, days: pd.DatetimeIndex, run: int | None, options: dict, seed: int
) -> list[float]:
    """Made-up events with a made-up cut: how often the intervals hold it, and the cut found."""
    rng = np.random.default_rng(seed)
    loads = loads.iloc[:, rng.permutation(loads.shape[1])[:30]]
    called = np.sort(rng.choice(days, 10, replace=False))
    if run:
        called = pd.bdate_range(rng.choice(days[:-14]), periods=run)
    events = at(called, rng.integers(7, 20), rng.integers(1, 5))
    result = impact.measure(scaled(loads, events, 1 - CUT), events, **options)
    tables = [result.to_frame(), result.by_meter, result.by_event, result.summary().to_frame().T]
    for table in tables:  # what is left is the interval of an event in which nobody responded
        true = table["metered_kwh"] * CUT / (1 - CUT)
        table[["low_kwh", "high_kwh"]] = table[["low_kwh", "high_kwh"]].sub(true, axis=0)
    return [*map(covers_zero, tables), result.summary()["share"], result.method == "regression"]
