"""Seeded generators of the files in data/. Run `python -m drlib.datasets.synthetic` to write them.

Each module here that has a list named EXAMPLES adds its files.
"""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import pandas as pd


@dataclass(frozen=True)
class Example:
    name: str
    label: str
    country: str | None
    make: Callable[[], pd.DataFrame]  # columns carry their unit, as in "load_mw"
    method: str  # for data/README.md: how it is made, and what it is shaped to
    decimals: int = 3
    kind: str | None = None  # where a reader that is not told would take it for a series

    @property
    def file_name(self) -> str:
        return f"{self.name}.csv.gz"


def all_examples() -> list[Example]:
    names = [module.name for module in pkgutil.iter_modules(__path__) if module.name != "__main__"]
    modules = [import_module(f"{__name__}.{name}") for name in sorted(names)]
    return [example for module in modules for example in getattr(module, "EXAMPLES", [])]
