"""Which columns hold the load or the prices, and in what unit."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from drlib.errors import AmbiguousInput, InputError
from drlib.reading import vocabulary as words
from drlib.reading.options import Options
from drlib.reading.publishers import Publisher
from drlib.reading.tables.numbers import is_missing, is_number, unit_in_cell
from drlib.reading.tables.table import NothingHere, Table
from drlib.reading.times.columns import Times
from drlib.reading.values.units import (
    LOAD_UNITS,
    Unit,
    find_currency,
    parse_unit,
    price_units,
    unit_in_title,
)


@dataclass
class Columns:
    kind: str
    units: dict[int, Unit]  # by the position of each column to read
    unit_column: int | None = None  # if the unit differs from row to row
    by_row: list[int] = field(default_factory=list)  # the columns whose unit it gives
    notes: list[str] = field(default_factory=list)


def find_columns(
    table: Table, times: Times, options: Options, publisher: Publisher, file_name: str
) -> Columns:
    names = table.names
    free = [n for n in range(len(names)) if n not in times.columns and n not in times.others]
    unit_columns = [n for n in free if _holds_units(table, n)]
    numeric = [n for n in free if n not in unit_columns and _holds_numbers(table, n)]
    if not numeric:
        raise NothingHere(
            f"The table from {table.where(0).lower()} on has times, but no column of numbers."
        )
    asked = match_name(options.column, [names[n] for n in free])
    if asked is not None and table.columns[names.index(asked)].dtype.kind in "Oiuf":
        numeric = [names.index(asked)]
    else:
        asked, numeric = None, _plausible(table, numeric, publisher, bool(unit_columns))

    own = {n: unit for n in numeric if (unit := _own_unit(table, n))}
    units, notes, unit_column, by_row = dict(own), [], None, []
    given = parse_unit(options.unit) if options.unit else None
    kind = options.kind or (given.kind if given else None)
    bare = [n for n in numeric if n not in own]
    if given:
        alike = [n for n in own if own[n].kind == given.kind or asked]
        bare = [n for n in bare if asked or _named_kind(names[n]) in (None, given.kind)] or (
            [] if alike or len(numeric) > 1 else bare
        )
        # The option is for the columns that lack a unit. If none does, it corrects the file.
        agreeing = [n for n in alike if own[n].name == given.name]
        units = {n: own[n] for n in (alike if bare else agreeing)}
        units = units | dict.fromkeys(bare, given) or dict.fromkeys(alike, given)
        if alike and not bare and not agreeing:
            notes.append(
                f"The file says {own[alike[0]].name}. It is read as {given.name}, as asked."
            )
    else:
        shared = _shared_units(table, times)
        for n in bare:
            wanted = _named_kind(names[n]) or kind
            beside = next(
                (u for u in unit_columns if u > n), unit_columns[0] if unit_columns else None
            )
            if beside is not None and (unit := _unit_of_rows(table, beside, wanted)):
                units[n] = unit
                if table.columns[beside].nunique() > 1:
                    unit_column = beside
                    by_row.append(n)
            elif len(fitting := [u for u in shared if wanted in (None, u.kind)]) == 1:
                units[n] = fitting[0]
                notes.append(f"The unit, {fitting[0].name}, is taken from the table's heading.")
            elif (text := publisher.unit_of(names[n])) and (unit := parse_unit(text)):
                units[n] = unit
                notes.append(f"The file names no unit. It is {unit.name}, as usual in this layout.")

    currency = _currency(table, free, file_name) if kind != "load" else None
    kind = _settle_kind(table, kind, units, numeric, currency)
    units = {n: units[n].in_currency(currency) for n in sorted(units) if units[n].kind == kind}
    if kind == "price" and not any(unit.currency for unit in units.values()):
        notes.append("The file names no currency. Set unit, such as EUR/MWh, to give it one.")
    if left := [names[n] for n in numeric if n not in units and n not in own]:
        listed = ", ".join(left[:4]) + (", …" if len(left) > 4 else "")
        notes.append(f"Left out, having no unit of {kind}: {listed}.")
    by_row = [n for n in by_row if n in units]
    return Columns(kind, units, unit_column if by_row else None, by_row, list(dict.fromkeys(notes)))


def match_name(wanted: str | None, names: list[str]) -> str | None:
    """The name meant: as written, or else in any case and without its unit, if only one fits."""
    if wanted is None or wanted in names:
        return wanted
    key = words.fold(wanted).replace(" ", "")
    for short in (lambda name: name, _without_unit):
        fitting = [name for name in names if words.fold(short(name)).replace(" ", "") == key]
        if len(fitting) == 1:
            return fitting[0]
    return None


def _without_unit(name: str) -> str:
    stem = name.replace("[", "(").partition("(")[0]
    head, _, tail = stem.replace("_", " ").strip().rpartition(" ")
    return head if head and parse_unit(tail) else stem


def _holds_units(table: Table, position: int) -> bool:
    if table.columns[position].dtype != object:
        return False
    cells = [str(cell).strip() for cell in table.sample(position).unique()[:20]]
    units = [parse_unit(cell) for cell in cells if len(cell) < 24]
    if cells and all(re.search(r"(?i)\([km]?wh?\)$", cell) for cell in cells):
        return True  # such as "Active import (kW)"
    if words.UNIT(table.names[position]):
        return any(units) and not any(map(is_number, cells))
    exact = [
        u for u, cell in zip(units, cells, strict=False) if u and u.name.lower() == cell.lower()
    ]
    return bool(cells) and len(exact) == len(cells) and {u.name for u in exact} != {"W"}


def _holds_numbers(table: Table, position: int) -> bool:
    name, column = table.names[position], table.columns[position]
    if words.is_identifier(name) and not parse_unit(name):
        some = table.sample(position).iloc[:20].astype(str)  # unless it is a meter's readings
        return bool(len(some)) and some.str.fullmatch(r"\d+[.,]\d{0,5}[1-9]").mean() > 0.5
    if column.dtype.kind in "iuf":
        is_blank = name.startswith("column ") and column.isna().all()
        return not is_blank
    if column.dtype != object:
        return False
    cells = [
        cell for cell in table.sample(position).iloc[:400].unique()[:30] if not is_missing(cell)
    ]
    numbers = sum(map(is_number, cells))
    if parse_unit(name):
        return numbers > 0 or not cells
    return 2 * numbers >= len(cells) > 0


def _plausible(
    table: Table, numeric: list[int], publisher: Publisher, has_units: bool
) -> list[int]:
    """Leave out the columns whose names show that they are something else."""
    names = table.names
    if publisher.alone and (meant := [n for n in numeric if publisher.means(names[n])]):
        return meant

    def is_other(n: int) -> bool:
        if parse_unit(names[n]):
            return words.NOT_ELECTRICITY(names[n])
        if words.LABEL.is_all_of(names[n]) or words.OTHER(names[n]):
            return True
        if names[n] in ("column 1", "index") or words.SERIES.is_all_of(names[n]):
            some = table.sample(n)  # a row's or a meter's number
            return (
                len(numeric) > 1
                and n == numeric[0]
                and some.dtype.kind != "f"
                and (names[n] in ("column 1", "index") or some.duplicated().any() or n == 0)
            )
        return len(numeric) < 6 and table.columns[n].isna().all()

    kept = [n for n in numeric if not is_other(n)]
    if has_units or publisher.name:
        named = [n for n in numeric if words.VALUE.is_all_of(names[n])]
        if named and not any(parse_unit(names[n]) for n in kept):
            return named
    kept = kept or [n for n in numeric if words.LABEL.is_all_of(names[n])][-1:]
    if not kept:
        listed = ", ".join(names[n] for n in numeric[:6])
        raise NothingHere(
            f"No column holds electricity use or prices ({listed}). Set column to one."
        )
    return kept


def _named_kind(name: str) -> str | None:
    return "price" if words.PRICE(name) else "load" if words.LOAD(name) else None


def _own_unit(table: Table, position: int) -> Unit | None:
    name, column = table.names[position], table.columns[position]
    is_price = words.PRICE_PROPER(name) and not words.LOAD(name)
    unit = parse_unit(name, is_price)
    if column.dtype == object and any(map(unit_in_cell, table.sample(position).iloc[:5])):
        written = {unit_in_cell(cell).lower() for cell in column.unique()} - {""}
        if len(written) > 1:
            raise InputError(f"The cells of {name} are in several units. Convert them to one.")
        return parse_unit(written.pop())
    return unit


def _unit_of_rows(table: Table, position: int, kind: str | None) -> Unit | None:
    units = (parse_unit(str(cell)) for cell in table.columns[position].dropna().unique()[:50])
    return next((unit for unit in units if unit and kind in (None, unit.kind)), None)


def row_units(column: pd.Series, kind: str) -> tuple[np.ndarray, list[Unit | None]]:
    """Each row's place in a list of units. A blank takes the unit above it."""
    codes, cells = pd.factorize(column.ffill().bfill())
    units = [parse_unit(str(cell)) for cell in cells]
    return codes, [unit if unit and unit.kind == kind else None for unit in units]


