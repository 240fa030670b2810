"""Write known series as files, in many layouts."""

import csv
import gzip
import io
import zipfile
from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd


def use(count=96, step="30min", start="2024-01-15", zone=None, seed=0):
    """Irregular kWh on a regular index."""
    index = pd.date_range(start, periods=count, freq=step, tz=zone, name="time", unit="us")
    return pd.Series(np.random.default_rng(seed).integers(5, 400, count) / 100, index)


def table(header, row, series=None):
    """A file with `header`, and a line for each interval that `row` formats.

    `row` gets the start `t`, the end `e` and the value `v`.
    """
    series = use() if series is None else series
    step = series.index[1] - series.index[0]
    write = row.format if isinstance(row, str) else row
    lines = [write(t=t, e=t + step, v=v) for t, v in series.items()]
    return "\n".join([header, *lines, ""]).encode()


def assert_same(found, expected):
    assert [t.isoformat() for t in found.index] == [t.isoformat() for t in expected.index]
    np.testing.assert_allclose(found.to_numpy(), expected.to_numpy(), rtol=1e-9, atol=1e-12)


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def zipped(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def parquet(**columns):
    from arro3.core import Array, DataType, Table
    from arro3.io import write_parquet

    def array(values):
        if isinstance(values, pd.DatetimeIndex):
            kind = DataType.timestamp("us", tz=values.tz and str(values.tz))
            return Array.from_numpy(values.as_unit("us").asi8).cast(kind)
        return Array(
            values, DataType.string() if isinstance(values[0], str) else DataType.float64()
        )

    write_parquet(Table.from_pydict({k: array(v) for k, v in columns.items()}), out := io.BytesIO())
    return out.getvalue()


def green_button(*channels, local="<tzOffset>-28800</tzOffset><dstOffset>3600</dstOffset>"):
    """Each channel is a series in kWh, and the elements of its ReadingType."""
    entries = [
        "<entry><title>12 Secret Lane</title><content><UsagePoint/></content></entry>",
        f"<entry><content><e:LocalTimeParameters>{local}</e:LocalTimeParameters></content></entry>",
    ]
    for n, (_, facts) in enumerate(channels):
        entries += [
            f'<entry><link rel="self" href="/Type/{n}"/><content><e:ReadingType>{facts}'
            "</e:ReadingType></content></entry>",
            f'<entry><link rel="self" href="/Meter/{n}"/><link rel="related" href="/Type/{n}"/>'
            "<content><e:MeterReading/></content></entry>",
        ]
    for n, (series, _) in enumerate(channels):
        seconds = int((series.index[1] - series.index[0]).total_seconds())
        readings = "".join(
            f"\n<e:IntervalReading><e:cost>7</e:cost><e:timePeriod>"
            f"<e:duration>{seconds}</e:duration><e:start>{t.timestamp():.0f}</e:start></e:timePeriod>"
            f"<e:value>{v * 1000:.0f}</e:value></e:IntervalReading>"
            for t, v in series.items()
        )
        entries.append(
            f'<entry><link rel="self" href="/Meter/{n}/IntervalBlock/1"/><content><e:IntervalBlock>'
            f"{readings}</e:IntervalBlock></content></entry>"
        )
    return f'<?xml version="1.0"?>\n<feed xmlns:e="espi">{"".join(entries)}</feed>'.encode()


# The words for: time, date, time of day, end, use, price and total; and a code page.
LANGUAGES = [
    ("Timestamp", "Date", "Time", "end", "Usage", "Price", "Total", "cp1252"),
    ("Horodatage", "Journée", "Heure", "fin", "Énergie soutirée", "Prix", "Total", "cp1252"),
    ("Zeitstempel", "Datum", "Uhrzeit", "bis", "Verbrauch Zähler", "Preis", "Summe", "cp1252"),
    ("Zaman", "Gün", "Saat", "bitiş", "Tüketim miktarı", "Fiyat", "Toplam", "cp1254"),
    ("일시", "날짜", "시간", "종료", "사용량", "가격", "합계", "cp949"),
]
DATES = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%Y/%m/%d",
    "%d-%b-%Y",
    "%Y%m%d",
    "%b %d, %Y",
]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%H:%M:%S.000"]
LOADS = {
    "kWh": (1, 0),
    "Wh": (1e3, 0),
    "MWh": (1e-3, 0),
    "kW": (1, 1),
    "W": (1e3, 1),
    "GW": (1e-6, 1),
}
PRICES = {"EUR/MWh": (1e3, 0), "EUR/kWh": (1, 0), "ct/kWh": (100, 0)}
STARTS = ["2023-03-25", "2023-10-28", "2024-02-27", "2024-12-30", "2022-07-14"]


