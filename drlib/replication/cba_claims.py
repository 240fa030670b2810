"""Lee (2019): the paper's three cases, its conclusions, and each claim of its Table 1."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import pandas as pd

from drlib import baselines, cba, series, words
from drlib.cba.sensitivity import PAPER_BETAS
from drlib.errors import InputError
from drlib.replication.report import PAPERS
from drlib.replication.sources import open_series
from drlib.replication.verdicts import Basis, Paper, Range, Row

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
WINDOWS = [(4, 1), (3, 0), (1, 0)]  # other hours before the event that may adjust that baseline


@dataclass(frozen=True)
class Market:
    """One of the paper's three cases, on the real series if they are there."""

    name: str
    load: pd.Series
    prices: pd.Series
    holidays: pd.DatetimeIndex
    synthetic: bool
    accurate: baselines.Rule | str = ACCURATE
    _runs: dict[Any, cba.Result] = field(default_factory=dict, init=False)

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

    def run(
        self, *, tou: bool = False, form: str = "linear", accurate: bool = False, **rules: Any
    ) -> cba.Result:
        """The paper's event. `accurate` takes the Korean baseline, which Korea always does."""
        if accurate or self.name == "korea":
            rules = {"baseline": self.accurate} | rules
        if (key := (tou, form, *rules.items())) not in self._runs:
            programme = replace(cba.adapt(self.name, self.prices, time_of_use=tou), **rules)
            start, end, _ = cba.PAPER_EVENTS[self.name]
            self._runs[key] = cba.evaluate(
                self.load, self.prices, start, end, programme, form=form, holidays=self.holidays
            )
        return self._runs[key]

    def adjusted(self, before: tuple[int, int] | None) -> "Market":
        """With the Korean baseline adjusted over other hours before the event, or not at all."""
        adjustment = baselines.Adjustment(before=before) if before else None
        return replace(self, accurate=replace(baselines.RULES[ACCURATE], adjustment=adjustment))

    def tried(self, measure: Callable[["Market"], float], *, reciprocal: bool = False) -> Range:
        """A measure under each other reading of the baseline, whose details the paper omits."""
        text = "adjusting the Korean baseline over the last 1 or 3 hours, or from 4 to 1 before"
        if self.name != "korea":
            text += "; counting holidays as working days; and load stamped at interval ends"
        return Range(text, map(measure, self._readings), reciprocal)

    @cached_property
    def _readings(self) -> list["Market"]:
        others = [self.adjusted(window) for window in WINDOWS]
        if self.name == "korea":
            return others
        ends = self.as_interval_ends()
        return [*others, ends, *(replace(m, holidays=m.holidays[:0]) for m in (self, ends))]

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
        case: Callable[["Market"], cba.Result],
        published: float | None,
        *,
        moves: str,
        against: cba.Result | None = None,
        others: tuple[str, Iterable[float | None]] | None = None,
        figure: str = "",
        note: str = "",
    ) -> Row:
        """A claim that in a `case` households take part up to the `published` β, or none does.

        It also says how the points move on the cost-benefit plane: from those of the case that it
        is set `against`, or else as β rises. `others` names an unpublished input of this case
        alone, and gives the highest β that takes part over its range.
        """
        result = case(self)
        moved = _movement(against, result) if against else _movement(result, result.vary(beta=1.5))

        def agrees(beta: float | None) -> bool:
            return beta == published and moved[0] in moves.split(" or ")

        return PAPER.claim(
            f"Table 1, who takes part in {item}",
            f"{_who(published)}; points move {moves}",
            f"{_who(found := _highest(result))}; points move {' and '.join(moved)}",
            holds=agrees(found),
            unpublished=Range(others[0], map(agrees, others[1]))
            if others
            else self.tried(lambda market: agrees(_highest(case(market)))),
            source=f"Table 1, Figure {figure}" if figure else "Table 1",
            note=note,
            **self.basis(),
        )


