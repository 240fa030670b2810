"""Akkoyun (2018): the tables of chapter 8 and the conclusions of chapter 9, simulated.

The thesis's loads and minimum loads are unpublished, so simulated rows rest on generated loads.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from drlib import aggregator, words
from drlib.aggregator import SCENARIOS, Operator, Outcome, Portfolio, Response
from drlib.replication.aggregator_printed import CONSUMERS_RATIOS, PAPER, REVENUES, errata, named
from drlib.replication.verdicts import Row

RUNS = 150  # the thesis's own number; with half as many, noise decides some verdicts
PROFITS = REVENUES["profit"]
_TABLES = {"LC": "8.1", "OC": "8.2", "OB": "8.7"}
# From Table 8.13: non-performance a MWh ordered.
_OWN_RATIOS = {"MMOB": 0.16, "SMOB": 0.15, "DBOB": 0.04}
_ORDER_HOURS = (8, 12, 4, 4, 4, 12, 12, 4, 4, 4, 4)
_STOCK_IDLE = [12800, 10400, 9600, 8800, 8000, 5600, 3200, 2400, 1600, 800, 0]  # Table 8.5
_STOCK_EAGER = [12400, 9400, 8400, 7400, 6400, 3400, 400, -100]  # Table 8.6


def rows() -> list[Row]:
    portfolio = aggregator.generate()
    outcomes = {
        code: aggregator.experiment(code, portfolio, replications=RUNS) for code in SCENARIOS
    }
    means = pd.DataFrame({code: outcome.runs.mean() for code, outcome in outcomes.items()}).T
    return [
        *_extreme_years(portfolio),
        *_tables(outcomes, means),
        *_conclusions(outcomes, means, portfolio),
        *errata(),
    ]


def _figure(item: str, published: float, computed: float, note: str, unit: str = "") -> Row:
    """Fitted, because the floor at zero on reductions was inferred from the published results."""
    return PAPER.figure(
        item,
        published,
        computed,
        data="synthetic",
        note=note,
        unit=unit,
        fitted=True,
        unpublished=True,
    )


def _claim(item: str, published: str, computed: str, holds: bool, note: str = "") -> Row:
    """Fitted for the same reason as a figure."""
    return PAPER.claim(
        item,
        published,
        computed,
        holds=holds,
        data="synthetic",
        note=note,
        fitted=True,
        unpublished=True,
    )


def _extreme_years(portfolio: Portfolio) -> list[Row]:
    operator = Operator(durations=_ORDER_HOURS, shuffle=False, baseline="true_load")
    found = []
    for item, effort, published in [
        ("Table 8.5: the contract's stock of MWh, if load is never cut", 0, _STOCK_IDLE),
        ("Table 8.6: the contract's stock of MWh, if 125% is always cut", 1.25, _STOCK_EAGER),
    ]:
        response = Response(minimum_sds=100, effort=effort)
        orders = aggregator.ledger("MMOB", portfolio, response=response, operator=operator).orders
        stock = orders["stock_left_mwh"].round(6).tolist()
        texts = [f"{words.number(s[-1])} MWh after {len(s)} orders" for s in (published, stock)]
        note = f"Compared after every order. {orders['ordered_mwh'].sum():,.0f} MWh are ordered."
        found.append(PAPER.claim(item, *texts, holds=stock == published, data="paper", note=note))
    return found


def _tables(outcomes: dict[str, Outcome], means: pd.DataFrame) -> list[Row]:
    found = []
    for code, outcome in outcomes.items():
        table = "8.10" if code[0] == "D" else _TABLES[code[2:]]
        note = "The mean of {} runs; 95% interval {:,.0f} to {:,.0f}.".format(
            RUNS, *outcome.interval()
        )
        if code == "MBOC":
            note += " The published row seems to be a copy of another."
        item = f"Table {table}: the aggregator's profit, {named(code)}"
        found.append(_figure(item, PROFITS[code], means.at[code, "profit"], note))
    for code, own in _OWN_RATIOS.items():
        year = means.loc[code]
        found += [
            _figure(
                f"Table 8.13: consumers' non-performance a MWh ordered, {named(code)}",
                CONSUMERS_RATIOS[code],
                year["consumer_non_performance"] / year["ordered"],
                "The floor at zero on measured reductions was inferred from these ratios.",
            ),
            _figure(
                f"Table 8.13: the aggregator's non-performance a MWh ordered, {named(code)}",
                own,
                year["own_non_performance"] / year["ordered"],
                "It depends on the minimum load, which is not given.",
            ),
        ]
    profit = outcomes["SBOB"].sensitivity([1.2, 1.5, 1.7])["profit"]
    for ratio, published in [(1.2, 5761.80), (1.7, 8080.99)]:
        here, there = profit[ratio] / profit[1.5] - 1, published / PROFITS["SBOB"] - 1
        note = f"The change from a ratio of 1.5 is {words.percent(here, signed=True)} here, and "
        note += f"{words.percent(there, signed=True)} in the thesis."
        item = f"Table 8.14: profit at a penalty ratio of {ratio}, {named('SBOB')}"
        found.append(_figure(item, published, profit[ratio], note))
    return found


def _conclusions(
    outcomes: dict[str, Outcome], means: pd.DataFrame, portfolio: Portfolio
) -> list[Row]:
    profit, starts = means["profit"], ["MM", "SM", "MB", "SB"]

    def gain(new: str, old: str, among: list[str]) -> float:
        return 100 * float(np.mean([profit[s + new] / profit[s + old] - 1 for s in among]))

    def spread(code: str) -> float:
        return outcomes[code].consumers["revenue_per_order"].std()

    simulate = partial(aggregator.simulate, portfolio=portfolio, replications=RUNS)
    lump_sums = profit[[start + "LC" for start in starts]]
    error_share = means["obedient_penalties"] / means["consumer_penalties"]
    without = profit - means["obedient_penalties"]
    by_sd = [profit[code] - profit["M" + code[1:]] for code in SCENARIOS if code[0] == "S"]
    dynamic = [profit["S" + code[1:]] - profit[code] for code in ("DMOB", "DBOB")]
    worst = min(outcome.consumers["revenue_per_order"].min() for outcome in outcomes.values())
    own = means["own_non_performance"] / means["ordered"]
    roomy = simulate(replace(SCENARIOS["SBOC"], stock=1.25))["passed_over"]
    tight = outcomes["SBOC"].runs["passed_over"]
    gamed = simulate("SBOB", response=Response(effort=0.9)).mean()
    change = gamed - means.loc["SBOB"]
    return [
        _claim(
            "An aggregator that passes on all its income still profits",
            "in all four lump-sum scenarios",
            f"{lump_sums.min():,.0f} to {lump_sums.max():,.0f}",
            lump_sums.min() > 0,
        ),
        _claim(
            "Consumers' fines for baseline error make the aggregator's profit",
            "the essential reason for it",
            f"without them, {words.number(without.min())} to {words.number(without.max())}",
            without.max() < 0,
            f"In every scenario, at least {np.floor(100 * error_share.min()):.0f}% of fines are "
            "for orders obeyed in full.",
        ),
        _figure(
            "Profit gained by paying consumers per order, not in a lump sum",
            85,
            gain("OC", "LC", starts),
            "The gain is the stock that is never ordered. More of it is ordered here.",
            "%",
        ),
        _figure(
            "Profit gained by lifting consumers' stock limit, monthly orders",
            3.93,
            gain("OB", "OC", starts[:2]),
            "Chapter 9 names no timing. Its figure equals the mean of the two monthly scenarios; "
            "the two block ones gain 12% in its tables.",
            "%",
        ),
        _claim(
            "Sharing orders by standard deviation earns more than by mean load",
            "in all six pairs",
            f"by {min(by_sd):,.0f} to {max(by_sd):,.0f}",
            min(by_sd) > 0,
            "The lead is several times as large in the thesis.",
        ),
        _claim(
            "Sharing orders by flexible load earns less than by standard deviation",
            "in both pairs",
            f"by {min(dynamic):,.0f} to {max(dynamic):,.0f}",
            min(dynamic) > 0,
        ),
        _claim(
            "Sharing orders by mean load is the least even for consumers",
            "least even in Figure 8.7",
            f"spread {spread('MBOB'):.3f}, against {spread('SBOB'):.3f} and {spread('DBOB'):.3f}",
            spread("MBOB") > max(spread("SBOB"), spread("DBOB")),
            "The standard deviation of revenue per order in MBOB, SBOB and DBOB.",
        ),
        _claim(
            "Every consumer profits",
            "in all scenarios",
            f"at least {worst:.2f} a MWh ordered",
            worst > 0,
            "In the mean year, and before any cost of cutting load.",
        ),
        _claim(
            "Block orders cut the aggregator's non-performance sharply",
            "0.15 to 0.07 (0.05 by Table 8.8)",
            f"{own['SMOB']:.3f} to {own['SBOB']:.3f}",
            own["SBOB"] < 0.75 * own["SMOB"],
            "From SMOB to SBOB; taken to hold if it falls by a quarter. The thesis puts the fall "
            "down to crossing the 75% line, which depends on its unpublished loads.",
        ),
        _claim(
            "Giving consumers 125% of the contract's stock is enough",
            "no consumer runs out",
            f"someone runs out in {(roomy > 0).sum()} of {len(roomy)} years",
            not roomy.any(),
            f"In SBOC. With 100%, someone does in {(tight > 0).sum()}.",
        ),
        _claim(
            "Consumers could gain at the aggregator's cost by cutting 75 to 100% of an order",
            "a risk, not simulated",
            f"consumers {words.number(change['consumer_profit'], signed=True)}, "
            f"aggregator {words.number(change['profit'], signed=True)}",
            change["consumer_profit"] > 0 > change["profit"],
            "All consumers cut 90% of each order in SBOB. Added fines take back their added pay. "
            "They still save the effort, which is not priced.",
        ),
    ]
