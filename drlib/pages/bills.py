"""The price-response page's section on bills: four tariffs for one meter."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from drlib import ces, charts, series, tariffs, ui, words
from drlib.datasets import Dataset
from drlib.errors import InputError
from drlib.reading.tariff import parse_tariff
from drlib.series.clock import DAY

EXAMPLE = """# An invented example. Edit it.
currency = "USD"
price = 0.06
standing_charge = 0.40

[[periods]]
price = 0.20
hours = [16, 19]
days = "working"
"""


@dataclass(frozen=True)
class Offers:
    """The load that has prices, the tariffs by name, and what it took to set them side by side."""

    load: pd.Series
    tariffs: dict[str, Any]
    notices: tuple[str, ...]


def controls() -> list[ui.Control]:
    return [
        ui.Slider(
            "flat",
            "Flat price",
            1,
            70,
            step=0.1,
            default=10,
            unit="US¢/kWh",
            help="The dynamic price has the same mean over time.",
        ),
        ui.Slider(
            "following",
            "Dynamic part",
            0.1,
            1,
            step=0.05,
            default=0.4,
            format=".0%",
            help="The share of that mean that follows the market. Assumed.",
        ),
        ui.Data("wholesale", "Market", "price", default=("pjm_day_ahead.csv", "pjm_like_prices")),
        ui.Text(
            "own",
            "Your own tariff",
            default=EXAMPLE,
            help="As TOML, or paste the JSON of a record from OpenEI's Utility Rate Database.",
        ),
    ]


def market(meter: Dataset, wholesale: Dataset) -> series.Aligned:
    return series.align(meter.values, wholesale.values, move_prices=True)


def offers(
    market: series.Aligned, tariff: ces.Tariff, flat: float, following: float, own: str
) -> Offers:
    load, notices = market.load.mask(market.prices.isna()), []
    if not (mean := market.prices.mean()) > 0:
        raise InputError("The market's mean price is not above zero. Choose another market.")
    flat, shape = flat / 100, market.prices / mean
    shape.attrs = market.prices.attrs | {"currency": None}  # only its shape is used
    dynamic = tariffs.Tariff(flat * (1 - following), wholesale=flat * following * shape)
    named: dict[str, Any] = {
        "Flat": tariffs.Tariff(flat, currency="USD"),
        "Time of use": tariff,
        "Dynamic": replace(dynamic, currency="USD"),
    }
    if not own.strip():
        return Offers(load, named, ())
    label = "The example" if own == EXAMPLE else "Your own"
    try:
        yours = parse_tariff(own, market.prices)
        cost = ces.bills(load, {label: yours}, 0, 0).at[label, "before"]
    except InputError as reason:
        return Offers(load, named, (f"Your own tariff is left out. {reason}",))
    if yours.currency != "USD":
        foreign = f"is in {yours.currency}" if yours.currency else "names no currency"
        why = f"Your own tariff {foreign}, and no exchange rate is assumed."
        if not (cost > 0 and (drawn := load.clip(lower=0).sum()) > 0):
            unscaled = "It is left out, since the others cannot be scaled to its bill."
            return Offers(load, named, (f"{why} {unscaled}",))
        rate = cost / (flat * drawn)
        named = {k: tariffs.as_tariff(v).converted(rate, yours.currency) for k, v in named.items()}
        levels = dict(zip(("peak", "shoulder", "off_peak"), tariff.levels, strict=True))
        scaled = {name: rate * price for name, price in levels.items()}
        named["Time of use"] = replace(tariff, **scaled, currency=yours.currency)
        notices.append(
            f"{why} So the other three are scaled until the flat one costs the same as yours "
            "without shifting. This compares the tariffs' shapes, and not their levels."
        )
    return Offers(load, named | {label: yours}, tuple(notices))


def bills(
    costs: pd.DataFrame, london: pd.DataFrame, offers: Offers, market: series.Aligned
) -> list[Any]:
    """Two tables of `ces.bills`: for the page's household, and at London's response."""
    currency, flat = costs.attrs["currency"], costs.at["Flat", "before"]
    if not flat > 0:
        raise InputError("The load never draws any power. Choose another meter.")
    cases = {"Without shifting": costs["before"], "At London's response": london["after"]}
    table = pd.DataFrame(cases | {"At your setting": costs["after"]})

    def cheapest(totals: pd.Series) -> str:
        name = totals.round(9).idxmin()
        if name == "Flat":
            return "the flat tariff is cheapest"
        saving = words.quantity(1 - totals[name] / flat, "share")
        called = "the dynamic tariff" if name == "Dynamic" else name.lower()
        return f"{called} is cheapest, at {saving} below flat"

    def shown(total: float) -> str:
        change = words.percent(total / flat - 1, 1, signed=True)
        return words.money(total, currency) + (f" ({change})" if change != "0.0%" else "")

    days = max(round(len(offers.load) * series.step_of(offers.load) / DAY), 1)
    period = words.count(days, "day")
    scaled = "" if currency == "USD" else ", scaled to match yours,"
    return [
        ui.Answer(
            f"Over {period} the flat tariff{scaled} costs {words.money(flat, currency)}. "
            f"Without shifting, {cheapest(costs['before'])}. "
            f"With the shift set above, {cheapest(costs['after'])}."
        ),
        charts.ces.offers(table, currency),
        ui.Table(table.map(shown).rename_axis("Tariff"), f"The bill for {period}, against flat"),
        [ui.Notice(note) for note in offers.notices],
        " ".join([*market.notes, *costs.attrs["notes"]]) or None,
    ]