def conclusions(korea: Market, shed: Market, shift: Market) -> list[Row]:
    """Those of the abstract and section V. Table 1's rows test their details."""
    markets = korea, shed, shift
    claim: Callable[..., Row] = partial(PAPER.claim, conclusion=True)
    every = korea.basis() | (shed.basis() if shed.synthetic else {})
    near = [_share_nearby(market.run()) for market in (korea, shift)]
    flat, tou = ([_joiners(market.run(tou=tou)) for market in markets] for tou in (False, True))
    linear, exponential = (_joiners(korea.run(tou=True, form=f)) for f in ("linear", "exponential"))
    poor, good = shed.run(), shed.run(accurate=True)
    untaxed = shed.run(accurate=True, transfer=0.0)
    cheap, dear = (
        [_joiners(_at_extreme(market, which)) for market in markets]
        for which in ("lowest", "highest")
    )
    of_eleven = "Households of 11, with β from 0.5 to 1.5, that take part"
    in_turn = f"{of_eleven} in Korea, French shedding and French shifting:"
    return [
        claim(
            "Households shift their load to just before or after the event",
            "to the nearest slots",
            f"{words.percent(near[0])} in Korea, {words.percent(near[1])} in France",
            holds=min(near) >= 0.75,
            note="The share that lands within two slots. Three quarters counts as holding.",
            source="Figure 1, Figure 3",
            **every,
        ),
        claim(
            "The degree of inconvenience decides who takes part",
            "1 of 11 in Korea, 6 of 11 in French shedding",
            f"{flat[0]} of 11 in Korea, {flat[1]} of 11 in French shedding",
            holds=all(0 < count < len(PAPER_BETAS) for count in flat[:2]),
            note=f"{of_eleven}. It holds if some do and some do not.",
            **every,
        ),
        claim(
            "The form of the inconvenience changes who takes part",
            "2 of 11 if linear, 11 if exponential",
            f"{linear} of 11 if linear, {exponential} if exponential",
            holds=exponential > linear + 1,
            note="In Korea, on time of use. It holds if two or more join. The paper prints no "
            "exponential form, and ours was chosen to cost less near the event, as it says.",
            **korea.basis(),
        ),
        claim(
            "An accurate baseline raises the reward, and draws households in",
            "7 of 11 take part, up from 6",
            f"{_joiners(good)} of 11 take part, against {_joiners(poor)}",
            holds=good.benefit > poor.benefit and _joiners(good) > _joiners(poor),
            note="French shedding, with the Korean baseline in place of the 10-day mean.",
            **shed.basis(),
        ),
        claim(
            "Mild time-of-use rates draw few households in",
            "8 of 33 take part, against 7 on a flat rate",
            f"{sum(tou)} of 33, against {sum(flat)}",
            holds=all(abs(new - old) <= 1 for new, old in zip(tou, flat, strict=True)),
            note=f"{in_turn} {_three(flat)} become {_three(tou)}. It holds if none changes by "
            "more than one.",
            **every,
        ),
        claim(
            "A high wholesale price draws households in",
            "26 of 33 take part at the highest, and 3 at the lowest",
            f"{sum(dear)} of 33, and {sum(cheap)}",
            holds=all(more > fewer for more, fewer in zip(dear, cheap, strict=True)),
            note=f"{in_turn} {_three(cheap)} at the year's lowest prices, and {_three(dear)} at "
            "its highest.",
            **every,
        ),
        claim(
            "France's transfer to the supplier discourages households",
            "it leaves too little",
            f"it takes {words.percent(1 - good.benefit / untaxed.benefit)} of the reward",
            holds=_joiners(untaxed) > _joiners(good),
            note=f"With the Korean baseline, {_joiners(good)} of 11 shed load, and "
            f"{_joiners(untaxed)} would without the transfer.",
            **shed.basis(),
        ),
    ]


def korean_claims(korea: Market) -> list[Row]:
    flat, tou = korea.run(), korea.run(tou=True)
    exponential = partial(Market.run, tou=True, form="exponential")
    rates = cba.adapt("korea", korea.prices, time_of_use=True).retail
    claims = [
        korea.claim(
            "Korea: inconvenience β from 0.5 to 1.5", Market.run, 0.5, moves="up", figure="5"
        ),
        korea.claim(
            "Korea: time-of-use tariff",
            partial(Market.run, tou=True),
            0.6,
            against=flat,
            moves="down",
            others=(
                "those rates 10% and 20% lower and higher",
                (_highest(korea.run(retail=rates * factor)) for factor in (0.8, 0.9, 1.1, 1.2)),
            ),
            note="The paper does not print its rates; these are KEPCO's summer rates for "
            "businesses.",
        ),
        korea.claim(
            "Korea: exponential inconvenience, on time of use",
            exponential,
            1.5,
            against=tou,
            moves="down",
            others=_other_forms(exponential(korea)),
            note="Rests on the form 2^(d − 2) and on KEPCO's rates. The paper prints neither.",
        ),
    ]
    for which, highest, moves in [("highest", 0.8, "right"), ("lowest", None, "left")]:
        day = _extreme_day(korea, which)
        price = korea.price_on(day)
        note = f"The event's hours on {day}, the paper's day: {price:.2f} ₩/kWh on average."
        item, priced = f"Korea: {which} prices", partial(_at_extreme, which=which)
        claims.append(korea.claim(item, priced, highest, against=flat, moves=moves, note=note))
    return claims


