"""Users' meter and price files, into the one series form. See docs/data.md."""

from typing import Any

import pandas as pd

from drlib.reading.reader import kinds, read
from drlib.reading.result import Reading
from drlib.reading.tables.sources import Source

__all__ = ["Reading", "kinds", "read", "read_load", "read_portfolio", "read_prices"]


def read_load(
    source: Source,
    *,
    column: str | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    stamps: str | None = None,
    **options: Any,
) -> pd.Series:
    """One meter, in kWh an interval, indexed by interval starts.

    `source` is a path, bytes, an open file or a pandas object. Options say what the file does not:
    the `column`, its `unit` (such as "kW"), the `timezone` of its clock, and whether `stamps` mark
    each interval's "start" or "end". docs/data.md lists the others. Where a file can be read in
    several ways, the error names the option that settles it.
    """
    options |= {"column": column, "unit": unit, "timezone": timezone, "stamps": stamps}
    return read(source, kind="load", **options).series()


def read_prices(
    source: Source,
    *,
    column: str | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    stamps: str | None = None,
    **options: Any,
) -> pd.Series:
    """One price series, per kWh, with its currency in `attrs["currency"]`.

    The options are those of `read_load`; a `unit` looks like "EUR/MWh".
    """
    options |= {"column": column, "unit": unit, "timezone": timezone, "stamps": stamps}
    return read(source, kind="price", **options).series()


def read_portfolio(
    source: Source,
    *,
    unit: str | None = None,
    timezone: str | None = None,
    stamps: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Every meter in a file, a column each, in kWh an interval.

    Export, forecasts and a column that totals the others are left out.
    """
    options |= {"unit": unit, "timezone": timezone, "stamps": stamps}
    return read(source, kind="load", **options).meters()
