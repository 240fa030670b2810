"""Write tables as an .xlsx workbook, which is a zip file of XML."""

import datetime as dt
import io
import math
import re
import zipfile
from collections.abc import Iterable, Mapping
from html import escape
from numbers import Integral, Real

import numpy as np
import pandas as pd

from drlib.errors import InputError, check_kind

MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT, LONGEST_NAME = 1_048_576, 16_384, 32_767, 31
DAY_ZERO, DAY = dt.datetime(1899, 12, 30), dt.timedelta(days=1)
FIRST_DAY = dt.datetime(1900, 3, 1)  # spreadsheets disagree about earlier dates
# What XML cannot hold, and any underscore that would read as the start of such an escape.
UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
SURROGATE = re.compile(r"[\ud800-\udfff]")

SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"'
LINKS = f"{SCHEMAS}/officeDocument/2006/relationships"
KIND = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# `quotePrefix` keeps "=1+1" text even after its cell is edited.
TEXT, HEADING, DATE, MOMENT = 1, 2, 3, 4
STYLES = (
    f'<styleSheet {MAIN}><numFmts><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/>'
    '<numFmt numFmtId="165" formatCode="yyyy-mm-dd hh:mm"/></numFmts><fonts>'
    '<font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills>'
    '<fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills><borders><border/></borders>'
    '<cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf xfId="0"/><xf xfId="0" quotePrefix="1"/>'
    '<xf xfId="0" fontId="1" applyFont="1" quotePrefix="1"/>'
    '<xf xfId="0" numFmtId="164" applyNumberFormat="1"/>'
    '<xf xfId="0" numFmtId="165" applyNumberFormat="1"/></cellXfs>'
    '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


def workbook(tables: Mapping[str, pd.DataFrame | pd.Series]) -> bytes:
    """The bytes of an .xlsx file with a sheet for each table.

    tables  maps a sheet's name to its DataFrame or Series. A name is cut to 31 characters, and
            loses any that a sheet's name cannot have

    Numbers, dates and flags keep their types, and a missing value is an empty cell. Text stays
    text, even if it looks like a formula. An index is written unless it only counts the rows.
    Times are on the local clock, and their heading names the zone.
    """
    if not check_kind("tables", tables, Mapping):
        raise InputError("A workbook needs at least one table.")
    numbers = range(1, len(tables) + 1)
    paths = [f"worksheets/sheet{n}.xml" for n in numbers]
    kinds = [*((path, "worksheet") for path in paths), ("styles.xml", "styles")]
    listed = "".join(
        f'<sheet name="{escape(name)}" sheetId="{n}" r:id="rId{n}"/>'
        for n, name in enumerate(_sheet_names(tables), 1)
    )
    parts = {
        "[Content_Types].xml": _content_types([("workbook.xml", "sheet.main"), *kinds]),
        "_rels/.rels": _links([("xl/workbook.xml", "officeDocument")]),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{LINKS}"><sheets>{listed}</sheets>'
        "</workbook>",
        "xl/_rels/workbook.xml.rels": _links(kinds),
        "xl/styles.xml": STYLES,
    }
    for path, (name, table) in zip(paths, tables.items(), strict=True):
        parts[f"xl/{path}"] = _sheet(_columns(name, table))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for path, xml in parts.items():
            text = f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{xml}'
            archive.writestr(zipfile.ZipInfo(path), text, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _columns(name: str, table: pd.DataFrame | pd.Series) -> list[tuple[str, list]]:
    """Each column's heading and values, with the index first."""
    if isinstance(check_kind(f"The table {name!r}", table, pd.DataFrame, pd.Series), pd.Series):
        table = table.to_frame("value" if table.name is None else table.name)
    index = table.index
    if len(table) >= MOST_ROWS or table.shape[1] + index.nlevels > MOST_COLUMNS:
        raise InputError(
            f"The table {name!r} has {len(table):,} rows and {table.shape[1]:,} columns, and a "
            f"sheet holds {MOST_ROWS:,} by {MOST_COLUMNS:,}. Save it with to_csv instead."
        )
    counts_rows = index.names == [None] and index.equals(pd.RangeIndex(len(table)))
    levels = [] if counts_rows else map(index.get_level_values, range(index.nlevels))
    columns = []
    for label, values in [*((level.name, level) for level in levels), *table.items()]:
        words = label if isinstance(label, tuple) else (label,)
        heading = " ".join(str(word) for word in words if word is not None)
        if zone := getattr(values.dtype, "tz", None):
            heading += f" ({zone})"
        columns.append((heading.strip(), values.tolist()))
    return columns


def _sheet(columns: list[tuple[str, list]]) -> str:
    cells, widths = [], ""
    for n, (heading, values) in enumerate(columns, 1):
        letters = _letters(n)
        insides = [_text(heading, HEADING), *map(_cell, values)]
        cells.append([x and f'<c r="{letters}{row}"{x}</c>' for row, x in enumerate(insides, 1)])
        shown = [len(str(v)) for v in [heading, *values[:100]] if not isinstance(v, float)]
        widths += f'<col min="{n}" max="{n}" width="{min(max(*shown, 10), 60) + 2}"/>'
    rows = "".join(
        f'<row r="{n}">{"".join(row)}</row>' for n, row in enumerate(zip(*cells, strict=True), 1)
    )
    return (
        f'<worksheet {MAIN}><sheetViews><sheetView workbookViewId="0"><pane ySplit="1" '
        'topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"{widths and f'<cols>{widths}</cols>'}<sheetData>{rows}</sheetData></worksheet>"
    )


def _cell(value: object) -> str:
    """What follows a cell's address in its XML; nothing if the value is missing."""
    if isinstance(value, float | np.floating) and not math.isnan(value):
        return f"><v>{float(value)!r}</v>" if math.isfinite(value) else _text(str(value))
    if pd.isna(value) is True:
        return ""
    if isinstance(value, bool | np.bool_):
        return f' t="b"><v>{int(value)}</v>'
    if isinstance(value, Integral) and not isinstance(value, np.timedelta64):
        # A spreadsheet keeps 15 digits, and a meter's number may have more.
        return f"><v>{value}</v>" if abs(int(value)) < 10**15 else _text(str(value))
    if isinstance(value, Real) and not isinstance(value, np.timedelta64):
        return _cell(float(value))
    if isinstance(value, dt.date):
        is_moment = isinstance(value, dt.datetime)
        clock = dt.datetime(*value.timetuple()[:6])
        if clock >= FIRST_DAY:
            return f' s="{MOMENT if is_moment else DATE}"><v>{(clock - DAY_ZERO) / DAY!r}</v>'
    return _text(str(value))


def _text(text: str, style: int = TEXT) -> str:
    if len(text) > LONGEST_TEXT:
        raise InputError(f"A cell holds {LONGEST_TEXT:,} characters, and {text:.30}… has more.")
    safe = UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", SURROGATE.sub("\ufffd", text))
    return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{escape(safe)}</t></is>'


def _letters(number: int) -> str:
    """A, B, … Z, AA."""
    before, last = divmod(number - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def _sheet_names(wanted: Iterable[str]) -> list[str]:
    names, taken = [], {"history"}  # Excel keeps that one for itself
    for text in wanted:
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f\ud800-\udfff\ufffe-\U0010ffff]", " ", str(text))
        name, copy = (stem := stem[:LONGEST_NAME].strip(" '") or "Sheet"), 1
        while name.lower() in taken:
            copy += 1
            name = f"{stem[: LONGEST_NAME - len(str(copy)) - 1]} {copy}"
        names.append(name)
        taken.add(name.lower())
    return names


def _links(targets: list[tuple[str, str]]) -> str:
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{LINKS}/{kind}" Target="{path}"/>'
        for n, (path, kind) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _content_types(parts: list[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{KIND}.{kind}+xml"/>' for path, kind in parts
    )
    return (
        f'<Types xmlns="{SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{listed}</Types>'
    )
