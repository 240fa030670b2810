"""How much plant a change in load makes needless."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from drlib import series
from drlib.errors import InputError, check_count, check_number, check_numbers

GRID = 64  # sizes worked out exactly; any more are interpolated between as many


def capacity_credit(
    system_load: ArrayLike, reduction: ArrayLike, *, hours: int = 100, sort_again: bool = True
) -> float:
    """The fall, in kW, in the mean of the system's highest hours. A new peak makes it negative.

    system_load  kWh an interval: a Series at any step, or a list of hours
    reduction    the fall in that load in the same intervals, negative in a rebound
    hours        how many of the highest hours are scarce; 100 by default
    sort_again   find the highest hours afresh after the change, as by default. False keeps the
                 old ones, which suits only a programme that is small against the system

    An hour with no system load is left out.
    """
    load, fall = _hourly(system_load, reduction)
    hours = check_count("hours", hours, 1, len(load))
    top = np.argsort(load)[-hours:]
    after = np.sort(load - fall)[-hours:] if sort_again else (load - fall)[top]
    return float((load[top] - after).mean())


def shortage_weights(system_load: ArrayLike, *, supply: float, spread: float) -> np.ndarray:
    """Each hour's share of the chance of a shortage. They sum to 1.

    system_load     kWh in each hour, with no gaps
    supply, spread  the mean and standard deviation, in kW, of a normal supply
    """
    load = check_numbers("system_load", system_load)
    chances = ndtr((load - check_number("supply", supply)) / check_number("spread", spread, 1e-9))
    if not chances.sum() > 0:
        raise InputError("No hour has any chance of a shortage. Give supply and spread in kW.")
    return chances / chances.sum()


def load_carried(
    system_load: ArrayLike, reduction: ArrayLike, *, supply: float, spread: float
) -> float:
    """Effective load-carrying capability: the steady kW that can be added after the change,
    with no more energy expected to go unserved than before.

    system_load, reduction  as in `capacity_credit`
    supply, spread          as in `shortage_weights`
    """
    from scipy.optimize import brentq  # slow to import

    load, fall = _hourly(system_load, reduction)
    shortage_weights(load, supply=supply, spread=spread)  # which checks them

    def unserved(kw: np.ndarray) -> float:
        z = (kw - supply) / spread
        return spread * (z * ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi)).sum()

    before, reach = unserved(load), np.abs(fall).max() + spread
    return float(brentq(lambda added: unserved(load - fall + added) - before, -reach, reach))


def credit_a_home(
    load: np.ndarray, fall: np.ndarray, homes: np.ndarray, hours: np.ndarray | int
) -> np.ndarray:
    """`capacity_credit` of `homes` × `fall`, over `homes`, for many sizes and hours at once."""
    load, fall = load[np.isfinite(load)], fall[np.isfinite(load)]
    homes, most = np.maximum(homes, 1), int(np.max(hours))
    grid = np.unique(homes)
    grid = grid if len(grid) <= GRID else np.geomspace(grid[0], grid[-1], GRID)
    # Only an hour that can be among the highest at some size needs sorting.
    largest = load - grid[-1] * fall
    near = np.maximum(load, largest) >= np.partition(np.minimum(load, largest), -most)[-most]
    ranked = np.sort(load[near] - np.append(0, grid)[:, None] * fall[near])[:, ::-1][:, :most]
    table = (ranked[0] - ranked[1:]).cumsum(axis=1) / np.arange(1, most + 1) / grid[:, None]
    place = np.interp(homes, grid, np.arange(len(grid)))
    below, above = np.floor(place).astype(int), np.ceil(place).astype(int)
    part = place - below
    return (1 - part) * table[below, hours - 1] + part * table[above, hours - 1]


def _hourly(system_load: ArrayLike, reduction: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    pair = [system_load, reduction]
    timed = [x for x in pair if isinstance(x, pd.Series) and isinstance(x.index, pd.DatetimeIndex)]
    if len(timed) == 2 and not timed[0].index.equals(timed[1].index):
        raise InputError("system_load and reduction must cover the same intervals.")
    try:
        both = np.array(pair, dtype=float)
    except (TypeError, ValueError):
        both = np.empty(0)
    if both.ndim != 2 or np.isinf(both).any():
        raise InputError("system_load and reduction must be two rows of numbers of one length.")
    if timed:
        both = series.resample_load(pd.DataFrame(both.T, timed[0].index), "1h").to_numpy().T
    load, fall = both[:, ~np.isnan(both[0])]
    if not len(load):
        raise InputError("system_load has no readings.")
    if gaps := np.isnan(fall).sum():
        raise InputError(f"reduction is missing in {gaps:,} of the hours. Put 0 for no change.")
    return load, fall
