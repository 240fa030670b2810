"""Charts as pictures, which a saved notebook can show with no kernel and no network."""

import json
import textwrap
import zlib
from typing import Any

import altair as alt
import pandas as pd

from drlib.series import local_clock

SCALE = 1.5  # sharp enough for a projector, at half the bytes of twice the size
MOST_ROWS, MOST_LIVE_BYTES = 100_000, 100_000


def wall_clock(table: pd.DataFrame) -> pd.DataFrame:
    """Times as their own clock shows them, so that a reader's zone cannot move them."""
    zoned = [name for name, dtype in table.dtypes.items() if isinstance(dtype, pd.DatetimeTZDtype)]
    return table.assign(**{n: local_clock(pd.DatetimeIndex(table[n])) for n in zoned})


def png(spec: dict[str, Any], scale: float = SCALE) -> bytes:
    """A Vega-Lite spec, drawn. It may not fetch anything."""
    import vl_convert  # large, and a served page never needs it

    return _packed(vl_convert.vegalite_to_png(spec, scale=scale, allowed_base_urls=[]))


def size_of(picture: bytes) -> dict[str, int]:
    """The width and height at which a PNG of `png` is meant to be shown."""
    width, height = (round(int.from_bytes(picture[at : at + 4]) / SCALE) for at in (16, 20))
    return {"width": width, "height": height}


def show_offline() -> None:
    """Make every Altair chart an ordinary output. Altair's own renderer needs the internet."""
    alt.renderers.register("drlib", _output)
    if alt.renderers.active == "default":
        alt.renderers.enable("drlib")
    alt.data_transformers.register("default", _values)
    if alt.data_transformers.active == "default":
        alt.data_transformers.enable("default", **alt.data_transformers.options)


def _packed(picture: bytes) -> bytes:
    """The same PNG in a third of the bytes, since vl-convert compresses for speed."""
    at, head, pixels = 8, picture[:8], b""
    while (kind := picture[at + 4 : at + 8]) != b"IEND":
        chunk = picture[at : at + 12 + int.from_bytes(picture[at : at + 4])]
        head, pixels = (head, pixels + chunk[8:-4]) if kind == b"IDAT" else (head + chunk, pixels)
        at += len(chunk)
    data = b"IDAT" + zlib.compress(zlib.decompress(pixels))
    return head + (len(data) - 4).to_bytes(4) + data + zlib.crc32(data).to_bytes(4) + picture[at:]


def _values(data: Any, max_rows: int | None = MOST_ROWS) -> Any:
    plain = wall_clock(data) if isinstance(data, pd.DataFrame) else data
    return alt.default_data_transformer(plain, max_rows=max_rows)


def _output(spec: dict[str, Any], **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    title = spec.get("title")
    if isinstance(title, str):
        below = textwrap.wrap(spec.get("description", ""), 100)
        spec = spec | {"title": {"text": textwrap.wrap(title, 72), "subtitle": below}}
    picture = png(spec)
    shown: dict[str, Any] = {"image/png": picture, "text/plain": f"<Chart: {title or 'untitled'}>"}
    if len(json.dumps(spec)) < MOST_LIVE_BYTES:  # JupyterLab draws this one, with its tooltips
        shown["application/vnd.vegalite.v5+json"] = spec
    return shown, {"image/png": size_of(picture)}
