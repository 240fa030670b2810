"""Park (2016) beside drlib.cpp.

The thesis designs on ARMA forecasts of PJM's real-time prices, for a load that it does not name.
Neither is published, so its examples are repeated on day-ahead prices with perfect foresight.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from drlib import cpp, series, words
from drlib.replication.cpp_printed import PAPER, TABLE_5_2, by_hand, errata
from drlib.replication.sources import open_series
from drlib.replication.verdicts import Basis, Row

MAY = {"base_rate": 0.05, "elasticity": -0.02, "events": 3}
JANUARY = {"base_rate": 0.12, "elasticity": -0.05, "events": 3, "gap": 48}
OTHER_PRICES = "The thesis used forecasts of real-time prices, which are not published."


@dataclass(frozen=True)
class Month:
    demand: pd.Series
    prices: pd.Series
    settings: dict[str, Any]
    basis: Basis

    def design(self, **changes: Any) -> cpp.Design:
        return cpp.design(self.demand, self.prices, **self.settings | changes)

    def hours(self, plan: cpp.Design) -> str:
        """A schedule as the thesis prints it, counting hours from 1."""
        return ", ".join(map(str, self.demand.index.get_indexer(plan.starts) + 1))

    @property
    def labels(self) -> dict[str, Any]:
        """The synthetic series are shaped to resemble these very months, so count as fitted."""
        return {"data": self.basis, "fitted": self.basis == "synthetic"}

    def claim(self, item: str, published: str, computed: str, **more: Any) -> Row:
        return PAPER.claim(item, published, computed, **self.labels, **more)

    def rate(self, item: str, published: float, plan: cpp.Design) -> Row:
        """Most of a best rate is the same on any data, so only the printed digits reproduce it."""
        return PAPER.figure(
            item,
            published,
            plan.peak_rate,
            unit="$/kWh",
            within=0.0005,
            unpublished=True,
            note=f"A weak test: the base rate and the elasticity alone fix "
            f"{plan.choke_rate / 2:.3f} of it. {OTHER_PRICES}",
            **self.labels,
        )

    def schedule(self, item: str, published: str, plan: cpp.Design) -> Row:
        found = self.hours(plan)
        return PAPER.claim(
            item,
            published,
            found,
            holds=found == published,
            unpublished=True,
            note=f"Hours of the month, counted from 1. {OTHER_PRICES}",
            **self.labels,
        )


def rows() -> list[Row]:
    may = _month("deok_load_mw", "2013-05-01", "2013-06-01", MAY)
    january = _month("pjme_load_mw", "2014-01-01", "2014-02-01", JANUARY)
    return [*_examples(may), *_guidelines(may), *_payback(january), *by_hand(), *errata()]


def _month(column: str, start: str, end: str, settings: dict[str, Any]) -> Month:
    load = open_series(f"pjm_load.csv#{column}", "pjm_like_load", "load", (start, end))
    prices = open_series("pjm_day_ahead.csv", "pjm_like_prices", "price", (start, end), "USD")
    both = series.align(series.between(load.values, start, end), prices.values, step="1h")
    basis: Basis = "synthetic" if load.synthetic or prices.synthetic else "real"
    return Month(both.load, both.prices, settings, basis)


def _examples(may: Month) -> list[Row]:
    plan = may.design()
    cases = cpp.win_win(plan, np.arange(-1, -11, -1) / 100, range(1, 13))
    both = cases[cases["both"]]
    other = cpp.rivals(may.design(elasticity=-0.07), most_events=0)["profit"]
    quiet = cpp.sweep(plan, gap=range(0, 145, 24), peak_rate=[1.305])["profit"]
    example = may.design(elasticity=-0.06, events=5)
    zone = "The load is PJM's DEOK zone, chosen because its size fits the thesis's bills."
    return [
        *(
            PAPER.figure(
                f"May 2013: {item}",
                published,
                dollars / 1e6,
                unit="million USD",
                data=may.basis,
                fitted=True,
                unpublished=True,
                note=f"{zone} {OTHER_PRICES}",
            )
            for item, published, dollars in [
                ("profit at the best peak rate", TABLE_5_2[1, 3], plan.profit),
                ("profit with 5 events, β = −0.06", 24.85, example.profit),
                ("customers' bill with 5 events, β = −0.06", 110.29, example.bill),
            ]
        ),
        PAPER.claim(
            "Table 5.1: profit with up to 144 quiet hours between events",
            "falls by 1.6%",
            f"falls by {words.percent(1 - quiet.iloc[-1] / quiet.iloc[0], 1)}",
            holds=quiet.iloc[-1] < quiet.iloc[0],
            note="The claim is that profit tends to fall, so only the direction is tested.",
            **may.labels,
        ),
        may.schedule(
            "May 2013: events at 1.90 $/kWh", "354, 474, 714", may.design(gap=24, peak_rate=1.9)
        ),
        may.rate("May 2013: best peak rate", 1.305, plan),
        may.rate(
            "May 2013: best rate for one event, β = −0.05",
            0.617,
            may.design(events=1, elasticity=-0.05),
        ),
        PAPER.figure(
            "May 2013: real-time profit as a share of the uniform tariff's, β = −0.07",
            100,
            100 * other["real time"] / other["uniform"],
            unit="%",
            data=may.basis,
            fitted=True,
            unpublished=True,
            note="The thesis chose margins of 70 and 5 to make the two about equal, read here as "
            "100%. It prints no unit, and $/MWh is inferred.",
        ),
        PAPER.claim(
            "Section 5.1.6: retailer and customers can both gain",
            "both gain if customers respond enough",
            f"both gain in {len(both)} of {len(cases)} cases",
            holds=len(both) > 0,
            **may.labels,
            note="β from −0.01 to −0.10 and 1 to 12 events, against the uniform rate. Counting the "
            f"worth of the use given up (2.12), both gain in {cases['both_after_forgone'].sum()}.",
        ),
    ]


def _guidelines(may: Month) -> list[Row]:
    plan, claim = may.design(), may.claim
    by_elasticity = cpp.sweep(plan, elasticity=[-0.01, -0.02, -0.03, -0.04, -0.05])
    product = -by_elasticity["elasticity"] * by_elasticity["peak_rate"]
    spread = product.max() / product.min() - 1
    by_events = cpp.sweep(plan, events=range(1, 13))
    rates = by_events["peak_rate"]
    drift = np.ptp(rates) / rates[0]
    with_first_rate = cpp.sweep(plan, events=range(1, 13), peak_rate=[rates[0]])
    loss = (1 - with_first_rate["gain"] / by_events["gain"]).max()
    fewest = cpp.rivals(plan, most_events=12)["fewest_events"]
    splits = cpp.splits(plan, 12).query("total_hours == 12 and duration <= 4")
    behind = 1 - splits.loc[splits["duration"] == 1, "profit"].item() / splits["profit"].max()
    return [
        claim(
            "Guideline 1: the best peak rate against the elasticity |β|",
            "roughly inversely proportional",
            f"rate × |β| varies by {words.percent(spread)}",
            holds=spread < 0.2,
            note="Over a fivefold range, β from −0.01 to −0.05. Under 20% counts as roughly.",
        ),
        claim(
            "Guideline 2: the best rate against the number of events",
            "changes little (0.31%)",
            f"changes by {words.percent(drift, 2)}",
            holds=drift < 0.02,
            note="From 1 to 12 events. Under 2% counts as little.",
        ),
        claim(
            "Guideline 3: the one-event rate, used for many",
            "is safe",
            f"loses at most {words.percent(loss, 3)} of the gain",
            holds=loss < 0.01,
            note="From 1 to 12 events. Under 1% counts as safe.",
        ),
        claim(
            "Guideline 4: a fewest number of events matches other tariffs",
            "it exists",
            ", ".join(
                f"{name}: {'none' if pd.isna(count) else count}" for name, count in fewest.items()
            ),
            holds=fewest[["uniform", "real time"]].notna().all(),
            note="Within the thesis's 12 hours a month. It need not exist under a cap or a long "
            "quiet time. The time-of-use rates are assumed.",
        ),
        claim(
            "Guideline 5: spending 12 event hours as 12 events of 1 hour",
            "is a reasonable choice",
            f"earns {words.percent(behind, 1)} less than the best split",
            holds=behind < 0.02,
            note="Under 2% counts as reasonable. Of Table 5.2's four splits, the best here is "
            f"{splits['events'].iloc[0]} events of {splits['duration'].iloc[0]} h; there it is the "
            "one-hour events. Here events may not touch (2.7), so short ones cannot fill a run of "
            "dear hours.",
        ),
    ]


def _payback(january: Month) -> list[Row]:
    claim, at_once = january.claim, cpp.Payback(1, 1)
    plain, aware = january.design(), january.design(payback=at_once)
    unaware = january.design(payback=at_once, peak_rate=plain.peak_rate)
    fixed, decaying, even = (
        january.design(peak_rate=1.2, payback=payback)
        for payback in (None, cpp.Payback(1, 3), cpp.Payback(1, 3, "uniform"))
    )
    paybacks = [
        cpp.Payback(ratio, hours, pattern)
        for ratio in (0.8, 1.06)
        for hours in range(1, 11)
        for pattern in ("exponential", "uniform")
    ]
    swept = cpp.sweep(plain, payback=paybacks)
    lower_rate, lower_profit = swept["peak_rate"] < plain.peak_rate, swept["profit"] < plain.profit
    rates = dict(zip(paybacks, swept["peak_rate"], strict=True))
    sooner = [rates[replace(p, hours=1)] < rate for p, rate in rates.items() if p.hours == 10]
    moved = len(fixed.starts.difference(decaying.starts))
    return [
        january.schedule("January 2014: events at 1.20 $/kWh", "154, 561, 668", fixed),
        january.schedule("January 2014: events, exponential payback", "157, 561, 644", decaying),
        january.schedule("January 2014: events, uniform payback", "157, 561, 704", even),
        january.rate("January 2014: best peak rate", 1.7768, plain),
        january.rate("January 2014: best rate, full payback in one hour", 1.5141, aware),
        *(
            claim(
                f"Payback lowers the {what}",
                "in every case",
                f"in {lower.sum()} of {len(lower)} cases",
                holds=lower.all(),
                note="α of 0.80 and 1.06, over 1 to 10 hours, in both patterns.",
            )
            for what, lower in [("best rate", lower_rate), ("profit", lower_profit)]
        ),
        claim(
            "Quicker payback calls for a lower peak rate still",
            "in both patterns",
            f"in {sum(sooner)} of {len(sooner)} cases",
            holds=all(sooner),
            note="Payback over 1 hour against 10, with α of 0.80 and 1.06, in both patterns.",
        ),
        claim(
            "Payback changes the schedule",
            "yes (2 of 3 events move)",
            f"{moved} of 3 {'moves' if moved == 1 else 'move'}",
            holds=moved > 0,
            note="Exponential payback of α = 1 over three hours, at 1.20 $/kWh.",
        ),
        PAPER.figure(
            "Profit gained by setting the rate for payback",
            2.83,
            100 * (aware.profit - unaware.profit) / abs(unaware.profit),
            unit="%",
            **january.labels,
            unpublished=True,
            note="The share depends on the whole month's margin, and so on the unpublished load "
            f"and prices. Here profit goes from {words.money(unaware.profit, 'USD')} to "
            f"{words.money(aware.profit, 'USD')}; in the thesis, from $40.3 to $41.4 million."
            + " A share of a loss is not comparable with a share of a profit."
            * (unaware.profit < 0),
        ),
    ]
