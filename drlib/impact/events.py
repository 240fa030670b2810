"""Place each event on the meters' clock, with the hours around it and the days that are like it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from drlib.baselines.grid import Grid, is_convertible
from drlib.baselines.selection import mean_of
from drlib.errors import InputError
from drlib.series import local_clock, moment
from drlib.series.clock import HOUR, When, timestamp

Events: TypeAlias = pd.DataFrame | Iterable[tuple[When, When]]
BEFORE, DURING, AFTER = -1, 0, 1
LIKE_DAYS = 40
DAYS_A_DEGREE = 6  # a day 1 °C warmer is as unlike as one this many days further off


@dataclass(frozen=True)
class Event:
    """One that can be measured. Its arrays run over its own intervals and those around it."""

    number: int  # its place among all the events, by start
    day: int  # of the grid
    rows: np.ndarray  # of the load
    slots: np.ndarray  # from the day's midnight, by the local clock
    part: np.ndarray  # BEFORE, DURING or AFTER
    like: np.ndarray  # days without an event, the most alike first
    temperature: float

    @property
    def window(self) -> np.ndarray:
        return self.slots[self.part == DURING]


@dataclass(frozen=True)
class Schedule:
    table: pd.DataFrame  # every event's start, end and any problem
    events: list[Event]
    grid: Grid  # the calendar and the temperature
    disturbed: np.ndarray  # a flag for each of the grid's slots: in an event or the hours around it
    before: int  # intervals
    after: int
    widened: int  # events that did not start and end on the edge of an interval


def schedule(events: Events, loads: pd.DataFrame, grid: Grid, around: list[float]) -> Schedule:
    """`around` is the hours before and after. The grid gains the days that the events touch."""
    table, index, step = _table(events, loads), loads.index, grid.step
    before, after = (int(np.ceil(round(hours * (HOUR / step), 6))) for hours in around)
    first = ((table["start"] - index[0]) // step).to_numpy(np.intp)
    last = -((index[0] - table["end"]) // step).to_numpy(np.intp)
    slot_of = np.asarray((local_clock(index) - grid.dates[0]) // step, np.intp)

    a_day, event_day = grid.slots_a_day, grid.event.copy()
    disturbed = np.append(grid.event.repeat(a_day), False)
    for low, high in zip(first, last, strict=True):
        event_day[slot_of[max(low, 0) : max(high, 0)] // a_day] = True
        disturbed[slot_of[max(low - before, 0) : max(high + after, 0)]] = True
    grid = replace(grid, event=event_day)

    problems, reached = [], 0
    for low, high in zip(first, last, strict=True):
        if low < 0 or high > len(index):
            problems.append("the meters' readings do not cover the event")
        elif low < reached:
            problems.append("the event overlaps an earlier one")
        else:
            problems.append("")
            reached = high
    kept = np.flatnonzero(np.equal(problems, ""))

    # Hours between two close events go to one of them, so that nothing is counted twice.
    gaps = first[kept][1:] - last[kept][:-1]
    tails = np.minimum(after, np.maximum(gaps - before, gaps * after // max(before + after, 1)))
    lows = first[kept] - np.append(before, np.minimum(before, gaps - tails))[: len(kept)]
    highs = last[kept] + np.append(tails, after)[: len(kept)]
    placed = []
    for number, low, high in zip(kept, lows, highs, strict=True):
        rows = np.arange(max(low, 0), min(high, len(index)))
        part = (rows >= last[number]).astype(int) - (rows < first[number])
        day = slot_of[first[number]] // a_day
        slots = slot_of[rows] - day * a_day
        like, temperature = _like_days(grid, disturbed, slot_of[-1], day, slots, part)
        placed.append(Event(int(number), day, rows, slots, part, like, temperature))
    uneven = ((last - first) * step != table["end"] - table["start"]).to_numpy()[kept]
    table = table.assign(problem=problems)
    return Schedule(table, placed, grid, disturbed, before, after, int(uneven.sum()))


def _table(events: Events, loads: pd.DataFrame) -> pd.DataFrame:
    form = "events must be (start, end) pairs, or a table with those columns as read_events gives."
    attrs = getattr(events, "attrs", {})

    def placed(when: When, name: str) -> pd.Timestamp:
        time = timestamp(when, name)
        exact = is_convertible(time.tz, attrs, loads)
        return moment(time if exact else time.tz_localize(None), loads.index)

    if isinstance(events, pd.DataFrame):
        if not {"start", "end"} <= set(events):
            raise InputError(form)
        events = zip(events["start"], events["end"], strict=True)
    if isinstance(events, str) or not isinstance(events, Iterable):
        raise InputError(form)
    spans = []
    for number, pair in enumerate(events, 1):
        if isinstance(pair, str) or not np.iterable(pair) or len(times := list(pair)) != 2:
            raise InputError(form)
        start = placed(times[0], f"The start of event {number}")
        end = placed(times[1], f"The end of event {number}")
        if end <= start:
            raise InputError(f"The event of {start:%Y-%m-%d %H:%M} must end after it starts.")
        spans.append((start, end))
    if not spans:
        raise InputError("There is no event to measure. Choose some events in the meters' period.")
    return pd.DataFrame(sorted(spans), columns=["start", "end"])


def _like_days(
    grid: Grid, disturbed: np.ndarray, last_slot: int, day: int, slots: np.ndarray, part: np.ndarray
) -> tuple[np.ndarray, float]:
    """Days of the same kind, nearest in date and temperature; and the event's own temperature."""
    days = np.arange(len(grid.dates))
    at = days[:, None] * grid.slots_a_day + slots
    free = ~disturbed[np.clip(at, -1, len(disturbed) - 1)].any(axis=1)
    free &= (at[:, part == DURING][:, -1] <= last_slot) & ~grid.event
    distance, temperature = np.abs(days - day).astype(float), np.nan
    if grid.temperature is not None:
        heat = grid.read(days, slots[part == DURING], grid.temperature)[0]
        heat = mean_of(heat, ~np.isnan(heat))
        if not np.isnan(temperature := heat[day]):
            distance = np.hypot(distance, DAYS_A_DEGREE * (heat - temperature))
    like = days[free & (grid.working == grid.working[day]) & ~np.isnan(distance)]
    return like[np.argsort(distance[like], kind="stable")[:LIKE_DAYS]], float(temperature)
