"""Columns and stamps that look like something else, and meters that must stay meters."""

import json

import numpy as np
import pandas as pd
import pytest

from drlib import read_load, read_portfolio, read_prices, reading
from drlib.errors import AmbiguousInput

TIMES = pd.date_range("2024-05-14", periods=72, freq="h", name="time")
USE, OTHER, RATE = np.random.default_rng(0).uniform(0.4, 2, (3, 72)).round(3)
BY_DAY = (TIMES.hour >= 7) & (TIMES.hour < 23)


def csv(columns, index=TIMES):
    return pd.DataFrame(columns, index).to_csv().encode()


def test_a_cost_at_a_flat_rate_is_no_meter():
    file = csv({"Zy": (USE * 0.31).round(2), "Qx": USE})
    assert list(read_portfolio(file, unit="kWh")) == ["Qx"]
    np.testing.assert_allclose(read_load(file, unit="kWh"), USE)


DOUBTS = {
    "a price and a cost": {"Qx": USE, "Ww": RATE * 100, "Zy": (USE * RATE).round(2)},
    "a cost at two rates": {"Qx": USE, "Zy": (USE * np.where(BY_DAY, 0.9, 0.5)).round(2)},
    "export at any hour": {"Qx": (USE - OTHER).clip(0), "Zy": (OTHER - USE).clip(0)},
}


@pytest.mark.parametrize("columns", DOUBTS.values(), ids=DOUBTS)
def test_what_may_be_no_meter_gets_a_question(columns):
    with pytest.raises(AmbiguousInput) as asked:
        read_portfolio(csv(columns), unit="kWh")
    assert asked.value.option == "column"
    assert "Qx" in asked.value.choices
    np.testing.assert_allclose(read_load(csv(columns), unit="kWh", column="Qx"), columns["Qx"])


@pytest.mark.parametrize("second", [OTHER, USE * 0.31, USE * 2, USE + 0.5, 1 + OTHER / 99])
def test_meters_that_are_alike_stay_meters(second):
    file = csv({"Qx": USE, "Zy": second, "Ww": USE * 3})
    assert list(read_portfolio(file, unit="kWh")) == ["Qx", "Zy", "Ww"]


@pytest.mark.parametrize(
    "index", [TIMES[1:60], TIMES[10:49], (TIMES + pd.Timedelta("1h")).tz_localize("UTC")]
)
def test_the_edges_of_a_price_file_do_not_move_it(index):
    assert read_prices(csv({"EUR/kWh": RATE[: len(index)]}, index)).index[0] == index[0]


def test_a_guess_from_one_edge_says_how_to_undo_it():
    file = csv({"kWh": USE[1:60]}, TIMES[1:60])
    assert any("set stamps to start" in note for note in reading.read(file).notes)
    assert read_load(file, stamps="start").index[0] == TIMES[1]


def test_polish_and_czech_headers():
    polish = csv({"Pobór": USE, "Oddanie": OTHER, "Opłata": RATE}, TIMES.rename("Czas"))
    czech = csv({"Odběr": USE[1:60], "Částka": RATE[1:60]}, TIMES[1:60].rename("Začátek"))
    assert list(read_portfolio(polish, unit="kWh")) == ["Pobór"]
    meters = read_portfolio(czech, unit="kWh")
    assert (list(meters), meters.index[0]) == (["Odběr"], TIMES[1])


def test_ontario_is_not_added_to_its_market():
    columns = {"Hour": TIMES.hour + 1, "Market Demand": USE + OTHER, "Ontario Demand": USE}
    meters = read_portfolio(csv(columns, pd.Index(TIMES.date, name="Date")))
    np.testing.assert_allclose(meters.sum(axis=1), USE * 1000)
    assert meters.index[0] == pd.Timestamp("2024-05-14 05:00Z")


def test_aemo_stamps_are_ends_wherever_the_file_is_cut():
    file = csv({"TOTALDEMAND": USE[5:60], "RRP": RATE[5:60]}, TIMES[5:60].rename("SETTLEMENTDATE"))
    np.testing.assert_allclose(read_load(file), USE[5:60] * 1000)
    np.testing.assert_allclose(read_prices(file), RATE[5:60] / 1000)
    assert read_prices(file).index[0] == pd.Timestamp("2024-05-14 04:00+10:00")


def test_tibber_gives_use_and_its_price():
    nodes = [
        {"from": t.isoformat(), "unitPrice": p, "unitPriceVAT": p / 5, "consumption": v}
        for t, p, v in zip(TIMES, RATE, USE, strict=True)
    ]
    file = json.dumps({"nodes": nodes}).encode()
    np.testing.assert_allclose(read_load(file), USE)
    np.testing.assert_allclose(read_prices(file), RATE)
