"""The baselines on real meters and temperatures: beside each other, and beside OpenDSM's model.

python3 -m venv opendsm-env && opendsm-env/bin/pip install opendsm "multimethod<2"
OPENDSM_PYTHON=opendsm-env/bin/python python -m benchmarks versus_opendsm
"""

import json
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd

import drlib
from benchmarks.impact import REAL
from drlib import baselines, datasets, series
from tests.support import REAL_DATA

RULES = ("nebef_mean_10", "regression", "caiso", "pjm", "learned")
METERS, DAYS, HISTORY_DAYS = 10, 15, 45
HELD_OUT = slice(1, None, 2)  # the meters on which the learned rule was not developed


def report() -> None:
    if not REAL_DATA.is_dir():
        print("The comparison of baselines is left out: it needs the real series.")
        return
    sets = [
        (datasets.folder(REAL_DATA)[name].open("load"), drlib.read_temperature(REAL_DATA / weather))
        for name, weather in REAL.items()
    ]
    print("| Meters | `learned` | The best other rule | `caiso` |\n|---|--:|---|--:|")
    for data, weather in sets:
        _rank(data, weather)
    if not os.environ.get("OPENDSM_PYTHON"):
        print("\nOpenDSM is left out: it needs OPENDSM_PYTHON.")
        return
    print("\n| Meters | Method | Median RRMSE | Median bias | Time each |\n|---|---|--:|--:|--:|")
    for data, weather in sets:
        _compare(data, weather)


def _rank(data: datasets.Dataset, weather: pd.Series) -> None:
    scores = baselines.backtest(
        data.values, baselines.RULES, holidays=data.holidays, temperature=weather
    )
    errors = scores.pivot(index="meter", columns="rule", values="rrmse").loc[data.values.columns]
    for label, part in [(data.label, errors), ("Held out", errors.iloc[HELD_OUT])]:
        median = part.median()
        rival = median.drop("learned").idxmin()
        print(
            f"| {label} ({len(part)}) | {median['learned']:.1%} | `{rival}`, {median[rival]:.1%} "
            f"| {median['caiso']:.1%} |"
        )


def _compare(data: datasets.Dataset, weather: pd.Series) -> None:
    loads, holidays = series.resample_load(data.values, "1h"), data.holidays
    loads = loads.iloc[:, HELD_OUT]
    loads = loads.loc[:, (loads > 0).mean() > 0.99]  # OpenDSM takes a zero for a gap
    loads = loads.iloc[:, :METERS]
    weather = series.align(loads.iloc[:, 0], weather).prices.reindex(loads.index)
    dates = pd.DatetimeIndex(np.unique(loads.index.date))[70:]
    working = dates[series.working_days(dates, holidays)]
    working = working[[weather[f"{day:%F}"].notna().all() for day in working]]
    days = working[np.linspace(0, len(working) - 1, DAYS).astype(int)].strftime("%Y-%m-%d")
    metered = {(m, d): loads[m][f"{d} 13:00" : f"{d} 18:00"] for m in loads for d in days}
    cases = [case for case, hours in metered.items() if hours.notna().all()]
    actual, meters = np.array([metered[case].iloc[-2:] for case in cases]), [m for m, _ in cases]

    def show(method: str, found: list, seconds: float) -> None:
        error = np.array(found) - actual
        assert np.isfinite(error).all(), "every method must be scored on the same days"
        means = pd.DataFrame({"bias": error.mean(1), "square": (error**2).mean(1)})
        means = means.assign(load=actual.mean(1)).groupby(meters).mean()
        rrmse, bias = (
            np.median(x / means["load"]) for x in (means["square"] ** 0.5, means["bias"])
        )
        scores = f"{rrmse:.1%} | {bias:+.1%} | {seconds / len(cases) * 1000:.3g} ms"
        print(f"| {data.label} ({len(means)}) | {method} | {scores} |", flush=True)

    job = {"times": [t.isoformat() for t in loads.index], "zone": str(loads.index.tz)}
    job |= {"loads": loads.to_dict("list"), "cases": cases, "history": HISTORY_DAYS}
    job["fahrenheit"] = (1.8 * weather + 32).tolist()
    worker = [os.environ["OPENDSM_PYTHON"], Path(__file__).parent / "external/opendsm_worker.py"]
    theirs = json.loads(subprocess.check_output(worker, input=json.dumps(job), text=True))
    show("OpenDSM", theirs["baselines"], theirs["seconds"])
    options = {"holidays": holidays, "temperature": weather}
    for rule in RULES:
        start = time.perf_counter()
        found = [
            baselines.estimate(loads[m], f"{d} 17:00", f"{d} 19:00", rule, **options)
            for m, d in cases
        ]
        show(f"`{rule}`", [one.baseline for one in found], time.perf_counter() - start)
