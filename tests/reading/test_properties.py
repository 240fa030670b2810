"""Random series in random layouts come back as they were, and damage never crashes the reader."""

import contextlib

import numpy as np
import pytest

from drlib import InputError, reading
from drlib.series import step_of
from tests.reading import files
from tests.support import slow_except

WH = "<uom>72</uom>"


@pytest.mark.parametrize("seed", [*slow_except(range(50), range(200)), 1218, 1572, 2568, 2796])
def test_round_trip(seed):
    sample = files.random_sample(seed)
    found = reading.read(sample.content, **sample.options)
    assert found.kind == sample.kind
    files.assert_same(found.values, sample.expected)
    assert "Secret" not in str(found.summary())


def damaged(content, rng):
    at, to = sorted(rng.integers(0, len(content), 2))
    at = rng.integers(0, min(200, len(content))) if rng.random() < 0.3 else at
    noise = bytes(
        rng.choice(list(b'0123456789,;.:-/"\n\t eTZ+<&\xff\x00'), rng.integers(1, 6)).tolist()
    )
    return [
        content[:at],
        content[at:],
        content[:at] + content[to:],
        content[:at] + noise + content[at:],
        content[:at] + noise + content[at + len(noise) :],
        content[:to] + content[at:],
    ][rng.integers(6)]


def original(seed):
    series = files.use(zone="America/Los_Angeles")
    day = ",".join(map(str, series[:48]))
    others = {
        0: lambda: files.green_button((series, WH)),
        1: lambda: files.parquet(time=series.index, kwh=series.tolist()),
        2: lambda: f"200,N1,E1,1,E1,N1,M,kWh,30,\n300,20240115,{day},A,,\n900\n".encode(),
        3: lambda: f"Date (kWh),{','.join(map(str, range(1, 49)))}\n2024-01-15,{day}\n".encode(),
    }
    return others.get(seed % 12, lambda: files.random_sample(seed).content)()


@pytest.mark.parametrize("seed", slow_except(range(24), range(72)))
def test_damage_gives_a_series_or_an_input_error(seed):
    content, rng = original(seed), np.random.default_rng(seed)
    for _ in range(8):
        with contextlib.suppress(InputError):
            values = reading.read(damaged(content, rng)).values
            assert step_of(values).total_seconds() > 0
            assert not np.isinf(values.to_numpy()).any()


def test_a_cut_never_changes_an_earlier_value():
    series = files.use(30)
    content = files.table("kWh,start", "{v},{t:%d/%m/%Y %H:%M}", series)
    read = 0
    for size in range(len(content) - 60, len(content)):
        with contextlib.suppress(InputError):
            found = reading.read_load(content[:size])
            files.assert_same(found, series[: len(found)])
            read += 1
    assert read >= 3
