"""Settle an event for one household, and decide whether it takes part."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from drlib import results, words
from drlib.cba import model
from drlib.cba.meter import History, Meter, Place, Prices, check_events
from drlib.cba.programmes import Programme, get_programme
from drlib.errors import InputError, check_choice, check_count, check_number
from drlib.results import Headline
from drlib.series import as_dates, check_series
from drlib.series.calendar import Dates
from drlib.series.clock import When

HIGHEST_BETA = 1e6


@dataclass(frozen=True, eq=False, repr=False)
class Result(results.Result):
    """One event for one household. Series are in kWh a slot; money is for the whole event.

    Arrays hold a value for each feasible draw, and `infeasible` counts the other draws.
    """

    beta: float
    share: float
    form: str
    _event: model.Event = field(repr=False)
    _day: pd.DatetimeIndex = field(repr=False)
    _spare: np.ndarray = field(repr=False)
    _notes: tuple[str, ...] = field(repr=False)
    _response: model.Response = field(init=False, repr=False)

    def __post_init__(self) -> None:
        check_household(self.beta, self.share, self.form)
        response = model.respond(self._event, self._spare, self.beta, self.form)
        if not response.feasible.any():
            raise InputError(self._why_no_room())
        object.__setattr__(self, "_response", response)

    def vary(
        self, *, beta: float | None = None, share: float | None = None, price: float | None = None
    ) -> "Result":
        """The same event and draws with another β, φ or flat wholesale price."""
        event = self._event
        if price is not None:
            flat = np.full_like(event.wholesale, check_number("price", price))
            event = replace(event, wholesale=flat)
        beta, share = self.beta if beta is None else beta, self.share if share is None else share
        return replace(self, beta=beta, share=share, _event=event)

    @property
    def programme(self) -> Programme:
        return self._event.programme

    @cached_property
    def load(self) -> pd.Series:
        """ℓ: the event's day, had there been no event."""
        return pd.Series(self._event.load, self._day, name="load")

    @cached_property
    def load_with_event(self) -> pd.Series:
        """ℓ′: the same day if the household takes part, averaged over the feasible draws."""
        event, response, load = self._event, self._response, self._event.load.copy()
        load[event.window] -= event.required
        if response.placed is not None:
            load[event.open_slots] += response.placed[response.feasible].mean(axis=0)
        return pd.Series(load, self._day, name="load_with_event")

    @cached_property
    def baseline(self) -> pd.Series:
        """CBL, in the event's slots."""
        return self._in_event(self._event.baseline, "baseline")

    @cached_property
    def required(self) -> pd.Series:
        """r: what the household really cuts."""
        return self._in_event(self._event.required, "required")

    @cached_property
    def credited(self) -> pd.Series:
        """r′: the cut plus the baseline's error. It can be negative."""
        return self._in_event(self._event.credited, "credited")

    @cached_property
    def wholesale(self) -> pd.Series:
        """SMP, per kWh."""
        return self._in_event(self._event.wholesale, "wholesale")

    @cached_property
    def retail(self) -> pd.Series:
        """p, per kWh, through the day."""
        return pd.Series(self._event.retail, self._day, name="retail")

    @property
    def minimum_base(self) -> float:
        return float(self._event.minimum_base)

    @property
    def transfer(self) -> float:
        """v·R′, which goes to the supplier."""
        return float(self.programme.transfer * self._event.credited.sum())

    @property
    def benefit(self) -> float:
        """ΔB: the credited reduction at the wholesale price, less the transfer."""
        return float(self._event.benefit)

    @property
    def payment(self) -> float:
        """φ·ΔB, which goes to the household. The aggregator keeps the rest of ΔB."""
        return self.share * self.benefit

    @property
    def bill_change(self) -> np.ndarray:
        return self._response.bill_change[self._response.feasible]

    @property
    def inconvenience(self) -> np.ndarray:
        return self._response.inconvenience[self._response.feasible]

    @property
    def cost(self) -> np.ndarray:
        """ΔC: the change in the bill plus the inconvenience."""
        return self._response.cost[self._response.feasible]

    @property
    def theta(self) -> np.ndarray:
        """ΔC / ΔB; NaN if ΔB is zero. "φ > θ" is the decision only while ΔB is positive."""
        return model.ratio(self.cost, self.benefit)

    @property
    def net_benefit(self) -> np.ndarray:
        return self.payment - self.cost

    @property
    def takes_part(self) -> bool:
        """Whether the mean net benefit is above zero."""
        return bool(self.net_benefit.mean() > 0)

    @property
    def threshold_price(self) -> float:
        """The flat wholesale price, per kWh, at which the mean net benefit is zero.

        The household takes part above it, or below it if the credited reduction is negative.
        It is NaN if the price makes no difference: when φ or the credited reduction is zero.
        """
        return float(model.threshold(self._event, self.cost.mean(), self.share))

    @property
    def draws(self) -> int:
        return len(self._spare)

    @property
    def infeasible(self) -> int:
        """The draws with too little spare capacity for the load to be shifted."""
        return int((~self._response.feasible).sum())

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each thing that the reader should know."""
        event, notes = self._event, list(self._notes)
        if self.infeasible:
            notes.append(
                f"In {self.infeasible:,} of {self.draws:,} draws the day has too little room for "
                f"the shifted load. Figures describe the other {self.draws - self.infeasible:,}."
            )
        if low := (event.asked < 0).sum():
            slots = words.count(low, "slot")
            notes.append(
                f"The baseline is under the minimum base in {slots}: nothing is cut there."
            )
        if high := (event.asked > event.required).sum():
            slots = words.count(high, "slot")
            notes.append(f"In {slots} the cut asked for is more than the load, and stops at it.")
        if (event.wholesale < self.programme.transfer).any():
            below = "under the transfer" if self.programme.transfer else "negative"
            notes.append(f"The wholesale price is {below}, so a credited kWh loses money.")
        if event.credited.sum() < 0:
            notes.append(
                "The baseline is so low that the credited reduction is negative: the higher the "
                "wholesale price, the worse off the household."
            )
        return tuple(notes)

    def to_frame(self) -> pd.DataFrame:
        """A row for each slot of the day: its `time`, loads in kWh, and prices per kWh.

        `baseline`, `required`, `credited` and `wholesale` are blank outside the event.
        """
        day = [self.load, self.load_with_event, self.retail]
        event = [self.baseline, self.required, self.credited, self.wholesale]
        columns = {column.name: column for column in day + event}
        return pd.DataFrame(columns).rename_axis("time").reset_index()

    def _title(self) -> str:
        decision = "takes part" if self.takes_part else "stays out"
        return f"{self.programme.name}, {words.day(self._day[0])}: the household {decision}"

    def _headlines(self) -> dict[str, Headline]:
        money = self.programme.currency or "¤"
        return {
            "required_kwh": Headline("Cut", self.required.sum(), "kWh"),
            "credited_kwh": Headline("Credited", self.credited.sum(), "kWh"),
            "payment": Headline("Payment", self.payment, money),
            "cost": Headline("Mean cost", self.cost.mean(), money),
            "net_benefit": Headline("Mean net benefit", self.net_benefit.mean(), money),
            "theta": Headline("Mean cost over benefit θ", self.theta.mean()),
            "threshold_price": Headline("Threshold price", self.threshold_price, f"{money}/kWh"),
        }

    def _in_event(self, values: np.ndarray, name: str) -> pd.Series:
        return pd.Series(values, self._day[self._event.window], name=name)

    def _why_no_room(self) -> str:
        where = "after" if self.programme.response == "postpone" else "outside"
        return (
            f"{self._day[0]:%Y-%m-%d} has no room {where} the event for the "
            f"{words.energy(self._event.required.sum())} to be shifted, in any of "
            f"{words.count(self.draws, 'draw')}. Choose a shorter or earlier event, another day, "
            "or a programme that sheds load."
        )


def evaluate(
    load: pd.Series,
    prices: Prices,
    start: When,
    end: When,
    programme: Programme | str,
    *,
    beta: float = 0.5,
    share: float = 1.0,
    draws: int = 1000,
    seed: int = 0,
    holidays: Dates = (),
    form: str = "linear",
    event_days: Dates = (),
) -> Result:
    """What an event from `start` to `end` is worth to the household that used `load` without it.

    prices      the wholesale price per kWh, as a Series or one flat number
    programme   a Programme, or "korea", "france_shed" or "france_shift"
    beta        β: the inconvenience of a kWh shed, or moved one slot, over its retail price
    share       φ: the household's share of the benefit
    draws       random sets of spare capacity, from `seed`
    form        how inconvenience grows with the distance d: "constant", "linear", "quadratic",
                or "exponential", which is 2^(d − 2)
    event_days  earlier events, which the baseline and the minimum base leave out

    The defaults are the paper's reference scenario.
    """
    load = check_series(load, "The load")
    (span,) = check_events(load, [(start, end)])
    meter = Meter.of(load, prices, get_programme(programme), span, holidays, event_days)
    place = meter.place(*span)
    return _settle(meter, place, meter.histories([place])[0], beta, share, form, draws, seed)


def evaluate_many(
    load: pd.Series,
    prices: Prices,
    events: Iterable[tuple[When, When]],
    programme: Programme | str,
    *,
    beta: float = 0.5,
    share: float = 1.0,
    draws: int = 1000,
    seed: int = 0,
    holidays: Dates = (),
    form: str = "linear",
    event_days: Dates = (),
) -> tuple[dict[pd.Timestamp, Result], dict[pd.Timestamp, str]]:
    """`evaluate` for each (start, end), with all their days added to `event_days`.

    Returns the results by start, and for each other event the reason why it has none, such as a
    gap in the load or no room to shift. Events may not share a day, as they would share its room.
    """
    load, programme = check_series(load, "The load"), get_programme(programme)
    check_household(beta, share, form)
    draws, seed = check_count("draws", draws, 1), check_count("seed", seed)
    if not isinstance(events, Iterable) or not (spans := check_events(load, list(events))):
        raise InputError("Give at least one event, in a list of (start, end).")
    called = [day for start, end in spans for day in {start.date(), (end - programme.slot).date()}]
    if len(set(called)) < len(called):
        raise InputError(f"Two events share {max(called, key=called.count)}. Keep one a day.")
    earlier = as_dates(event_days, "event_days").union(as_dates(called))
    meter = Meter.of(load, prices, programme, (min(spans)[0], max(spans)[1]), holidays, earlier)
    places, settled, skipped = [], {}, {}
    for span in spans:
        try:
            places.append(meter.place(*span))
        except InputError as reason:
            skipped[span[0]] = str(reason)
    for place, history in zip(places, meter.histories(places), strict=True):
        try:
            settled[place.span[0]] = _settle(meter, place, history, beta, share, form, draws, seed)
        except InputError as reason:
            skipped[place.span[0]] = str(reason)
    return settled, {start: skipped[start] for start, _ in spans if start in skipped}


def check_household(beta: float, share: float, form: str) -> None:
    check_number("beta", beta, 0, HIGHEST_BETA)
    check_number("share", share, 0, 1)
    check_choice("form of inconvenience", form, list(model.FORMS))


def _settle(
    meter: Meter,
    place: Place,
    history: History,
    beta: float,
    share: float,
    form: str,
    draws: int,
    seed: int,
) -> Result:
    event, day, notes = meter.event(place, history)
    spare = model.draw_spare(draws, len(day), seed)
    return Result(beta, share, form, event, day, spare, tuple(notes))
