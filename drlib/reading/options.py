"""What a user can say about a file. The command line, drlib.toml and pages all use this list."""

import codecs
from dataclasses import dataclass, field, fields
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from drlib.errors import InputError, check_choice
from drlib.reading.values.units import parse_unit

KINDS = ("load", "price")
DECIMALS = {"point": ".", "comma": ","}
DATE_ORDERS = ("day-first", "month-first", "year-first")
REPEATS = ("first", "last", "mean", "sum")
READINGS = ("interval", "cumulative")


def _option(help: str, choices: tuple[str, ...] = ()) -> Any:
    return field(default=None, metadata={"help": help, "choices": choices})


@dataclass(frozen=True)
class Options:
    kind: str | None = _option("what to read from a file that holds both", KINDS)
    column: str | None = _option("the column or meter to read")
    unit: str | None = _option("such as kW, MWh or EUR/MWh")
    timezone: str | None = _option("the file's clock, such as Europe/Paris")
    stamps: str | None = _option("which end of its interval a time marks", ("start", "end"))
    dates: str | None = _option("the order within a date such as 03/04/2024", DATE_ORDERS)
    decimal: str | None = _option("the decimal mark", tuple(DECIMALS))
    sheet: str | None = _option("the sheet of a workbook, or the file in an archive")
    time: str | None = _option("the time column, if there are several")
    readings: str | None = _option("cumulative for a register that counts up", READINGS)
    repeats: str | None = _option("what to keep of rows that share a time", REPEATS)
    encoding: str | None = _option("such as cp1250")


HELP = {option.name: option.metadata["help"] for option in fields(Options)}
CHOICES = {option.name: option.metadata["choices"] for option in fields(Options)}


def check_options(given: dict[str, Any]) -> Options:
    checked = {}
    for name, value in given.items():
        check_choice("option", name, list(HELP))
        if value is None:
            continue
        if name in ("column", "sheet", "time") or isinstance(value, ZoneInfo):
            value = str(value)  # a meter or a sheet may be named by a number
        if not isinstance(value, str):
            raise InputError(f"The option {name} must be text, not {value!r}.")
        if name == "decimal":
            value = {mark: word for word, mark in DECIMALS.items()}.get(value, value)
        checked[name] = check_choice(name, value, CHOICES[name]) if CHOICES[name] else value
    options = Options(**checked)
    if options.unit is not None:
        unit = parse_unit(options.unit)
        if unit is None:
            raise InputError(f"Unknown unit {options.unit!r}. Write it as kWh, MW or EUR/MWh.")
        if options.kind not in (None, unit.kind):
            raise InputError(f"{options.unit} is a unit of {unit.kind}, not of {options.kind}.")
    if options.timezone is not None:
        try:
            ZoneInfo(options.timezone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise InputError(
                f"Unknown time zone {options.timezone!r}. Use a name such as Europe/Paris."
            ) from None
    if options.encoding is not None:
        try:
            codecs.lookup(options.encoding)
            "".encode(options.encoding)
        except (LookupError, ValueError):
            raise InputError(
                f"Unknown encoding {options.encoding!r}. Use a name such as utf-8 or cp1252."
            ) from None
    return options
