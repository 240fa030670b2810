"""Zones, and the days on which clocks change."""

import numpy as np
import pandas as pd
import pytest

from drlib import InputError, read_load, read_portfolio, reading
from drlib.reading.times import zones
from tests.reading.files import assert_same, table, use

CHANGES = [
    ("Europe/Paris", "2023-03-25"),
    ("Europe/Paris", "2023-10-28"),
    ("Europe/London", "2023-03-25"),
    ("Europe/London", "2023-10-28"),
    ("America/New_York", "2023-03-11"),
    ("America/New_York", "2023-11-04"),
    ("Australia/Sydney", "2023-04-01"),
]
each_change = pytest.mark.parametrize(("zone", "start"), CHANGES)


def days(zone, start, step="30min"):
    series = use(400, step, start, zone)
    return series[series.index < pd.Timestamp(start, tz=zone) + pd.DateOffset(days=3)]


def number_in_day(t, step):
    return (t - t.normalize()) // pd.Timedelta(step) + 1


@pytest.mark.parametrize("zone", ["Europe/Paris", "America/Santiago", "Australia/Lord_Howe"])
def test_own_conversion_agrees_with_pandas(zone):
    index = pd.date_range("2019", "2022", freq="30min", tz=zone, unit="s")
    clock = index.tz_localize(None).asi8
    assert (zones.offsets_at(index.tz, index.asi8) == clock - index.asi8).all()
    first, later = zones.passes(index.tz, clock)
    assert (clock - np.where(pd.Index(clock).duplicated(), later, first) == index.asi8).all()


@each_change
def test_zone_is_inferred_from_clock_changes(zone, start):
    series = days(zone, start)
    found = read_load(table("time,kWh", "{t:%F %R},{v}", series))
    assert_same(found, series)
    assert found.attrs["zone_inferred"]


@each_change
@pytest.mark.parametrize("row", ["{t:%FT%R%z},{v}", "{t:%F %R %Z},{v}"])
def test_offsets_give_a_stated_zone(zone, start, row):
    series = days(zone, start)
    found = read_load(table("time,kWh", row, series))
    assert_same(found, series)
    assert not found.attrs["zone_inferred"]


@each_change
@pytest.mark.parametrize("step", ["h", "30min"])
@pytest.mark.parametrize("labels", [True, False])
def test_ends_follow_either_convention(zone, start, step, labels):
    """An interval ends at the time on the clock, or at its start's label plus its length."""
    series = days(zone, start, step)

    def row(t, e, v):
        return f"{t.tz_localize(None) + (e - t) if labels else e:%F %R},{v}"

    assert_same(read_load(table("end,kWh", row, series), timezone=zone), series)


@each_change
@pytest.mark.parametrize("step", ["60min", "30min"])
def test_periods_that_count_on(zone, start, step):
    series = days(zone, start, step)
    content = table(
        "Date,Period,kWh", lambda t, e, v: f"{t:%F},{number_in_day(t, step)},{v}", series
    )
    assert_same(read_load(content, timezone=zone), series)
    assert read_load(content).tolist() == series.tolist()


@each_change
def test_hours_that_follow_the_clock(zone, start):
    series = days(zone, start, "h")
    content = table("Date,Hour Ending,kWh", lambda t, e, v: f"{t:%F},{t.hour + 1},{v}", series)
    assert_same(read_load(content), series)


@each_change
def test_a_row_a_day_with_25_columns(zone, start):
    series = days(zone, start, "h")
    rows = [
        ",".join([str(day), *map(str, values), *[""] * (25 - len(values))])
        for day, values in series.groupby(series.index.date)
    ]
    header = ",".join(["Date", *(f"H{n}" for n in range(1, 26))])
    content = "\n".join([header, *rows]).encode()
    assert_same(read_load(content, unit="kWh", timezone=zone), series)


def test_long_form_repeats_the_autumn_hour_for_each_meter():
    series = days("Europe/Paris", "2023-10-28")
    content = table("meter,time,kWh", "a,{t:%F %R},{v}\nb,{t:%F %R},1", series)
    assert_same(read_portfolio(content)["a"], series)


@pytest.mark.parametrize(
    ("header", "row", "zone"),
    [
        ("Time (UTC),kWh", "{t:%F %R},{v}", "UTC"),
        ("Time (UTC+3),kWh", "{t:%F %R},{v}", "Europe/Istanbul"),
        ("Time (CET),kWh", "{t:%F %R},{v}", "Europe/Paris"),
        ("Time (CET),kWh", "{t:%F %R},{v}", "Etc/GMT-1"),
        ("Time zone: Asia/Seoul\nTime,kWh", "{t:%F %R},{v}", "Asia/Seoul"),
        ("Time,Time Zone,kWh", "{t:%F %R,%Z},{v}", "Europe/Paris"),
        ("Time,UTC offset,kWh", "{t:%F %R,%z},{v}", "Europe/Paris"),
    ],
)
def test_zone_named_in_the_file(header, row, zone):
    series = days(zone, "2023-03-25")
    found = read_load(table(header, row, series))
    assert_same(found, series)
    assert not found.attrs["zone_inferred"]


def test_utc_beside_local_time():
    series = days("America/Chicago", "2023-11-04")
    content = table(
        "HourUTC,HourLocal,kWh", lambda t, e, v: f"{t.tz_convert(None)},{t:%F %R},{v}", series
    )
    assert_same(read_load(content), series)


def test_days_of_utc_on_a_clock_an_hour_ahead_are_not_ends():
    series = use(48, "h", zone="UTC").tz_convert("Europe/Paris")
    assert_same(read_load(table("time,kWh", "{t},{v}", series)), series)


def test_timezone_converts_stamps_that_say_they_are_utc():
    series = days("Europe/Paris", "2023-03-25")
    content = table("time_utc,kWh", "{t:%F %R},{v}", series.tz_convert("UTC"))
    assert_same(read_load(content, timezone="Europe/Paris"), series)


def test_24_hours_every_day_gets_no_zone_and_refuses_a_wrong_one():
    content = table("time,kWh", "{t},{v}", days(None, "2023-03-25", "h"))
    assert read_load(content).index.tz is None
    with pytest.raises(InputError, match=r"Line 28: 2023-03-26 02:00 does not exist.*Etc/GMT-1"):
        read_load(content, timezone="Europe/Paris")


def test_an_autumn_hour_given_once_leaves_a_gap():
    content = table("time,kWh", "{t},{v}", days(None, "2023-10-28", "h"))
    facts = reading.read(content, timezone="Europe/Paris").summary()
    assert (facts["rows"], facts["missing"]) == (73, 1)
