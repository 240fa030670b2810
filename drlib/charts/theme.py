"""One look for every chart. The colours are Okabe and Ito's, which colour-blind readers can tell
apart, with their yellow left out because it vanishes on a projector."""

from typing import Any

import altair as alt

INK, MUTED, GREY, FAINT = "#1d2a35", "#566573", "#a3adb6", "#e7eaed"
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#56b4e9",
    "#cc79a7",
)
PALE = "#b5d5ea"  # bars beside a blue one that stands out
EVENT = "#fdf0d5"  # the shade behind an event's hours
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"


@alt.theme.register("drlib", enable=True)
def _theme() -> Any:
    text = {"labelColor": MUTED, "labelFontSize": 12, "titleColor": MUTED, "titleFontSize": 12}
    return {
        "config": {
            "font": FONT,
            "background": "white",
            "view": {"stroke": None, "continuousWidth": 560, "continuousHeight": 280},
            "title": {
                "anchor": "start",
                "color": INK,
                "fontSize": 15,
                "subtitleColor": MUTED,
                "offset": 12,
            },
            "axis": text
            | {
                "titleFontWeight": 500,
                "titlePadding": 8,
                "gridColor": FAINT,
                "domainColor": GREY,
                "tickColor": GREY,
                "labelOverlap": True,
                "labelSeparation": 6,
            },
            "axisX": {"grid": False},
            "axisY": {"domain": False, "ticks": False, "labelPadding": 6},
            "axisYQuantitative": {"tickCount": 5},
            "axisYDiscrete": {"labelOverlap": False, "labelColor": INK, "labelLimit": 190},
            "legend": text
            | {"orient": "top", "labelColor": INK, "labelLimit": 260, "symbolStrokeWidth": 2.5},
            "range": {
                "category": [BLUE, ORANGE, GREEN, RED, SKY, PURPLE, INK],
                "heatmap": {"scheme": "viridis"},
                "diverging": {"scheme": "blueorange"},
            },
            "mark": {"color": BLUE},
            "line": {"strokeWidth": 2.25, "strokeJoin": "round"},
            "point": {"filled": True, "size": 60, "opacity": 1},
            "rule": {"color": MUTED},
            "text": {"color": MUTED, "fontSize": 12},
        }
    }
