"""Read a source: choose its sheet, and understand its table."""

import gzip
import zlib
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from drlib.errors import AmbiguousInput, InputError
from drlib.reading import vocabulary
from drlib.reading.limits import FILES, Limits, TooLarge
from drlib.reading.options import KINDS, Options, check_options
from drlib.reading.publishers import by_header
from drlib.reading.result import Reading
from drlib.reading.tables.delimited import locate
from drlib.reading.tables.encodings import to_utf8
from drlib.reading.tables.sources import Source, name_of, open_source
from drlib.reading.tables.table import NothingHere
from drlib.reading.values.roles import match_name
from drlib.reading.values.series import understand
from drlib.reading.values.units import parse_unit


def read(
    source: Source, *, name: str | None = None, limits: Limits = FILES, **options: Any
) -> Reading:
    """Read the series of a file. `name` is its name, if it comes as bytes.

    The options are listed in docs/data.md. `kind` is "load" or "price", for a file with both.
    """
    checked = check_options(options)
    name = name or name_of(source)
    parts = open_source(source, checked, limits)
    if checked.sheet is not None:
        if "" in parts:
            raise InputError("The file has no sheets. Leave out the option sheet.")
        if (sheet := match_name(checked.sheet, list(parts))) is None:
            raise AmbiguousInput(f"There is no sheet {checked.sheet[:60]!r}.", "sheet", list(parts))
        parts = {sheet: parts[sheet]}
    outcomes: dict[str, Reading | InputError] = {}
    holding: list[str] = []
    for sheet, table in parts.items():
        try:
            outcomes[sheet] = understand(table(), checked, limits, f"{sheet} {name}")
        except TooLarge:
            raise
        except InputError as error:
            outcomes[sheet] = error
        # A damaged sheet counts, or the summary beside it would be read in its place.
        holding = [key for key, found in outcomes.items() if not isinstance(found, NothingHere)]
        if len(holding) > 1:
            choices = holding + [key for key in parts if key not in outcomes]
            raise AmbiguousInput(
                "Several sheets or files hold series. Which is meant?", "sheet", choices
            )
    if len(parts) != 1 and not holding:
        raise InputError(
            f"None of the {len(parts)} sheets or files has a table of times and "
            f"{checked.kind or 'load or price'} values."
        )
    sheet = holding[0] if holding else next(iter(parts))
    found = outcomes[sheet]
    if isinstance(found, InputError):
        if len(parts) > 1 and not isinstance(found, AmbiguousInput):
            raise InputError(f"{sheet}: {found}") from None
        raise found
    if isinstance(source, pd.Series | pd.DataFrame) and "zone_inferred" in source.attrs:
        _check_read_again(found, checked)
        found.values.attrs["zone_inferred"] |= (
            source.attrs["zone_inferred"] and not checked.timezone
        )
    if len(parts) > 1:
        return replace(found, notes=(f"Only “{sheet}” holds {found.kind} values.", *found.notes))
    return found


def _check_read_again(found: Reading, options: Options) -> None:
    """A series that drlib has read keeps its column's name, such as "load_mw", but is in kWh."""
    unit = parse_unit(found.unit)
    if options.unit is None and (unit is None or unit.scale != 1 or unit.is_power):
        own = "kWh" if found.kind == "load" else f"{found.currency or ''}/kWh"
        question = (
            f"The series was converted to {own} when it was read, but its name says {found.unit}."
        )
        raise AmbiguousInput(question, "unit", [own, found.unit])


def kinds(path: Path) -> set[str]:
    """What a file seems to hold, from a quick look at its start: "load", "price" or both."""
    try:
        with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rb") as file:
            head = file.read(32_768)
    except (OSError, EOFError, zlib.error):
        return set(KINDS)
    return set(_kinds(b"\n".join(head.split(b"\n", 16)[:16])) or KINDS)


@lru_cache(maxsize=256)
def _kinds(head: bytes) -> tuple[str, ...]:
    try:
        found = locate(to_utf8(head)[0], None)
    except InputError:
        return ()
    names = found[2].names if found else []
    units = [parse_unit(name, vocabulary.PRICE_PROPER(name)) for name in names[:40]]
    stated = {unit.kind for unit in [*units, parse_unit(by_header(names).unit or "")] if unit}
    bare = [name for name, unit in zip(names, units, strict=False) if not unit]
    # A column that is named for the other kind, but has no unit, gets a question when it is read.
    named = {"price"} if any(map(vocabulary.PRICE_PROPER, bare)) else set()
    named |= (
        {"load"} if any(vocabulary.LOAD(n) and not vocabulary.PRICE(n) for n in bare) else set()
    )
    return tuple(stated | named) if stated else ()
