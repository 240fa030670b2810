"""Match a table with an entry of publishers.toml."""

import re
import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from drlib.reading.tables.table import Table
from drlib.reading.vocabulary import fold


def _matches(pattern: str, name: str) -> bool:
    return re.fullmatch(pattern, fold(name).replace(" ", "")) is not None


@dataclass(frozen=True)
class Publisher:
    name: str = ""
    headers: list[str] = field(default_factory=list)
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


def by_header(names: list[str]) -> Publisher:
    """The first entry that fits these column names, or a blank one."""
    squashed = "\n".join(fold(name).replace(" ", "") for name in names[:120])
    for entry in _known():
        if all(re.search(f"(?m)^(?:{pattern})$", squashed) for pattern in entry.headers):
            return entry
    return Publisher()


def identify(table: Table) -> Publisher:
    entry = by_header(table.names)
    if entry.typical:
        position = next(
            n for n, name in enumerate(table.names) if _matches(entry.headers[-1], name)
        )
        # The decimal mark is not settled yet, so "60,461" and "60461.5" both count as five digits.
        wholes = (re.sub(r"[,\s](?=\d{3}\b)", "", str(cell)) for cell in table.sample(position))
        sizes = [float(match[0]) for text in wholes if (match := re.match(r"[0-9]+", text))]
        if not sizes or not entry.typical[0] <= np.median(sizes) <= entry.typical[1]:
            return Publisher()
    return entry
