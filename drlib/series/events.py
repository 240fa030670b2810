"""A user's list of events, as checked pairs of Timestamps."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import pandas as pd

from drlib.errors import InputError
from drlib.series.clock import When, timestamp

Events: TypeAlias = pd.DataFrame | Iterable[tuple[When, When]]
FORM = "events must be (start, end) pairs, or a table with those columns as read_events gives."


def event_pairs(events: Events) -> list[tuple[pd.Timestamp, pd.Timestamp]]:
    """Each event's start and end, in the order given and on the clock that they came on."""
    if isinstance(events, pd.DataFrame):
        if not {"start", "end"} <= set(events):
            raise InputError(FORM)
        _refuse_cancelled(events.drop(columns=["start", "end", "meter"], errors="ignore"))
        events = zip(events["start"], events["end"], strict=True)
    if isinstance(events, str) or not isinstance(events, Iterable):
        raise InputError(FORM)
    pairs = []
    for number, pair in enumerate(events, 1):
        if isinstance(pair, str) or not np.iterable(pair) or len(times := list(pair)) != 2:
            raise InputError(FORM)
        start = timestamp(times[0], f"The start of event {number}")
        pairs.append((start, timestamp(times[1], f"The end of event {number}")))
    return pairs


def _refuse_cancelled(others: pd.DataFrame) -> None:
    for name, cells in others.items():
        is_flagged = "cancel" in str(name).lower() and cells.isin([True]).any()
        if is_flagged or cells.astype(str).str.contains("cancel", case=False).any():
            raise InputError(
                f"The events' column {name!r} marks some as cancelled. Remove those rows, or pass "
                "the table through drlib.read_events, which leaves them out."
            )
