"""The credit that a meter would show, and events that crowd each other out."""

from dataclasses import replace

import pandas as pd
import pytest

import drlib
from drlib import InputError, baselines, cba
from tests.cba.cases import END, START, noisy, steady
from tests.support import REAL_DATA, needs_real_data, open_page, shown, text_of

SHIFT = cba.Programme("Shifting", retail=cba.TimeOfUse(0.2, {(19, 22): 0.3}))


@pytest.mark.parametrize("rule", baselines.RULES)
def test_the_metered_credit_is_what_the_rule_makes_of_the_load_with_the_event(rule):
    load, programme = noisy(1, spread=0.2), replace(SHIFT, baseline=rule)
    paper = cba.evaluate(load, 0.3, START, END, programme, draws=10)
    metered, after = paper.vary(credit="metered"), load.copy()
    after[paper.load.index] = paper.load_with_event
    found = baselines.estimate(after, START, END, rule)
    credit = found.baseline - found.actual
    assert metered.credited.tolist() == pytest.approx(credit.tolist())
    assert metered.payment == pytest.approx(0.3 * credit.sum())
    assert metered.cost.tolist() == paper.cost.tolist()

    ranked = cba.rank_events(load, 0.3, programme, 2024, draws=10, credit="metered")
    row = ranked.set_index(["day", "hour"]).loc[pd.Timestamp(START).normalize(), 17]
    assert row["credited"] == pytest.approx(credit.sum())
    assert row["net_benefit"] == pytest.approx(metered.net_benefit.mean())
    assert row["day_bill"] == pytest.approx(paper.load @ paper.retail)


def test_a_kwh_moved_into_the_adjustment_is_paid_twice():
    paper = cba.evaluate(steady(), 0.3, START, END, SHIFT, draws=50)
    early = (paper.load_with_event - paper.load).between_time("15:00", "16:00").sum()
    assert early > 0.3
    assert paper.summary()["metered_credited_kwh"] == pytest.approx(0.8 + early)
    assert paper.vary(credit="metered").summary()["paper_credited_kwh"] == pytest.approx(0.8)
    postponed = replace(SHIFT, response="postpone")
    assert not cba.evaluate(steady(), 0.3, START, END, postponed, draws=50).lift.any()
    with pytest.raises(InputError, match="paper, metered"):
        paper.vary(credit="real")


@needs_real_data
def test_the_paper_s_event_on_the_real_series():
    start, end, _ = cba.PAPER_EVENTS["korea"]
    load = drlib.read_load(REAL_DATA / "korea_demand.csv")
    prices = drlib.read_prices(REAL_DATA / "korea_smp_2016.csv")
    found = cba.evaluate(load, prices, start, end, "korea").summary()
    assert found["metered_credited_kwh"] / found["credited_kwh"] == pytest.approx(1.71, abs=0.01)
    assert found[["theta", "metered_theta"]].tolist() == pytest.approx([0.88, 0.52], abs=0.01)


def test_the_page_pays_the_metered_credit_and_gives_a_yardstick():
    page = open_page("cba")
    result = page.result
    share = result.net_benefit.mean() / (result.load @ result.retail)
    assert result.payment > result.vary(credit="paper").payment
    assert f"({100 * share:.2g}% of that day's bill)" in text_of(shown(page), "answer")


def test_events_on_every_working_day_get_one_reason_and_a_way_out():
    load, days = noisy(2, spread=0.1), pd.bdate_range("2024-01-01", "2024-03-29")
    events = [(f"{day:%F} 17:00", f"{day:%F} 19:00") for day in days]
    results, skipped = cba.evaluate_many(load, 0.3, events, SHIFT, draws=5)
    (reason,) = set(skipped.values())
    assert not results and len(skipped) == len(days)
    assert "left out of the others' baselines" in reason and "alone=True" in reason

    results, skipped = cba.evaluate_many(load, 0.3, events, SHIFT, draws=5, alone=True)
    assert len(results) >= len(days) - 10 and "alone" not in str(skipped)
    single = cba.evaluate(load, 0.3, START, END, SHIFT, draws=5)
    assert results[pd.Timestamp(START)].net_benefit == pytest.approx(single.net_benefit)
