"""Rows without a time: titles, totals and blanks are left out, and anything else is an error."""

import re

import numpy as np

from drlib import words
from drlib.errors import InputError
from drlib.reading import vocabulary
from drlib.reading.tables.numbers import is_missing, is_number
from drlib.reading.tables.table import Table
from drlib.reading.times.columns import Times
from drlib.reading.values.units import parse_unit

LONGEST_FOOTER = 3  # rows of numbers with no label


def dated_rows(table: Table, times: Times) -> tuple[Table, Times]:
    if times.valid.all():
        return table, times
    rows = np.flatnonzero(~times.valid)
    filled = np.zeros(len(rows), dtype=bool)
    for position in range(len(table.names)):
        filled |= table.filled(position)[rows]
    rows = rows[filled]
    last = np.flatnonzero(times.valid)[-1] if times.valid.any() else len(table)
    columns = [table.cells(n, rows).tolist() for n in range(len(table.names))]
    dropped, unlabelled = set(), 0
    for row, cells in zip(rows, zip(*columns, strict=True), strict=True):
        stamp = " ".join(str(cells[n]).strip() for n in times.columns if not is_missing(cells[n]))
        rest = [c for n, c in enumerate(cells) if n not in times.columns and not is_missing(c)]
        text = [cell.strip() for cell in cells if isinstance(cell, str) and cell.strip()]
        has_numbers = any(map(is_number, rest))
        if not text and not rest and not stamp:
            continue
        if text and all(any(cell in name for name in table.names) for cell in text):
            is_harmless = not stamp[:1].isdigit()  # the header again
        elif any(map(vocabulary.TOTAL, text[:3])) and (has_numbers or row > last):
            is_harmless = True
        elif row > last:
            unlabelled += has_numbers and not stamp
            is_harmless = not _is_stamp_like(stamp) and unlabelled <= LONGEST_FOOTER
        else:
            if len(text) > 1 and not has_numbers and any(map(parse_unit, text)):
                raise InputError(
                    f"{table.where(row)} starts another table. Keep one table in a file or sheet."
                )
            is_harmless = not has_numbers and not _is_stamp_like(stamp)
        if not is_harmless:
            # Text that is not like a stamp could be someone's name, so it is not quoted.
            what = f": {vocabulary.quote(stamp)} is not a" if _is_stamp_like(stamp) else " has no"
            raise InputError(
                f"{table.where(row)}{what} date and time. Correct the row or delete it; the file "
                "may be cut short or have its dates in another order."
            )
        dropped.add(table.lines[row])
    if not times.valid.any():
        raise InputError("No row has a date and time that can be read, such as 2024-07-26 14:00.")
    kept = np.flatnonzero(times.valid)
    table, times = table.take(kept), times.take(kept)
    if dropped:
        times.notes.append(
            f"Left out as totals or remarks: {words.count(len(dropped), 'row')} with no time, from "
            f"{table.line_word.lower()} {min(dropped)}."
        )
    return table, times


def _is_stamp_like(text: str) -> bool:
    return (
        re.fullmatch(r"\d[\d\W]*(?:[A-Za-z]{1,3}[\d\W]*){0,1}(?: ?[A-Z]{1,4})?", text[:80])
        is not None
    )
