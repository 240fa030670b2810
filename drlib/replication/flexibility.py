"""Broka, Baltputnis and Sauhats (2019): implicit against explicit response with storage heaters.

The paper's scenario generator and heat demand are unpublished, so rows on ours count as synthetic.
"""

import pandas as pd

from drlib import flexibility, words
from drlib.flexibility import Cases, Setup
from drlib.replication.report import PAPERS
from drlib.replication.sources import open_series
from drlib.replication.verdicts import Paper, Row
from drlib.series import between

PAPER = Paper(PAPERS["flexibility"])
SCENARIOS, FEW = 125, 20  # enough to put the mean benefit within about 1.5%; and for side checks

YEAR = "2017-11-01", "2018-11-01"  # of the prices behind Table I
EXPLICIT = {"Original": 321.05, "Rescheduled": 316.15}  # € a year, after the fixed cost
IMPLICIT, BEFORE_FIXED_COST = 74.67, 336.16
PARTS = {"balancing": 423.66, "efficiency": -28.47, "price_variation": -59.03}  # Figure 6
LARGEST_DEVIATION = 0.0131  # among ten runs of 1,000 scenarios
# Table III: a column of `simulate`, its name and unit, then the original and rescheduled values.
TABLE_III = [
    ("increases", "Increases", "events", 431, 386),
    ("reductions", "Reductions", "events", 222, 154),
    ("increase_kwh", "Energy of increases", "kWh", 3130, 3260),
    ("reduction_kwh", "Energy of reductions", "kWh", 1040, 1300),
    ("increase_per_mwh", "Benefit of increases", "€/MWh", 80.95, 76.97),
    ("reduction_per_mwh", "Benefit of reductions", "€/MWh", 84.60, 65.44),
]
_CHOSEN = (
    "The paper gives neither the winter demand, nor the default charging, nor whether events may "
    "overlap. The last two were chosen here with Table III in view, so no balancing figure counts "
    "as reproduced."
)


def table_iii(cases: Cases) -> pd.DataFrame:
    """Table III beside the means of `cases`, a row a figure."""
    means = cases.original.mean(), cases.rescheduled.mean()
    listed = [
        (name, unit, schedule, published, ours[column])
        for column, name, unit, *values in TABLE_III
        for schedule, published, ours in zip(EXPLICIT, values, means, strict=True)
    ]
    return pd.DataFrame(listed, columns=["figure", "unit", "schedule", "published", "computed"])


def rows() -> list[Row]:
    cases = flexibility.four_cases(scenarios=SCENARIOS)
    return [*_conclusions(cases), *_benefits(cases), *_events(cases), *_precision(cases)]


def _euros(amount: float, *, signed: bool = False) -> str:
    return words.money(amount, "EUR", signed=signed)


def _conclusions(cases: Cases) -> list[Row]:
    before, after = cases.original.mean(), cases.rescheduled.mean()
    ratio = after["implicit_benefit"] / (after["explicit_benefit"] + after["fixed_cost"])
    change = cases.interaction.mean() / before["explicit_benefit"]
    published_change = EXPLICIT["Rescheduled"] / EXPLICIT["Original"] - 1
    other = flexibility.four_cases(Setup().change(overlap=True, charge_hours=1), scenarios=FEW)
    other_change = other.interaction.mean() / other.gains["explicit"].mean()
    moved = (_positions(implicit=True) - _positions(implicit=False)).abs()
    return [
        PAPER.claim(
            "Conclusion 1: following prices (implicit) pays comparably to balancing (explicit)",
            f"{words.percent(IMPLICIT / BEFORE_FIXED_COST)} of it",
            f"{words.percent(ratio)} of it",
            holds=ratio >= IMPLICIT / BEFORE_FIXED_COST / 1.5,
            data="synthetic",
            unpublished=True,
            note="Both are before the fixed cost. The paper does not define comparable; the test "
            "here is two thirds of its own ratio. The implicit benefit rests on the unpublished "
            "winter demand.",
        ),
        PAPER.claim(
            "Conclusion 2: rescheduling does not harm the explicit benefit",
            f"it changes by {words.percent(published_change, 1, signed=True)}",
            f"it changes by {words.percent(change, 1, signed=True)}",
            holds=change >= published_change,
            data="synthetic",
            fitted=True,
            note="The sign rests on rules that the paper leaves open. If the heaters charge flat "
            "out by default and events may overlap, the change is "
            f"{words.percent(other_change, 1, signed=True)}.",
        ),
        PAPER.claim(
            "Conclusion 3: rescheduling most affects the cash flows at the retail price",
            "retail flows move most",
            f"{moved.idxmax()} moves most",
            holds="retail" in moved.idxmax(),
            data="synthetic",
            fitted=True,
            note="Of the five terms of equations 1 and 2, in four scenarios. They move by: "
            + "; ".join(f"{name}, {_euros(value)}" for name, value in moved.items())
            + ".",
        ),
    ]


