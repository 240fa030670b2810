from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from drlib import datasets, read_prices
from drlib.flexibility import Balancing, DayAhead, Setup, four_cases, simulate, split_years
from drlib.flexibility.markets import calls, day_ahead_prices, paper_year
from drlib.series import between
from tests.support import REAL_DATA, needs_real_data

YEAR = paper_year()
TABLE_I = [0.00159, 0.04581, 0.10006, 0.25503, 1.21, 1.39]


def statistics(prices):
    ranked, weekday = np.sort(prices), YEAR.day_of_week < 5
    day = (YEAR.hour >= 7) & (YEAR.hour < 23)
    ratios = [prices[:, on].mean(axis=1) / prices[:, ~on].mean(axis=1) for on in (weekday, day)]
    levels = [ranked[:, 0], ranked[:, :-44].mean(axis=1), ranked[:, -45], ranked[:, -1]]
    return np.column_stack(levels + ratios)


def test_every_scenario_meets_table_i_when_nothing_is_drawn():
    found = statistics(day_ahead_prices(DayAhead(uncertainty=0), YEAR, range(20), 0)) / TABLE_I
    np.testing.assert_allclose(found[:, :4], 1, atol=0.005)
    np.testing.assert_allclose(found[:, 4:], 1, atol=0.025)  # the spikes fall on weekday daytimes


def test_scenarios_draw_table_i_with_a_tenth_of_deviation_and_persist():
    prices = day_ahead_prices(DayAhead(), YEAR, range(200), 0)
    found = statistics(prices) / TABLE_I
    np.testing.assert_allclose(found.mean(axis=0), 1, atol=0.03)
    np.testing.assert_allclose(found.std(axis=0), 0.1, atol=0.02)
    assert 0.85 < np.mean([pd.Series(row).autocorr() for row in prices[:20]]) < 0.96  # Latvia: 0.90


def test_calls_meet_table_ii_and_persist():
    call, price = calls(Balancing(), np.full((1, 8760), 0.05), None, range(40), 0)
    assert (call != 0).mean() == pytest.approx(0.6308, abs=0.005)
    assert (call < 0).sum() / (call > 0).sum() == pytest.approx(0.49, abs=0.015)
    assert price[call > 0] == pytest.approx(0.64 * 0.05)
    assert price[call < 0].mean() == pytest.approx(1.87 * 0.05)
    assert pd.Series(call[0]).autocorr() > 0.4


def test_at_a_negative_price_a_call_still_pays_in_its_own_direction():
    call, price = calls(Balancing(), np.full((1, 500), -0.1), None, range(1), 0)
    assert (price[call > 0].mean(), price[call < 0].mean()) == pytest.approx((-0.136, -0.013))


def test_real_imbalance_prices_set_the_direction():
    day_ahead, imbalance = np.full((1, 3), 0.05), np.array([[0.09, 0.05, -0.01]])
    assert calls(Balancing(liquidity=1), day_ahead, imbalance, range(1), 0)[0].tolist() == [
        [-1, 0, 1]
    ]
    assert not calls(Balancing(liquidity=0), day_ahead, imbalance, range(1), 0)[0].any()


def saving(day_ahead):
    setup = Setup(day_ahead=day_ahead).change(events_a_week=0)
    return simulate(implicit=True, scenarios=20, setup=setup)["implicit_benefit"].mean()


def test_independent_noise_would_more_than_double_the_saving():
    jagged = replace(DayAhead(), hourly_persistence=0, daily_noise=0, hourly_noise=0.31)
    assert saving(jagged) > 2 * saving(DayAhead())


def test_the_example_is_lifelike():
    day_ahead, imbalance = datasets.example("baltic_prices").values.T.to_numpy()
    assert day_ahead.mean() == pytest.approx(0.0464, rel=0.001)
    assert 0 < (day_ahead < 0).mean() < 0.01
    assert pd.Series(day_ahead).autocorr() > 0.8
    assert (imbalance > day_ahead).mean() == pytest.approx(0.49 / 1.49, abs=0.01)


@needs_real_data
def test_generated_prices_save_about_what_latvias_did():
    prices = read_prices(REAL_DATA / "baltic_day_ahead.csv", column="lv_price_eur_per_mwh")
    real = between(prices, "2017-11-01", "2018-11-01")
    np.testing.assert_allclose(statistics(real.to_numpy()[None])[0], TABLE_I, rtol=0.01)
    assert saving(DayAhead()) == pytest.approx(saving(real), rel=0.2)


@needs_real_data
def test_lithuanian_prices_stand_in_for_both_markets():
    file = REAL_DATA / "lithuania_imbalance_2021_2024.csv"
    imbalance = read_prices(file, column="imbalance_eur_per_mwh")
    years = split_years(read_prices(file, column="day_ahead_eur_per_mwh"))
    assert next(iter(years)) == "1 October 2023 to 30 September 2024"
    setup = Setup(day_ahead=next(iter(years.values()))).change(imbalance=imbalance)
    gains = four_cases(setup, scenarios=5).gains
    assert (gains["both"] > gains["implicit"]).all()
    assert gains["implicit"].std() == pytest.approx(0, abs=1e-9)
