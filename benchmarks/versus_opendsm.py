"""The baselines beside OpenDSM's demand-response model, on the same real meters and days.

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

from drlib import baselines, datasets, series
from tests.support import REAL_DATA

FILES = ("london_households_2013.csv.gz", "cambridge_buildings_2019.csv.gz")
RULES = ("nebef_mean_10", "regression", "caiso", "pjm")
METERS, DAYS, HISTORY_DAYS = 10, 15, 45


def report() -> None:
    if not (os.environ.get("OPENDSM_PYTHON") and REAL_DATA.is_dir()):
        print("OpenDSM is left out: it needs OPENDSM_PYTHON and the real series.")
        return
    print("| Meters | Method | Median RRMSE | Median bias | Time each |\n|---|---|--:|--:|--:|")
    for name in FILES:
        _compare(datasets.folder(REAL_DATA)[name].open("load"))


def _compare(data: datasets.Dataset) -> None:
    loads, holidays = series.resample_load(data.values, "1h"), data.holidays
    loads = loads.loc[:, (loads > 0).mean() > 0.99]  # OpenDSM takes a zero for a gap
    loads = loads.iloc[:, :METERS]
    dates = pd.DatetimeIndex(np.unique(loads.index.date))[70:]
    working = dates[series.working_days(dates, holidays)]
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
    worker = [os.environ["OPENDSM_PYTHON"], Path(__file__).parent / "external/opendsm_worker.py"]
    theirs = json.loads(subprocess.check_output(worker, input=json.dumps(job), text=True))
    show("OpenDSM", theirs["baselines"], theirs["seconds"])
    for rule in RULES:
        start = time.perf_counter()
        found = [
            baselines.estimate(loads[m], f"{d} 17:00", f"{d} 19:00", rule, holidays=holidays)
            for m, d in cases
        ]
        show(f"`{rule}`", [one.baseline for one in found], time.perf_counter() - start)
