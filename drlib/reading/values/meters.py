"""A table's rows as meters: split a long table, sort it, merge its repeats, and undo registers."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from drlib import words
from drlib.errors import AmbiguousInput
from drlib.reading import vocabulary
from drlib.reading.options import READINGS, REPEATS
from drlib.reading.tables.numbers import is_number
from drlib.reading.tables.table import Table
from drlib.reading.times.columns import Times
from drlib.reading.times.patterns import DAY
from drlib.reading.values.units import parse_unit


@dataclass(frozen=True)
class Meter:
    """Series that share their stamps: all of a wide table, or one meter of a long one."""

    names: list[str]
    seconds: np.ndarray
    values: np.ndarray  # a row of this for each name
    rows: np.ndarray  # of the table
    scale: np.ndarray  # for each name: to kWh, kW or a price per kWh
    is_power: np.ndarray

    def take(self, rows: np.ndarray) -> "Meter":
        taken = self.seconds[rows], self.values[:, rows], self.rows[rows]
        return replace(self, seconds=taken[0], values=taken[1], rows=taken[2])


def find_meters(
    table: Table, times: Times, taken: list[int]
) -> tuple[np.ndarray | None, list[str]]:
    """Each row's meter and the meters' names, if some columns tell meters apart."""
    used = {*taken, *times.columns, *times.others}
    free = [n for n in range(len(table.names)) if n not in used and _can_name(table, n)]
    if not free:
        return None, []
    clock = times.clock if times.period is None else times.clock + times.period
    moments, distinct = pd.factorize(clock if times.offset is None else clock - times.offset)

    def repeats(meter: np.ndarray) -> int:
        pairs = np.sort(meter * len(distinct) + moments)
        return int((pairs[1:] == pairs[:-1]).sum())

    def rank(n: int) -> tuple[bool, bool]:
        return not vocabulary.is_identifier(table.names[n]), not vocabulary.SERIES(table.names[n])

    keys: list[tuple[np.ndarray, pd.Index]] = []
    meter, left = np.zeros(len(table), dtype=np.int64), len(table) - len(distinct)
    for position in sorted(free, key=rank)[:12]:
        is_named = rank(position) != (True, True)
        if not left and (keys or not is_named):
            break
        # A name may be written only on the first row of its block.
        column = table.columns[position]
        codes, labels = pd.factorize(column.ffill() if is_named else column, use_na_sentinel=False)
        if not 1 < len(labels) <= len(table) / 2:
            continue
        split = pd.factorize(meter * len(labels) + codes)[0]
        now = repeats(split)
        # A flag that differs on a few repeated rows does not make a second meter.
        explains = left - now > (0 if is_named and not keys else 0.2 * len(table))
        if explains or (not keys and vocabulary.is_identifier(table.names[position])):
            meter, left = split, now
            keys.append((codes, labels))
    if not keys:
        return None, []
    first = np.flatnonzero(~pd.Index(meter).duplicated())
    names = [" ".join(_label(labels[codes[row]]) for codes, labels in keys) for row in first]
    return meter, names


def _can_name(table: Table, position: int) -> bool:
    name, column = table.names[position], table.columns[position]
    if vocabulary.is_identifier(name) or vocabulary.SERIES.is_all_of(name):
        return column.dtype.kind != "S"
    if column.dtype.kind not in "Oiu" or parse_unit(name) or vocabulary.OTHER(name):
        return False
    if column.dtype != object:  # numbered meters, and not readings that have no unit
        return table.sample(position).nunique() < 100 and not vocabulary.LABEL.is_all_of(name)
    some = table.sample(position).iloc[:20]
    return not any(is_number(cell) and not str(cell).strip().isdigit() for cell in some)


def _label(cell: object) -> str:
    return "unnamed" if pd.isna(cell) else str(cell).strip().removesuffix(".0")


def merge_repeats(table: Table, meter: Meter, how: str | None) -> tuple[Meter, int]:
    """The meter in order of time, a row a stamp, and how many rows were merged away."""
    if (np.diff(meter.seconds) > 0).all():
        return meter, 0
    meter = meter.take(np.argsort(meter.seconds, kind="stable"))
    is_first = np.diff(meter.seconds, prepend=meter.seconds[0] - 1) > 0
    starts = np.flatnonzero(is_first)
    if len(starts) == len(is_first):
        return meter, 0
    values = np.fmax.reduceat(meter.values, starts, axis=1)
    differs = (values > np.fmin.reduceat(meter.values, starts, axis=1)).any(axis=0)
    if how is not None:
        groups = pd.DataFrame(meter.values.T).groupby(meter.seconds)
        values = (groups.sum(min_count=1) if how == "sum" else groups.agg(how)).to_numpy().T
    elif differs.any():
        one, other = meter.rows[starts[differs.argmax()] :][:2]
        raise AmbiguousInput(
            f"{table.where(one)} and {table.where(other).lower()} have the same time but different "
            f"values ({words.count(int(differs.sum()), 'such time')} in all). If the clocks went "
            "back then, give the time zone. Otherwise, which value counts?",
            "repeats",
            REPEATS,
        )
    return replace(meter.take(starts), values=values), len(is_first) - len(starts)


def is_register(meter: Meter, place: int, header: str) -> bool | None:
    """Whether a series counts up, as a meter's dial does. None if it is too flat to tell."""
    if meter.is_power[place]:
        return False
    values = meter.values[place]
    head = np.diff(values[:200])
    if (head < 0).sum() > 40:
        return False
    values = values[~np.isnan(values)]
    changes = np.diff(values)
    rises, falls = changes[changes > 0], int((changes < 0).sum())
    is_named = vocabulary.REGISTER(header) or vocabulary.REGISTER(meter.names[place])
    if len(rises) < 9 * falls:
        return False
    if is_named and len(rises):
        return True
    if len(rises) < 6:
        return False if falls else None
    start = values[0] / np.median(rises)
    if start < 1000 and np.ptp(rises) < 1e-6 * rises[0]:
        return False  # an even ramp is a made-up example
    if start >= 50 and falls <= len(rises) // 100 and np.ptp(meter.seconds) >= 2 * DAY:
        return True
    if len(rises) < 12 and start < 200:
        return False  # a morning's load rises too
    raise AmbiguousInput(
        f"The values of “{meter.names[place]}” keep rising. Are they each interval's use, or a "
        "cumulative register?",
        "readings",
        READINGS,
    )


def differences(meter: Meter, lengths: np.ndarray) -> tuple[Meter, int]:
    """Use between readings, stamped at its end, and how often the register went back."""
    values = meter.values
    use = np.diff(values, axis=1)
    fell = use < 0
    # A dial that reads zero for a while and then returns has not used all that at once.
    highest = np.fmax.accumulate(values, axis=1)
    returned = (values[:, :-1] < highest[:, :-1]) & (values[:, 1:] >= highest[:, :-1])
    dropped_out = (values[:, :-1] == 0) & (highest[:, :-1] > 0)
    unknown = fell | returned | (dropped_out & (use == 0))
    use[unknown | (np.diff(meter.seconds) != lengths[1:])] = np.nan
    later = meter.take(np.arange(1, len(meter.seconds)))
    return replace(later, values=use.round(9)), int(fell.sum())
