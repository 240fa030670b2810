"""The comparison page: the same customers and prices under every programme."""

from typing import Any

import pandas as pd

from drlib import charts, compare, ui, words
from drlib.datasets import Dataset

MEASURES = {key: measure.label for key, measure in charts.compare.MEASURES.items()}
MOST_METERS = 60


def page() -> ui.Study:
    """The comparison page. Its dashboard's function returns `compare.accounts`."""
    return ui.Study(
        "compare",
        *_controls(),
        kind=pd.DataFrame,
        present=present,
        derived=[terms, setting, ranges, currency, first_meters],
        say=[losers, ledger, caveats],
        ending="print(result.T)",
        presets={
            "Homes in the trial": {"response": round(compare.TRIAL, 2)},
            "Its most flexible": {"response": round(compare.PLAUSIBLE[1], 2)},
        },
        reset="Back to the opening settings",
    )


def _controls() -> list[ui.Control]:
    return [
        ui.Slider(
            "response",
            "How much people respond",
            0.01,
            0.4,
            step=0.01,
            default=round(compare.TRIAL, 2),
            format=".0%",
            main=True,
            help="The use they move out of an hour that costs five times the usual price.",
        ),
        ui.Choice("measure", "Judge by", MEASURES, help="What the chart shows."),
        ui.Data("meters", "Customers", "portfolio", default="homes", fill=True),
        ui.Data("prices", "Wholesale prices", "price", default="english_prices", fill=True),
        ui.Slider(
            "events",
            "Events",
            1,
            30,
            default=10,
            rare=True,
            help="Two hours each, in the dearest hours.",
        ),
        ui.Slider(
            "markup",
            "Flat price over wholesale",
            1.5,
            6,
            step=0.5,
            default=3,
            rare=True,
            help="The rest pays for networks and taxes.",
        ),
        ui.Slider(
            "ratio",
            "Time of use: peak over off-peak",
            1,
            5,
            step=0.25,
            default=2,
            rare=True,
            help="In the day's four dearest hours.",
        ),
        ui.Slider(
            "share",
            "Customers' share of payments",
            0,
            1,
            step=0.05,
            default=0.8,
            format=".0%",
            rare=True,
            help="The aggregator keeps the rest.",
        ),
    ]


def terms(events: int, markup: float, ratio: float, share: float) -> dict[str, Any]:
    return {"events": events, "markup": markup, "peak_ratio": ratio, "share": share}


def setting(meters: Dataset, prices: Dataset, terms: dict[str, Any]) -> compare.Setting:
    return compare.prepare(
        meters.values, prices.values, **terms, holidays=meters.holidays, move_prices=True
    )


def ranges(setting: compare.Setting) -> pd.DataFrame:
    return compare.ranges(setting)


def currency(prices: Dataset) -> str | None:
    return prices.currency


def first_meters(setting: compare.Setting) -> pd.Index:
    return setting.loads.columns[:MOST_METERS]


def present(
    result: pd.DataFrame,
    setting: compare.Setting,
    ranges: pd.DataFrame,
    measure: str,
    currency: str | None,
) -> list[Any]:
    def best(column: str) -> tuple[Any, float]:
        key = result[column].drop("flat").fillna(0).idxmax()
        return compare.PROGRAMMES[key], result.loc[key, column]

    def fall(label: str, share: float, decimals: int, note: str) -> ui.Figure:
        return ui.Figure.of(label, -share, "share", note, text=words.percent(-share, decimals))

    (cutter, cut), (flattener, peak) = best("event_cut"), best("peak_cut")
    (saver, saving), (giver, gain) = best("saving_share"), best("customer_gain")
    each, days = gain / setting.loads.shape[1], len(setting.loads) // 24
    leaders = dict.fromkeys([cutter, flattener, saver, giver])
    return [
        ui.Answer(
            f"Use in the dearest hours falls most under {cutter.phrase}: by "
            f"{words.percent(cut, 1)}. The saving on wholesale power is "
            f"{words.percent(saving, 2)} at best, under {saver.phrase}."
        ),
        fall("Use in the dearest hours", cut, 1, cutter.name),
        fall("Peak demand", peak, 1, flattener.name),
        fall("Wholesale cost", saving, 2, saver.name),
        ui.Figure.of("Gain for each customer", each, currency or "¤", f"{giver.name}, {days} days"),
        charts.compare.ranking(result, ranges, measure, currency),
        ui.Row(*[ui.Link(f"The study behind {p.phrase}", p.study) for p in leaders]),
        [ui.Notice(note) for note in setting.notes if "do not overlap" in note],
    ]


def losers(each: pd.DataFrame, setting: compare.Setting) -> list[Any]:
    """How many meters of `compare.by_meter` each programme leaves worse off."""
    count, total = each.index.get_level_values("meter").nunique(), setting.loads.shape[1]
    worse = (each["customer_gain"] < 0).groupby("programme").sum()
    figures = [
        ui.Figure(programme.name, f"{worse[key]} of {count}", "are worse off")
        for key, programme in compare.PROGRAMMES.items()
        if programme.study
    ]
    return [figures, f"These are the first {count} meters of {total:,}." if total > count else None]


def ledger(accounts: pd.DataFrame, setting: compare.Setting, currency: str | None) -> list[Any]:
    """The accounts in full."""
    names = pd.Index([p.name for p in compare.PROGRAMMES.values()], name="Programme")
    money = {
        "bill": "Bills",
        "payments": "Payments to customers",
        "margin": "Retailer's margin",
        "aggregator_gain": "Aggregator's margin",
        "wholesale_cost": "Wholesale cost",
    }
    shares = {
        "event_cut": "Dearest hours cut",
        "peak_cut": "Peak cut",
        "rebound": "Rebound",
        "moved": "Energy moved",
    }
    table = accounts.set_axis(names)
    unsettled = table["unsettled"][table["unsettled"] > 0]
    return [
        ui.Table(
            table[list(money)].rename(columns=money).round(2),
            f"Money ({words.currency(currency)})",
        ),
        ui.Table((100 * table[list(shares)]).rename(columns=shares).round(2), "Load (%)"),
        [
            f"{name}: {n} of the events lacked a baseline, a reading or room to move load."
            for name, n in unsettled.items()
        ],
        " ".join(setting.notes),
    ]


def caveats() -> pd.DataFrame:
    """Where each programme is not like for like."""
    rows = [(p.name, p.caveat) for p in compare.PROGRAMMES.values() if p.caveat]
    return pd.DataFrame(rows, columns=["Programme", "Bear in mind"])
