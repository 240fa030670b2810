"""What every programme shares: the hours, the flat price, the events and the response."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drlib import ces, cpp, series, tariffs, words
from drlib.errors import InputError, check_count, check_number
from drlib.series.calendar import Dates

# A response is the share of its use that a customer moves out of an hour that costs this many
# times the usual price. The London trial's high price was 5.7 times its normal one.
DEAR = 5
EVENT_HOURS, PEAK_HOURS, PAYBACK = 2, 4, cpp.Payback(1.0, hours=3)
HISTORY_DAYS, FEWEST_DAYS, MOST_DAYS = 21, 35, 366
ENOUGH_READINGS = 0.9


def response_of(elasticity: float) -> float:
    return 1 - DEAR**-elasticity


def elasticity_of(response: float) -> float:
    return -math.log1p(-check_number("response", response, 0.001, 0.6)) / math.log(DEAR)


TRIAL = response_of(ces.LONDON_TRIAL.elasticity)
# From the low end of the trial's 95% interval to its most flexible homes; see docs/ces.md.
PLAUSIBLE = response_of(0.032), response_of(0.20)


@dataclass(frozen=True, eq=False)
class Setting:
    """Hourly load and prices, with terms that were set once on the portfolio's total."""

    loads: pd.DataFrame  # NaN in an hour that is left out of a meter's accounts
    wholesale: pd.Series
    holidays: pd.DatetimeIndex
    mean_price: float  # wholesale, weighted by load
    flat: float
    time_of_use: pd.Series
    real_time: pd.Series
    starts: pd.DatetimeIndex  # of the events
    discount: float  # outside critical peaks
    share: float  # of an aggregator's takings that goes to the customer
    notes: tuple[str, ...]

    @property
    def total(self) -> pd.Series:
        return self.loads.sum(axis=1, min_count=1)

    @property
    def in_event(self) -> np.ndarray:
        first = self.loads.index.get_indexer(self.starts)
        return np.isin(np.arange(len(self.loads)), first[:, None] + np.arange(EVENT_HOURS))


def prepare(
    loads: pd.Series | pd.DataFrame,
    prices: pd.Series,
    *,
    events: int = 10,
    markup: float = 3.0,
    peak_ratio: float = 2.0,
    share: float = 0.8,
    holidays: Dates = (),
    move_prices: bool = False,
) -> Setting:
    """Set the terms, so that every tariff raises the same money if nobody responds.

    events      two-hour events, the same for critical peaks and both kinds of payment
    markup      the flat retail price over the mean wholesale price
    peak_ratio  the time-of-use price in the four dearest hours of the day, over the rest
    share       the customer's part of what an aggregator earns

    The defaults are assumptions. The latest year that has both load and prices is used.
    """
    events, markup = check_count("events", events, 1, 100), check_number("markup", markup, 1, 100)
    peak_ratio = check_number("peak_ratio", peak_ratio, 1, 100)
    loads, wholesale, notes = _hourly(loads, prices, move_prices)
    total = loads.sum(axis=1)
    used = total.sum()
    if not used > 0 or not (mean_price := total @ wholesale / used) > 0:
        raise InputError(
            "The load, and its cost at wholesale prices, must add up to more than zero."
        )
    flat = markup * mean_price

    by_hour = wholesale.groupby(wholesale.index.hour).mean().to_numpy()
    first = int(np.argmax(sum(np.roll(by_hour, -n) for n in range(PEAK_HOURS))))
    shape = tariffs.time_of_use(loads.index, 1, {(first, (first + PEAK_HOURS) % 24): peak_ratio})

    # With the bill held, the retailer's best events are those that save the most wholesale cost.
    late = slice(24 * HISTORY_DAYS, None)  # a baseline needs earlier days
    starts = cpp.design(
        total.iloc[late],
        wholesale.iloc[late],
        base_rate=flat,
        elasticity=-TRIAL / (DEAR - 1),
        events=events,
        duration=EVENT_HOURS,
        gap=24,
        payback=PAYBACK,
        peak_rate=DEAR * flat,
        hold_bill=True,
    ).starts
    if starts.empty:
        raise InputError("The wholesale price never peaks, so no event would save anything.")
    if len(starts) < events:
        notes.append(f"The period has room for only {words.count(len(starts), 'useful event')}.")
    at_peak = sum(total.iloc[n : n + EVENT_HOURS].sum() for n in total.index.get_indexer(starts))
    return Setting(
        loads=loads,
        wholesale=wholesale,
        holidays=series.as_dates(holidays),
        mean_price=mean_price,
        flat=flat,
        time_of_use=shape * flat * used / (shape @ total),
        real_time=tariffs.dynamic(wholesale, adder=flat - mean_price),
        starts=starts,
        discount=(DEAR - 1) * flat * at_peak / (used - at_peak),
        share=check_number("share", share, 0, 1),
        notes=tuple(notes),
    )


def _hourly(
    loads: pd.Series | pd.DataFrame, prices: pd.Series, move_prices: bool
) -> tuple[pd.DataFrame, pd.Series, list[str]]:
    loads = series.check_portfolio(loads)
    both = series.align(loads.iloc[:, 0], prices, step="1h", move_prices=move_prices)
    wholesale, notes = both.prices.iloc[-24 * MOST_DAYS :], list(both.notes)
    if len(wholesale) < 24 * FEWEST_DAYS:
        raise InputError(
            f"The comparison needs {FEWEST_DAYS} days that have both load and prices, and these "
            f"series share {len(wholesale) // 24}."
        )
    if len(wholesale) < len(both.prices):
        notes.append(f"The last year is used, from {wholesale.index[0]:%Y-%m-%d}.")
    loads = series.resample_load(loads, "1h").loc[wholesale.index[0] : wholesale.index[-1]]
    usable = loads.notna().mean() >= ENOUGH_READINGS
    if not usable.any():
        raise InputError(f"No meter has {ENOUGH_READINGS:.0%} of its readings. Fill the gaps.")
    if not usable.all():
        notes.append(f"Left out for too many gaps: {words.count((~usable).sum(), 'meter')}.")
    loads = loads.loc[:, usable].mask(wholesale.isna(), axis=0)
    if gaps := loads.isna().to_numpy().sum():
        notes.append(
            f"Left out for lack of a reading or a price: {words.count(gaps, 'meter-hour')}."
        )
    if unpriced := wholesale.isna().sum():
        notes.append(f"Hours with no price ({unpriced:,}) cost the mean, if load moves into them.")
    return loads, wholesale.fillna(wholesale.mean()), notes
