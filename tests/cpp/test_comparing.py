"""Sweeps, rival tariffs, splits of a budget, the win-win region and misjudged customers."""

import pandas as pd
import pytest

from drlib import InputError, cpp

MAY = {"base_rate": 0.05, "elasticity": -0.02, "events": 3, "gap": 24}


def test_sweep_equals_designing_each_case(may):
    plan = cpp.design(*may, **MAY, payback=cpp.Payback(0, 2, "uniform"))
    table = cpp.sweep(plan, events=[1, 5], payback_ratio=[0.3, 1.2])
    assert len(table) == 4
    for row in table.itertuples():
        payback = cpp.Payback(row.payback_ratio, 2, "uniform")
        alone = cpp.design(*may, **MAY | {"events": row.events}, payback=payback)
        assert (row.gain, row.peak_rate, row.called) == (alone.gain, alone.peak_rate, row.events)


def test_a_given_rate_stops_at_zero_demand_in_a_sweep(may):
    table = cpp.sweep(cpp.design(*may, **MAY, peak_rate=1), elasticity=[-0.02, -0.5])
    assert table["peak_rate"].tolist() == pytest.approx([1, 0.15])


def test_rival_tariffs_by_hand():
    hours = pd.date_range("2024-01-01 15:00", periods=2, freq="h")
    demand, prices = pd.Series([10, 20], hours), pd.Series([0.035, 0.08], hours)
    table = cpp.rivals(cpp.design(demand, prices, base_rate=0.05, elasticity=-0.1, events=1))
    # Time of use: 19 kWh at 0.075. Real time: 10.2 kWh at 0.04, and 16 kWh at 0.15.
    assert table["bill"].tolist() == pytest.approx([1.56, 0.5 + 1.425, 0.408 + 2.4])
    assert table["profit"].tolist() == pytest.approx([-0.39, 0.15 - 0.095, 0.051 + 1.12])


@pytest.mark.parametrize("rule", [{}, {"max_rate": 0.3}, {"duration": 3, "total_hours": 9}])
@pytest.mark.parametrize("elasticity", [-0.01, -0.04, -0.1])
def test_fewest_events_equals_counting_up(may, rule, elasticity):
    plan = cpp.design(*may, **MAY | {"elasticity": elasticity}, **rule)
    profit = cpp.sweep(plan, events=range(32))["profit"]
    for rival in cpp.rivals(plan).itertuples():
        enough = profit.index[profit >= rival.profit]
        assert rival.fewest_events == enough[0] if len(enough) else pd.isna(rival.fewest_events)


def test_fewest_events_can_be_none_or_zero(may):
    plan = cpp.design(*may, **MAY)
    assert cpp.rivals(plan, uniform_premium=0)["fewest_events"]["uniform"] == 0
    assert cpp.rivals(plan, uniform_premium=5)["fewest_events"]["uniform"] is pd.NA
    assert cpp.rivals(plan, most_events=1)["fewest_events"].isna().all()


def test_splits_keep_within_the_budget(may):
    table = cpp.splits(cpp.design(*may, **MAY), 7)
    assert dict(zip(table["duration"], table["events"], strict=True)) == {
        hours: 7 // hours for hours in range(1, 8)
    }
    assert table["gain"].is_monotonic_decreasing
    three_pairs = cpp.design(*may, **MAY, duration=2)
    assert table.set_index("duration")["gain"][2] == three_pairs.gain


def test_win_win_compares_with_the_uniform_tariff(may):
    plan = cpp.design(*may, **MAY)
    uniform = cpp.rivals(plan).loc["uniform"]
    grid = {"elasticity": [-0.01, -0.06, -0.1], "events": range(1, 10)}
    table, designs = cpp.win_win(plan, *grid.values()), cpp.sweep(plan, **grid)
    assert table["retailer"].tolist() == pytest.approx(designs["profit"] - uniform["profit"])
    assert table["customers"].tolist() == pytest.approx(uniform["bill"] - designs["bill"])
    assert table["both"].any() and not table.query("elasticity == -0.01")["both"].any()
    assert not table["both_after_forgone"].any()


def test_a_cap_in_a_spiky_month_lets_both_gain_in_full(january):
    plan = cpp.design(*january, base_rate=0.12, elasticity=-0.05, events=1, max_rate=0.6)
    table = cpp.win_win(plan, [-0.05, -0.1, -0.15], range(1, 13))
    assert 0 < table["both_after_forgone"].sum() < table["both"].sum()


@pytest.mark.parametrize("rule", [{}, {"hold_bill": True, "max_rate": 0.4}])
def test_misjudging_costs_nothing_only_when_right(january, rule):
    terms = {"base_rate": 0.12, "elasticity": -0.05, "events": 3, "payback": cpp.Payback(1, 3)}
    plan = cpp.design(*january, **terms, **rule)
    table = cpp.misjudge(plan, elasticity=[-0.05, -0.08], payback_ratio=[1, 0])
    assert table["gain"][0] == pytest.approx(plan.gain)
    assert table["regret"][0] == pytest.approx(0, abs=1e-6)
    assert table["regret"][[1, 3]].min() > 1000
    assert table["regret"].tolist() == pytest.approx(table["best_gain"] - table["gain"], abs=1e-6)


def test_bad_input(may):
    plan = cpp.design(*may, **MAY)
    for call, message in [
        (lambda: cpp.sweep(plan, colour=[1]), "Unknown setting"),
        (lambda: cpp.sweep(plan, events=3), "list of one or more"),
        (lambda: cpp.sweep(plan, events=range(10**9)), "Try fewer"),
        (lambda: cpp.sweep(plan, payback_ratio=[1]), "design with a payback first"),
        (lambda: cpp.sweep(plan.settle(), events=[1]), "result of cpp.design"),
        (lambda: cpp.rivals(plan, tou_hours=16), "pair"),
        (lambda: cpp.splits(plan, 0), "budget"),
        (lambda: cpp.misjudge(plan), "true values"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
