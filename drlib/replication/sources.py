"""Open the series behind a row, and refuse a file that has the right name but not the contents."""

import pandas as pd

from drlib import datasets, series, words
from drlib.errors import InputError

LEAST_COVER = 0.95  # of the period's hours; the models deal with the odd gap


def open_series(
    real: str, example: str, kind: str, period: tuple[str, str], currency: str | None = None
) -> datasets.Dataset:
    """A series that covers `period`: the --data file `real` if it is there, else `example`.

    Both may end in "#column". The period runs up to, but not including, its second date.
    """
    file = real.partition("#")[0]
    if file not in datasets.catalog():
        return datasets.first_available(example, kind=kind)
    try:
        data = datasets.first_available(real, kind=kind)
        _check(data, period, currency)
    except InputError as error:
        raise InputError(
            f"The replication report cannot use {file}. {error} docs/real-data.md says what the "
            "file should hold. Without it, a synthetic example is used."
        ) from None
    return data


def _check(data: datasets.Dataset, period: tuple[str, str], currency: str | None) -> None:
    if not isinstance(data.values, pd.Series):
        raise InputError(f"It has {data.values.shape[1]} columns of values, where one is needed.")
    if currency and data.currency not in (None, currency):
        raise InputError(f"Its prices are in {data.currency}, and the paper's are in {currency}.")
    start, end = map(pd.Timestamp, period)
    values = series.between(data.values, start, end).dropna()
    hours = pd.DatetimeIndex(values.index).tz_localize(None).floor("h").nunique()
    cover = hours / ((end - start) / pd.Timedelta(hours=1))
    if cover < LEAST_COVER:
        last = end - pd.Timedelta(days=1)
        raise InputError(
            f"It has values for {words.percent(cover)} of the hours from {start:%Y-%m-%d} to "
            f"{last:%Y-%m-%d}, the period that is needed."
        )
    if values.nunique() == 1:
        raise InputError(f"Every value in the period is {values.iloc[0]:g}.")
