"""Pieces that every study's charts are made of."""

from collections.abc import Iterable, Mapping
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from drlib.charts.theme import EVENT, INK

# A line that holds each value for its whole interval, and breaks at a gap.
STAIRS: Any = {"type": "line", "interpolate": "step-after", "invalid": "break-paths-show-domains"}
# The sum of a stack of bars.
DIAMOND: Any = {"type": "point", "shape": "diamond", "color": INK, "stroke": "white", "size": 130}


def finish(chart: Any, title: str, description: str, *, height: int = 280) -> Any:
    """Give a chart the title that states its point, and a description of what it plots.

    Pages set both as text, so they wrap on a phone and can change without a full redraw.
    """
    chart = chart.copy(deep=False)  # `properties` would validate the whole chart again
    chart.title, chart.description, chart.height = title, description, height
    return chart


def colours(field: str, palette: Mapping[str, str], **legend: Any) -> alt.Color:
    """Colour by `field`, each of its values in a fixed colour, with a legend in that order."""
    scale = {"domain": list(palette), "range": list(palette.values())}
    return alt.Color(f"{field}:N", scale=scale, legend={"title": None, **legend})


def tip(field: str, title: str, format: str = ",.3~r") -> alt.Tooltip:
    """A number in a tooltip."""
    return alt.Tooltip(f"{field}:Q", title=title, format=format)


def hour_axis(field: str) -> alt.X:
    """Hours since midnight, labelled as times of day."""
    clock = "format(floor((datum.value + 24) % 24), '02') + ':00'"
    axis = {"values": list(range(-24, 73, 3)), "labelExpr": clock}
    return alt.X(f"{field}:Q", title="Time of day", scale={"nice": False, "zero": False}, axis=axis)


def day_axis(field: str, days: pd.Series, title: str) -> alt.X:
    """Dates, with ticks to suit the span of the `days`: a week or several years."""
    span = (days.max() - days.min()).days
    axis: Any = {"format": "%-d %b", "tickCount": {"interval": "day", "step": span // 8 + 1}}
    if span > 90:
        axis = {"format": "%b" if days.dt.year.nunique() == 1 else "%b %Y", "tickCount": "month"}
    return alt.X(f"{field}:T", title=title, axis=axis, scale={"nice": "day", "padding": 12})


def zero(field: str) -> alt.Chart:
    """A line at zero, once the `field` is encoded as x or y."""
    return alt.Chart(pd.DataFrame({field: [0]}), mark="rule")


def shade(x: alt.X, start: float, end: float) -> alt.Chart:
    """The band behind an event, on an axis whose field is "hour"."""
    band = pd.DataFrame({"hour": [start], "end": [end]})
    return alt.Chart(band, mark={"type": "rect", "color": EVENT}).encode(x=x, x2=alt.X2("end"))


def stairs(starts: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Interval edges and levels for STAIRS: the last step, and each before a gap, gets its end."""
    gap = np.full((*levels.shape[:-1], 1), np.nan)
    opening, closing = np.append(levels, gap, axis=-1), np.append(gap, levels, axis=-1)
    edges = np.append(starts, starts[-1] + (starts[-1] - starts[-2]))
    return edges, np.where(np.isnan(opening), closing, opening)


def load_lines(names: Iterable[str], edges: np.ndarray, levels: np.ndarray) -> pd.DataFrame:
    """What `stairs` gave, as a table of series, hour and load. Each row of `levels` has a name."""
    series = np.repeat(list(names), len(edges))
    return pd.DataFrame(
        {"series": series, "hour": np.tile(edges, len(levels)), "load": levels.ravel()}
    )
