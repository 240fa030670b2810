"""The replication rows, and the claims that the charts make in their titles."""

import pytest

from drlib import InputError, aggregator, charts, replication
from drlib.aggregator import Contract, Operator, Response
from drlib.replication import Verdict
from drlib.replication.aggregator_printed import INCOME, REVENUES


@pytest.fixture(scope="module")
def few():
    return aggregator.generate(30)


def test_printed_rows_add_up_except_the_known_slip():
    gap = INCOME - REVENUES @ [1, -1, 1, 1]
    assert list(gap[gap.abs() > 0.025].index) == ["DBOB"]


def test_rows():
    rows = replication.rows("aggregator")
    from_paper = [row.verdict for row in rows if row.data == "paper"]
    assert from_paper == [Verdict.REPRODUCED] * 2 + [Verdict.ERROR] * 5
    assert not any(row.changes_conclusion for row in rows)
    simulated = [row for row in rows if row.data == "synthetic" and row.item.startswith("Table")]
    assert len(simulated) > 14
    assert Verdict.REPRODUCED not in {row.verdict for row in simulated}


@pytest.mark.parametrize(
    ("contract", "operator", "point"),
    [
        (Contract(), None, "turn a loss into a profit"),
        (Contract(pay="lump_sum", penalty=0), None, "makes a loss"),
        (Contract(pay="lump_sum", penalty=0), Operator(penalty=0), "breaks even"),
        (Contract(), Operator(penalty=0), "most of the profit"),
        (Contract(penalty=0), Operator(penalty=0), "would survive"),
    ],
)
def test_the_money_chart_says_what_happened(contract, operator, point, few):
    outcome = aggregator.experiment(contract, few, operator=operator, replications=15)
    chart = charts.aggregator.money(outcome)
    assert point in chart.title


def test_the_break_even_ratio_breaks_even(few):
    outcome = aggregator.experiment("SBLC", few, replications=15)
    title = charts.aggregator.penalty(outcome.sensitivity([0, 1.5, 3]), 1.5).title
    ratio = float(title.split()[-1])
    below, above = outcome.sensitivity([ratio - 0.01, ratio + 0.01])["profit"]
    assert below < 0 < above


def test_charts_with_nothing_to_draw_say_so(few):
    with pytest.raises(InputError, match="no order 99"):
        charts.aggregator.one_order(aggregator.ledger("SBOB", few), 99)
    lone = aggregator.experiment("SBOB", few, response=Response(effort=0.8, gamers=0.01))
    with pytest.raises(InputError, match="less than one consumer"):
        charts.aggregator.gaming({0.8: lone}, "")
    idle = aggregator.ledger(Contract(stock=0), few)
    assert charts.aggregator.one_order(idle, 1, "C1").title == "C1 gets no order"
