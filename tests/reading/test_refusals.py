"""Questions in place of guesses, clear errors, limits and privacy."""

import gzip
import io
import zipfile
from dataclasses import replace

import pandas as pd
import pytest

from drlib import InputError, read_load, read_prices, reading
from drlib.errors import AmbiguousInput
from drlib.reading.limits import FILES, UPLOADS
from tests.reading.files import assert_same, green_button, parquet, table, use, workbook, zipped

USE, DAY = use(), use(48, start="2024-03-04")
CSV = table("time,kWh", "{t},{v}")
PREAMBLE = b'Name,Pat Secret\nAddress,"12 W Secret Lane"\nAccount,55501\n'


@pytest.mark.parametrize(
    ("content", "option", "answer", "expected"),
    [
        (table("time,usage", "{t},{v}"), "unit", "kW", USE / 2),
        (table("time,Use (1000 kWh)", "{t},{v}"), "unit", "MWh", USE * 1000),
        (table("time,kWh,,time,p/kWh", "{t},{v},,{e},5"), "time", "time", USE),
        (table("time,kW/h", "{t},{v}"), "unit", "kWh", USE),
        (table("time,Usage,Export (kWh)", "{t},{v},1"), "unit", "kWh", USE),
        (table("Solar 5 kW system\ntime,value", "{t},{v}"), "unit", "kWh", USE),
        (table("time,kWh", "{t:%d/%m/%Y %R},{v}", DAY), "dates", "day-first", DAY),
        (table("time,kWh", "{t:%m/%d/%Y %R},{v}", DAY), "dates", "month-first", DAY),
        (table("time,a_kwh,b_kwh", "{t},1,{v}"), "column", "b_kwh", USE),
        (table("time,kW,kWh", "{t},1,{v}"), "column", "kWh", USE),
        (table("time;kWh", "{t};{v:.3f}", USE + 1), "decimal", "point", USE + 1),
        (table("time;Wh", "{t};{v:.3f}", USE + 1), "decimal", "comma", USE + 1),
        (table("a,b,kWh", "{e},{t},{v}"), "time", "b", USE),
        (CSV + b"2024-01-15 00:00:00,77\n", "repeats", "first", USE),
        (table("time,kWh", "{t},{v}", USE.cumsum()), "readings", "interval", USE.cumsum()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_question_and_its_answer(content, option, answer, expected):
    with pytest.raises(AmbiguousInput) as ask:
        read_load(content)
    assert ask.value.option == option and answer in ask.value.choices
    assert option in str(ask.value)
    assert_same(read_load(content, **{option: answer}), expected)


def test_a_price_without_a_unit_is_a_question_in_its_currency():
    content = table("time,kWh,Price,Currency", "{t},1,{v},SEK")
    with pytest.raises(AmbiguousInput) as ask:
        read_prices(content)
    for unit, factor in zip(ask.value.choices, [1000, 1, 100], strict=True):
        found = read_prices(content, unit=unit)
        assert_same(found, USE / factor)
        assert found.attrs["currency"] == "SEK"


def test_a_home_in_the_korean_market_layout_is_not_taken_for_the_nation():
    header = ",".join(["날짜", *(f"{n}시" for n in range(1, 25))])
    with pytest.raises(AmbiguousInput, match="unit"):
        read_load(f"{header}\n2024-01-15{',0.4' * 24}".encode())


def with_line(number, text):
    lines = CSV.split(b"\n")
    lines[number - 1] = text
    return b"\n".join(lines)


ERRORS = [
    (b"", "empty"),
    (b" \n\n", "empty"),
    (b"time,kWh\n", "No table"),
    (b"time,kWh\n2024-01-15 00:00,1\n", "two different times"),
    (b"%PDF-1.7 ...", "PDF"),
    (b'{"kwh": [1, 2]}', "JSON"),
    (b"<html><p>Please log in</p></html>", "web page"),
    (bytes(range(256)) * 9, "not text"),
    (gzip.compress(CSV)[:-30], "cut short"),
    (workbook(a=[[1]])[:-30], "cut short"),
    (zipped({"word/document.xml": "", "[Content_Types].xml": ""}), "office document"),
    (parquet(time=USE.index, kwh=USE.tolist())[:-9], "Parquet file is damaged"),
    (green_button((USE, "<uom>72</uom>"))[:-500], r"Line \d+: the XML is damaged"),
    (CSV[:-12], "Line 97"),
    (with_line(2, b"2024-01-35 00:00:00,1"), "Line 2: '2024-01-35"),
    (with_line(2, b"2024-0x-15 00:00:00,1"), "Line 2"),
    (with_line(3, b"oops,1"), "Line 3 has no date"),
    (with_line(9, b"2024-01-15 25:30:00,1"), "Line 9"),
    (with_line(9, b"2024-01-15 03:30:00,1.2.3"), "Line 9, kWh: '1.2.3' is not a number"),
    (with_line(9, b"2024-01-15 03:30:00,inf"), "Line 9.*not a number"),
    (with_line(9, b'2024-01-15 03:30:00,"1,5"'), "Line 9.*decimal mark"),
    (with_line(9, b"2024-01-15 03:30:00,1,5"), "Line 9 has more values"),
    (with_line(9, b'2024-01-15 03:30:00,"1'), "Line 9 opens a quotation"),
    (with_line(9, b"2024-01-15 03:37:00,1"), "Line 9 .* off the file's half-hourly steps"),
    (with_line(9, b"2024-01-15 03:30:00+83:00,1"), "Line 9: .* is not a date and time"),
    (with_line(9, b"2124-01-15 03:30:00,1"), "Line 9 is far in time"),
    (with_line(50, b"time,MWh"), "Line 50 starts another table"),
    (table("time,kWh", "{t},"), "no readings"),
    (table("time,note", "{t},fine"), "no column of numbers"),
    (table("time,EUR/MWh", "{t},{v}"), "no load column"),
    (table("time,Temperature", "{t},{v}"), "No column holds electricity"),
    (table("date,kWh", "{t:%F},{v}", use(12, "MS")), "days apart"),
    (pd.DataFrame(), "empty"),
    (pd.Series([1.0, 2.0], name="kWh"), "no column of dates"),
    ("no such file.csv", "does not exist"),
    (42, "Cannot read a int"),
]


@pytest.mark.parametrize(("source", "message"), ERRORS, ids=[message for _, message in ERRORS])
def test_error_names_the_cause(source, message):
    with pytest.raises(InputError, match=message):
        read_load(source)


@pytest.mark.parametrize(
    "options",
    [
        {"unit": "bananas"},
        {"unit": "EUR/MWh"},
        {"unit": 5},
        {"timezone": "Mars"},
        {"stamps": "mid"},
        {"colour": "red"},
        {"column": "absent"},
        {"encoding": "rot13"},
        {"sheet": "a"},
    ],
    ids=str,
)
def test_bad_options(options):
    with pytest.raises(InputError):
        read_load(CSV, **options)


@pytest.mark.parametrize(
    "body",
    [
        b"",
        CSV,
        b"Pat Secret,Secret Lane\n" + CSV[9:],
        CSV[9:],
        CSV + PREAMBLE + CSV,
        table("time,use", "{t},{v}"),
        with_line(2, b"x,1"),
    ],
    ids=["nothing", "table", "bare name", "no header", "twice", "no unit", "damaged"],
)
@pytest.mark.parametrize("options", [{}, {"unit": "kWh"}, {"column": "absent"}])
def test_preamble_is_never_shown(body, options):
    try:
        found = reading.read(PREAMBLE + body, **options)
        shown = f"{found.summary()} {found!r}"
        assert found.unit == "kWh"  # not the W of the address
    except InputError as error:
        shown = str(error)
    assert "Secret" not in shown and "55501" not in shown


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ({"size": 1000}, CSV),
        ({"size": 1000}, gzip.compress(CSV)),
        ({"size": 1000}, zipped({"a.csv": CSV})),
        ({"size": 1000}, zipped({"a.gz": gzip.compress(CSV)})),
        ({"workbook_size": 9000}, workbook(a=[[n] for n in range(300)])),
        ({"rows": 50}, CSV),
        ({"rows": 50}, parquet(time=USE.index, kwh=USE.tolist())),
        ({"cells": 150}, CSV),
        ({"columns": 2}, table("time,a_kwh,b_kwh", "{t},{v},{v}")),
        ({"parts": 2}, zipped(dict.fromkeys("abc", CSV))),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_limits(limit, content):
    with pytest.raises(InputError, match="the limit of"):
        reading.read(content, limits=replace(FILES, **limit))


def test_limits_are_well_above_real_use():
    assert FILES.rows > 2 * max(10 * 366 * 1440, 1000 * 17_568)
    assert UPLOADS.cells > 1001 * 17_568 and UPLOADS.size < FILES.size


def test_an_archive_of_nothing_is_not_unpacked_to_its_end():
    with pytest.raises(InputError, match="300 times"):
        read_load(gzip.compress(bytes(2**22)) * 2000)


def test_a_stray_cell_in_a_far_corner_is_refused():
    book = zipfile.ZipFile(io.BytesIO(workbook(a=[[1], [2]])))
    members = {n: book.read(n).replace(b'r="A2"', b'r="XFD1048576"') for n in book.namelist()}
    with pytest.raises(InputError, match="the limit of"):
        read_load(zipped(members))


def test_xml_entities_are_not_expanded():
    declared = b'?>\n<!DOCTYPE feed [<!ENTITY a "72">]>'
    content = green_button((USE, "<uom>&a;</uom>")).replace(b"?>", declared)
    for encoded in (content, content.decode().encode("utf-16")):
        with pytest.raises(InputError, match="entities"):
            read_load(encoded)


@pytest.mark.parametrize(
    ("header", "form"),
    [("month", "%Y-%m"), ("month", "%m/%Y"), ("month", "%b %Y"), ("year,month", "%Y,%m")],
)
def test_monthly_readings_are_called_monthly(header, form):
    rows = [f"{month:{form}},310" for month in pd.date_range("2024", periods=12, freq="MS")]
    with pytest.raises(InputError, match="one value a month"):
        read_load("\n".join([f"{header},kWh", *rows]).encode())
