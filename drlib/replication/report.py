"""Gather the studies' rows."""

import os
from functools import lru_cache
from importlib import import_module

import pandas as pd

from drlib import words
from drlib.datasets.catalog import DATA_VARIABLE
from drlib.errors import check_choice
from drlib.replication.verdicts import Row

PAPERS = {
    "cba": "Lee (2019)",
    "cpp": "Park (2016)",
    "ces": "CES time-of-use model",
    "aggregator": "Akkoyun (2018)",
    "flexibility": "Broka et al. (2019)",
}
# How the items begin that a study's page shows first: what its paper is cited for.
_HEADLINES = (
    *("Korea: mean cost-benefit", "Korea: threshold price at β = 0.5"),
    *(
        "France, shedding: threshold price at β = 0.5",
        "France, shifting: threshold price at β = 0.5",
    ),
    *("May 2013: best peak rate", "Guideline 1", "Guideline 5", "Payback lowers"),
    *("Equations 20 to 22", "Table 2: peak use at", "Tables 2 to 4", "The range 0 < ρ < 1"),
    *("Table 8.5", "An aggregator that passes", "Consumers' fines", "Every consumer profits"),
    *("Conclusion ", "Explicit benefit, original", "Implicit benefit, on generated"),
)
_BASIS = {"real": "real data", "synthetic": "synthetic data", "paper": "the paper's inputs"}


def rows(study: str | None = None) -> list[Row]:
    """The rows of one study, such as "cpp", or of all five."""
    studies = PAPERS if study is None else [check_choice("study", study, list(PAPERS))]
    return [row for name in studies for row in _rows(name, os.environ.get(DATA_VARIABLE))]


def headlines(listed: list[Row]) -> list[Row]:
    """The few of the `listed` rows that a reader should see first."""
    return [row for row in listed if row.item.startswith(_HEADLINES)]


def table(chosen: str | list[Row] | None = None) -> pd.DataFrame:
    """A study's rows, or the given ones, as text to show."""
    listed = chosen if isinstance(chosen, list) else rows(chosen)
    cells = [
        (
            row.item,
            _text(row.published, row.unit, exact=True),
            _text(row.computed, row.unit),
            str(row.verdict),
            _BASIS[row.data] + ", fitted" * row.fitted,
            row.note,
        )
        for row in listed
    ]
    return pd.DataFrame(
        cells, columns=["Item", "Published", "Computed", "Verdict", "Basis", "Note"]
    )


@lru_cache(maxsize=16)
def _rows(study: str, data_folder: str | None) -> tuple[Row, ...]:
    return tuple(import_module(f"drlib.replication.{study}").rows())


def _text(value: float | str, unit: str, *, exact: bool = False) -> str:
    if isinstance(value, str):
        return value
    as_printed = exact or value.is_integer()
    digits = f"{value:,.8g}".replace("-", "−") if as_printed else words.number(value, 4)
    return f"{digits}{' ' * (unit != '%')}{unit}".strip()