def french_claims(shed: Market, shift: Market) -> list[Row]:
    edge = "At β = 1 shedding costs nothing, so the sign of a tiny credited reduction decides."
    # The highest β that takes part: in the reference, with the accurate baseline, and at the
    # highest and lowest prices.
    published = {"shedding": (1.0, 1.1, 1.5, 0.7), "shifting": (None, None, 1.5, None)}
    accurate, tou = partial(Market.run, accurate=True), partial(Market.run, tou=True)
    claims = []
    for market, (name, (usual, better, *extremes)) in zip(
        [shed, shift], published.items(), strict=True
    ):
        label, claim = f"France, {name}:", partial(market.claim, against=market.run())
        sheds = market is shed
        claims += [
            market.claim(
                f"{label} inconvenience β from 0.5 to 1.5",
                Market.run,
                usual,
                moves="up",
                figure="8" if sheds else "9",
                note=edge * sheds,
            ),
            claim(
                f"{label} accurate baseline", accurate, better, moves="right", figure="10" * sheds
            ),
            claim(f"{label} time-of-use tariff", tou, usual, moves="up or down", note=edge * sheds),
            claim(
                f"{label} time of use and accurate baseline",
                partial(tou, accurate=True),
                better,
                moves="right",
                figure="" if sheds else "A.1",
            ),
        ]
        if not sheds:
            exponential = partial(tou, form="exponential")
            claims.append(
                market.claim(
                    f"{label} exponential inconvenience, on time of use",
                    exponential,
                    None,
                    against=tou(market),
                    moves="down",
                    others=_other_forms(exponential(market)),
                    figure="A.2",
                    note="Rests on the form 2^(d − 2), as the paper prints none.",
                )
            )
        for which, highest, moves in zip(
            ["highest", "lowest"], extremes, ["right", "left"], strict=True
        ):
            day = _extreme_day(market, which)
            claims.append(
                market.claim(
                    f"{label} {which} prices, accurate baseline",
                    partial(_at_extreme, which=which),
                    highest,
                    against=accurate(market),
                    moves=moves,
                    note=f"The paper names no day. This is the event's hour on {day}, the day of "
                    f"the year's {which} price: {1000 * market.price_on(day):.2f} €/MWh.",
                )
            )
    return claims


def _extreme_day(market: Market, which: str) -> str:
    """The day of 2016's "highest" or "lowest" price. The paper names Korea's."""
    if market.name == "korea":
        return "2016-01-27" if which == "highest" else "2016-02-08"
    year = market.prices.loc["2016"]
    return f"{year.idxmax() if which == 'highest' else year.idxmin():%Y-%m-%d}"


def _at_extreme(market: Market, which: str) -> cba.Result:
    return market.run(accurate=True).vary(price=market.price_on(_extreme_day(market, which)))


def _other_forms(result: cba.Result) -> tuple[str, Iterator[float | None]]:
    """Halving or doubling the form is the same as halving or doubling β."""
    return "the forms 2^(d − 3) and 2^(d − 1)", (_highest(result, factor) for factor in (0.5, 2))


def _highest(result: cba.Result, factor: float = 1) -> float | None:
    """The highest of the paper's βs that takes part. Cost rises with β, so it can bisect."""
    joining = bisect_left(
        PAPER_BETAS, True, key=lambda b: not result.vary(beta=factor * b).takes_part
    )
    return PAPER_BETAS[joining - 1] if joining else None


def _joiners(result: cba.Result) -> int:
    highest = _highest(result)
    return 0 if highest is None else sum(beta <= highest for beta in PAPER_BETAS)


def _three(counts: list[int]) -> str:
    return "{}, {} and {}".format(*counts)


def _share_nearby(result: cba.Result) -> float:
    """The share of the shifted load that lands within two slots of the event."""
    added, event = (result.load_with_event - result.load).clip(lower=0), result.required.index
    reach = 2 * result.programme.slot
    return float(added[event[0] - reach : event[-1] + reach].sum() / added.sum())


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
