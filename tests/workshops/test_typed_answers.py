"""Each dashboard's typed answers: the solution's own is right, and others are not."""

import re

import pytest

from drlib.pages.exercises import QUESTIONS
from tests.support import STUDIES, cells, open_page

AS_SOLVED = {
    "baselines": {1: "Smaller", 2: "12.25 kWh"},
    "cba": {1: "48%", 2: "−1"},
    "ces": {1: "Calibrated", 2: "3,3"},
    "cpp": {1: ".5", 2: "44.1"},
    "aggregator": {1: "0.2", 2: "160"},
    "flexibility": {1: "1.2", 2: "-18"},
    "impact": {1: "Net energy saved", 2: "1.16"},
    "appraisal": {1: "Stays the same", 2: "35", 3: "-3"},
}
NEED_A_PAGE = ("baselines", "cba")


@pytest.mark.parametrize(("name", "number"), QUESTIONS)
def test_only_the_right_answer_is_right(name, number):
    question, typed = QUESTIONS[name, number], AS_SOLVED[name][number]
    page = open_page(name) if name in NEED_A_PAGE and number == 1 else None
    assert question.verdict(typed, page) == "Right."
    wrong = next((choice for choice in question.choices if choice != typed), "999")
    assert question.verdict(wrong, page) == f"Not yet. {question.hint}"
    for slip, hint in question.slips.items():
        assert question.verdict(str(slip), page) == f"Not yet. {hint}"


def test_what_is_no_number_is_not_judged():
    question = QUESTIONS["aggregator", 2]
    assert question.verdict(" ", None) == ""
    assert question.verdict("£35", None) == question.verdict("35", None)
    for typed in ("<b>many</b>", "160 or 40", "nan", "320/2"):
        assert question.verdict(typed, None).startswith("Type one number")


def test_every_slider_and_pencil_exercise_has_its_box():
    boxes, questions = set(), set()
    for name in STUDIES:
        text = "\n".join(cell.source for cell in cells(name))
        boxes |= {(name, int(n)) for n in re.findall(r"pages\.ask\(page, (\d)\)", text)}
        asked = re.findall(r"^\*\*(\d)\. (?!Write code|Change a call)", text, flags=re.MULTILINE)
        questions |= {(name, int(n)) for n in asked}
    assert boxes == questions == set(QUESTIONS)
