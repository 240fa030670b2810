"""Park (2016) beside drlib.cpp.

The thesis designs on ARMA forecasts of PJM's real-time prices, for a load that it does not name.
Neither is published, so its examples are repeated on day-ahead prices with perfect foresight.
"""

from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from drlib import cpp, datasets, series, words
from drlib.cpp.scheduling import greedy_pass
from drlib.replication.report import PAPERS
from drlib.replication.verdicts import Basis, Paper, Row

PAPER = Paper(PAPERS["cpp"])
MAY = {"base_rate": 0.05, "elasticity": -0.02, "events": 3}
JANUARY = {"base_rate": 0.12, "elasticity": -0.05, "events": 3, "gap": 48}
# Table 5.2: profit in $ million, by (hours an event, events).
TABLE_5_2 = {
    (1, 3): 28.348,
    (2, 3): 31.164,
    (3, 3): 36.570,
    (4, 3): 41.806,
    (1, 12): 52.771,
    (2, 6): 47.439,
    (3, 4): 44.734,
}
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

    def rate(self, item: str, published: float, plan: cpp.Design, note: str = "") -> Row:
        # The synthetic prices are shaped to resemble these very months.
        return PAPER.figure(
            item,
            published,
            plan.peak_rate,
            unit="$/kWh",
            data=self.basis,
            fitted=self.basis == "synthetic",
            unpublished=True,
            note=f"{note} {OTHER_PRICES}".strip(),
        )

    def schedule(self, item: str, published: str, plan: cpp.Design) -> Row:
        found = self.hours(plan)
        return PAPER.claim(
            item,
            published,
            found,
            holds=found == published,
            data=self.basis,
            unpublished=True,
            note=f"Hours of the month. {OTHER_PRICES}",
        )


def rows() -> list[Row]:
    may = _month("deok_load_mw", "2013-05-01", "2013-06-01", MAY)
    january = _month("pjme_load_mw", "2014-01-01", "2014-02-01", JANUARY)
    return [*_examples(may), *_guidelines(may), *_payback(january), *_by_hand(), *_errata()]


def _month(column: str, start: str, end: str, settings: dict[str, Any]) -> Month:
    load = datasets.first_available(f"pjm_load.csv#{column}", "pjm_like_load", kind="load")
    prices = datasets.first_available("pjm_day_ahead.csv", "pjm_like_prices", kind="price")
    both = series.align(series.between(load.values, start, end), prices.values, step="1h")
    basis: Basis = "synthetic" if load.synthetic or prices.synthetic else "real"
    return Month(both.load, both.prices, settings, basis)


def _examples(may: Month) -> list[Row]:
    plan = may.design()
    cases = cpp.win_win(plan, np.arange(-1, -11, -1) / 100, range(1, 13))
    both = cases[cases["both"]]
    other = cpp.rivals(may.design(elasticity=-0.07), most_events=0)["profit"]
    return [
        may.schedule(
            "May 2013: events at 1.90 $/kWh", "354, 474, 714", may.design(gap=24, peak_rate=1.9)
        ),
        may.rate("May 2013: best peak rate", 1.305, plan, "1.275 of it is fixed by B and β alone."),
        may.rate(
            "May 2013: best rate for one event, β = −0.05",
            0.617,
            may.design(events=1, elasticity=-0.05),
        ),
        PAPER.figure(
            "Real-time profit as a share of uniform, β = −0.07",
            100,
            100 * other["real time"] / other["uniform"],
            unit="%",
            data=may.basis,
            fitted=may.basis == "synthetic",
            unpublished=True,
            note="The thesis chose margins of 70 and 5 to make the two about equal. It prints no "
            "unit, and $/MWh is inferred.",
        ),
        PAPER.claim(
            "Win-win region (5.1.6)",
            "both gain if customers respond enough",
            f"both gain in {len(both)} of {len(cases)} cases",
            holds=len(both) > 0,
            data=may.basis,
            note="β from −0.01 to −0.10 and 1 to 12 events, against the uniform rate. Counting the "
            f"worth of the use given up (2.12), both gain in {cases['both_after_forgone'].sum()}.",
        ),
    ]


def _guidelines(may: Month) -> list[Row]:
    plan, claim = may.design(), partial(PAPER.claim, data=may.basis)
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
    hourly = splits.loc[splits["duration"] == 1, "profit"].item()
    return [
        claim(
            "Guideline 1: the best rate against |β|",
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
            "Guideline 5: the best split of 12 hours",
            "12 events of 1 hour",
            f"{splits['events'].iloc[0]} events of {splits['duration'].iloc[0]} h",
            holds=splits["duration"].iloc[0] == 1,
            note="Among Table 5.2's four splits, one-hour events earn "
            f"{words.percent(1 - hourly / splits['profit'].max(), 1)} less than the best. Events "
            "may not touch, so short ones cannot fill a run of dear hours.",
        ),
    ]


