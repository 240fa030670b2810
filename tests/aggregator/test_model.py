from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from drlib import InputError, aggregator
from drlib.aggregator import SCENARIOS, Contract, Operator, Response, Tolerance, experiments

EXACT = Contract(baseline="true_load")
EXACT_OPERATOR = Operator(baseline="true_load")
NO_MINIMUM = Response(minimum_sds=100)


@pytest.fixture(scope="module")
def few():
    return aggregator.generate(12)


@pytest.mark.parametrize(
    ("measured", "used", "missed"),
    [
        ([200, 250, 300, 100], 900, 100),
        ([160] * 4, 800, 160),
        ([190, 180, 200, 170], 740, 0),
        ([150, 150, 210, 210], 720, 0),  # on both limits
        ([-500, 250, 250, 250], 950, 200),
    ],
)
def test_one_day(measured, used, missed):
    result = aggregator.assess(200, measured)
    assert (result.stock_used, result.non_performance) == (used, missed)


def test_other_readings_of_the_tests():
    day = [-100, 200, 200, 200]
    assert aggregator.assess(200, day).non_performance == 200
    assert aggregator.assess(200, day, Tolerance(floor=False)).non_performance == 300
    assert aggregator.assess(200, day, Tolerance(count="both")).non_performance == 400


@pytest.mark.parametrize("last_order", ["exact", "whole_hours"])
@pytest.mark.parametrize(
    ("effort", "hours", "stock"),
    [
        (
            0,
            [8, 12, 4, 4, 4, 12, 12, 4, 4, 4, 4],
            [12800, 10400, 9600, 8800, 8000, 5600, 3200, 2400, 1600, 800, 0],
        ),
        (1.25, [8, 12, 4, 4, 4, 12, 12, 2], [12400, 9400, 8400, 7400, 6400, 3400, 400, -100]),
    ],
    ids=["Table 8.5", "Table 8.6"],
)
def test_extreme_years(effort, hours, stock, last_order, thesis):
    durations = (8, 12, 4, 4, 4, 12, 12, 4, 4, 4, 4)
    operator = replace(EXACT_OPERATOR, durations=durations, shuffle=False, last_order=last_order)
    response = replace(NO_MINIMUM, effort=effort)
    orders = aggregator.ledger("MMOB", thesis, response=response, operator=operator).orders
    assert orders["hours"].tolist() == hours
    assert orders["order_mw"].tolist() == pytest.approx([200] * len(hours), abs=1e-9)
    assert orders["stock_left_mwh"].tolist() == pytest.approx(stock, abs=1e-9)


def test_the_fourteen_scenarios():
    static = {a + t + end for a in "MS" for t in "MB" for end in ("LC", "OC", "OB")}
    assert set(SCENARIOS) == static | {"DMOB", "DBOB"}
    assert SCENARIOS["SBOB"] == Contract()
    assert SCENARIOS["MMLC"] == Contract("mean", "monthly", "lump_sum", stock=1)


def test_the_default_experiment():
    runs = aggregator.simulate("SBOB")
    assert runs["data_set"].value_counts().to_dict() == dict.fromkeys(range(10), 15)
    assert (runs["income"] == 14400).all()
    assert 0.28 < runs["consumer_non_performance"].sum() / runs["ordered"].sum() < 0.36
    assert runs["obedient_penalties"].sum() > 0.95 * runs["consumer_penalties"].sum()


@pytest.mark.parametrize("code", SCENARIOS)
def test_money_is_conserved_in_every_run(code, few):
    outcome = aggregator.experiment(code, few, replications=30)
    runs = outcome.runs
    from_operator = runs["income"] - runs["own_penalty"]
    np.testing.assert_allclose(runs["profit"] + runs["consumer_profit"], from_operator)
    assert outcome.consumers["profit"].sum() == pytest.approx(runs["consumer_profit"].mean())


def test_without_baseline_error_no_one_is_fined_and_nothing_is_left_over(few):
    runs = aggregator.simulate(EXACT, few, response=NO_MINIMUM, operator=EXACT_OPERATOR)
    in_full = runs[np.isclose(runs["cut"], runs["ordered"])]  # a load near zero cannot be cut
    assert len(in_full) > 100
    assert in_full[["consumer_penalties", "own_penalty", "profit"]].abs().max().max() < 1e-9
    assert runs["obedient_penalties"].max() == 0


def test_one_consumer_is_fined_what_the_aggregator_is():
    runs = aggregator.simulate("SBOB", aggregator.generate(1), replications=20)
    np.testing.assert_allclose(runs["consumer_penalties"], runs["own_penalty"])


def test_cutting_ninety_per_cent_is_paid_a_ninth_more(few):
    response = replace(NO_MINIMUM, effort=0.9)
    year = aggregator.simulate(EXACT, few, response=response, operator=EXACT_OPERATOR).median()
    assert year["consumer_pay"] == pytest.approx(year["income"] / 0.9)
    assert year["cut"] == pytest.approx(year["income"])


def test_payback_that_ends_within_the_pause_changes_no_payment(few):
    before = aggregator.simulate("SBOB", few, replications=15)
    response = Response(payback=0.6, payback_hours=2)
    after = aggregator.simulate("SBOB", few, replications=15, response=response)
    pd.testing.assert_series_equal(after["profit"], before["profit"])
    np.testing.assert_allclose(after["saved"], 0.4 * before["saved"])


