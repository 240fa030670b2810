"""Workbooks, archives, Parquet, XML, pandas objects and encodings."""

import bz2
import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from drlib import InputError, read_load, read_portfolio, read_prices, reading
from drlib.errors import AmbiguousInput
from tests.reading.files import assert_same, green_button, parquet, table, use, workbook, zipped

USE = use()
CSV = table("time,kWh", "{t},{v}")
ROWS = [["Time", "kWh"], *([t.to_pydatetime(), v] for t, v in USE.items())]


def test_sources(tmp_path):
    (path := tmp_path / "meter.xls").write_bytes(CSV)
    packed = [gzip.compress(CSV), bz2.compress(CSV), zipped({"a.csv.gz": gzip.compress(CSV)})]
    for source in [path, str(path), io.BytesIO(CSV), io.StringIO(CSV.decode()), *packed]:
        assert_same(read_load(source), USE)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Énergie consommée", "cp1252"),
        ("Zählpunkt Größe", "cp1252"),
        ("Çekiş değeri ığdır", "cp1254"),
        ("Sayaç aralığı", "cp1254"),
        ("전력 사용량", "cp949"),
        ("값", "cp949"),
        ("Потребление электроэнергии", "cp1251"),
        ("전력 사용량", "utf-16-be"),
        ("Größe", "utf-32"),
    ],
)
def test_encodings(name, encoding):
    content = table(f"time,{name} (kWh)", "{t},{v}").decode().replace("\n", "\r").encode(encoding)
    assert read_load(content).name == f"{name} (kWh)"


def test_each_kind_finds_its_own_sheet():
    prices = [["Time", "EUR/MWh"], *([t, 50] for t, _ in ROWS[1:])]
    content = workbook(About=[["Name", "Pat Secret"]], Empty=[], Use=ROWS, Prices=prices)
    assert_same(read_load(content), USE)
    assert (read_prices(content) == 0.05).all()


@pytest.mark.parametrize(
    "content",
    [
        workbook(a=ROWS[:50], b=ROWS),
        zipped({"a": table("time,kWh", "{t},1"), "b": CSV, "c.pdf": "%PDF"}),
    ],
)
def test_several_sheets_are_a_question(content):
    with pytest.raises(AmbiguousInput) as ask:
        read_load(content)
    assert (ask.value.option, ask.value.choices) == ("sheet", ("a", "b"))
    assert_same(read_load(content, sheet="b"), USE)


def test_workbook_with_dates_and_times_apart_and_a_total():
    series = 1 + USE / 10  # 1.234 is no doubt in a workbook
    rows = [[None, t.date(), t.time(), round(v, 3)] for t, v in series.items()]
    rows = [
        ["Report"],
        [],
        [None, "Date", "Time", "Use\n(kWh)"],
        *rows,
        [None, "Total", None, "n.b."],
    ]
    assert_same(read_load(workbook(Data=rows)), series)


def test_workbook_with_times_across():
    header = ["kWh", *(t.time() for t in USE.index[1:49])]
    rows = [[day, *values] for day, values in USE.groupby(USE.index.date)]
    assert_same(read_load(workbook(Data=[header, *rows])), USE)


def test_web_page_saved_as_xls():
    rows = table("<tr><th>Time</th><th>kWh</th></tr>", "<tr><td>{t}</td><td><b>{v}</b></td></tr>")
    assert_same(read_load(b"<html><body><table>" + rows + b"</table></body></html>"), USE)


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_parquet(zone):
    series = use(start="2023-10-28", zone=zone)
    values = [*series[:5], None, *series[6:]]
    found = read_load(parquet(kwh=values, note=["a"] * 96, __index_level_0__=series.index))
    assert_same(found, series.mask(np.arange(96) == 5))


def test_green_button_finds_use_beside_export_and_gas():
    series = use(start="2024-03-09", zone="America/Los_Angeles")
    content = green_button(
        (series * 2, "<flowDirection>19</flowDirection><uom>72</uom>"),
        (series * 1000, "<powerOfTenMultiplier>-3</powerOfTenMultiplier><uom>72</uom>"),
        (series * 3, "<uom>169</uom>"),
    )
    found = reading.read(content)
    assert_same(found.series(), series)
    assert found.values.shape[1] == 2 and "Secret" not in str(found.summary())


def test_nem12_takes_import_and_leaves_null_intervals_missing():
    day = ",".join(f"{v * 1000:.0f}" for v in USE[:48])
    lines = ["100,NEM12,202401170000,A,B"]
    for channel in ["B1", "E1", "Q1"]:
        unit = "VArh" if channel == "Q1" else "Wh"
        lines += [f"200,N1,B1E1Q1,1,{channel},N1,M,{unit},30,", f"300,20240115,{day},V,,,"]
        lines += ["400,1,44,A,,", "400,45,46,N,,"] * (channel == "E1")
    expected = USE[:48].tz_localize("Australia/Brisbane").mask(np.isin(range(48), [44, 45]))
    assert_same(read_load("\r\n".join([*lines, "900"]).encode()), expected)


def test_pandas_objects():
    series = use(start="2023-10-28 00:30", zone="Europe/Berlin")
    assert_same(read_load(series, unit="kW"), series / 2)
    assert str(read_load(series.rename("kwh")).index.tz) == "Europe/Berlin"
    assert_same(read_load(USE.rename("kWh").reset_index().astype(str)), USE)
    assert_same(read_load(USE.rename("kWh").to_period().astype("Float64")), USE)
    frame = pd.DataFrame({1: series, 2: series * 2})
    assert_same(read_portfolio(frame, unit="kWh"), frame)
    long = frame.rename_axis(columns="meter").stack().rename("kWh")
    assert_same(read_portfolio(long), frame)


def test_a_result_is_not_converted_twice():
    content = table("time,Use (kW),Price (EUR/MWh)", "{t},{v},{v}")
    for read in (read_load, read_prices):
        once = read(content)
        with pytest.raises(AmbiguousInput, match="was converted") as ask:
            read(once)
        again = read(once, unit=ask.value.choices[0])
        assert_same(again, once)
        assert again.attrs == once.attrs


def test_the_source_is_left_unchanged():
    frame = USE.to_frame("kW")
    found = read_load(frame)
    found.iloc[0] = -1
    assert frame["kW"].equals(USE)


@pytest.mark.parametrize(
    ("header", "kinds"),
    [
        ("time,a_kwh,b_kw", {"load"}),
        ("time,EUR/MWh,temperature", {"price"}),
        ("time,kWh,p/kWh", {"load", "price"}),
        ("time,kWh,price", {"load", "price"}),
        ("time,a,b", {"load", "price"}),
    ],
)
def test_kinds(tmp_path, header, kinds):
    (path := tmp_path / "file.csv.gz").write_bytes(gzip.compress(table(header, "{t},{v},{v}")))
    assert reading.kinds(path) == kinds


def test_old_workbook():
    assert_same(read_load(Path(__file__).with_name("old_workbook.xls")), use(6))


def test_damaged_old_workbook_is_refused():
    with pytest.raises(InputError, match="workbook is damaged"):
        read_load(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600))
