"""Charts of the comparison of programmes."""

from typing import NamedTuple

import altair as alt
import numpy as np
import pandas as pd

from drlib import words
from drlib.charts.parts import colours, finish, tip
from drlib.charts.theme import BLUE, GREEN, GREY, INK, ORANGE, PURPLE
from drlib.compare import PROGRAMMES


class Measure(NamedTuple):
    label: str
    best: str
    is_money: bool = False


MEASURES = {
    "event_cut": Measure("Cut in use in the dearest hours", "The largest cut in the dearest hours"),
    "peak_cut": Measure("Cut in peak demand", "The largest cut in peak demand"),
    "saving_share": Measure("Saving on wholesale power", "The largest saving"),
    "customer_gain": Measure("Customers' gain", "Best for customers", True),
    "retailer_gain": Measure("Retailer's gain", "Best for the retailer", True),
    "rebound": Measure("Rebound, against the old peak", "The largest rebound"),
}
PARTIES = {
    "customer_gain": ("Customers", BLUE),
    "retailer_gain": ("Retailer", ORANGE),
    "aggregator_gain": ("Aggregator", GREEN),
    "others_gain": ("Other consumers", PURPLE),
}
_PROGRAMME = alt.Y("programme:N", sort=None, title=None)


def ranking(
    accounts: pd.DataFrame, ranges: pd.DataFrame, measure: str, currency: str | None
) -> alt.LayerChart:
    """One measure for each programme, with its range over plausible responses."""
    about, value = MEASURES[measure], accounts[measure].drop("flat")
    span = ranges[measure].unstack(0).loc[value.index].to_numpy()
    table = pd.DataFrame(
        {
            "programme": _names(value.index),
            "value": value.to_numpy(),
            "low": span.min(axis=1),
            "high": span.max(axis=1),
        }
    )
    title = f"{about.label} ({words.currency(currency)})" if about.is_money else about.label
    form = ",.3~r" if about.is_money else ".2~%"
    axis = {"format": form, "tickCount": 6, "grid": True}
    tooltip = [
        alt.Tooltip("programme:N", title="Programme"),
        tip("value", "As set", form),
        tip("low", "Plausible, from", form),
        tip("high", "Plausible, to", form),
    ]
    bars = alt.Chart(table, mark={"type": "bar", "height": {"band": 0.62}, "color": "#5aa5d0"})
    whiskers = alt.Chart(table, mark={"type": "rule", "color": INK, "strokeWidth": 2})
    return finish(
        alt.layer(
            bars.encode(x=alt.X("value:Q", title=title, axis=axis), y=_PROGRAMME, tooltip=tooltip),
            whiskers.encode(x=alt.X("low:Q"), x2=alt.X2("high"), y=_PROGRAMME, tooltip=tooltip),
        ),
        f"{about.best}: {PROGRAMMES[value.fillna(-np.inf).idxmax()].phrase}",
        "Bars compare with a flat tariff. Each line runs from the weakest response that fits the "
        "London trial to that of its most flexible homes.",
        height=215,
    )


def parties(accounts: pd.DataFrame, currency: str | None) -> alt.LayerChart:
    """What each party gains or loses, beside the saving that these add up to."""
    rows, symbol = accounts.drop("flat"), words.currency(currency)
    names = {column: name for column, (name, _) in PARTIES.items()}
    wide = rows[list(PARTIES)].rename(columns=names).assign(programme=_names(rows.index))
    gains = wide.melt("programme", var_name="party", value_name="gain")
    x = alt.X(
        "gain:Q", title=f"Gain over the period ({symbol})", axis={"tickCount": 6, "grid": True}
    )
    bars = alt.Chart(gains).mark_bar(height={"band": 0.62})
    bars = bars.encode(
        x=x,
        y=_PROGRAMME,
        color=colours("party", dict(PARTIES.values())),
        tooltip=["programme:N", "party:N", tip("gain", f"Gain ({symbol})")],
    )
    net = pd.DataFrame({"programme": _names(rows.index), "gain": rows["saving"].to_numpy()})
    dots = alt.Chart(net).mark_point(shape="diamond", color=INK, stroke="white", size=120)
    losses = -gains["gain"].clip(upper=0).sum()
    shifted = losses / (gains["gain"].clip(lower=0).sum() or 1)
    return finish(
        alt.layer(bars, dots.encode(x=x, y=_PROGRAMME, tooltip=[tip("gain", "Saving")])),
        f"In all, {words.percent(shifted)} of the gains are another party's losses",
        "Gains stack to the right and losses to the left. The diamond is their sum, which is the "
        "saving on wholesale power.",
        height=230,
    )


def winners(by_meter: pd.DataFrame, currency: str | None) -> alt.LayerChart:
    """Each meter's gain under each programme."""
    rows, symbol = by_meter.drop("flat", level="programme").reset_index(), words.currency(currency)
    table = pd.DataFrame(
        {
            "programme": _names(rows["programme"]),
            "meter": rows["meter"].astype(str),
            "gain": rows["customer_gain"],
            "bill": rows["bill"],
            "outcome": np.where(rows["customer_gain"] < 0, "Loses", "Gains"),
        }
    )
    dots = alt.Chart(table).mark_point(size=55, opacity=0.6)
    dots = dots.encode(
        x=alt.X("gain:Q", title=f"Gain over the period ({symbol})", axis={"tickCount": 6}),
        y=_PROGRAMME,
        color=colours("outcome", {"Gains": BLUE, "Loses": ORANGE}),
        tooltip=["meter:N", tip("gain", f"Gain ({symbol})"), tip("bill", f"Bill ({symbol})")],
    )
    zero = alt.Chart(pd.DataFrame({"gain": [0]})).mark_rule(color=GREY).encode(x="gain:Q")
    worst = rows.loc[rows["customer_gain"].idxmin()]
    title = "No customer is worse off under any programme"
    if worst["customer_gain"] < 0:
        loss, name = (
            words.money(-worst["customer_gain"], currency),
            PROGRAMMES[worst["programme"]].phrase,
        )
        title = f"The customer who fares worst loses {loss}, under {name}"
    return finish(alt.layer(zero, dots), title, "A dot for each customer.", height=230)


def _names(keys: pd.Index | pd.Series) -> list[str]:
    return [PROGRAMMES[key].name for key in keys]
