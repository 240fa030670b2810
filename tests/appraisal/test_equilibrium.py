import pytest

from drlib import InputError, appraisal

PLANTS = [(150, 0.02), (60, 0.08)]


def run(share):
    return appraisal.long_run([60e6, 90e6, 100e6], [8000, 700, 60], PLANTS, share, price=0.06)


@pytest.mark.parametrize(
    ("share", "prices", "flat", "base", "capacity", "gain"),
    [
        (0, [25.55, 80, 1080], 43.322, 61.986, 103.310, 0),
        (1 / 3, [25.55, 80, 1080], 43.322, 63.107, 93.840, 542.2),
        (2 / 3, [25.55, 117.91, 637.76], 42.839, 64.250, 87.108, 1017.7),
        (1, [25.55, 138.52, 397.27], 42.576, 65.347, 82.776, 1350.0),
    ],
)
def test_the_worked_example(share, prices, flat, base, capacity, gain):
    found = run(share)
    assert (1000 * found["price"]).tolist() == pytest.approx(prices, abs=0.01)
    assert 1000 * found.attrs["flat_price"] == pytest.approx(flat, abs=0.001)
    assert (found["demand_kw"][[0, 2]] / 1e6).tolist() == pytest.approx([base, capacity], abs=0.001)
    assert found.attrs["gain"] / 1e6 == pytest.approx(gain, abs=0.1)
    for fixed, running in PLANTS:  # margins just repay each plant
        margins = (found["price"] - running).clip(lower=0) @ found["hours"]
        assert margins == pytest.approx(fixed, rel=1e-6)


def test_a_share_beyond_everyone_is_refused():
    with pytest.raises(InputError, match="share"):
        run(2)
