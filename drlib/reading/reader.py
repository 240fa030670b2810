"""Read a tidy CSV: a time column, then value columns with the unit in their names."""

import gzip
import io
import os
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from drlib.errors import AmbiguousInput, InputError, check_choice
from drlib.reading import zones
from drlib.reading.units import LOAD_UNITS, PRICE_UNITS, Unit, find_unit
from drlib.series import step_of

Source = str | os.PathLike[str] | bytes | IO[Any]
MAX_INTERVALS = 20_000_000


@dataclass(frozen=True)
class Reading:
    """A file's series, and how the file was understood."""

    values: pd.DataFrame  # kWh an interval or prices per kWh, a column a series
    kind: str  # "load" or "price"
    column: str | None  # the column meant, when there is no doubt
    layout: str
    unit: str
    stamps: str
    currency: str | None
    notes: tuple[str, ...]

    def series(self) -> pd.Series:
        if self.column is None:
            question = f"The file has {self.values.shape[1]} {self.kind} columns. Which is meant?"
            raise AmbiguousInput(question, "column", list(self.values.columns))
        return self.values[self.column]

    def summary(self) -> dict[str, Any]:
        """Plain facts about the column meant, or about all of them."""
        values = self.values if self.column is None else self.values[[self.column]]
        index, numbers = values.index, values.to_numpy()
        facts: dict[str, Any] = {
            "kind": self.kind,
            "layout": self.layout,
            "columns": list(values.columns),
            "unit": self.unit,
            "stamps": self.stamps,
            "timezone": None if index.tz is None else str(index.tz),
            "rows": len(index),
            "step_minutes": step_of(values).total_seconds() / 60,
            "first": index[0].isoformat(),
            "last": index[-1].isoformat(),
            "missing": int(np.isnan(numbers).sum()),
        }
        if self.kind == "load":
            facts["total_kwh"] = round(float(np.nansum(numbers)), 6)
        else:
            facts["mean_per_mwh"] = round(float(np.nanmean(numbers)) * 1000, 6)
            facts["currency"] = self.currency
        return facts | {"notes": list(self.notes)}


def kinds(path: Path) -> set[str]:
    """What a file seems to hold, from a quick look at its start: "load", "price" or both."""
    try:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            header = file.readline(65536).decode(errors="replace")
    except (OSError, EOFError, zlib.error):
        header = ""
    found = {unit.kind for name in header.split(",") if (unit := find_unit(name))}
    return found or {"load", "price"}


def read(
    source: Source,
    *,
    kind: str | None = None,
    column: str | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    stamps: str | None = None,
    name: str | None = None,
) -> Reading:
    """Read the "load" or "price" columns of a file. `name` is its name, if it comes as bytes."""
    stamps = check_choice("stamps", stamps or "start", ["start", "end"])
    table = _table(source, name)
    units = _units(list(table.columns[1:]), kind, column, unit)
    values = pd.DataFrame({name: _numbers(table[name]) for name in units})
    if values.isna().all(axis=None):
        raise InputError("The file has no readings: every value is empty.")
    values, notes = _on_regular_index(values, table.iloc[:, 0], timezone, stamps)
    hours = step_of(values).total_seconds() / 3600
    values = values * [u.scale * (hours if u.is_power else 1) for u in units.values()]
    first = next(iter(units.values()))
    values.attrs = {"zone_inferred": any("clock changes fit" in note for note in notes)}
    if first.currency:
        values.attrs["currency"] = first.currency
    only = next(iter(units)) if len(units) == 1 else None
    written = ", ".join(dict.fromkeys(u.name for u in units.values()))
    return Reading(values, first.kind, only, "tidy CSV", written, stamps, first.currency, notes)


def _table(source: Source, name: str | None) -> pd.DataFrame:
    try:
        if isinstance(source, str | os.PathLike):
            name, raw = Path(source).name, Path(source).read_bytes()
        else:
            raw = source if isinstance(source, bytes) else source.read()
        raw = raw.encode() if isinstance(raw, str) else raw
        raw = gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw
        table = pd.read_csv(io.BytesIO(raw), skipinitialspace=True, low_memory=False)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"Cannot read {name or 'the file'} as CSV: {error}") from None
    if table.shape[1] < 2 or len(table) < 2:
        raise InputError("The file needs a time column, a value column and at least two rows.")
    return table.rename(columns=str.strip)


def _units(
    names: list[str], kind: str | None, column: str | None, unit: str | None
) -> dict[str, Unit]:
    if column is not None:
        names = [check_choice("column", column, names)]
    if unit is not None and find_unit(unit) is None:
        raise InputError(f"Unknown unit {unit!r}. Write it as kWh, MW or EUR/MWh.")
    found = {name: u for name in names if (u := find_unit(unit or name))}
    if not found:
        choices = {"load": LOAD_UNITS, "price": PRICE_UNITS}.get(kind or "")
        question = f"The column {names[0]!r} does not name its unit."
        raise AmbiguousInput(question, "unit", choices or LOAD_UNITS + PRICE_UNITS)
    present = sorted({u.kind for u in found.values()})
    if kind is None and len(present) > 1:
        raise AmbiguousInput("The file holds both load and prices.", "kind", present)
    kind = kind or present[0]
    if kind not in present:
        raise InputError(f"The file has no {kind} column: its units are those of {present[0]}.")
    return {name: u for name, u in found.items() if u.kind == kind}


def _numbers(column: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    bad = column.notna() & ~np.isfinite(numbers)
    if bad.any():
        row = int(bad.argmax())
        raise InputError(f"Line {row + 2}, {column.name}: {column.iloc[row]!r} is not a number.")
    return numbers


def _on_regular_index(
    values: pd.DataFrame, text: pd.Series, timezone: str | None, stamps: str
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    text = text.astype(str)
    has_offset = text.str.contains(r":\d\d(?:Z|[+-]\d\d:?\d\d)$").any()
    index = pd.DatetimeIndex(
        pd.to_datetime(text, format="ISO8601", errors="coerce", utc=has_offset)
    )
    if index.hasnans:
        row = int(index.isna().argmax())
        raise InputError(f"Line {row + 2}: {text.iloc[row]!r} is not a time like 2024-07-26 14:00.")
    if index.nunique() < 2:
        raise InputError("The file needs at least two different times.")
    step = index.unique().sort_values().to_series().diff().mode().iloc[0]
    if (index.max() - index.min()) / step > MAX_INTERVALS:
        raise InputError(f"The file spans more than {MAX_INTERVALS:,} intervals. Check its dates.")
    index -= step * int(stamps == "end")
    notes = []
    if timezone:
        zone = zones.check_zone(timezone)
        index = index.tz_convert(zone) if has_offset else zones.localize(index, zone)
        if index.hasnans:
            row = int(index.isna().argmax())
            raise InputError(f"Line {row + 2}: {text.iloc[row]} does not exist in {zone}.")
    elif not has_offset and (fitting := zones.infer_zone(index, step)):
        index = zones.localize(index, fitting)
        notes.append(f"The file names no time zone. Its clock changes fit {fitting}.")
    for flaw, what in [
        (index.duplicated(), "comes twice"),
        ((index - index.min()) % step != pd.Timedelta(0), "is off the file's usual step"),
    ]:
        if flaw.any():
            raise InputError(f"Line {flaw.argmax() + 2}: {text.iloc[flaw.argmax()]} {what}.")
    full = pd.date_range(index.min(), index.max(), freq=step, name="time")
    if len(full) > len(index):
        notes.append(f"{len(full) - len(index):,} intervals have no row, and are left missing.")
    return values.set_axis(index).reindex(full), tuple(notes)