@dataclass(frozen=True)
class Sample:
    content: bytes
    kind: str
    expected: pd.DataFrame
    options: dict


def random_sample(seed):
    """Random series in a random layout, with only the options that such a file must be given."""
    rng = np.random.default_rng(seed)

    def pick(choices):
        return list(choices)[rng.integers(len(choices))]

    def chance(share):
        return rng.random() < share

    stamp, date, time, end, load, price, total, page = pick(LANGUAGES)
    kind, zone = pick(["load", "load", "price"]), pick([None, "Europe/Paris", "Europe/London"])
    step, start = pd.Timedelta(minutes=pick([15, 30, 60])), pd.Timestamp(pick(STARTS), tz=zone)
    index = pd.date_range(start, start + pd.DateOffset(days=3), freq=step, inclusive="left")
    meters = pick([1, 1, 3]) if kind == "load" else 1
    low = -200 if kind == "price" else 1
    expected = pd.DataFrame(rng.integers(low, 900, (len(index), meters)) / 100, index)
    if chance(0.3):
        expected.iloc[rng.integers(3, len(index) - 3, 4), 0] = np.nan
    unit = pick(LOADS if kind == "load" else PRICES)
    factor, is_power = (LOADS | PRICES)[unit]
    written = expected.to_numpy() * factor / (step / pd.Timedelta(hours=1) if is_power else 1)

    form = pick(["text"] * 5 + ["gzip", "zip", "xlsx"])
    separator = pick(",;\t|")
    comma, grouped = separator != "," and chance(0.5), chance(0.3)
    blank = pick(["", "NA", "-", "null"])

    def number(value):
        if np.isnan(value):
            return blank
        if form == "xlsx":
            return float(value)
        text = f"{value:,.10f}" if grouped else f"{value:.10f}"
        return text.translate(str.maketrans(",.", ".,")) if comma else text

    day, clock = pick(DATES), pick(CLOCKS)
    how = pick(["one", "apart", "ends", "range", "both"] + ["offset"] * bool(zone))
    header, times = {
        "one": ([stamp], lambda t: [f"{t:{day} {clock}}"]),
        "apart": ([date, time], lambda t: [f"{t:{day}}", f"{t:{clock}}"]),
        "ends": ([f"{stamp} {end}"], lambda t: [f"{t + step:{day} {clock}}"]),
        "range": ([date, time], lambda t: [f"{t:{day}}", f"{t:%H:%M} - {t + step:%H:%M}"]),
        "both": ([stamp, end], lambda t: [f"{t:{day} {clock}}", f"{t + step:{day} {clock}}"]),
        "offset": ([stamp], lambda t: [t.isoformat()]),
    }[how]
    name, titled = load if kind == "load" else price, chance(0.3)
    suffix = "" if titled else pick([" ({})", " [{}]", "_{}", " in {}"]).format(unit)
    if meters > 1 and chance(0.5):
        header = ["Meter ID", *header, name + suffix]
        pairs = [(m, n) for m in range(meters) for n in range(len(index))]
        pairs = sorted(pairs, key=lambda pair: pair[1]) if chance(0.5) else pairs
        rows = [[f"00{m}", *times(index[n]), number(written[n, m])] for m, n in pairs]
        can_reverse = False
    else:
        header += [f"{name}{f' {m}' * (meters > 1)}{suffix}" for m in range(meters)]
        rows = [[*times(t), *map(number, row)] for t, row in zip(index, written, strict=True)]
        can_reverse = True
    if can_reverse and chance(0.2):
        rows.reverse()
    if chance(0.2):
        rows.insert(7, rows[6])
    if chance(0.2):
        rows.insert(9, [])
    if chance(0.3):
        rows += [[], [total, *[""] * (len(header) - 2), number(1234.5)]]
    case = pick([str, str, str.upper, str.lower]) if page == "cp1252" else str
    above = [["Name", "Pat Secret"], ["Exported", "2025-01-31"], []] * chance(0.4)
    rows = [*above, *[[f"{name} ({unit})"]] * titled, [*map(case, header)], *rows]
    if chance(0.2):
        rows = [["", *row] for row in rows]

    if form == "xlsx":
        content = workbook(Notes=[["Read me"]], Data=rows)
    else:
        quoting = pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        ending = pick(["\n", "\r\n"])
        csv.writer(
            out := io.StringIO(), delimiter=separator, quoting=quoting, lineterminator=ending
        ).writerows(rows)
        content = out.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", page]))
        content = gzip.compress(content) if form == "gzip" else content
        content = zipped({"data/file.csv": content}) if form == "zip" else content
    changes = zone and index[0].utcoffset() != index[-1].utcoffset()
    is_told = (changes and how != "ends") or how == "offset"
    return Sample(content, kind, expected, {"timezone": zone} if zone and not is_told else {})
