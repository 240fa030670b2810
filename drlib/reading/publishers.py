"""Match a table with an entry of publishers.toml."""

import re
import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from drlib.reading.tables.table import Table
from drlib.reading.values.units import parse_unit
from drlib.reading.vocabulary import fold


def _matches(pattern: str, name: str) -> bool:
    forms = name, re.sub(r" \([^()]*\)$", "", name) if parse_unit(name) is None else name
    return any(re.fullmatch(pattern, fold(form).replace(" ", "")) for form in forms)


@dataclass(frozen=True)
class Publisher:
    name: str = ""
    headers: list[str] = field(default_factory=list)
    form: str | None = None
    typical: list[float] | None = None
    column: str | None = None
    alone: bool = False
    unit: str | None = None
    units: dict[str, str] = field(default_factory=dict)
    timezone: str | None = None
    zone_is: str = "stated"
    stamps: str | None = None
    dates: str | None = None
    decimal: str | None = None

    def means(self, name: str) -> bool:
        return self.column is not None and _matches(self.column, name)

    def unit_of(self, name: str) -> str | None:
        return next((u for key, u in self.units.items() if _matches(key, name)), self.unit)


@cache
def _known() -> list[Publisher]:
    text = Path(__file__).with_name("publishers.toml").read_text(encoding="utf-8")
    return [Publisher(**entry) for entry in tomllib.loads(text)["publisher"]]


def by_header(names: list[str], form: str = "") -> Publisher:
    """The first entry that fits these column names, or a blank one."""
    # A row of units or formats under the header adds a bracket to a name.
    names = [*names[:120], *(re.sub(r" \([^()]*\)$", "", name) for name in names[:120])]
    squashed = "\n".join(fold(name).replace(" ", "") for name in dict.fromkeys(names))
    for entry in _known():
        if entry.form not in (None, form):
            continue
        if all(re.search(f"(?m)^(?:{pattern})$", squashed) for pattern in entry.headers):
            return entry
    return Publisher()


def identify(table: Table) -> Publisher:
    entry = by_header(table.names, table.form)
    if entry.typical:
        position = next(
            (n for n, name in enumerate(table.names) if _matches(entry.headers[-1], name)), 0
        )
        # The decimal mark is not settled yet, so "60,461" and "60461.5" both count as five digits.
        wholes = (re.sub(r"[,\s](?=\d{3}\b)", "", str(cell)) for cell in table.sample(position))
        sizes = [float(match[0]) for text in wholes if (match := re.match(r"[0-9]+", text))]
        if not sizes or not entry.typical[0] <= np.median(sizes) <= entry.typical[1]:
            return Publisher()
    return entry
