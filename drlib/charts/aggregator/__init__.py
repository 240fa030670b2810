"""Charts of the aggregator study."""

from drlib.charts.aggregator.accounts import (
    consumers,
    gaming,
    money,
    penalty,
    scenarios,
    settlements,
)
from drlib.charts.aggregator.year import one_order, stock

__all__ = [
    "consumers",
    "gaming",
    "money",
    "one_order",
    "penalty",
    "scenarios",
    "settlements",
    "stock",
]
