"""What balancing events pay their owner (equations 1 to 8), and what others take of it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from drlib.errors import check_flag, check_number
from drlib.flexibility.assets import Rules

PARTS = ("balancing", "efficiency", "price_variation")
EVENT_COSTS = ("aggregator_fee", "variable_cost", "compensation", "network_charges")


@dataclass(frozen=True)
class Terms:
    """The owner's tariff and contract. Every default is the paper's (sections II-E and III)."""

    adder: float = 0.06291  # per kWh, on top of the day-ahead price: network, levy and commission
    vat: float = 0.21
    fixed_cost: float = 20.0  # a year of taking part in balancing
    variable_cost: float = 0.0  # per kWh of an event, for wear or lost comfort
    aggregator_share: float = 0.0  # of an event's balancing-market part, where that is positive
    compensation: float = 0.0  # to the retailer: this share of a reduction's day-ahead value
    network_charges: bool = False  # does an increase pay what the tariff adds to the day-ahead?
    income_tax: float = 0.0  # on the benefit of balancing, where that is positive
    decline_losses: bool = False  # pass over a call that would lose money, recovery included

    def __post_init__(self) -> None:
        check_number("adder", self.adder)
        for name in ("vat", "fixed_cost", "variable_cost", "compensation"):
            check_number(name, getattr(self, name), 0)
        for name in ("aggregator_share", "income_tax"):
            check_number(name, getattr(self, name), 0, 1)
        for name in ("network_charges", "decline_losses"):
            check_flag(name, getattr(self, name))

    def retail(self, day_ahead: np.ndarray) -> np.ndarray:
        """`tariffs.dynamic`, for arrays of scenarios."""
        return (1 + self.vat) * (day_ahead + self.adder)


@dataclass(frozen=True)
class Events:
    """An entry an event."""

    row: np.ndarray  # its scenario or meter
    hour: np.ndarray
    change: np.ndarray  # kWh: above zero for an increase, below for a reduction
    day_ahead: np.ndarray  # the three prices in its hour
    balancing: np.ndarray
    retail: np.ndarray
    recovery_value: np.ndarray  # the recovered energy, at the retail prices of its own hours


def cash_flows(events: Events, rules: Rules, terms: Terms) -> dict[str, np.ndarray]:
    """Each event's `benefit`, the PARTS that sum to it, its EVENT_COSTS, and the `net` left."""
    up, energy, sign = events.change > 0, np.abs(events.change), np.sign(events.change)
    price, retail, later = events.balancing, events.retail, events.recovery_value
    recovered = energy * np.where(up, rules.increase_recovery, rules.reduction_recovery)
    flows = {
        "benefit": np.where(up, later - energy * price, energy * (price + retail) - later),  # 1, 2
        "balancing": energy * np.where(up, retail - price, price),  # 3, 4
        "efficiency": sign * (recovered - energy) * retail,  # 5, 6
        "price_variation": sign * (later - recovered * retail),  # 7, 8
        "variable_cost": terms.variable_cost * energy,
        "compensation": terms.compensation * energy * events.day_ahead * ~up,
        "network_charges": terms.network_charges * energy * (retail - events.day_ahead) * up,
    }
    shared = np.maximum(flows["balancing"] - flows["network_charges"], 0)
    flows["aggregator_fee"] = terms.aggregator_share * shared
    flows["net"] = flows["benefit"] - sum(flows[name] for name in EVENT_COSTS)
    return flows


def accounts(
    events: Events, rows: int, rules: Rules, terms: Terms, *, years: float, scale: float = 1.0
) -> pd.DataFrame:
    """Each row's totals over a period of `years`, times `scale`. Costs are positive."""
    flows, up = cash_flows(events, rules, terms), events.change > 0

    def total(values: np.ndarray) -> np.ndarray:
        return scale * np.bincount(events.row, values, minlength=rows)

    table = {name: total(flows[name]) for name in PARTS}
    table["fixed_cost"] = np.full(rows, terms.fixed_cost * years * scale)
    table |= {name: total(flows[name]) for name in EVENT_COSTS}
    before_tax = total(flows["net"]) - table["fixed_cost"]
    table["tax"] = terms.income_tax * np.maximum(before_tax, 0)
    for name, chosen in [("increase", up), ("reduction", ~up)]:
        energy, benefit = total(np.abs(events.change) * chosen), total(flows["benefit"] * chosen)
        table[f"{name}s"], table[f"{name}_kwh"] = total(chosen), energy
        table[f"{name}_benefit"] = benefit
        table[f"{name}_per_mwh"] = 1000 * benefit / np.where(energy > 0, energy, np.nan)
    return pd.DataFrame({"explicit_benefit": before_tax - table["tax"]} | table)
