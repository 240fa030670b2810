"""A file's series, and how the file was understood."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from drlib.errors import AmbiguousInput
from drlib.series import step_of


@dataclass(frozen=True)
class Reading:
    values: pd.DataFrame  # kWh an interval or prices per kWh, a column a series
    kind: str  # "load" or "price"
    column: str | None  # the column meant, when there is no doubt
    layout: str
    unit: str
    stamps: str
    currency: str | None
    notes: tuple[str, ...]
    asides: tuple[str, ...] = ()  # columns such as export, a forecast or a total of the others

    def series(self) -> pd.Series:
        if self.column is None:
            question = f"The file has {self.values.shape[1]} {self.kind} columns. Which is meant?"
            raise AmbiguousInput(question, "column", list(self.values.columns))
        return self.values[self.column]

    def meters(self) -> pd.DataFrame:
        """The columns that can be summed without counting anything twice."""
        return self.values.drop(columns=list(self.asides)) if self.asides else self.values

    def summary(self) -> dict[str, Any]:
        """Plain facts about the column meant, or about all the meters."""
        values = self.meters() if self.column is None else self.values[[self.column]]
        index, numbers = values.index, values.to_numpy()
        minutes = step_of(values).total_seconds() / 60
        facts: dict[str, Any] = {
            "kind": self.kind,
            "layout": self.layout,
            "columns": list(values.columns),
            "unit": self.unit,
            "stamps": self.stamps,
            "timezone": None if index.tz is None else str(index.tz),
            "rows": len(index),
            "step_minutes": int(minutes) if minutes.is_integer() else minutes,
            "first": index[0].isoformat(),
            "last": index[-1].isoformat(),
            "missing": int(np.isnan(numbers).sum()),
        }
        if self.kind == "load":
            facts["total_kwh"] = round(float(np.nansum(numbers)), 6)
        else:
            facts["mean_per_mwh"] = round(float(np.nanmean(numbers)) * 1000, 6)
            facts["currency"] = self.currency
        return facts | {"notes": list(self.notes)}
