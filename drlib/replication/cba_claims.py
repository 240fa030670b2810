"""Lee (2019): the paper's three cases, and each claim of its Table 1."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from drlib import cba, series
from drlib.cba.sensitivity import PAPER_BETAS
from drlib.errors import InputError
from drlib.replication.report import PAPERS
from drlib.replication.sources import open_series
from drlib.replication.verdicts import Basis, Paper, Row

PAPER = Paper(PAPERS["cba"])
# The load, with the weeks that its baseline looks back on, and then the prices.
FILES = {
    "korea": [
        ("korea_demand.csv", "korea_load", "load", ("2016-07-11", "2016-08-13"), None),
        ("korea_smp_2016.csv", "korea_prices", "price", ("2016-01-01", "2017-01-01"), "KRW"),
    ],
    "france": [
        ("france_load.csv", "france_load", "load", ("2015-12-14", "2016-01-19"), None),
        ("france_day_ahead.csv", "france_prices", "price", ("2016-01-01", "2017-01-01"), "EUR"),
    ],
}
ACCURATE = "kpx_wma_saa"


@dataclass(frozen=True)
class Market:
    """One of the paper's three cases, on the real series if they are there."""

    name: str
    load: pd.Series
    prices: pd.Series
    holidays: pd.DatetimeIndex
    synthetic: bool

    @classmethod
    def open(cls, name: str) -> "Market":
        load, prices = (open_series(*file) for file in FILES[name.partition("_")[0]])
        return cls(
            name, load.values, prices.values, load.holidays, load.synthetic or prices.synthetic
        )

    def basis(self, *, fitted: bool = False) -> dict[str, Any]:
        """The examples are shaped around the paper's events, so every row on them is fitted.

        So is every Korean row, as the baseline's adjustment was chosen with the paper's θ in view.
        """
        data: Basis = "synthetic" if self.synthetic else "real"
        return {"data": data, "fitted": fitted or self.synthetic or self.name == "korea"}

    def run(self, *, tou: bool = False, form: str = "linear", **rules: Any) -> cba.Result:
        programme = replace(cba.adapt(self.name, self.prices, time_of_use=tou), **rules)
        start, end, _ = cba.PAPER_EVENTS[self.name]
        return cba.evaluate(
            self.load, self.prices, start, end, programme, form=form, holidays=self.holidays
        )

    def price_on(self, day: object) -> float:
        """The mean price in the event's hours of another day."""
        start, end, _ = cba.PAPER_EVENTS[self.name]
        moved = pd.Timestamp(day) - start.normalize()
        prices = series.between(self.prices, start + moved, end + moved).dropna()
        if prices.empty:
            raise InputError(
                f"The replication report needs the price at {start + moved:%Y-%m-%d %H:%M}. Add it "
                f"to {FILES[self.name.partition('_')[0]][1][0]}."
            )
        return float(prices.mean())

    def as_interval_ends(self) -> "Market":
        """The load with its labels read as the ends of their intervals, which RTE's may be."""
        return replace(self, load=self.load.shift(-1))

    def claim(
        self,
        item: str,
        result: cba.Result,
        published: float | None,
        *,
        moves: str,
        against: cba.Result | None = None,
        **more: Any,
    ) -> Row:
        """A claim that households take part up to the `published` β, or that none does.

        It also says how the points move on the cost-benefit plane: from those of the case that it
        is set `against`, or else as β rises.
        """
        highest = max((b for b in PAPER_BETAS if result.vary(beta=b).takes_part), default=None)
        moved = _movement(against, result) if against else _movement(result, result.vary(beta=1.5))
        return PAPER.claim(
            f"Table 1, who takes part in {item}",
            f"{_who(published)}; points move {moves}",
            f"{_who(highest)}; points move {' and '.join(moved)}",
            holds=highest == published and moved[0] in moves.split(" or "),
            **self.basis(),
            **more,
        )


