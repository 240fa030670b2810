"""Events, from a list of starts and ends, or from the runs of a flag or of a high price."""

import datetime as dt
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from drlib import words
from drlib.errors import AmbiguousInput, InputError
from drlib.reading import vocabulary
from drlib.reading.options import Options, match_name
from drlib.reading.result import Reading
from drlib.reading.tables.numbers import is_missing, is_number, some_numbers
from drlib.reading.tables.table import NothingHere, Table, as_text
from drlib.reading.times import zones
from drlib.reading.times.columns import form_of, time_of_day
from drlib.reading.times.dates import read_dates
from drlib.reading.times.patterns import DAY, NONE
from drlib.reading.values.roles import unit_in_header

MOST_LEVELS = 8  # a tariff has so few prices; a market has more


def listed(table: Table, options: Options) -> Reading | None:
    """The events of a table with a row each. None if its rows are the intervals of a series."""
    table = table.take(np.flatnonzero(np.any([*map(table.filled, range(len(table.names)))], 0)))
    notes: list[str] = []
    if not len(table) or (spans := _spans(table, options, notes)) is None:
        return None
    (start, end), offsets, zone, used = spans
    valid = (start != NONE) & (end != NONE)
    follows = np.isin(end[valid], start) | np.isin((end[valid] + 60) // 300 * 300, start)
    if valid.sum() > 3 and follows.mean() > 0.7:
        return None
    if (bad := ~valid | (end <= start)).any():
        raise InputError(f"{table.where(bad.argmax())} needs a start, and an end after it.")
    zone = ZoneInfo(options.timezone) if options.timezone else zone
    clock = np.array([start, end])
    if offsets is not None:
        zone = zone or zones.with_offsets((clock - offsets).ravel(), offsets.ravel()) or dt.UTC
    elif zone is not None:
        offsets = zones.passes(zone, clock.ravel())[0].reshape(clock.shape)
    instants = clock if offsets is None else clock - offsets
    frame = pd.DataFrame(instants.T.astype("M8[s]").astype("M8[us]"), columns=["start", "end"])
    if zone is not None:
        frame = frame.apply(lambda times: times.dt.tz_localize("UTC").dt.tz_convert(zone))
    events = frame.drop_duplicates().sort_values(["start", "end"], ignore_index=True)
    if repeats := len(frame) - len(events):
        notes.append(f"Merged: {words.count(repeats, 'repeated event')}.")
    events.attrs["zone_inferred"] = False
    others = [n for n in range(len(table.names)) if n not in used and table.filled(n).any()]
    if unused := tuple(table.names[n] for n in others):
        events.attrs["unused"] = unused
        notes.append(f"Not used: {', '.join(unused)}. Every row is an event for every meter.")
    layout = f"{table.form}, a row an event"
    return Reading(events, "events", None, layout, "", "start", None, tuple(notes))


def _spans(
    table: Table, options: Options, notes: list[str]
) -> tuple[np.ndarray, np.ndarray | None, dt.tzinfo | None, list[int]] | None:
    """Starts over ends on the file's clock, with any offsets and zone, and the columns read."""
    names, every = table.names, range(len(table.names))
    forms = {n: form_of(table, n) for n in every if not vocabulary.BOOKKEEPING(names[n])}
    edges = [n for n in every if vocabulary.START(names[n]) != vocabulary.END(names[n])]

    def pair(found: list[int]) -> list[int]:
        found = [n for n in found if n in edges] if len(found) > 2 else found
        return sorted(found, key=lambda n: vocabulary.END(names[n]))[:2]

    def numbers(position: int) -> np.ndarray:
        return some_numbers(table, position, np.arange(len(table)))

    dates = pair([n for n in forms if forms[n] in ("date", "stamp")])
    clocks = pair([n for n in forms if forms[n] == "time"])
    hours = pair([n for n in edges if not forms.get(n) and (numbers(n) <= 24).all()])
    if not dates:
        return None
    cells = [as_text(table.columns[n]) for n in (dates[0], dates[-1])]
    found = read_dates(pd.concat(cells, ignore_index=True), options.dates, None)
    notes += [found.note] * bool(found.note)
    days, seconds = (part.astype(np.int64).reshape(2, -1) for part in (found.days, found.seconds))
    offsets = None if found.offset is None else found.offset.reshape(2, -1)
    until = None if found.until is None else found.until[: len(table)]
    if clocks:
        (seconds[0], _, until), (seconds[1], _, _) = (
            time_of_day(table.columns[n]) for n in (clocks[0], clocks[-1])
        )
        seconds[seconds == NONE] = NONE + 1
    elif hours:
        seconds = np.array([numbers(n) * 3600 for n in (hours[0], hours[-1])]).astype(np.int64)
    length = next((n for n in every if vocabulary.DURATION(names[n]) and n not in clocks), None)
    clock = days * DAY + np.maximum(seconds, 0)
    used = [*dates, *(clocks or hours)]
    if len(dates) == 2 and len(clocks or hours) != 1:
        if (seconds <= 0).all():
            clock[1] += DAY * (seconds[1] == NONE)
            notes += ["Each event runs to the end of its last day."] * bool(seconds.min() == NONE)
    elif len(clocks or hours) == 2 or (until is not None and (until >= 0).any()):
        last = seconds[1] if len(clocks or hours) == 2 or until is None else until
        clock[1] = np.where(last < 0, NONE, clock[0] + (last - seconds[0] - 1) % DAY + 1)
    elif length is not None:
        clock[1] = clock[0] + np.nan_to_num(numbers(length)) * _seconds_in(names[length])
        used.append(length)
    else:
        return None
    clock[(days == NONE) | (seconds == NONE + 1)] = NONE
    named = zones.named_in(names[dates[0]])
    has_offsets = offsets is not None and (offsets != NONE).all()
    if named == (dt.UTC, None) and not has_offsets:
        offsets, has_offsets = np.zeros_like(clock), True
    zone = found.zone or (named[0] if named else None)
    return clock, offsets if has_offsets else None, zone, used


def _seconds_in(name: str) -> int:
    if vocabulary.MINUTE(name) == vocabulary.HOUR(name):
        raise InputError(f"Say in the heading of {name} whether it is in hours or in minutes.")
    return 60 if vocabulary.MINUTE(name) else 3600


def with_flag(table: Table, options: Options) -> tuple[Table, Options]:
    """The table and the options with which to read the one column that marks events."""
    names = table.names
    free = [n for n in range(len(names)) if not form_of(table, n)]
    prices = [n for n in free if _is_price(names[n])]
    if asked := match_name(options.column, names):
        found = [names.index(asked)]
    else:
        flags = [n for n in free if n not in prices and not unit_in_header(names[n])]
        flags = [n for n in flags if not vocabulary.LABEL.is_all_of(names[n])]
        found = [n for n in flags if vocabulary.EVENT(names[n])]
        found = [n for n in found if _is_flag(table, n)] or found
        if not found and not prices:
            found = [n for n in flags if _is_flag(table, n)]
            if not found:
                raise NothingHere(
                    "The file has no events: no starts with ends, no flag of 0 and 1, and no price."
                )
        is_unnamed = bool(found) and not vocabulary.EVENT(names[found[0]])
        if len(found) > 1 or (is_unnamed and len(free) > 1):
            choices = [names[n] for n in found]
            raise AmbiguousInput("Which column marks the events?", "column", choices)
    if not found or (found[0] in prices and not _is_worded(table, found[0])):
        return table, replace(options, kind="price")
    columns = [*table.columns]
    columns[found[0]] = _as_flag(table, found[0])
    return replace(table, columns=columns), replace(options, column=names[found[0]], unit=None)


def _is_price(name: str) -> bool:
    unit = unit_in_header(name)
    return unit.kind == "price" if unit else vocabulary.PRICE_PROPER(name)


def _is_worded(table: Table, position: int) -> bool:
    return not any(map(is_number, table.sample(position).iloc[:20].tolist()))


def _state(cell: object) -> float | None:
    """1 in an event, 0 outside one, and None for a word that says neither."""
    text = str(cell).strip()
    if vocabulary.YES.is_all_of(text) or vocabulary.NO.is_all_of(text):
        return float(vocabulary.YES.is_all_of(text))
    if is_missing(cell):
        return np.nan
    return float(text.strip("0.,+ ") != "") if is_number(text) else None


def _is_flag(table: Table, position: int) -> bool:
    cells = pd.unique(table.columns[position])
    is_binary = all(str(c).removesuffix(".0") in "01" for c in cells[:5] if is_number(str(c)))
    return 1 < len(cells) <= 4 and is_binary and None not in (s := [*map(_state, cells)]) and 1 in s


def _as_flag(table: Table, position: int) -> pd.Series:
    codes, cells = pd.factorize(table.columns[position])
    states = [_state(cell) for cell in cells]
    if None in states:
        row = int(np.argmax(codes == states.index(None)))
        raise InputError(
            f"{table.where(row)}, {table.names[position]}: {vocabulary.quote(cells[codes[row]])} "
            "does not say whether there is an event. Write 1 or 0."
        )
    flags = np.array([*states, np.nan], dtype=float)[codes]
    return pd.Series(flags if 0 in states else np.nan_to_num(flags))  # only events may be marked


def from_runs(found: Reading, above: str | None) -> Reading:
    """Each unbroken run of a flag, or of a high price, is one event."""
    values = found.values
    is_shared = values.nunique(axis=1).max() <= 1 if values.shape[1] > 1 else False
    series = values.max(axis=1).rename(values.columns[0]) if is_shared else found.series()
    if found.kind == "price":
        level = float(above) if above else _usual_price(series)
        note = f"An event is a run of prices above {level:g} a kWh."
        level += 1e-9 * abs(level)
    else:
        level, note = 0, "An event is a run of flagged intervals."
    edges = np.flatnonzero(np.diff((series > level).to_numpy(), prepend=False, append=False))
    if not len(edges):
        raise InputError(f"{note} The file has none.")
    step = series.index[1] - series.index[0]
    events = pd.DataFrame(
        {"start": series.index[edges[::2]], "end": series.index[edges[1::2] - 1] + step}
    )
    events.attrs["zone_inferred"] = values.attrs["zone_inferred"]
    notes = [*found.notes, note]
    if missing := int(series.isna().sum()):
        notes.append(f"Taken as outside events: {words.count(missing, 'interval')} with no value.")
    return replace(found, values=events, kind="events", column=None, notes=tuple(notes), asides=())


def _usual_price(prices: pd.Series) -> float:
    """The commonest price, if only one is dearer."""
    shares = prices.round(9).value_counts()
    levels = sorted(shares.index[shares.index >= shares.idxmax()])
    if len(shares) > MOST_LEVELS:
        levels = [*prices.quantile([0.9, 0.95, 0.99]), np.inf]
    elif len(levels) <= 2:
        return float(levels[0])
    choices = list(dict.fromkeys(f"{level:.9g}" for level in levels[:-1]))
    raise AmbiguousInput("Above what price a kWh is there an event?", "above", choices)
