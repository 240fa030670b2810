"""Cases that can be followed by hand. Load is the day of the year, so 26 July reads 208."""

from dataclasses import replace

import pandas as pd
import pytest

from drlib import baselines
from drlib.baselines import RULES

HOURS = pd.date_range("2024-01-01", "2024-12-31 23:00", freq="h")


@pytest.fixture
def load():
    return pd.Series(HOURS.day_of_year, HOURS, dtype=float)


def plain(name, **changes):
    return replace(RULES[name], adjustment=None, **changes)


def event(load, rule, day=26, **options):
    start = pd.Timestamp(2024, 7, day, 14)
    return baselines.estimate(load, start, start + pd.Timedelta(hours=4), rule, **options)


def check(result, value, days=None):
    assert result.baseline.tolist() == pytest.approx([value] * 4)
    if days:
        assert result.days.day.tolist() == days


LAST_TEN = [12, 15, 16, 17, 18, 19, 22, 23, 24, 25]


@pytest.mark.parametrize(
    ("name", "days", "value"),
    [
        ("kpx_max_4_5", [22, 23, 24, 25], 205.5),
        ("pjm", [22, 23, 24, 25], 205.5),
        ("turkey", [22, 23, 24, 25], 205.5),
        ("kpx_mid_6_10", [16, 17, 18, 19, 22, 23], 1207 / 6),
        ("kpx_mid_8_10", LAST_TEN[1:-1], 201.25),
        ("kpx_wma_saa", [16, 17, 18, 19, 22, 23], 201.85),
        ("caiso", LAST_TEN, 201.1),
        ("isone", LAST_TEN, 201.1),
        ("gb_bl01", LAST_TEN, 201.1),
        ("nebef_mean_10", LAST_TEN, 201.1),
        ("nebef_median_10", LAST_TEN, 200.5),
        ("caiso_residential", [19, 22, 23, 24, 25], 204.6),
        ("nyiso", [18, 19, 22, 23, 24], 203.2),
        ("nebef_mean_4_weeks", [28, 5, 12, 19], 190.5),
        ("nebef_median_4_weeks", [28, 5, 12, 19], 190.5),
    ],
)
def test_plain_case(load, name, days, value):
    check(event(load, plain(name)), value, days)


@pytest.mark.parametrize(("name", "value"), [("pjm", 204.25), ("caiso", 199.8), ("nyiso", 200.4)])
def test_earlier_event(load, name, value):
    check(event(load, plain(name), event_days=["2024-07-24"]), value)


@pytest.mark.parametrize(("name", "value"), [("pjm", 186.5), ("caiso", 181.9)])
def test_holiday(load, name, value):
    result = event(load, plain(name), day=9, holidays={pd.Timestamp("2024-07-04").date()})
    check(result, value)
    assert result.review.loc["2024-07-04", "status"] == "holiday"


def test_additive_window(load):
    load["2024-07-26 09:00":"2024-07-26 13:00"] = [999, 210, 220, 230, 999]
    result = event(load, "pjm")
    check(result, 220)
    assert (result.adjustment, result.reduction) == pytest.approx((14.5, 4 * 12))


@pytest.mark.parametrize(("morning", "caiso"), [(300, 241.32), (220, 220), (100, 160.88)])
def test_cap(load, morning, caiso):
    load["2024-07-26 10:00":"2024-07-26 12:00"] = morning
    check(event(load, "caiso"), caiso)
    check(event(load, "pjm"), morning)


@pytest.mark.parametrize(("name", "value"), [("pjm", 198.5), ("caiso", 223.25), ("gb_bl01", 199)])
def test_saturday(load, name, value):
    load["2024-07-21"] = 300
    check(event(load, plain(name), day=27), value)


@pytest.mark.parametrize(
    ("name", "low", "value"),
    [("kpx_max_4_5", 100, 203), ("pjm", 100, 178), ("pjm", 10, 203), ("turkey", 100, 203)],
)
def test_screens(load, name, low, value):
    load["2024-07-23":"2024-07-24"] = low
    check(event(load, plain(name)), value)


@pytest.mark.parametrize(("rank", "at_14"), [("window", 178.75), ("slot", 204)])
def test_ranking(load, rank, at_14):
    load["2024-07-25 14:00":"2024-07-25 15:00"] = [100, 320]
    assert event(load, plain("pjm", rank=rank)).baseline.tolist()[:2] == [at_14, 233.75]


def test_rectangle_takes_the_lower_side(load):
    load["2024-07-26 18:00":"2024-07-26 19:00"] = [100, 120]
    check(event(load, "nebef_rectangle"), 110)


def test_rrmse_passes_korea_and_fails_pjm():
    load = pd.Series(0.0, HOURS[:48])
    load.iloc[14:18], load.iloc[38:42] = [140, 60, 240, 160], [100, 100, 200, 200]
    yesterday = baselines.Rule(days=baselines.Days(1))
    (row,) = baselines.backtest(load, yesterday, window=("14:00", "18:00")).itertuples()
    assert (row.events, row.bias, row.mae, row.rrmse) == pytest.approx((1, 0, 40, 40 / 150))
    assert (row.passes_kpx, row.passes_pjm, row.passes_rte) == (True, False, True)