def korean_claims(korea: Market) -> list[Row]:
    flat, tou = korea.run(), korea.run(tou=True)
    rates = "The paper does not print its rates; these are KEPCO's summer rates for businesses."
    claims = [
        korea.claim("Korea: inconvenience β from 0.5 to 1.5", flat, 0.5, moves="up"),
        korea.claim(
            "Korea: time-of-use tariff",
            tou,
            0.6,
            against=flat,
            moves="down",
            note=rates,
            unpublished=True,
        ),
        korea.claim(
            "Korea: exponential inconvenience, on time of use",
            korea.run(tou=True, form="exponential"),
            1.5,
            against=tou,
            moves="down",
            note="Rests on the form 2^(d − 2) and on those rates. The paper prints neither.",
            unpublished=True,
        ),
    ]
    for which, day, highest, moves in [
        ("highest", "2016-01-27", 0.8, "right"),
        ("lowest", "2016-02-08", None, "left"),
    ]:
        price = korea.price_on(day)
        note = f"The event's hours on {day}, the paper's day: {price:.2f} ₩/kWh on average."
        item, priced = f"Korea: {which} prices", flat.vary(price=price)
        claims.append(korea.claim(item, priced, highest, against=flat, moves=moves, note=note))
    return claims


def french_claims(shed: Market, shift: Market) -> list[Row]:
    year = shed.prices.loc["2016"]
    days = {"highest": year.idxmax().date(), "lowest": year.idxmin().date()}
    ends = shed.as_interval_ends().run()
    decision = "takes part" if ends.vary(beta=1).takes_part else "stays out"
    edge = (
        "At β = 1 shedding costs nothing, so the sign of a tiny credited reduction decides. If the "
        f"load's labels are interval ends, that household {decision}."
    )
    # The highest β that takes part: in the reference, with the accurate baseline, and at the
    # highest and lowest prices.
    published = {"shedding": (1.0, 1.1, 1.5, 0.7), "shifting": (None, None, 1.5, None)}
    claims = []
    for market, (name, (usual, better, *extremes)) in zip(
        [shed, shift], published.items(), strict=True
    ):
        flat, accurate = market.run(), market.run(baseline=ACCURATE)
        tou, both = market.run(tou=True), market.run(tou=True, baseline=ACCURATE)
        label, claim = f"France, {name}:", partial(market.claim, against=flat)
        close_call: dict[str, Any] = {"note": edge, "unpublished": True} if market is shed else {}
        claims += [
            market.claim(
                f"{label} inconvenience β from 0.5 to 1.5", flat, usual, moves="up", **close_call
            ),
            claim(f"{label} accurate baseline", accurate, better, moves="right"),
            claim(f"{label} time-of-use tariff", tou, usual, moves="up or down", **close_call),
            claim(f"{label} time of use and accurate baseline", both, better, moves="right"),
        ]
        if market is shift:
            claims.append(
                market.claim(
                    f"{label} exponential inconvenience, on time of use",
                    market.run(tou=True, form="exponential"),
                    None,
                    against=tou,
                    moves="down",
                    note="Rests on the form 2^(d − 2), as the paper prints none.",
                    unpublished=True,
                )
            )
        for (which, day), highest, moves in zip(
            days.items(), extremes, ["right", "left"], strict=True
        ):
            price = market.price_on(day)
            claims.append(
                market.claim(
                    f"{label} {which} prices, accurate baseline",
                    accurate.vary(price=price),
                    highest,
                    against=accurate,
                    moves=moves,
                    note=f"The paper names no day. This is the event's hour on {day}, the day of "
                    f"the year's {which} price: {1000 * price:.2f} €/MWh.",
                    unpublished=True,
                )
            )
    return claims


def _who(highest: float | None) -> str:
    if highest is None:
        return "none takes part"
    return "all take part" if highest == PAPER_BETAS[-1] else f"β up to {highest:.1f} takes part"


def _movement(before: cba.Result, after: cba.Result) -> list[str]:
    """How a point moves, sideways first. Cost is for each kWh, as a baseline also sets the cut."""
    old, new = (result.cost.mean() / result.required.sum() for result in (before, after))
    ways = [("right", "left", after.benefit - before.benefit), ("up", "down", new - old)]
    moves = [more if change > 0 else less for more, less, change in ways if abs(change) > 1e-9]
    return moves or ["nowhere"]
