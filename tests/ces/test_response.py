"""Whole series: days, price levels, gaps, groups, outcomes and the tariff designer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from drlib import InputError, ces, datasets, series, tariffs

TARIFF = ces.Tariff()


@pytest.fixture
def day():
    return datasets.example("household_day").values


def ragged(seed, start="2023-10-27", step="30min", zone="Europe/London", levels=4):
    """Some days around a clock change, with gaps, zeros, exports and missing prices."""
    rng = np.random.default_rng(seed)
    index = pd.date_range(f"{start} 05:00", periods=200, freq=step, tz=zone)
    load = pd.Series(rng.gamma(2, 0.3, len(index)), index, name="home")
    load[rng.random(len(index)) < 0.2] *= rng.choice([0, -1, np.nan])
    load.iloc[[3, 40, 41]] = np.nan, -0.4, 0
    prices = pd.Series(rng.choice(rng.uniform(0.05, 0.6, levels), len(index)), index)
    prices.iloc[7] = np.nan
    return load, prices


def day_by_day(load, prices, rho, rho_prime, variant):
    result = load.copy()
    for _, kwh in load[(load >= 0) & prices.notna()].groupby(lambda stamp: stamp.date()):
        dearest = prices[prices.index.date == kwh.index[0].date()].max()
        totals = kwh.groupby(prices).sum().sort_index(ascending=False)
        if len(totals) == 1:
            continue
        # If no load can move in the peak, the inner nest is all that is left.
        outer = rho if totals.index[0] == dearest else rho_prime
        if outer != rho and variant == "tables":  # its floors depend on the role: no reference
            result[kwh.index] = np.inf
            continue
        after = ces.split(totals, totals.index, outer, rho_prime, variant=variant)
        for price, old, new in zip(totals.index, totals, after, strict=True):
            part = kwh[prices[kwh.index] == price]
            result[part.index] = part * new / old if old else new / len(part)
    return result


@pytest.mark.parametrize("variant", ces.VARIANTS)
@pytest.mark.parametrize(
    "options",
    [
        {"levels": 2},
        {"levels": 3, "start": "2023-03-24"},
        {"levels": 500},
        {"step": "15min", "zone": None},
        {"step": "h", "zone": "America/Sao_Paulo", "start": "2018-02-14"},
    ],
)
def test_series_equal_a_loop_over_days(variant, options):
    for seed in range(2):
        load, prices = ragged(seed, **options)
        found = ces.respond(load, prices, 0.3, 0.5, variant=variant)
        expected = day_by_day(load, prices, 0.3, 0.5, variant)
        checked = ~np.isinf(expected)
        assert checked.mean() > 0.5
        pd.testing.assert_series_equal(found[checked], expected[checked])
        dates = load.index.date
        pd.testing.assert_series_equal(found.groupby(dates).sum(), load.groupby(dates).sum())


@pytest.mark.parametrize("variant", ces.VARIANTS)
def test_the_example_day_gives_the_paper_s_totals(day, variant):
    periods = TARIFF.periods(day.index)
    assert np.bincount(periods).tolist() == [5, 8, 11]
    assert np.bincount(periods, day) == pytest.approx(ces.PAPER_LOAD, abs=1e-5)
    expected = ces.split(ces.PAPER_LOAD, TARIFF.levels, 0.5, 0.4, variant=variant)
    for prices in (TARIFF, TARIFF.prices(day.index), 1000 * TARIFF.prices(day.index)):
        after = ces.respond(day, prices, 0.5, 0.4, variant=variant)
        assert np.bincount(periods, after) == pytest.approx(expected, abs=1e-5)


def test_a_flat_series_is_one_period_but_a_flat_tariff_is_three(day):
    almost_flat = pd.Series([0.1 + 0.2, 0.3] * 12, day.index)
    for variant in ces.VARIANTS:
        after = ces.respond(day, almost_flat, 0.5, 0.4, variant=variant)
        pd.testing.assert_series_equal(after, day)
    after = ces.respond(day, ces.Tariff(1, 1, 1), 0.5, 0.4, variant="printed")
    assert after.iloc[17:22].sum() == pytest.approx(8.66, abs=0.005)


def test_with_one_rho_real_time_prices_need_no_nests(day):
    prices = pd.Series(np.linspace(0.05, 0.4, 24), day.index)
    plain = day * prices**-ces.LONDON_TRIAL.elasticity
    after = ces.respond(day, prices, ces.LONDON_TRIAL.rho, ces.LONDON_TRIAL.rho_prime)
    assert after.to_numpy() == pytest.approx(plain * day.sum() / plain.sum())


def test_coarser_prices_are_repeated(day):
    fine = series.resample_load(day, "15min")
    after = ces.respond(fine, TARIFF.prices(day.index), 0.5, 0.4)
    assert series.resample_load(after, "h").to_numpy() == pytest.approx(
        ces.respond(day, TARIFF, 0.5, 0.4)
    )


def test_a_table_of_meters_equals_its_columns_and_is_left_alone():
    (a, prices), (b, _) = ragged(0), ragged(1)
    meters = pd.DataFrame({"a": a, "b": b, "dead": np.nan})
    kept = meters.copy()
    found = ces.respond(meters, prices, [0.3, -5, 0], 0.2)
    assert found["dead"].isna().all()
    for name, rho in [("a", 0.3), ("b", -5)]:
        pd.testing.assert_series_equal(found[name], ces.respond(meters[name], prices, rho, 0.2))
    pd.testing.assert_frame_equal(meters, kept)


@pytest.mark.parametrize("variant", ces.VARIANTS)
@pytest.mark.parametrize("cells", [1, 100, 100_000])
def test_a_group_is_the_sum_of_its_households(variant, cells, monkeypatch):
    monkeypatch.setattr("drlib.ces.response.CELLS_AT_ONCE", cells)
    load, prices = ragged(2)
    for group in (ces.PAPER_HOUSEHOLDS, ces.population(7, -1, 0.2)):
        homes = group.values() if isinstance(group, dict) else group
        expected = sum(ces.respond(load, prices, *home, variant=variant) for home in homes)
        found = ces.aggregate(load, prices, group, variant=variant)
        pd.testing.assert_series_equal(found, expected)


def test_population_has_its_median_and_spread():
    group = ces.population(20_000, -4, 0.2, spread=0.7, seed=3)
    logs = np.log(ces.elasticity(group))
    assert np.exp(np.median(logs, axis=0)) == pytest.approx([0.2, 1.25], rel=0.02)
    assert logs.std(axis=0) == pytest.approx([0.7, 0.7], rel=0.02)
    assert (ces.population(10, -4, 0.2, spread=0.7, seed=3) == group[:10]).all()
    assert (ces.population(10, -4, 0.2, spread=0.7, seed=4) != group[:10]).all()


def test_outcome_of_the_paper_s_day(day):
    outcome = ces.summarise(day, ces.respond(day, TARIFF, 0.5, 0.4), TARIFF)
    assert outcome.peak_fall == pytest.approx(1 - 4.1948 / 10.014, abs=1e-5)
    assert outcome.bill_before == pytest.approx(3.3077, abs=1e-4)
    assert outcome.bill_after == pytest.approx(0.138 * 4.1948 + 0.91114 + 0.069 * 19.8361, abs=1e-4)
    assert outcome.new_peak == 8
    assert outcome.highest_change == pytest.approx(
        day.iloc[8] * 19.8361 / 12.4847 / day.max() - 1, abs=1e-4
    )
    assert ces.summarise(day, ces.respond(day, TARIFF, -22, -22), TARIFF).new_peak is None


def test_outcome_counts_neither_exports_nor_gaps_nor_flat_days():
    index = pd.date_range("2024-01-01", periods=8, freq="6h")
    before = pd.Series([6, -6, np.nan, 12, 6, 6, 6, 6], index)
    prices = pd.Series([1, 1, 1, 4, 1, 1, 1, 1], index)
    outcome = ces.summarise(before, ces.respond(before, prices, -1, -1), prices)
    assert outcome.peak_fall == pytest.approx(0.25)  # 6 to 12 becomes 9 to 9
    assert outcome.bill_change == pytest.approx((9 + 36 + 24) / (6 + 48 + 24) - 1)
    assert outcome.day["before"].tolist() == [1, 0, 1, 1.5]


@pytest.mark.parametrize("variant", ces.VARIANTS)
@pytest.mark.parametrize("neutral", ["before", "after"])
def test_designed_tariffs_are_neutral_when_applied(variant, neutral):
    load, _ = ragged(3)
    table = ces.design(
        load, TARIFF, [1, 2, 7.5], 0.3, 0.2, variant=variant, neutral=neutral, flat_price=0.2
    )
    for ratio, row in table.iterrows():
        tariff = replace(TARIFF, **row[["peak", "shoulder", "off_peak"]])
        after = ces.respond(load, tariff, 0.3, 0.2, variant=variant)
        old, new = ((kwh.clip(0) * tariff.prices(load.index)).sum() for kwh in (load, after))
        flat, outcome = 0.2 * load.clip(0).sum(), ces.summarise(load, after, tariff)
        assert tariff.peak / tariff.off_peak == pytest.approx(ratio)
        assert (old if neutral == "before" else new) == pytest.approx(flat)
        assert row.iloc[3:].tolist() == pytest.approx(
            [outcome.peak_fall, outcome.highest_change, new / flat - 1, old / flat - 1]
        )


def test_the_designer_returns_a_tariff_at_its_own_ratio(day):
    assert ces.design(day, TARIFF, 2, 0.2, 0.2).iloc[0, :3].tolist() == pytest.approx(TARIFF.levels)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: ces.respond(d, tariffs.time_of_use(d.index, 1, {(3, 4): 0}), 0, 0), "01 03:00"),
        (lambda d: ces.respond(d, -d, 0, 0), "zero or less in 24 of 24"),
        (lambda d: ces.respond(d, d * np.nan, 0, 0), "Every price is missing"),
        (lambda d: ces.respond(d, d.iloc[:12], 0, 0), "cover only 12"),
        (lambda d: ces.respond(d, [0.1], 0, 0), "a Series of prices"),
        (lambda d: ces.respond(list(d), TARIFF, 0, 0), "Series or a DataFrame"),
        (lambda d: ces.respond(d.iloc[:0], TARIFF, 0, 0), "at least two"),
        (lambda d: ces.respond(d, TARIFF, 1, 0), "below 1"),
        (lambda d: ces.respond(d, TARIFF, [0, 0.1], 0), "use aggregate"),
        (lambda d: ces.aggregate(d, TARIFF, [0.1, 0.2]), "a row"),
        (lambda d: ces.aggregate(d, TARIFF, [[0.1, 0.2], [0.1]]), "finite"),
        (lambda d: ces.summarise(0 * d, 0 * d, TARIFF), "never draws"),
        (lambda d: ces.summarise(d, d.iloc[1:], TARIFF), "same time stamps"),
        (lambda d: ces.design(d, TARIFF, [0.5], 0, 0), "price ratio"),
        (lambda d: ces.design(d, TARIFF, [], 0, 0), "from 1 to"),
        (lambda d: ces.design(d, d, [2], 0, 0), "two or three prices"),
        (lambda d: ces.design(d, TARIFF, [2], 0, 0, flat_price=0), "above zero"),
        (lambda d: ces.population(10**9, 0, 0), "size"),
        (lambda d: ces.Tariff(off_peak=0), "off-peak price must be above zero"),
        (lambda d: ces.Tariff(peak_hours=(17, 17)), "no hours"),
        (lambda d: ces.Tariff(peak_hours=17), "a start and an end"),
        (lambda d: ces.indifference([0, 1], [2, 1], 0, 0), "no trade-off"),
    ],
)
def test_bad_input_is_named(day, call, message):
    with pytest.raises(InputError, match=message):
        call(day)
