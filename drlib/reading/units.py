"""Units, as people write them in column names."""

import re
from dataclasses import dataclass

PREFIXES = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6}
LOAD_UNITS = ("kWh", "kW", "Wh", "W", "MWh", "MW")
PRICE_UNITS = ("EUR/MWh", "EUR/kWh", "USD/MWh", "USD/kWh", "GBP/MWh", "GBP/kWh", "KRW/kWh")
_PRICE = re.compile(r"(?<![a-z])([a-z]{3})[_ ]*(?:/|per)[_ ]*([km])wh(?![a-z])")
_LOAD = re.compile(r"(?<![a-z])([kmg]?)w(h?)(?![a-z])")


@dataclass(frozen=True)
class Unit:
    name: str
    kind: str  # "load" or "price"
    scale: float  # to kWh, kW or a price per kWh
    is_power: bool = False
    currency: str | None = None


def find_unit(text: str) -> Unit | None:
    """The unit named in a header such as "load_mw" or "Price (EUR/MWh)"."""
    if match := _PRICE.search(text.lower()):
        currency, energy = match[1].upper(), "kWh" if match[2] == "k" else "MWh"
        return Unit(f"{currency}/{energy}", "price", 1 / PREFIXES[match[2]], currency=currency)
    if match := _LOAD.search(text.lower()):
        prefix = match[1] if match[1] == "k" else match[1].upper()
        return Unit(f"{prefix}W{match[2]}", "load", PREFIXES[match[1]], is_power=not match[2])
    return None
