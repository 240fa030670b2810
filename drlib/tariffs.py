"""Retail tariffs, as price series per kWh on a given index."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from drlib.errors import check_number
from drlib.series import check_series, in_hours
from drlib.series.clock import TimeOfDay

__all__ = ["dynamic", "flat", "time_of_use"]


def flat(index: pd.DatetimeIndex, price: float) -> pd.Series:
    """One price at all times."""
    return pd.Series(check_number("The price", price), index, name="price")


def time_of_use(
    index: pd.DatetimeIndex, base: float, periods: Mapping[tuple[TimeOfDay, TimeOfDay], float]
) -> pd.Series:
    """`base`, except in the daily windows of `periods`, such as `{(17, 22): 0.30}`.

    Windows follow the local clock and may wrap past midnight. A later one overrides an earlier.
    """
    prices = np.full(len(index), check_number("The base price", base))
    for (start, end), price in periods.items():
        prices[in_hours(index, start, end)] = check_number("A period's price", price)
    return pd.Series(prices, index, name="price")


def dynamic(wholesale: pd.Series, *, adder: float = 0.0, tax: float = 0.0) -> pd.Series:
    """The wholesale price passed through: (1 + tax) × (wholesale + adder)."""
    wholesale = check_series(wholesale, "The wholesale price")
    return (1 + check_number("tax", tax, 0)) * (wholesale + check_number("adder", adder))
