"""A kept case: the dashboard's figures at one moment, to set later ones against."""

from dataclasses import dataclass
from typing import Any

from drlib import words
from drlib.ui.blocks import Blocks

Listing = dict[str, tuple[str, str]]  # for each control's name: its title, and its value in words


@dataclass(frozen=True)
class Kept:
    figures: dict[str, dict[str, Any]]
    settings: Listing

    @classmethod
    def of(cls, blocks: Blocks, settings: Listing) -> "Kept":
        rows = [block["figures"] for block in blocks if block["type"] == "figures"]
        return cls({figure["label"]: figure for row in rows for figure in row}, settings)

    def beside(self, blocks: Blocks, settings: Listing) -> Blocks:
        """`blocks`, with the kept value under each figure, and then the settings that differ."""
        changes = []
        for name, (title, value) in settings.items():
            old_title, old = self.settings.get(name, (title, "not used"))
            if old_title != title:  # its unit has changed
                changes.append(f"{old_title}: {old} → {value} {title[title.rfind('(') :]}")
            elif old != value:
                changes.append(f"{title}: {old} → {value}")
        text = "Since the kept case:" if changes else "This case is kept. Now change a setting."
        shown: Blocks = []
        for block in blocks:
            if block["type"] == "figures":
                figures = [figure | {"kept": self._then(figure)} for figure in block["figures"]]
                shown += [block | {"figures": figures}]
                shown += [{"type": "kept", "text": text, "changes": changes}]
            else:
                shown.append(block)
        return shown

    def _then(self, now: dict[str, Any]) -> str:
        if (kept := self.figures.get(now["label"])) is None:
            return ""
        if kept["value"] == now["value"]:
            return "As kept"
        if None in (kept["amount"], now["amount"]) or kept["unit"] != now["unit"]:
            return f"Kept: {kept['value']}"
        change = words.quantity(now["amount"] - kept["amount"], now["unit"], signed=True)
        return f"{change.replace('%', ' points')} from {kept['value']}"
