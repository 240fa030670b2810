"""Each programme, as a call to its study's model. Every one keeps the customer's total energy."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from types import MappingProxyType

import numpy as np
import pandas as pd

from drlib import cba, ces, cpp, flexibility
from drlib.compare.footing import DEAR, EVENT_HOURS, PAYBACK, Setting, elasticity_of

DRAWS = 10  # of spare capacity; they decide only where moved load lands


@dataclass(frozen=True)
class Outcome:
    """One customer under one programme. Money is for the whole period."""

    load: pd.Series
    rates: pd.Series | float  # what the customer pays for a kWh
    sold: float = 0.0  # what the aggregator gets for the response
    transfer: float = 0.0  # the part of that which it passes to the retailer
    resold: float = 0.0  # the part of that which the retailer pays; other consumers pay the rest
    unsettled: int = 0  # events with no baseline, no reading or no room to move load


@dataclass(frozen=True)
class Programme:
    name: str
    study: str | None  # the page behind it
    caveat: str  # where it is not like for like
    run: Callable[[Setting, pd.Series, float], Outcome]

    @property
    def phrase(self) -> str:
        """The name inside a sentence."""
        return self.name if "-style" in self.name else self.name.lower()


def _flat(setting: Setting, load: pd.Series, response: float) -> Outcome:
    return Outcome(load.fillna(0), setting.flat)


def _follow_prices(tariff: str, setting: Setting, load: pd.Series, response: float) -> Outcome:
    rates, rho = getattr(setting, tariff), 1 - 1 / elasticity_of(response)
    felt = rates.clip(lower=0.01 * setting.flat)  # the model has no answer to a negative price
    return Outcome(ces.respond(load, felt, rho, rho).fillna(0), rates)


def _critical_peak(setting: Setting, load: pd.Series, response: float) -> Outcome:
    plan = cpp.evaluate(
        load.fillna(0),
        setting.wholesale,
        setting.starts,
        base_rate=setting.flat,
        elasticity=-response / (DEAR - 1),  # its demand is a straight line through the same cut
        peak_rate=DEAR * setting.flat,
        duration=EVENT_HOURS,
        payback=PAYBACK,
        discount=setting.discount,
    )
    return Outcome(plan.load, plan.rates)


def _event_payments(market: str, setting: Setting, load: pd.Series, response: float) -> Outcome:
    has_transfer = cba.PROGRAMMES[market].transfer > 0
    rules = replace(
        cba.PROGRAMMES[market],
        retail=setting.flat,
        currency=None,
        response="shift",  # an evening event leaves no room to postpone load within its day
        slot_minutes=60,
        transfer=setting.mean_price * has_transfer,
        flexibility=response,
    )
    events = [(start, start + pd.Timedelta(hours=EVENT_HOURS)) for start in setting.starts]
    results, skipped = cba.evaluate_many(
        load, setting.wholesale, events, rules, draws=DRAWS, holidays=setting.holidays
    )
    after = load.to_numpy().copy()
    for result in results.values():
        day = result.load_with_event
        first = load.index.get_loc(day.index[0])
        after[first : first + len(day)] = day.to_numpy()
    sold = sum(result.benefit + result.transfer for result in results.values())
    return Outcome(
        pd.Series(np.nan_to_num(after), load.index),
        setting.flat,
        sold=sold,
        transfer=sum(result.transfer for result in results.values()),
        resold=sold * has_transfer,
        unsettled=len(skipped),
    )


def _balancing(setting: Setting, load: pd.Series, response: float) -> Outcome:
    load = load.fillna(0)
    swing = response * load.clip(lower=0)
    result = flexibility.balance(
        load,
        setting.wholesale,
        load - swing,
        load + swing,
        retail=setting.flat,
        rules=flexibility.Rules(increase_recovery=1, reduction_recovery=1),
    )
    events = result.events
    premium = events["price"].to_numpy() - setting.wholesale[events["time"]].to_numpy()
    return Outcome(result.load, setting.flat, sold=float(-events["change_kwh"] @ premium))


_PAID = "Everyone is assumed to respond, though the reward is far below a critical-peak price."
PROGRAMMES = MappingProxyType(
    {
        "flat": Programme("Flat tariff", None, "", _flat),
        "time_of_use": Programme(
            "Time-of-use prices",
            "ces",
            "The response was measured on rare price events, and is here applied every day.",
            partial(_follow_prices, "time_of_use"),
        ),
        "critical_peak": Programme(
            "Critical peak pricing",
            "cpp",
            "Its cut in an event is the assumed response itself. The events are chosen with "
            "hindsight, as for both kinds of payment.",
            _critical_peak,
        ),
        "real_time": Programme(
            "Real-time prices",
            "ces",
            "Customers are assumed to follow every hour's price, and they bear its risk.",
            partial(_follow_prices, "real_time"),
        ),
        "korea": Programme(
            "Korean-style payments",
            "cba",
            f"{_PAID} Other consumers fund it.",
            partial(_event_payments, "korea"),
        ),
        "france": Programme(
            "French-style payments",
            "cba",
            f"{_PAID} The retailer buys the energy resold, and gets the mean price back.",
            partial(_event_payments, "france_shift"),
        ),
        "balancing": Programme(
            "Balancing",
            "flexibility",
            "It serves the grid operator, not the wholesale market, and needs automatic control. "
            "Its calls and prices are generated from Latvian statistics.",
            _balancing,
        ),
    }
)
