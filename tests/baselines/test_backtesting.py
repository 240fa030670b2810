from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import drlib
from drlib import InputError, baselines, datasets, series
from tests.support import REAL_DATA, needs_real_data


@pytest.fixture(scope="module")
def homes():
    return datasets.example("homes").values


def test_chunks_and_executors_change_nothing(homes):
    rules, seen = ["pjm", "turkey", "regression"], []
    whole = baselines.backtest(homes, rules, chunk=100)
    with ThreadPoolExecutor(2) as pool:
        parts = baselines.backtest(
            homes, rules, chunk=1, executor=pool, progress=lambda *step: seen.append(step)
        )
    pd.testing.assert_frame_equal(whole, parts)
    assert seen == [(done, 25) for done in range(1, 26)]


def test_a_dask_cluster_gives_the_same_numbers(homes):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(host="127.0.0.1", **options) as cluster:
        client = distributed.Client(cluster)
        found = baselines.backtest(homes, "pjm", executor=client.get_executor(), chunk=4)
        client.close()
    pd.testing.assert_frame_equal(found, baselines.backtest(homes, "pjm"))


def test_only_a_few_chunks_wait_at_once(homes):
    class Counting(ThreadPoolExecutor):
        sent = 0

        def submit(self, *job):
            self.sent += 1
            return super().submit(*job)

    ahead = []
    with Counting(1) as pool:
        note = lambda done, _: ahead.append(pool.sent - done)  # noqa: E731
        baselines.backtest(homes, "pjm", executor=pool, chunk=1, progress=note)
    assert max(ahead) < baselines.backtesting.CHUNKS_IN_FLIGHT < homes.shape[1]


def test_scores_stay_meaningful_near_zero(homes):
    solar = homes["solar_home_kwh"]
    loads = pd.DataFrame({"net": solar - solar.between_time("12:00", "13:30").mean(), "empty": 0.0})
    loads["unread"] = np.nan
    scores = baselines.backtest(loads, "caiso", window=("12:00", "14:00")).set_index("meter")
    assert 0.5 < scores.loc["net", "rrmse"] < 2
    assert scores.loc["empty", "mae"] == 0
    assert scores.loc[["empty", "unread"], "rrmse"].isna().all()
    assert scores.loc["unread", "events"] == 0
    assert not scores["passes_kpx"].any()


def test_same_days(homes):
    rules = ["pjm", "nebef_mean_4_weeks"]
    apart = baselines.backtest(homes.iloc[:, 0], rules)["events"]
    together = baselines.backtest(homes.iloc[:, 0], rules, same_days=True)["events"]
    assert apart[0] > apart[1] == together[0] == together[1]


def test_too_short_a_load(homes):
    with pytest.raises(InputError, match=r"covers 3 days.*at least 10"):
        baselines.backtest(homes.iloc[: 48 * 3], "nebef_mean_10")


def test_independent_noise_pools_as_a_square_root():
    index = pd.date_range("2024-01-01", periods=24 * 200, freq="h")
    loads = pd.DataFrame(np.random.default_rng(0).normal(1, 0.3, (len(index), 17)), index)
    loads.iloc[:500, 16] = np.nan
    groups = baselines.pooling(loads, "nebef_mean_10")
    median = groups.groupby("meters")["rrmse"].median()
    assert median[1] / median[16] == pytest.approx(4, rel=0.12)
    assert groups.attrs["left_out"] == (16,)


def test_payment_is_never_negative():
    days = pd.DataFrame({"baseline": [12.0, 5.0], "actual": [10.0, 10.0]})
    pay = baselines.payments(days, cut=0.2, reward=3)
    assert pay.to_dict("list") == {"earned": [6, 6], "paid": [12, 0]}


def test_gaming_by_hand():
    load = pd.Series(1.0, pd.date_range("2024-01-01", "2024-03-01", freq="h"))
    gains = baselines.gaming(
        load,
        "2024-02-20 17:00",
        "2024-02-20 19:00",
        ["pjm", "caiso", "nebef_mean_10"],
        extra_kw=1,
        reward=3,
        retail=0.25,
    )
    assert gains["wasted"].tolist() == [10, 4] * 3
    assert gains["lift"].tolist() == pytest.approx([2, 2, 1, 0.4, 1, 0])
    assert gains["gain"].tolist() == pytest.approx([3.5, 5, 0.5, 0.2, 0.5, -1])


@needs_real_data
def test_london_homes_one_by_one_and_summed():
    loads = drlib.read_portfolio(REAL_DATA / "london_households_2013.csv.gz")
    loads = series.resample_load(loads.drop(columns="MAC000008_kwh"), "1h")
    each = baselines.backtest(loads, "nebef_mean_10")
    summed = baselines.backtest(loads.sum(axis=1, skipna=False), "nebef_mean_10")
    assert (each["rrmse"].median(), summed["rrmse"][0]) == pytest.approx((0.69, 0.18), abs=0.01)
    assert each["passes_kpx"].sum() == 2