def _shared_units(table: Table, times: Times) -> list[Unit]:
    """Units that stand for the whole table: in its corner, or in a title."""
    cells = [table.names[n] for n in times.columns]
    for row in table.preamble:
        label = next(filter(None, row))
        # "Peak (kW), 12" is about one number, not about the table.
        is_fact = any(map(is_number, row[1:3])) and len([cell for cell in row if cell]) < 4
        if not (is_fact and parse_unit(label)) and not words.RATING(label):
            is_personal = words.PERSONAL(label) and len(label) < 20 and not parse_unit(label)
            cells += [] if is_personal else row
    return list({unit.name: unit for cell in cells if (unit := unit_in_title(cell))}.values())


def _currency(table: Table, free: list[int], file_name: str) -> str | None:
    """For a price whose unit names none."""
    columns = [n for n in free if words.CURRENCY(table.names[n])]
    texts = [" ".join(map(str, table.sample(n).unique()[:5])) for n in columns]
    texts += [table.names[n] for n in free[:50] if words.PRICE(table.names[n])]
    texts += [" ".join(row) for row in table.preamble if words.PRICE(" ".join(row))]
    return next(filter(None, map(find_currency, [*texts, file_name])), None)


def _settle_kind(
    table: Table, kind: str | None, units: dict[int, Unit], numeric: list[int], currency: str | None
) -> str:
    names = table.names
    present = sorted({unit.kind for unit in units.values()})
    if kind is None and len(present) > 1:
        raise AmbiguousInput(
            "The file holds both load and prices. Which is meant?", "kind", present
        )
    kind = kind or next(iter(present), None)
    bare = [n for n in numeric if n not in units and not parse_unit(names[n])]
    named = [n for n in bare if kind and _named_kind(names[n]) == kind]
    found = [n for n in units if units[n].kind == kind]
    # Beside "Usage" with no unit, neither "Export (kWh)" nor "Peak (kW)" is the load.
    is_aside = [words.SECONDARY(names[n]) or words.RATING(names[n]) for n in found]
    if kind and found and not (all(is_aside) and named):
        return kind
    unknown = named or [n for n in bare if kind is None or _named_kind(names[n]) is None]
    if not unknown:
        other = "prices" if kind == "load" else "load"
        raise NothingHere(f"The file has no {kind} column: it seems to hold {other}.")
    kind = kind or _named_kind(names[unknown[0]])
    choices = (LOAD_UNITS if kind != "price" else ()) + (
        price_units(currency) if kind != "load" else ()
    )
    which = f"The column “{names[unknown[0]]}” does" if len(unknown) == 1 else "The columns do"
    raise AmbiguousInput(f"{which} not name a unit.", "unit", choices)
