"""Give local stamps a time zone whose clock changes fit them."""

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from drlib.errors import InputError

# One zone for each pattern of clock changes. Which country a file is from cannot be told.
CANDIDATES = (
    "Europe/Paris",
    "Europe/London",
    "Europe/Riga",
    "America/New_York",
    "Australia/Sydney",
    "Pacific/Auckland",
)


def check_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"Unknown time zone {name!r}. Use a name such as Europe/Paris.") from None
    return name


def localize(clock: pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    """A repeated stamp is its hour's second pass. One that the zone skips becomes NaT."""
    return clock.tz_localize(zone, ambiguous=~clock.duplicated(), nonexistent="NaT")


def infer_zone(clock: pd.DatetimeIndex, step: pd.Timedelta) -> str | None:
    """The zone that best explains the skipped and repeated hours, if any does."""
    full = pd.date_range(clock.min(), clock.max(), freq=step)
    if len(full) == len(clock) and clock.is_unique:
        return None

    def flaws(index: pd.DatetimeIndex) -> float:
        """Rows that repeat, and rows missing, leaving aside an autumn hour given once."""
        if index.hasnans:
            return np.inf
        real = pd.date_range(index.min(), index.max(), freq=step)
        absent = ~real.tz_localize(None).isin(clock)
        return index.duplicated().sum() + absent.sum()

    best = min(CANDIDATES, key=lambda zone: flaws(localize(clock, zone)))
    return best if flaws(localize(clock, best)) < flaws(clock) else None
