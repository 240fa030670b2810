import numpy as np
import pandas as pd
import pytest

import drlib
from drlib import InputError, compare, datasets
from drlib.compare.footing import elasticity_of
from tests.support import REAL_DATA, needs_real_data

PARTIES = ["customer_gain", "retailer_gain", "aggregator_gain", "others_gain"]
TARIFFS = ["time_of_use", "critical_peak", "real_time"]


@pytest.fixture(scope="module")
def homes():
    return datasets.example("homes").values.iloc[: 48 * 90, [0, 1, 2, -1]]


@pytest.fixture(scope="module")
def prices():
    return datasets.example("english_prices").values


@pytest.fixture(scope="module")
def setting(homes, prices):
    return compare.prepare(homes, prices)


@pytest.mark.parametrize("response", [0.02, compare.TRIAL, 0.4])
def test_the_money_adds_up_and_energy_is_kept(setting, response):
    table, before = compare.accounts(setting, response), setting.total
    for key, programme in compare.PROGRAMMES.items():
        after = programme.run(setting, before, response).load
        saving = sum((b - a) * w for b, a, w in zip(before, after, setting.wholesale, strict=True))
        assert table.loc[key, PARTIES].sum() == pytest.approx(saving, abs=1e-8), key
        assert after.sum() == pytest.approx(before.sum()), key
    assert (table.drop("flat")["moved"] > 0).all()
    assert (table.loc["flat", [*PARTIES, "moved", "peak_cut"]] == 0).all()


def test_each_party_s_books_by_hand():
    index = pd.date_range("2024-01-01", periods=24 * 42, freq="h")
    prices = pd.Series(0.1, index)
    prices["2024-02-07 18:00":"2024-02-07 19:00"] = 1.1
    load = pd.Series(np.where(np.isin(index.hour, [18, 19]), 2.0, 1.0), index)
    setting = compare.prepare(load, prices, events=1, share=0.8)
    table, flat, mean = compare.accounts(setting, 0.1), setting.flat, setting.mean_price
    assert setting.starts.tolist() == [pd.Timestamp("2024-02-07 18:00")]

    # A tenth of 4 kWh leaves the critical peak, and a tenth of the 2 kWh above the base an event.
    gain = 0.4 * (5 * flat - (flat - setting.discount))
    expected = {
        "critical_peak": [gain, 0.4 - gain, 0, 0],
        "korea": [0.8 * 0.22, 0.2, 0.2 * 0.22, -0.22],
        "france": [0.8 * 0.2 * (1.1 - mean), 0.2 * mean - 0.02, 0.2 * 0.2 * (1.1 - mean), 0],
    }
    for key, gains in expected.items():
        assert table.loc[key, PARTIES].tolist() == pytest.approx(gains), key
    assert table.loc["real_time", "retailer_gain"] == pytest.approx(0, abs=1e-9)


def test_every_tariff_raises_the_same_if_nobody_responds(setting):
    for key in TARIFFS:
        rates = compare.PROGRAMMES[key].run(setting, setting.total, 0.1).rates
        assert rates @ setting.total == pytest.approx(setting.flat * setting.total.sum())


def test_the_default_response_is_the_trial_s():
    assert elasticity_of(compare.TRIAL) == pytest.approx(drlib.ces.LONDON_TRIAL.elasticity)
    assert compare.PLAUSIBLE[0] < compare.TRIAL < compare.PLAUSIBLE[1]


def test_a_stronger_response_saves_more(setting):
    weak, strong = (rows.droplevel(0) for _, rows in compare.ranges(setting).groupby("response"))
    assert (strong.loc[TARIFFS, "saving"] > weak.loc[TARIFFS, "saving"]).all()


def test_homes_add_up_to_the_portfolio_and_some_lose(homes, prices):
    setting = compare.prepare(homes.iloc[:, :3], prices)
    each = compare.by_meter(setting)
    summed, whole = each.groupby("programme")["bill"].sum(), compare.accounts(setting)["bill"]
    assert summed["critical_peak"] == pytest.approx(whole["critical_peak"])
    assert summed[whole.index].tolist() == pytest.approx(whole.tolist(), rel=1e-3)
    assert each["customer_gain"].min() < 0 < each["customer_gain"].max()


def test_gaps_are_left_out_and_reported(homes, prices):
    gappy = homes.copy()
    gappy.iloc[:2000, 0] = gappy.iloc[100:104, 1] = np.nan
    setting = compare.prepare(gappy, prices)
    assert setting.loads.shape[1] == 3
    assert setting.notes[-2].endswith("1 meter.")
    assert setting.notes[-1].endswith("2 meter-hours.")
    assert np.isfinite(compare.by_meter(setting)[PARTIES]).all(axis=None)


def test_bad_input(homes, prices, setting):
    for message, attempt in {
        "needs 35 days": lambda: compare.prepare(homes.iloc[:480], prices),
        "more than zero": lambda: compare.prepare(homes * 0, prices),
        "never peaks": lambda: compare.prepare(homes, prices * 0 + 0.125),
        "do not overlap": lambda: compare.prepare(homes, prices["2023-08"]),
        "response must be": lambda: compare.accounts(setting, 2),
        "meters must name": lambda: compare.by_meter(setting, meters=["nobody"]),
    }.items():
        with pytest.raises(InputError, match=message):
            attempt()


@needs_real_data
def test_a_national_curve_on_its_own_prices():
    load = drlib.read_load(REAL_DATA / "france_load.csv")
    table = compare.accounts(
        compare.prepare(load, drlib.read_prices(REAL_DATA / "france_day_ahead.csv"))
    )
    assert table[PARTIES].sum(axis=1).tolist() == pytest.approx(table["saving"].tolist(), abs=0.01)
    assert (table.loc[TARIFFS, "saving"] > 0).all()
