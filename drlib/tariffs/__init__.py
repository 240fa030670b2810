"""Retail tariffs as data, and the bills that follow from them. See docs/tariffs.md."""

# Names left out of __all__ serve the project itself, and may change.
# ruff: noqa: F401

from drlib.tariffs.billing import bill
from drlib.tariffs.parts import Demand, Period, Tier, Times
from drlib.tariffs.prices import dynamic, flat, for_model, time_of_use
from drlib.tariffs.tariff import AnyTariff, Tariff, as_tariff
from drlib.tariffs.toml import from_toml
from drlib.tariffs.urdb import from_urdb

__all__ = [
    "Demand",
    "Period",
    "Tariff",
    "Tier",
    "Times",
    "as_tariff",
    "bill",
    "dynamic",
    "flat",
    "from_toml",
    "from_urdb",
    "time_of_use",
]
