"""Runs in OpenDSM's own environment: hourly loads, temperatures and days in, baselines out."""

import json
import sys
import time
import warnings

import pandas as pd
from opendsm.drmeter.models import caltrack

warnings.simplefilter("ignore")
job = json.load(sys.stdin)
index = pd.to_datetime(job["times"], utc=True).tz_convert(job["zone"])
found, start = [], time.perf_counter()
for meter, day in job["cases"]:
    table = pd.DataFrame({"observed": job["loads"][meter], "temperature": job["fahrenheit"]}, index)
    today = pd.Timestamp(day, tz=job["zone"])
    past = table[(index >= today - pd.Timedelta(days=job["history"])) & (index < today)].copy()
    model = caltrack.Model().fit(caltrack.BaselineData(past, is_electricity_data=True))
    reporting = caltrack.ReportingData(table.loc[day].copy(), is_electricity_data=True)
    found.append(model.predict(reporting)["predicted"].between_time("17:00", "18:00").tolist())
json.dump({"baselines": found, "seconds": time.perf_counter() - start}, sys.stdout)
