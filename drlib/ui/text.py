"""A control for a few lines of text, such as a tariff."""

import textwrap
from typing import Any
from urllib.parse import quote_plus

import ipywidgets

from drlib.errors import InputError
from drlib.ui.controls import Control
from drlib.ui.widgets import LAYOUT

LONGEST, LONGEST_IN_A_LINK = 50_000, 2000


class Text(Control):
    """Lines that the reader types or pastes. A long text stays out of links, as an upload does.

    name, label  as for any control
    default      the text that it opens with; none by default
    common       `help`, `rare` and `when`, as for any control
    """

    def __init__(self, name: str, label: str, *, default: str = "", **common: Any) -> None:
        widget = ipywidgets.Textarea(rows=10, layout=LAYOUT)
        super().__init__(name, label, widget, default=default, **common)

    @property
    def value(self) -> str:
        """The text."""
        if len(self.widget.value) > LONGEST:
            raise InputError(f"“{self.label}” takes {LONGEST:,} characters at most.")
        return self.widget.value

    @property
    def shown(self) -> str:
        """Its start, on one line."""
        lines = filter(None, self.encode()[:1000].splitlines())
        return textwrap.shorten("; ".join(lines), 300, placeholder=" …")

    @property
    def is_private(self) -> bool:
        """Whether it is too long for a link."""
        return len(quote_plus(self.encode(), errors="replace")) > LONGEST_IN_A_LINK

    def set(self, value: Any) -> None:
        """Take `value` as the text."""
        if not isinstance(value, str):
            raise InputError("it must be text")
        self.widget.value = value

    def encode(self) -> str:
        """The text, as a link holds it."""
        return self.widget.value

    def link(self) -> dict[str, str]:
        """This control's part of the address."""
        return {} if self.is_private else super().link()
