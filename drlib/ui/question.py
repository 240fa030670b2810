"""A box under an exercise, which takes an answer and says whether it is right."""

import html
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import ipywidgets
from IPython import get_ipython
from IPython.display import display

from drlib.errors import InputError
from drlib.ui.page import Page
from drlib.ui.widgets import LAYOUT, LOCK, box

# A number, with a point or a comma for its decimals, any currency sign before it and any unit.
NUMBER = re.compile(r"[£$€₩]?\s*([+-]?(?:\d+[.,]?\d*|[.,]\d+))\s*(%?)[^\d/]*")


@dataclass(frozen=True)
class Question:
    """One thing to answer.

    label    what to type, with its unit
    answer   works out the right number or choice from the page, only when an answer comes
    hint     what to say to a wrong answer
    within   how far off a number may be
    slips    a better hint for each of some wrong numbers
    choices  the answers to choose from, if it is not a number
    """

    label: str
    answer: Callable[[Page], float | str]
    hint: str
    within: float = 0.011
    slips: Mapping[float, str] = field(default_factory=dict)
    choices: Sequence[str] = ()

    def verdict(self, typed: str | None, page: Page) -> str:
        """What to say to the `typed` answer on this `page`."""
        if not typed or not typed.strip():
            return ""
        try:
            right = self.answer(page)
        except InputError as error:
            return f"This cannot be checked at the present settings. {error}"
        if isinstance(right, str):
            return "Right." if typed == right else f"Not yet. {self.hint}"
        if not (found := NUMBER.fullmatch(typed[:100].strip().replace("−", "-"))):
            return "Type one number, such as 1.5."
        number = float(found[1].replace(",", ".")) / (100 if found[2] else 1)
        if abs(number - right) <= self.within:
            return "Right."
        near = [hint for slip, hint in self.slips.items() if abs(number - slip) <= self.within]
        return f"Not yet. {near[0] if near else self.hint}"

    def show(self, page: Page) -> None:
        """Show the box for this `page`. Where there is no kernel, there is none."""
        if not get_ipython():
            return
        common = {"description": self.label, "layout": LAYOUT}
        entry = (
            ipywidgets.Dropdown(options=self.choices, value=None, **common)
            if self.choices
            else ipywidgets.Text(
                placeholder="A number, then Enter", continuous_update=False, **common
            )
        )
        said = ipywidgets.HTML('<p role="status"></p>', layout=LAYOUT)

        def judge(change: Any) -> None:
            with LOCK:
                said.value = f'<p role="status">{html.escape(self.verdict(change.new, page))}</p>'

        entry.observe(judge, "value")
        widget = box(entry, said, name="dr dr-question")
        display(widget._repr_mimebundle_() | {"text/plain": ""}, raw=True)
