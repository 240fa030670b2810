"""From a table of cells to series: the reader's steps, in order."""

from dataclasses import replace

import numpy as np

from drlib import words
from drlib.errors import AmbiguousInput, InputError
from drlib.reading import vocabulary
from drlib.reading.limits import Limits
from drlib.reading.options import DECIMALS, Options
from drlib.reading.publishers import identify
from drlib.reading.result import Reading
from drlib.reading.tables.numbers import read_numbers
from drlib.reading.tables.table import Table, unique_names
from drlib.reading.times.columns import Times, find_times
from drlib.reading.times.day_rows import unfold_days
from drlib.reading.times.instants import Instants, Rows, settle
from drlib.reading.times.undated_rows import dated_rows
from drlib.reading.values.grid import regular
from drlib.reading.values.meters import Meter, find_meters, is_register, merge_repeats
from drlib.reading.values.relations import Series, choose
from drlib.reading.values.roles import Columns, find_columns, match_name, row_units

NO_READING = (-999, -9999, -99999, -999.9, -9999.9)  # what loggers write for a gap


def understand(table: Table, options: Options, limits: Limits, file_name: str) -> Reading:
    publisher = identify(table)
    table = replace(unfold_days(table) or table, decimal=table.decimal or publisher.decimal)
    table, times = dated_rows(table, find_times(table, options, publisher))
    columns = find_columns(table, times, options, publisher, file_name)
    times.notes += columns.notes
    notes = times.notes
    table, times, row_unit = _rows_of_the_kind(table, times, columns)
    positions = list(columns.units)
    values = np.array(read_numbers(table, positions, DECIMALS.get(options.decimal or "")))
    if columns.kind == "load":
        _note_negatives(values, notes)
    empty = np.isnan(values)
    if empty.all():
        raise InputError(
            f"The file has no readings: every value from {table.where(0).lower()} on is empty."
        )

    meter, labels = find_meters(table, times, positions)
    limits.check("columns", len(labels) * len(positions))
    instants = settle(table, times, Rows(meter, values, ~empty.all(axis=0)), options, publisher)
    meters, series = _split(table, columns, instants, values, meter, labels, row_unit)
    meters = _chosen(meters, options.column, table)
    merged = [merge_repeats(table, meter, options.repeats) for meter in meters]
    if repeats := sum(count for _, count in merged):
        how = f"Merged, keeping the {options.repeats}" if options.repeats else "Merged"
        notes.append(f"{how}: {words.count(repeats, 'repeated row')}.")
    meters, counts_up = [meter for meter, _ in merged], False
    if columns.kind == "load":
        meters, counts_up = _registers(meters, series, options.readings, notes)
    frame = regular(
        table,
        meters,
        instants,
        times.length,
        is_price=columns.kind == "price",
        is_register=counts_up,
        limits=limits,
        notes=notes,
    )
    frame, meant, asides = choose(frame, series, columns.kind, publisher, notes)
    units = [series[name][1] for name in ([meant] if meant else frame.columns)]
    frame.attrs = {"zone_inferred": instants.zone_inferred}
    if currency := units[0].currency:
        frame.attrs["currency"] = currency
    shape = ", a row for each meter and time" if labels else ""
    layout = f"{publisher.name} ({table.form}{shape})" if publisher.name else table.form + shape
    written = ", ".join(dict.fromkeys(unit.name for unit in units))
    stamps = "end" if counts_up else instants.stamps
    return Reading(frame, columns.kind, meant, layout, written, stamps, currency, (*notes,), asides)


def _note_negatives(values: np.ndarray, notes: list[str]) -> None:
    negative = values < 0
    if not (count := int(negative.sum())):
        return
    if np.isin(values[negative], NO_READING).all():
        notes.append(
            f"Taken as missing: {words.count(count, 'value')} of {values[negative][0]:.0f}."
        )
        values[negative] = np.nan
    else:
        notes.append(
            f"Kept as written, and so counted as export: {words.count(count, 'negative value')}."
        )


