"""Akkoyun (2018): the tables of chapter 8, the conclusions of chapter 9, and their slips.

The thesis's loads and minimum loads are unpublished, so simulated rows rest on generated loads.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from drlib import aggregator, words
from drlib.aggregator import SCENARIOS, Operator, Outcome, Portfolio, Response
from drlib.replication.report import PAPERS
from drlib.replication.verdicts import Paper, Row

PAPER = Paper(PAPERS["aggregator"])
INCOME, PENALTY = 14400, 1.5
# Tables 8.1, 8.2, 8.7 and 8.10, as printed.
REVENUES = pd.DataFrame.from_dict(
    {
        "MMLC": (14400, 5333.76, 3120.49, 2213.27),
        "SMLC": (14400, 5967.69, 3122.78, 2844.91),
        "MBLC": (14400, 5686.54, 2434.71, 3251.83),
        "SBLC": (14400, 6485.47, 2701.99, 3783.49),
        "MMOC": (11838.04, 5321.55, 2997.77, 4885.73),
        "SMOC": (11689.51, 5929.94, 3192.97, 5447.45),
        "MBOC": (12098.42, 5962.27, 2694.19, 5569.66),
        "SBOC": (12222.55, 6427.81, 2332.92, 6272.34),
        "MMOB": (12015.17, 5408.27, 2815.42, 4977.69),
        "SMOB": (12176.81, 6201.72, 2652.34, 5772.57),
        "MBOB": (13383.30, 6176.25, 936.05, 6256.89),
        "SBOB": (13449.02, 7070.57, 990.49, 7031.06),
        "DMOB": (12098.42, 5962.27, 2694.19, 5569.66),
        "DBOB": (13351.43, 6913.49, 878.98, 6913.49),
    },
    orient="index",
    columns=["consumer_pay", "consumer_penalties", "own_penalty", "profit"],
)
PROFITS = REVENUES["profit"]
_TABLES = {"LC": "8.1", "OC": "8.2", "OB": "8.7"}
# From Table 8.13: non-performance a MWh ordered.
_CONSUMERS_RATIOS = {"MBOC": 0.31, "MMOB": 0.30, "SMOB": 0.34, "DMOB": 0.33, "DBOB": 0.34}
_OWN_RATIOS = {"MMOB": 0.16, "SMOB": 0.15, "DBOB": 0.04}
_ORDER_HOURS = (8, 12, 4, 4, 4, 12, 12, 4, 4, 4, 4)
_STOCK_IDLE = [12800, 10400, 9600, 8800, 8000, 5600, 3200, 2400, 1600, 800, 0]  # Table 8.5
_STOCK_EAGER = [12400, 9400, 8400, 7400, 6400, 3400, 400, -100]  # Table 8.6


def rows() -> list[Row]:
    portfolio = aggregator.generate()
    outcomes = {code: aggregator.experiment(code, portfolio) for code in SCENARIOS}
    means = pd.DataFrame({code: outcome.runs.mean() for code, outcome in outcomes.items()}).T
    return [
        *_extreme_years(portfolio),
        *_tables(outcomes, means),
        *_conclusions(outcomes, means, portfolio),
        *_errata(),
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
    return PAPER.claim(
        item, published, computed, holds=bool(holds), data="synthetic", note=note, unpublished=True
    )


def _extreme_years(portfolio: Portfolio) -> list[Row]:
    operator = Operator(durations=_ORDER_HOURS, shuffle=False, baseline="true_load")
    found = []
    for item, effort, published in [
        ("Table 8.5: the stock, with no reduction", 0, _STOCK_IDLE),
        ("Table 8.6: the stock, always cutting 125%", 1.25, _STOCK_EAGER),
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
        note = "95% interval {:,.0f} to {:,.0f}.".format(*outcome.interval())
        item = f"Table {table}: profit, {code}"
        found.append(_figure(item, PROFITS[code], means.at[code, "profit"], note))
    for code, own in _OWN_RATIOS.items():
        year = means.loc[code]
        found += [
            _figure(
                f"Table 8.13: consumers' non-performance a MWh ordered, {code}",
                _CONSUMERS_RATIOS[code],
                year["consumer_non_performance"] / year["ordered"],
                "The floor at zero on measured reductions was inferred from these ratios.",
            ),
            _figure(
                f"Table 8.13: the aggregator's non-performance a MWh ordered, {code}",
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
        item = f"Table 8.14: profit at a penalty ratio of {ratio}, SBOB"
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

    lump_sums = profit[[start + "LC" for start in starts]]
    error_share = means["obedient_penalties"] / means["consumer_penalties"]
    without = profit - means["obedient_penalties"]
    by_sd = [profit[code] - profit["M" + code[1:]] for code in SCENARIOS if code[0] == "S"]
    dynamic = [profit["S" + code[1:]] - profit[code] for code in ("DMOB", "DBOB")]
    worst = min(outcome.consumers["revenue_per_order"].min() for outcome in outcomes.values())
    own = means["own_non_performance"] / means["ordered"]
    roomy = aggregator.simulate(replace(SCENARIOS["SBOC"], stock=1.25), portfolio)["passed_over"]
    tight = outcomes["SBOC"].runs["passed_over"]
    gamed = aggregator.simulate("SBOB", portfolio, response=Response(effort=0.9)).mean()
    change = gamed - means.loc["SBOB"]
    return [
        _claim(
            "Passing on all its income still leaves a profit",
            "in all four lump-sum scenarios",
            f"{lump_sums.min():,.0f} to {lump_sums.max():,.0f}",
            lump_sums.min() > 0,
        ),
        _claim(
            "Fines that come from the baseline make the profit",
            "the essential reason for it",
            f"without them, {words.number(without.min())} to {words.number(without.max())}",
            without.max() < 0,
            f"In every scenario, at least {np.floor(100 * error_share.min()):.0f}% of fines are "
            "for orders obeyed in full.",
        ),
        _figure(
            "Profit gained by paying per order",
            85,
            gain("OC", "LC", starts),
            "The gain is the stock that is never ordered. More of it is ordered here.",
            "%",
        ),
        _figure(
            "Profit gained by lifting the stock limit, monthly orders",
            3.93,
            gain("OB", "OC", starts[:2]),
            "Chapter 9 names no timing. Its figure is the mean of the two monthly scenarios; the "
            "two block ones gain 12% in its tables.",
            "%",
        ),
        _claim(
            "Sharing by standard deviation earns more than by mean load",
            "in all six pairs",
            f"by {min(by_sd):,.0f} to {max(by_sd):,.0f}",
            min(by_sd) > 0,
            "The lead is several times as large in the thesis.",
        ),
        _claim(
            "Sharing by flexible load earns less than by standard deviation",
            "in both pairs",
            f"by {min(dynamic):,.0f} to {max(dynamic):,.0f}",
            min(dynamic) > 0,
        ),
        _claim(
            "Sharing by mean load is the least even for consumers",
            "Figure 8.7",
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
            "0.15 to 0.05, SMOB to SBOB",
            f"{own['SMOB']:.3f} to {own['SBOB']:.3f}",
            own["SBOB"] < 0.75 * own["SMOB"],
            "Taken to hold if it falls by a quarter. Nothing in the text explains so large a fall.",
        ),
        _claim(
            "Sharing out 125% of the stock is enough",
            "no consumer runs out",
            f"someone runs out in {(roomy > 0).sum()} of {len(roomy)} years",
            not roomy.any(),
            f"In SBOC. With 100%, someone does in {(tight > 0).sum()}.",
        ),
        _claim(
            "Gaming the band moves money to consumers",
            "a risk, not simulated",
            f"consumers {words.number(change['consumer_profit'], signed=True)}, "
            f"aggregator {words.number(change['profit'], signed=True)}",
            change["consumer_profit"] > 0 > change["profit"],
            "All consumers cut 90% of each order in SBOB. Added fines take back their added pay. "
            "They still save the effort, which is not priced.",
        ),
    ]


def _errata() -> list[Row]:
    dbob, copied = REVENUES.loc["DBOB"], REVENUES.loc["MBOC"]
    fines = dbob["profit"] - INCOME + dbob["consumer_pay"] + dbob["own_penalty"]
    found = [
        PAPER.erratum(
            "Table 8.2: MBOC's fines, as non-performance a MWh ordered",
            round(copied["consumer_penalties"] / PENALTY / copied["consumer_pay"], 3),
            _CONSUMERS_RATIOS["MBOC"],
            with_slip=_CONSUMERS_RATIOS["DMOB"],
            within=0.005,
            data="paper",
            note="The MBOC row equals Table 8.10's DMOB row. It implies ratios of 0.33 and 0.15, "
            "which Table 8.13 gives for DMOB; for MBOC it gives 0.31 and 0.13. So MBOC's row is "
            "probably the copy.",
        ),
        PAPER.erratum(
            "Table 8.10: DBOB's income from consumers",
            dbob["consumer_penalties"],
            fines,
            with_slip=dbob["profit"],
            within=0.02,
            data="paper",
            note="It repeats the profit. The row adds up with 6,913.49 − 14,400 + 13,351.43 + "
            "878.98, which Table 8.15's −19.26% confirms. Table 8.11 inherits the slip.",
        ),
    ]
    for code in ("MBOB", "SBOB"):
        penalty, ordered = REVENUES.loc[code, ["own_penalty", "consumer_pay"]]
        found.append(
            PAPER.erratum(
                f"Table 8.13: the aggregator's non-performance a MWh ordered, {code}",
                0.07,
                penalty / PENALTY / ordered,
                with_slip=penalty / ordered,
                within=0.005,
                data="paper",
                note=f"Table 8.8 gives {penalty / PENALTY:,.2f} / {ordered:,.2f}. The penalty "
                "seems not to have been divided by its price of 1.5.",
            )
        )
    sboc = REVENUES.loc["SBOC"]
    swapped = PAPER.erratum(
        "Table 8.15: SBOC's gain in profit at a ratio of 1.7",
        14.52,
        100 * (6794.80 / sboc["profit"] - 1),
        with_slip=100 * (7361.05 / sboc["consumer_penalties"] - 1),
        within=0.01,
        unit="%",
        data="paper",
        note="Tables 8.14 and 8.2 give 6,794.80 / 6,272.34 for profit, and 7,361.05 / 6,427.81 "
        "for income from consumers. The row's two columns seem to be swapped.",
    )
    return [*found, swapped]
