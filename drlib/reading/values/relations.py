"""Among a file's series: the one meant, if there is no doubt, and those that are not meters."""

from typing import TypeAlias

import numpy as np
import pandas as pd

from drlib.errors import AmbiguousInput, InputError
from drlib.reading import vocabulary as words
from drlib.reading.publishers import Publisher
from drlib.reading.values.units import Unit

Series: TypeAlias = dict[str, tuple[str, Unit]]  # by name: its column's header, and its unit


def choose(
    frame: pd.DataFrame, series: Series, kind: str, publisher: Publisher, notes: list[str]
) -> tuple[pd.DataFrame, str | None, tuple[str, ...]]:
    """The series to keep, the one meant, and the asides."""
    filled = list(frame.columns[~np.isnan(frame.to_numpy()).all(axis=0)])
    if not filled:
        raise InputError("The file has no readings: no whole interval has a value.")
    if len(filled) < frame.shape[1] and (kind == "price" or len(filled) == 1):
        frame = frame[filled]
    main = [name for name in filled if publisher.means(series[name][0])]
    main = main or [name for name in filled if not words.SECONDARY(name)] or filled
    if kind == "load" and 1 < len(main) <= 4:
        main = _without_companions(frame, main, series)
        if len(main) > 1 and _take_turns(frame[main]):
            joined = " + ".join(main)
            frame = frame.assign(**{joined: frame[main].sum(axis=1, min_count=1)})
            notes.append("The columns take turns, as a tariff's bands do, so they are joined.")
            series[joined], main = series[main[0]], [joined]
    meant = main[0] if len(main) == 1 else None
    currencies = {name: series[name][1].currency for name in frame.columns}
    if len(set(currencies.values())) > 1:
        if meant is None:
            question = "The prices are in several currencies. Which is meant?"
            raise AmbiguousInput(question, "column", filled)
        frame = frame[[name for name in frame.columns if currencies[name] == currencies[meant]]]
    if meant in filled and len(filled) > 1:
        notes.append(f"Of {len(filled)} {kind} columns, {meant} is the one meant.")
    elif meant and kind == "load" and words.SECONDARY(meant):
        notes.append(f"{meant} is read as the load, though its name suggests something else.")
    asides = [name for name in filled if name not in main and name in frame.columns]
    for name in filter(words.SUM, main if kind == "load" and len(main) > 2 else []):
        others = frame[[other for other in main if other != name]].iloc[:500].sum(axis=1)
        if np.isclose(frame[name].iloc[:500], others, rtol=0.02).mean() > 0.9:
            asides.append(name)
            notes.append(f"{name} is the sum of the other columns, so it is not taken as a meter.")
    return frame, meant, tuple(asides)


def _without_companions(frame: pd.DataFrame, names: list[str], series: Series) -> list[str]:
    """One meter's use, if all else is its solar power, its net use, its peak, or the same in kW."""
    energies = [name for name in names if not series[name][1].is_power]

    def is_companion(name: str) -> bool:
        if series[name][1].is_power and len(energies) == 1:
            is_same = np.allclose(frame[name], frame[energies[0]], 0.02, 0.002, equal_nan=True)
            return is_same or words.RATING(name) or words.PEAK(name)
        return (words.SOLAR(name) or words.NET(name)) and not words.SERIES(name)

    rest = [name for name in names if not is_companion(name)]
    return rest if len(rest) == 1 and (words.LOAD(rest[0]) or rest == energies) else names


def _take_turns(frame: pd.DataFrame) -> bool:
    filled = frame.notna().to_numpy()
    turns = np.diff(filled[filled.any(axis=1)].argmax(axis=1))
    return bool(filled.sum(axis=1).max() == 1 and np.count_nonzero(turns) >= len(frame.columns))
