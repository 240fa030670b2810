"""Parquet files, a batch at a time, so that one which unpacks past the limits is stopped early."""

import io
from typing import Any

import numpy as np
import pandas as pd

from drlib.errors import InputError
from drlib.reading.limits import Limits
from drlib.reading.tables.workbooks import damage_reported


def read_parquet(raw: bytes, limits: Limits) -> pd.DataFrame:
    from arro3.io import read_parquet as read_batches

    if not raw.endswith(b"PAR1") or int.from_bytes(raw[-8:-4], "little") > len(raw):
        raise InputError("The Parquet file is damaged or cut short. Download or save it again.")
    with damage_reported("Parquet file"):
        batches = read_batches(io.BytesIO(raw))
        schema = batches.schema
        limits.check("columns", len(schema.names))
        pieces: list[list[np.ndarray]] = [[] for _ in schema.names]
        rows = size = 0
        for batch in batches:
            rows, size = rows + batch.num_rows, size + batch.nbytes
            limits.check("rows", rows)
            limits.check("cells", rows * len(pieces))
            limits.check("size", size)
            for piece, array in zip(pieces, batch.columns, strict=True):
                piece.append(_values(array))
        if not rows:
            return pd.DataFrame()
        columns = [_column(np.concatenate(p), t) for p, t in zip(pieces, schema.types, strict=True)]
    names = ["index" if name.startswith("__index_level_") else name for name in schema.names]
    return pd.concat(columns, axis=1).set_axis(names, axis=1)


def _values(array: Any) -> np.ndarray:
    from arro3.core import DataType

    if DataType.is_timestamp(array.type):
        ticks = array.cast(DataType.int64())
        if array.null_count:
            return np.array(ticks.to_pylist(), dtype=f"M8[{array.type.time_unit}]")
        return ticks.to_numpy().astype(f"M8[{array.type.time_unit}]")
    if DataType.is_integer(array.type) and not array.null_count:
        return np.array(array.to_numpy())
    if DataType.is_numeric(array.type):
        array = array.cast(DataType.float64())
        return np.array(array.to_pylist() if array.null_count else array.to_numpy(), dtype=float)
    return np.fromiter(array.to_pylist(), dtype=object, count=len(array))


def _column(values: np.ndarray, kind: Any) -> pd.Series:
    if values.dtype.kind == "M":  # a zone cannot be applied to a damaged stamp
        values[(values < np.datetime64("1901")) | (values > np.datetime64("2200"))] = None
    column = pd.Series(values)
    return column.dt.tz_localize("UTC").dt.tz_convert(kind.tz) if kind.tz else column