def test_flat_spot_prices_are_pay_per_order(few, prices):
    flat = few.with_prices(prices * 0 + 0.07)
    spot = aggregator.simulate(Contract(pay="spot"), flat, replications=15)
    pd.testing.assert_frame_equal(spot, aggregator.simulate("SBOB", few, replications=15))


def test_a_short_stock_passes_consumers_over(few):
    counts = [
        aggregator.simulate(Contract(stock=stock), few, replications=15)["passed_over"].sum()
        for stock in (0.5, 1, 2, None)
    ]
    assert counts[0] > counts[1] > counts[2] == counts[3] == 0


def test_chunks_and_counts_do_not_change_a_run(few, monkeypatch):
    whole = aggregator.simulate("MMOC", few, replications=50)
    monkeypatch.setattr(experiments, "BATCH_SIZE", 1)
    pieces = aggregator.simulate("MMOC", few, replications=37)
    pd.testing.assert_frame_equal(pieces, whole[:37], check_exact=True)
    assert not aggregator.simulate("MMOC", few, replications=37, seed=1).equals(pieces)


def test_contracts_meet_the_same_orders(few):
    first, second = (aggregator.ledger(code, few, run=4).hours for code in ("MMLC", "DMOB"))
    columns = ["order", "hour", "true_mw", "baseline_mw"]
    pd.testing.assert_frame_equal(first[columns][:40], second[columns][:40])


def test_repricing_equals_playing_again(few):
    outcome = aggregator.experiment("SMOC", few, replications=15)
    again = aggregator.simulate(replace(SCENARIOS["SMOC"], penalty=1.2), few, replications=15)
    pd.testing.assert_frame_equal(outcome.with_penalty(1.2).runs, again)
    assert outcome.sensitivity().loc[1.2, "profit"] == pytest.approx(again["profit"].mean())


def test_intervals_rest_on_data_sets_and_narrow_when_paired(few, meters):
    outcome, rival = (aggregator.experiment(code, few) for code in ("SBOB", "MBOB"))
    means = outcome.runs.groupby("data_set")["profit"].mean()
    assert outcome.interval() == pytest.approx(stats.ttest_1samp(means, 0).confidence_interval())
    assert np.ptp(outcome.interval(minus=rival)) < np.ptp(outcome.interval()) / 2
    metered = aggregator.experiment("SBOB", aggregator.from_meters(meters), replications=40)
    expected = stats.ttest_1samp(metered.runs["profit"], 0).confidence_interval()
    assert metered.interval() == pytest.approx(expected)


def test_ledger_tables_agree(few):
    book = aggregator.ledger("DMOB", few, run=2)
    columns = ["order_mw", "true_mw", "metered_mw"]
    summed = book.consumer_hours.groupby(["order", "hour"])[columns].sum()
    np.testing.assert_allclose(summed, book.hours[columns])
    for order in book.orders.itertuples():
        hours = book.hours[book.hours["order"] == order.order]
        result = aggregator.assess(order.order_mw, hours["baseline_mw"] - hours["metered_mw"])
        assert result.stock_used == pytest.approx(order.stock_used_mwh)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: aggregator.simulate("SBXX"), "Unknown scenario 'SBXX'. Choose from: MMLC"),
        (lambda: aggregator.simulate(replications=0), "replications must be from 1"),
        (lambda: aggregator.simulate(replications=10**9), "replications must be from 1"),
        (lambda: aggregator.simulate(seed=-1), "seed must be at least 0"),
        (lambda: aggregator.simulate("SBOB", pd.DataFrame()), "from_meters"),
        (lambda: aggregator.simulate(Contract(pay="spot")), "needs prices"),
        (lambda: aggregator.simulate(response=0.5), "Response, not float"),
        (lambda: aggregator.experiment(replications=1).interval(), "at least two runs"),
        (lambda: aggregator.experiment(replications=2).interval(minus="MBOB"), "Outcome, not str"),
        (lambda: aggregator.experiment(replications=1).sensitivity(1.2), "List the penalty"),
        (lambda: aggregator.ledger(run=1.5), "whole number"),
        (lambda: aggregator.assess(200, []), "measured must be a"),
        (lambda: aggregator.assess(200, [1, np.nan]), "measured must be a"),
        (lambda: aggregator.assess(200, "abc"), "measured must be a"),
        (lambda: aggregator.assess(-1, [1]), "at least 0"),
        (lambda: Contract(allocation="median"), "Choose from: mean, sd, flexible"),
        (lambda: Contract(penalty=np.nan), "finite number"),
        (lambda: Contract(baseline="pjm"), "no same-day adjustment"),
        (lambda: Contract(baseline="none"), "turkey, true_load"),
        (lambda: Operator(durations=()), "durations must list"),
        (lambda: Operator(durations=(25,)), "from 1 to 24"),
        (lambda: Tolerance(lower=1.1), "from 0 to 1"),
        (lambda: Response(payback=-1), "from 0 to 2"),
        (lambda: aggregator.generate(10**6), "from 1 to 2,000"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