def _positions(*, implicit: bool) -> pd.Series:
    """The yearly size of each term of equations 1 and 2."""
    years = [flexibility.trace(implicit=implicit, scenario=number) for number in range(4)]
    hours = pd.concat(years, ignore_index=True)
    retail, price = Setup().terms.retail(hours["day_ahead"]), hours["balancing_price"]
    event, recovery = hours["event"], hours["recovery"]
    terms = {
        "balancing paid for increases": event.clip(lower=0) * price,
        "retail saved after increases": recovery.clip(upper=0) * retail,
        "balancing earned by reductions": event.clip(upper=0) * price,
        "retail saved in reductions": event.clip(upper=0) * retail,
        "retail paid after reductions": recovery.clip(lower=0) * retail,
    }
    return pd.DataFrame(terms).sum().abs() / len(years)


def _benefits(cases: Cases) -> list[Row]:
    before, after = cases.original.mean(), cases.rescheduled.mean()
    fitted = [
        ("Explicit benefit, original schedule", EXPLICIT["Original"], before, "explicit_benefit"),
        ("Explicit benefit, rescheduled", EXPLICIT["Rescheduled"], after, "explicit_benefit"),
        *(
            (
                f"Figure 6: the {part.replace('_', '-')} part of the explicit benefit",
                euros,
                after,
                part,
            )
            for part, euros in PARTS.items()
        ),
    ]
    balancing = [
        PAPER.figure(
            item,
            published,
            ours[column],
            unit="€",
            data="synthetic",
            fitted=True,
            unpublished=True,
            note=f"The mean of {SCENARIOS} scenarios. {_CHOSEN}",
        )
        for item, published, ours, column in fitted
    ]

    data = open_series(
        "baltic_day_ahead.csv#lv_price_eur_per_mwh",
        "baltic_prices#day_ahead_eur_per_mwh",
        "price",
        YEAR,
        "EUR",
    )
    prices = data.values if data.synthetic else between(data.values, *YEAR)
    on_series = _saving(1, day_ahead=prices)
    jagged = _saving(FEW, hourly_persistence=0, daily_noise=0, hourly_noise=0.31)
    return [
        *balancing,
        PAPER.figure(
            "Implicit benefit, on generated prices",
            IMPLICIT,
            after["implicit_benefit"],
            unit="€",
            data="synthetic",
            unpublished=True,
            note="It rests on the winter demand and on how prices move from hour to hour, and the "
            f"paper gives neither. The same noise drawn afresh each hour gives {_euros(jagged)}.",
        ),
        PAPER.figure(
            "Implicit benefit, on a year's price series",
            IMPLICIT,
            on_series,
            unit="€",
            data="synthetic" if data.synthetic else "real",
            fitted=data.synthetic,  # the example is shaped to Table I
            unpublished=True,
            note=f"{data.label}. The paper gives no winter demand. With 110 kWh a day in place of "
            f"our {Setup().asset.winter_kwh:g}, it is "
            f"{_euros(_saving(1, day_ahead=prices, winter_kwh=110))}.",
        ),
    ]


def _saving(scenarios: int, **changes: object) -> float:
    setup = Setup().change(events_a_week=0, **changes)
    runs = flexibility.simulate(implicit=True, scenarios=scenarios, setup=setup)
    return float(runs["implicit_benefit"].mean())


def _events(cases: Cases) -> list[Row]:
    table = table_iii(cases)
    sums = table.groupby(["unit", "schedule"])[["published", "computed"]].sum()
    events, energy = (
        sums.loc[unit].loc["Rescheduled"] / sums.loc[unit].loc["Original"] - 1
        for unit in ("events", "kWh")
    )
    published, computed = (
        f"events {words.percent(events[side], signed=True)}, "
        f"energy {words.percent(energy[side], signed=True)}"
        for side in ("published", "computed")
    )
    schedules = {"Original": "original schedule", "Rescheduled": "rescheduled"}
    return [
        *(
            PAPER.figure(
                f"Table III: {row.figure.lower()} in load, {schedules[row.schedule]}",
                row.published,
                row.computed,
                unit=row.unit,
                data="synthetic",
                fitted=True,
                unpublished=True,
                note="The default charging and the rule on overlapping events were chosen with "
                "this table in view.",
            )
            for row in table.itertuples()
        ),
        PAPER.claim(
            "Rescheduling gives fewer balancing events but more energy",
            published,
            computed,
            holds=events["computed"] < 0 < energy["computed"],
            data="synthetic",
            fitted=True,
            note="The change in Table III's totals.",
        ),
    ]


def _precision(cases: Cases) -> list[Row]:
    benefit = cases.original["explicit_benefit"]
    margin = 1.96 * benefit.std() / 1000**0.5 / benefit.mean()
    return [
        PAPER.claim(
            "1,000 scenarios are enough for the mean benefit",
            f"ten runs within {words.percent(LARGEST_DEVIATION, 2)}",
            f"19 runs in 20 within {words.percent(margin, 2)}",
            holds=margin <= LARGEST_DEVIATION,
            data="synthetic",
            fitted=True,
            note="From the spread of the explicit benefit across our scenarios, which may be "
            "narrower than the paper's.",
        ),
    ]
