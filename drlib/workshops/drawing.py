"""A picture in one line, since a workshop is about the model."""

import altair as alt
import pandas as pd

from drlib.charts.parts import finish, tip
from drlib.errors import InputError
from drlib.series import local_clock


def draw(
    values: pd.Series | pd.DataFrame, title: str, y: str, x: str = "Time", *, bars: bool = False
) -> alt.Chart:
    """An Altair chart of a Series, or of each column of a DataFrame, against its index.

    values  what to draw
    title   the chart's point
    y, x    what each axis shows, with its unit; x is "Time" by default
    bars    draw bars side by side in place of lines; False by default
    """
    if not isinstance(values, pd.Series | pd.DataFrame):
        raise InputError("draw takes a Series or a DataFrame. Put an array in pd.Series(...).")
    table = pd.DataFrame(values).rename(columns=str)
    names, kind = list(table), "Q" if table.index.dtype.kind in "iuf" and not bars else "N"
    if isinstance(table.index, pd.DatetimeIndex):
        clock = local_clock(table.index)
        table.index, kind = (clock.strftime("%d %b %H:%M"), "N") if bars else (clock, "T")
    rows = table.rename_axis(index="at", columns="line").stack().rename("value").reset_index()
    axis = {"labelAngle": 0} if kind == "N" else {}
    place = {"format": "%d %b %Y %H:%M"} if kind == "T" else {}
    chart = alt.Chart(rows, mark="bar" if bars else "line", width=560).encode(
        x=alt.X(f"at:{kind}", title=x, sort=None, axis=axis),
        y=alt.Y("value:Q", title=y),
        tooltip=[alt.Tooltip(f"at:{kind}", title=x, **place), tip("value", y)],  # type: ignore[arg-type]
    )
    if len(names) > 1:
        dashes = alt.StrokeDash("line:N", sort=names, legend=None)
        apart = alt.XOffset("line:N", sort=names) if bars else dashes
        chart = chart.encode(alt.Color("line:N", title=None, sort=names), apart)
    return finish(chart, title, f"{y} against {x.lower()}.")
