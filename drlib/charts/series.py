"""A first look at a series."""

import altair as alt
import pandas as pd

from drlib import words
from drlib.charts.parts import finish, tip
from drlib.series import local_clock, step_of

POINTS = 300


def overview(values: pd.Series, currency: str | None = None, *, is_price: bool) -> alt.Chart:
    """The whole series in a few hundred means, with gaps left open."""
    step = step_of(values)
    every = step * -(-len(values) // POINTS)
    if every > pd.Timedelta(hours=6):  # whole days, or the daily cycle would show as a beat
        every = every.ceil("D")
    means = values.set_axis(local_clock(values.index)).resample(every).mean()
    if is_price:
        means, unit = means * 1000, f"{words.currency(currency)}/MWh"
    else:
        power = means / (step / pd.Timedelta(hours=1))
        divisor, energy = words.energy_unit(power.abs().max())
        means, unit = power / divisor, energy[:-1]
    table = pd.DataFrame({"time": means.index, "mean": means.to_numpy()})
    line = alt.Chart(table, mark={"type": "line", "strokeWidth": 1.25}).encode(
        x=alt.X("time:T", title=None, axis={"tickCount": 3}),
        y=alt.Y("mean:Q", title=unit, axis={"tickCount": 3}),
        tooltip=[alt.Tooltip("time:T", format="%Y-%m-%d %H:%M"), tip("mean", unit)],
    )
    return finish(
        line, f"Mean: {words.number(means.mean())} {unit}", "The whole series.", height=90
    )
