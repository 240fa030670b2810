"""The implicit-against-explicit study's week, hour by hour."""

import altair as alt
import numpy as np
import pandas as pd

from drlib import words
from drlib.charts.parts import STAIRS, colours, finish, tip
from drlib.charts.theme import BLUE, INK, RED
from drlib.series import local_clock


def prices(week: pd.DataFrame, currency: str | None) -> alt.LayerChart:
    """Day-ahead prices and balancing calls, from some rows of `flexibility.trace`."""
    unit, hours = f"{words.currency(currency)}/MWh", _hours(week)
    hours = hours.assign(price=1000 * hours["day_ahead"], series="Day-ahead price")
    called = hours.iloc[:-1].query("call != 0")
    called = called.assign(
        price=1000 * called["balancing_price"],
        series=np.where(called["call"] > 0, "Call to increase", "Call to reduce"),
    )
    palette = {"Day-ahead price": INK, "Call to increase": BLUE, "Call to reduce": RED}
    channels = {
        "x": _time_axis(),
        "y": alt.Y("price:Q", title=f"Price ({unit})"),
        "color": colours("series", palette),
        "tooltip": [_time_tip(), alt.Tooltip("series:N", title="What"), tip("price", unit)],
    }
    columns = ["time", "price", "series"]
    line = alt.Chart(hours[columns], mark=STAIRS | {"strokeWidth": 1.5})
    dots = alt.Chart(called[columns], mark={"type": "point", "size": 22})
    return finish(
        alt.layer(line.encode(**channels), dots.encode(**channels)),
        f"The grid calls in {len(called)} of {len(week)} hours from {words.day(week.index[0])}",
        "The line is the day-ahead price. Each dot is a call, at its balancing price.",
        height=170,
    )


def load(week: pd.DataFrame) -> alt.LayerChart:
    """The planned load, and how events and their recovery move it."""
    hours = _hours(week)
    hours["end"] = hours["time"] + pd.Timedelta(hours=1)
    hours["series"] = np.select(
        [hours["event"] > 0, hours["event"] < 0], ["Increase", "Reduction"], "Recovery"
    )
    moved = hours.iloc[:-1].query("event != 0 or recovery != 0")
    palette = {"Plan": "#d5dade", "Default": INK, "Increase": BLUE, "Reduction": RED}
    palette["Recovery"] = "#f0c566"
    plan = hours[["time"]].assign(load=hours["planned"], series="Plan")
    default = hours[["time"]].assign(load=hours["default"], series="Default")
    x, y = _time_axis(), alt.Y("load:Q", title="Load (kW)")
    colour = colours("series", palette)
    bars = alt.Chart(moved[["time", "end", "series", "load", "planned"]], mark="rect").encode(
        x=x,
        x2=alt.X2("end"),
        y=y,
        y2=alt.Y2("planned"),
        color=colour,
        tooltip=[
            _time_tip(),
            "series:N",
            tip("planned", "Planned (kW)"),
            tip("load", "Drawn (kW)"),
        ],
    )
    area = alt.Chart(plan, mark=STAIRS | {"type": "area"}).encode(x=x, y=y, color=colour)
    line = alt.Chart(default, mark=STAIRS | {"strokeWidth": 1, "strokeDash": [2, 2]})
    up, down = int((week["event"] > 0).sum()), int((week["event"] < 0).sum())
    return finish(
        alt.layer(area, line.encode(x=x, y=y, color=colour), bars),
        f"The owner answers {up + down} of them: {up} to increase and {down} to reduce",
        "Grey is the plan, and the dotted line is default charging. Each bar runs from the plan to "
        "what was drawn.",
        height=190,
    )


def _hours(week: pd.DataFrame) -> pd.DataFrame:
    """The rows with their clock time, and the last once more to close its step."""
    clock = local_clock(week.index)
    hours = week.iloc[[*range(len(week)), -1]].reset_index(drop=True)
    return hours.assign(time=clock.append(clock[-1:] + pd.Timedelta(hours=1)))


def _time_axis() -> alt.X:
    axis = {"format": "%a", "tickCount": "day", "grid": True, "labelAlign": "left"}
    return alt.X("time:T", title=None, axis=axis)


def _time_tip() -> alt.Tooltip:
    return alt.Tooltip("time:T", title="Hour", format="%a %H:%M")