def _rows_of_the_kind(
    table: Table, times: Times, columns: Columns
) -> tuple[Table, Times, np.ndarray | None]:
    """Where a column gives each row's unit, keep the rows of the kind wanted, with their units."""
    if columns.unit_column is None:
        return table, times, None
    codes, units = row_units(table.columns[columns.unit_column], columns.kind)
    # Energy and power side by side are the same use twice.
    if any(unit and not unit.is_power for unit in units):
        units = [None if unit and unit.is_power else unit for unit in units]
    keep = np.flatnonzero(np.array([unit is not None for unit in units])[codes])
    if len(keep) < len(table):
        times.notes.append(
            f"Left out: {words.count(len(table) - len(keep), 'row')} in other units."
        )
    return table.take(keep), times.take(keep), np.array(units, dtype=object)[codes[keep]]


def _split(
    table: Table,
    columns: Columns,
    instants: Instants,
    values: np.ndarray,
    meter: np.ndarray | None,
    labels: list[str],
    row_unit: np.ndarray | None,
) -> tuple[list[Meter], Series]:
    headers = [table.names[n] for n in columns.units]
    rows = np.flatnonzero(instants.keep)
    if not len(rows):
        raise InputError("Every row falls in an hour that the clocks skip. Check the time zone.")
    groups = [rows]
    if meter is not None:
        rows = rows[np.argsort(meter[rows], kind="stable")]
        groups = np.split(rows, np.flatnonzero(np.diff(meter[rows])) + 1)
    labels = unique_names(labels)
    meters: list[Meter] = []
    series: Series = {}
    for rows in groups:
        units, names = list(columns.units.values()), headers
        own = values if len(rows) == values.shape[1] and meter is None else values[:, rows]
        if row_unit is not None:
            # Within a meter, rows may still be in Wh here and in kWh there.
            first = row_unit[rows[0]]
            ratio = np.array([unit.scale for unit in row_unit[rows]]) / first.scale
            by_row = np.array([n in columns.by_row for n in columns.units])
            own = np.where(by_row[:, None], own * ratio, own)
            units = [
                first.in_currency(u.currency) if b else u
                for u, b in zip(units, by_row, strict=True)
            ]
        if meter is not None:
            label = labels[meter[rows[0]]]
            names = [f"{label} {header}" for header in headers] if len(headers) > 1 else [label]
        series |= dict(zip(names, zip(headers, units, strict=True), strict=True))
        scale, is_power = np.array([u.scale for u in units]), np.array([u.is_power for u in units])
        meters.append(Meter(names, instants.seconds[rows], own, rows, scale, is_power))
    return meters, series


def _only(meters: list[Meter], names: set[str]) -> list[Meter]:
    kept = []
    for meter in meters:
        if places := [n for n, name in enumerate(meter.names) if name in names]:
            parts = {f: getattr(meter, f)[places] for f in ("values", "scale", "is_power")}
            kept.append(replace(meter, names=[meter.names[n] for n in places], **parts))
    return kept


def _chosen(meters: list[Meter], column: str | None, table: Table) -> list[Meter]:
    """`column` may name a meter of a long table, in place of a column."""
    if column is None or match_name(column, table.names):
        return meters
    names = [name for meter in meters for name in meter.names]
    name = match_name(column, names)
    wanted = {name} if name else {name for name in names if name.startswith(f"{column} ")}
    if not wanted:
        raise AmbiguousInput(f"The file has no column {column[:60]!r}.", "column", names)
    return _only(meters, wanted)


def _registers(
    meters: list[Meter], series: Series, readings: str | None, notes: list[str]
) -> tuple[list[Meter], bool]:
    """The meters to read, and whether they are cumulative."""
    if readings == "cumulative" and any(meter.is_power.any() for meter in meters):
        raise InputError("A cumulative register counts energy. Give its unit as Wh, kWh or MWh.")
    counts_up = readings == "cumulative"
    if readings is None:
        found = {
            name: is_register(meter, place, series[name][0])
            for meter in meters
            for place, name in enumerate(meter.names)
        }
        registers = [name for name, answer in found.items() if answer]
        others = [name for name, answer in found.items() if answer is False]
        counts_up = bool(registers) and all(map(vocabulary.SECONDARY, others))
        if registers and others:
            left = others if counts_up else registers
            meters = _only(meters, set(found) - set(left))
            why = "not being cumulative" if counts_up else "being cumulative"
            notes.append(f"Left out, {why} unlike the other columns: {', '.join(left[:4])}.")
    if counts_up:
        notes.append("The values are a cumulative register. Use is the rise between readings.")
    return meters, counts_up
