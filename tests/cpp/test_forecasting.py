"""Forecasts see only the past, and regret is measured against perfect foresight."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from drlib import InputError, cpp, series

START, END = "2014-01-01", "2014-02-01"
JANUARY = {"base_rate": 0.12, "elasticity": -0.05, "events": 3, "gap": 48}


@pytest.mark.parametrize("method", ["seasonal", "arma"])
@pytest.mark.parametrize(("every", "unaffected"), [(1, 101), (24, 120), (None, 744)])
def test_a_forecast_reads_nothing_from_after_it_was_issued(pjm_like, method, every, unaffected):
    load = pjm_like[0]
    changed = load.mask(load.index >= "2014-01-05 04:00", 2 * load)  # from hour 100 on
    before, after = (
        cpp.forecast(values, START, END, method=method, order=(5, 9), every=every)
        for values in (load, changed)
    )
    assert before.index.equals(load["2014-01"].index)
    assert before[:unaffected].equals(after[:unaffected])
    assert before[unaffected:].equals(after[unaffected:]) == (every is None)


@pytest.mark.parametrize("step", ["1h", "30min"])
def test_seasonal_forecast_repeats_yesterday(pjm_like, step):
    load = series.resample_load(pjm_like[0], step)
    yesterday = load.shift(freq="24h")["2014-01"]
    assert cpp.forecast(load, START, END).tolist() == yesterday.tolist()


def test_arma_recovers_a_known_process():
    noise = np.random.default_rng(0).standard_normal(6000)
    index = pd.date_range("2024-01-01", periods=len(noise), freq="h")
    actual = pd.Series(50 + lfilter([1, 0.5], [1, -0.8], noise), index)
    predicted = cpp.forecast(
        actual, index[5000], method="arma", order=(1, 1), every=4, history_days=200
    )
    next_hour = (actual - noise).to_numpy()[5000::4]
    ideal = 50 + (next_hour[:, None] - 50) * 0.8 ** np.arange(4)
    assert np.abs(predicted - ideal.ravel()).mean() < 0.1


@pytest.mark.parametrize("shape", ["flat", "repeating", "explosive"])
def test_arma_stays_finite_on_awkward_series(shape):
    time = np.arange(1500)
    values = {"flat": time * 0, "repeating": time % 24, "explosive": 1.01**time}[shape]
    actual = pd.Series(values, pd.date_range("2024-01-01", periods=len(time), freq="h"))
    predicted = cpp.forecast(actual, actual.index[700], method="arma", order=(5, 9), every=None)
    assert predicted.abs().max() <= 1e3 * actual[:700].max()


def test_regret(pjm_like, january):
    plan = cpp.design(*january, **JANUARY)
    perfect = cpp.regret(plan, *january)
    assert perfect[["expected", "gain", "regret"]].tolist() == [plan.gain, plan.gain, 0]

    foreseen = [cpp.forecast(values, "2014-01-15", END) for values in pjm_like]
    hoped, actual = cpp.design(*foreseen, **JANUARY), [v["2014-01-15":] for v in january]
    tariff = {"base_rate": 0.12, "elasticity": -0.05, "peak_rate": hoped.peak_rate}
    lost = cpp.design(*actual, **JANUARY).gain - cpp.evaluate(*actual, hoped.starts, **tariff).gain
    assert cpp.regret(plan, *foreseen)["regret"] == pytest.approx(lost)
    assert lost > 0


def test_bad_input(pjm_like, january, may):
    load = january[0]
    for call, message in [
        (lambda: cpp.forecast(load, "2014-01-03", method="arma"), "168 hours of data before"),
        (lambda: cpp.forecast(load, "2015-01-01"), "no intervals"),
        (lambda: cpp.forecast(load, "2014-01-20", method="oracle"), "Unknown forecast method"),
        (lambda: cpp.forecast(load, "2014-01-20", method="arma", order=(3, 0, 1)), "pair"),
        (lambda: cpp.forecast(load, "2014-01-20", every=0), "every"),
        (lambda: cpp.forecast(load.mask(load > 4e6), "2014-01-20"), "has gaps"),
        (lambda: cpp.regret(cpp.design(*january, **JANUARY), *may), "plan's own intervals"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
