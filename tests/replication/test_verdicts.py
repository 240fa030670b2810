import pytest

from drlib.replication import Verdict
from drlib.replication.verdicts import Paper

PAPER = Paper("A paper")


@pytest.mark.parametrize(
    ("computed", "options", "verdict"),
    [
        (101.9, {}, Verdict.REPRODUCED),
        (102.1, {}, Verdict.CLOSE),
        (100, {"fitted": True}, Verdict.CLOSE),
        (101, {"within": 0.5}, Verdict.CLOSE),
        (111, {}, Verdict.DIFFERS),
        (float("nan"), {}, Verdict.DIFFERS),
        (111, {"unpublished": True}, Verdict.UNPUBLISHED),
    ],
)
def test_figure(computed, options, verdict):
    assert PAPER.figure("x", 100, computed, data="real", **options).verdict is verdict


@pytest.mark.parametrize(
    ("computed", "with_slip", "verdict"),
    [(50, 100, Verdict.ERROR), (50, 70, Verdict.DIFFERS), (100, 100, Verdict.REPRODUCED)],
)
def test_an_error_needs_a_slip_that_explains_it(computed, with_slip, verdict):
    row = PAPER.erratum(
        "x", 100, computed, with_slip=with_slip, data="paper", note="", changes_conclusion=True
    )
    assert row.verdict is verdict
    assert row.changes_conclusion == (verdict is Verdict.ERROR)


def test_claim():
    verdicts = [PAPER.claim("x", "a", "b", holds=h, data="real").verdict for h in (True, False)]
    assert verdicts == [Verdict.REPRODUCED, Verdict.DIFFERS]