def _payback(january: Month) -> list[Row]:
    claim, at_once = partial(PAPER.claim, data=january.basis), cpp.Payback(1, 1)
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
            data=january.basis,
            fitted=january.basis == "synthetic",
            unpublished=True,
            note="The share depends on the whole month's margin, and so on the unpublished load "
            f"and prices. Here profit goes from {words.money(unaware.profit, 'USD')} to "
            f"{words.money(aware.profit, 'USD')}; in the thesis, from $40.3 to $41.4 million. "
            "A share of a loss is not comparable with a share of a profit.",
        ),
    ]


def _by_hand() -> list[Row]:
    hours = pd.date_range("2016-01-01", periods=4, freq="h")
    market = pd.Series([4, 2, 2, 4], hours), pd.Series([3, 8, 7, 5], hours)
    terms: dict[str, Any] = {"base_rate": 4, "elasticity": -0.05, "peak_rate": 44}
    profits = [
        round(cpp.evaluate(*market, [start], **terms, payback=payback).profit, 6)
        for payback in (None, cpp.Payback(1, 1))
        for start in hours[1:3]
    ]
    shares = ", ".join(f"{share:.2f}" for share in cpp.Payback(1, 3).shares())
    return [
        PAPER.claim(
            "Table 4.1: profit in periods 2 and 3, without and with payback",
            "30, 29, 27, 28",
            ", ".join(f"{profit:g}" for profit in profits),
            holds=profits == [30, 29, 27, 28],
            data="paper",
            fitted=True,
            note="The demands (4, 2, 2, 4) and prices (3, 8, 7, 5) are worked back from the table, "
            "as its figure was not available.",
        ),
        PAPER.claim(
            "Exponential payback over three hours",
            "0.54, 0.30, 0.16",
            shares,
            holds=shares == "0.54, 0.30, 0.16",
            data="paper",
        ),
    ]


def _errata() -> list[Row]:
    indexes = np.array([2, 9, 10, 9, 2, 0, 1.9])
    found = indexes[cpp.algorithm_1(indexes, 3)].sum()
    trios = combinations(sorted(greedy_pass(indexes, 3, 2)[1]), 3)
    best_seen = max(indexes[list(trio)].sum() for trio in trios if np.diff(trio).min() > 1)
    # Section 5.1.6 gives the uniform tariff's profit and bill, at 0.052 against a base of 0.05.
    no_events = 24.05 - 111.29 * (1 - 0.05 / 0.052)
    an_hour = (TABLE_5_2[1, 12] - no_events) / 12
    steady = [
        (profit - no_events) / (hours * (count - (hours > 1)))
        for (hours, count), profit in TABLE_5_2.items()
    ]
    change = 100 * (28.075 / 28.348 - 1)
    return [
        PAPER.erratum(
            "Algorithm 1: shortfall from the optimum",
            0,
            indexes[cpp.best_schedule(indexes, 3)].sum() - found,
            with_slip=best_seen - found,
            within=1e-9,
            data="paper",
            note="Appendix A presents it as exact. On our indexes (2, 9, 10, 9, 2, 0, 1.9), with "
            "three events and no two neighbours, it returns 2 + 10 + 2 = 14, but 9 + 9 + 1.9 = "
            "19.9. It assumes that the optimum is exactly three of the starts that its greedy "
            "pass has seen.",
        ),
        PAPER.erratum(
            "Table 5.2: profit from 3 events of 4 hours",
            TABLE_5_2[4, 3],
            no_events + 12 * an_hour,
            with_slip=no_events + 8 * an_hour,
            unit="million USD",
            data="paper",
            changes_conclusion=True,
            note=f"An inference. Section 5.1.6 implies {no_events:.2f} with no event, so 12 single "
            f"hours add {an_hour:.2f} each. The rows for longer events seem to count one event too "
            f"few: only then does every row add a steady {min(steady):.2f} to {max(steady):.2f} an "
            "hour. If so, the table overstates the case for one-hour events.",
        ),
        PAPER.erratum(
            "Table 5.1: change in profit with 24 quiet hours",
            0.963,
            change,
            with_slip=abs(change),
            unit="%",
            within=0.0005,
            data="paper",
            note="28.075 against 28.348 is a fall. The next three rows print the minus sign.",
        ),
    ]
