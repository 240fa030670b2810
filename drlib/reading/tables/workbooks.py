"""The sheets of Excel workbooks, as rows of text."""

import datetime as dt
import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

from drlib.errors import InputError
from drlib.reading.limits import Limits

Sheets: TypeAlias = dict[str, Callable[[], list[list[object]]]]


@contextmanager
def damage_reported(form: str) -> Iterator[None]:
    """Readers of binary forms fail in many ways, and a panic in Rust is not even an Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise InputError(
            f"The {form} is damaged, cut short or locked with a password. Save it again, or as CSV."
        ) from None


def check_extent(xml: bytes, limits: Limits) -> None:
    """A sheet is loaded as one block, so a stray cell in a far corner would take all memory."""
    if b"<!ENTITY" in xml:
        raise InputError("The workbook declares XML entities, which are not read. Save it as CSV.")
    if counted := re.search(rb"uniqueCount=.(\d{1,20})", xml[:2000]):
        limits.check("cells", int(counted[1]))
    if b"sheetData" not in xml:
        return
    filled = rb"""\sr=["']%s["'][^>]*(?<!/)>"""  # a cell that closes at once has only a style
    letters = set(re.findall(filled % rb"([A-Za-z]+)\d+", xml))
    far = {int(row[:12]) for row in re.findall(filled % rb"[A-Za-z]+(\d{4,})", xml)}
    width = 0
    for letter in max((name.upper() for name in letters), key=lambda n: (len(n), n), default=b"")[
        :8
    ]:
        width = width * 26 + letter - 64
    limits.check("columns", width)
    limits.check("cells", 2 * width * max(far, default=0))


def sheets(raw: bytes) -> Sheets:
    from python_calamine import CalamineWorkbook

    def rows(name: str) -> list[list[object]]:
        with damage_reported("workbook"):
            cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        return [[c if type(c) is float and c % 1 else _text(c) for c in row] for row in cells]

    with damage_reported("workbook"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        return {name: partial(rows, name) for name in book.sheet_names}


def old_sheets(raw: bytes, limits: Limits) -> Sheets:
    """The binary form of Excel 97 to 2003."""
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            if cell.value <= 1:
                return dt.timedelta(days=cell.value)
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows(name: str) -> list[list[object]]:
        with damage_reported("workbook"):
            sheet = book.sheet_by_name(name)
            return [[_text(value(cell)) for cell in row] for row in sheet.get_rows()]

    limits.check("workbook_size", len(raw))
    with damage_reported("workbook"):
        book = xlrd.open_workbook(
            file_contents=raw, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        return {name: partial(rows, name) for name in book.sheet_names()}


def _text(cell: object) -> object:
    if isinstance(cell, str):
        return " ".join(cell.split())  # a header may have a line break in it
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else cell
    if isinstance(cell, dt.date) and cell.year <= 1900:  # a time of day, such as 24:00
        clock = cell.time() if isinstance(cell, dt.datetime) else dt.time()
        cell = dt.timedelta(days=1) if clock == dt.time() else clock
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return cell
