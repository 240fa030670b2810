"""Checks of this study's parameters and series."""

from collections.abc import Sequence
from numbers import Real
from typing import TypeAlias

import numpy as np
import pandas as pd

from drlib.errors import InputError, check_count, check_number
from drlib.series import check_portfolio, require_whole, step_of

TINY = 1e-9  # kWh: anything less is rounding
HOUR = pd.Timedelta(hours=1)
Bound: TypeAlias = float | pd.Series | pd.DataFrame


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")


def check_kind(name: str, value: object, *kinds: type) -> None:
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"{name} must be of type {wanted}, not {type(value).__name__}.")


def check_numbers(name: str, values: Sequence[float], count: int) -> None:
    if not isinstance(values, Sequence | np.ndarray) or len(values) != count:
        raise InputError(f"{name} must be a sequence of {count} numbers.")
    for value in values:
        check_number(f"Each of {name}", value, 0)


def check_hours(name: str, window: Sequence[int]) -> None:
    check_numbers(name, window, 2)
    start, end = (check_count(f"Each of {name}", hour, 0, 24) for hour in window)
    if start == end or start == 24:
        raise InputError(f"{name} must run from one clock hour to another, such as (18, 7).")


def check_fine_step(data: pd.Series | pd.DataFrame, name: str) -> None:
    if step_of(data, name) > HOUR:
        raise InputError(f"{name} must have a value for every hour, or more often.")


def on_index(values: Bound, load: pd.DataFrame, name: str) -> np.ndarray:
    """A number, a Series or a column a meter, as an array with a row a meter or one for all."""
    if isinstance(values, Real):
        return np.full((1, len(load)), check_number(name, values))
    check_kind(name, values, float, pd.Series, pd.DataFrame)
    table = check_portfolio(values, name)
    if not table.index.equals(load.index):
        raise InputError(f"{name} must be on the load's index. See drlib.series.align.")
    if isinstance(values, pd.DataFrame):
        if set(table.columns) != set(load.columns):
            raise InputError(f"{name} must have the same columns as the load.")
        table = table[load.columns]
    if table.isna().to_numpy().any():
        meter = table.isna().any().idxmax()
        require_whole(table[meter], name if table.shape[1] == 1 else f"{name} of {meter}")
    return np.ascontiguousarray(table.to_numpy().T)


def bounded_load(
    load: pd.Series | pd.DataFrame, lower: Bound, upper: Bound
) -> tuple[pd.DataFrame, np.ndarray, np.ndarray, np.ndarray]:
    """The load as a table, then it and its bounds as arrays with a row a meter."""
    table = check_portfolio(load)
    values = on_index(table, table, "The load")
    low = on_index(lower, table, "The lower bound")
    endless = isinstance(upper, float) and upper == np.inf
    high = (
        np.full((1, len(table)), np.inf) if endless else on_index(upper, table, "The upper bound")
    )
    if (crossed := low > high + TINY).any():
        when = table.index[crossed.any(axis=0).argmax()]
        raise InputError(f"The lower bound is above the upper at {when:%Y-%m-%d %H:%M}.")
    return table, values, low, high


def like(load: pd.Series | pd.DataFrame, rows: np.ndarray) -> pd.Series | pd.DataFrame:
    """An array with a row a meter, in the form that the load came in."""
    if isinstance(load, pd.Series):
        return pd.Series(rows[0], load.index, name=load.name)
    return pd.DataFrame(rows.T, load.index, load.columns)
