"""A view's blocks as plain HTML with pictures, for a notebook that is saved or converted."""

import base64
import json
from typing import Any

from drlib.charts import pictures
from drlib.publishing import prose
from drlib.ui.blocks import Blocks
from drlib.ui.kept import Listing

WIDTH = 680


def snapshot(blocks: Blocks, settings: Listing) -> str:
    """HTML that needs no script, and still reads well when a notebook is not trusted."""
    return prose.render("snapshot.html.j2", blocks=blocks, settings=settings, picture=_picture)


def whole_spec(chart: dict[str, Any], width: int = WIDTH) -> dict[str, Any]:
    """A chart block's Vega-Lite spec, with its data put back."""
    spec = chart["spec"] | {"datasets": dict(chart["spec"].get("datasets", {}))}
    for name, table in chart["tables"].items():
        rows = json.loads(table["rows"])
        spec["datasets"][name] = [dict(zip(table["columns"], row, strict=True)) for row in rows]
    if "mark" in spec or "layer" in spec:
        spec = {"width": width} | spec | {"autosize": {"type": "fit-x", "contains": "padding"}}
    return spec


def _picture(chart: dict[str, Any]) -> dict[str, Any]:
    png = pictures.png(whole_spec(chart))
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return {"src": source, "width": pictures.size_of(png)["width"], "alt": chart["title"]}
