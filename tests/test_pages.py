"""Each control, at its extremes, gives an answer or a sentence, and never a bug."""

import re

import pytest

from drlib import ui
from drlib.ui.controls import inputs_of
from tests.support import REAL_DATA, STUDIES, needs_real_data, open_page, shown, text_of

MOST_CHOICES = 6


def extremes(control):
    if isinstance(control, ui.Slider):
        low, high = control.facts["low"], control.facts["high"]
        return [(low, low), (low, high)] if isinstance(control.value, tuple) else [low, high]
    if isinstance(control, ui.Choice):
        return list(control.facts["options"])[-MOST_CHOICES:]
    if isinstance(control, ui.Toggle):
        return [not control.value]
    if isinstance(control, ui.Day):
        return ["1999-01-01"]
    if isinstance(control, ui.Text):
        return ["", "{", "nonsense"]
    return [key for _, key in control.widget.options][-MOST_CHOICES:]


def first_step(page, name):
    blocks, _ = next(page.parts[name].view.steps())
    if isinstance(blocks, list):
        assert not any(block.get("bug") for block in blocks), (page.settings.query(), blocks)
        prose = text_of(blocks, "answer") + text_of(blocks, "notice")
        assert not re.search(r"\b(nan|inf|None)\b", prose), (page.settings.query(), prose)


@pytest.mark.parametrize("name", STUDIES)
def test_controls_at_their_extremes(name):
    page = open_page(name)
    for part_name, part in page.parts.items():
        for control in part.controls:
            assert control.facts["help"] or isinstance(control, ui.Data), control.name
            for value in extremes(control):
                page.set(**{control.name: value})
                first_step(page, part_name)
            page.reset()
    for preset in page.presets.values():
        page.set(**preset)
        assert text_of(shown(page), "answer")
        page.reset()


@pytest.mark.parametrize("name", STUDIES)
def test_every_control_is_used(name):
    page = open_page(name)
    used = {c.name for part in page.parts.values() for c in page.settings.behind(part.inputs)}
    for control in page.settings.controls.values():
        used |= control.inputs | set(inputs_of(control.when))
    assert used >= set(page.settings.controls)


@needs_real_data
@pytest.mark.parametrize("name", STUDIES)
def test_page_opens_on_the_real_series(name, monkeypatch):
    monkeypatch.setenv("DRLIB_DATA", str(REAL_DATA))
    page = open_page(name)
    assert text_of(shown(page), "answer")
    for part in page.parts:
        assert not text_of(shown(page, part), "problem")


@pytest.mark.parametrize("name", STUDIES)
def test_defaults_and_presets_sit_on_their_sliders_steps(name):
    """Otherwise the slider would quietly move them to the nearest step."""
    page = open_page(name)
    choices = [c for c in page.settings.controls.values() if isinstance(c, ui.Choice)]
    leading = [
        c for c in choices if any(c.name in o.inputs for o in page.settings.controls.values())
    ]
    turns = [{c.name: key} for c in leading for key in list(c.facts["options"])[:MOST_CHOICES]]
    for settings in [{}, *page.presets.values(), *turns]:
        page.reset()
        page.set(**settings)
        for key, control in page.settings.controls.items():
            if isinstance(control, ui.Slider):
                assert control.value == pytest.approx(
                    settings.get(key, control.facts["default"])
                ), key


def test_the_comparison_shows_the_customers_gain_under_its_winner():
    page = open_page("compare")
    (row,) = [block["figures"] for block in shown(page) if block["type"] == "figures"]
    assert row[1]["amount"] == page.result.loc[page.result["net_benefit"].idxmax(), "customer_net"]
    assert "by design" in text_of(shown(page), "text")
    page.set(ratio=1.1)
    assert page.result.loc["time_of_use", "net_benefit"] > 0


def test_an_answer_that_rests_on_one_rule_is_given_both_ways():
    page = open_page("cba")
    page.set(programme="france_shed", meter="homes", own_price=True, price=400, day="2023-11-27")
    for day in range(20, 25):
        page.set(day=f"2023-11-{day}")
        said = "If payments stopped at zero" in text_of(shown(page), "answer")
        if page.result.payment < 0:
            break
        assert not said
    assert said
    page = open_page("flexibility")
    page.set(scenarios=40)
    assert "If it pays them" in text_of(shown(page, "investment"), "notice")
    page.set(charges=True)
    assert not text_of(shown(page, "investment"), "notice")
