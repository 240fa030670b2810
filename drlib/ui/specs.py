"""Split an Altair chart into its words, its spec and its data.

The browser redraws in place when only the data has changed, which is several times as fast.
"""

from typing import Any

import altair as alt
import pandas as pd
from altair.utils import schemapi

from drlib.charts.pictures import wall_clock


def split_chart(chart: Any) -> dict[str, Any]:
    tables: dict[str, dict[str, Any]] = {}
    names: dict[int, str] = {}

    def name_table(data: Any) -> dict[str, str]:
        if id(data) not in names:
            names[id(data)] = f"table{len(names)}"
            tables[names[id(data)]] = _columns(pd.DataFrame(data))
        return {"name": names[id(data)]}

    alt.data_transformers.register("drlib", name_table)
    with alt.data_transformers.enable("drlib"):
        spec = chart.to_dict(validate=schemapi.DEBUG_MODE)
    title = spec.pop("title", "")
    if isinstance(title, dict):
        title = title.get("text", "")
    return {
        "type": "chart",
        "title": " ".join(title) if isinstance(title, list) else str(title),
        "description": spec.pop("description", ""),
        "spec": spec,
        "tables": tables,
    }


def _columns(table: pd.DataFrame) -> dict[str, Any]:
    table = wall_clock(table)
    dates = [name for name, dtype in table.dtypes.items() if dtype.kind == "M"]
    rows = table.to_json(orient="values", date_format="iso", date_unit="s", double_precision=8)
    return {"columns": [str(name) for name in table.columns], "dates": dates, "rows": rows}
