"""What a user can say about a file. The command line, drlib.toml and pages all use this list."""

import codecs
import math
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from drlib.errors import InputError, check_choice
from drlib.reading.values.units import given_unit, parse_unit
from drlib.reading.vocabulary import fold

KINDS = ("load", "price", "temperature", "events")
PLUS = " + "  # between the names of columns that are added up
DECIMALS = {"point": ".", "comma": ","}
DATE_ORDERS = ("day-first", "month-first", "year-first")
REPEATS = ("first", "last", "mean", "sum")
READINGS = ("interval", "cumulative")


def _option(help: str, choices: tuple[str, ...] = ()) -> Any:
    return field(default=None, metadata={"help": help, "choices": choices})


@dataclass(frozen=True)
class Options:
    kind: str | None = _option("what to read from a file that holds several", KINDS)
    column: str | None = _option("the column or meter to read")
    unit: str | None = _option("such as kW, MWh, EUR/MWh or °F")
    timezone: str | None = _option("the file's clock, such as Europe/Paris")
    stamps: str | None = _option("which end of its interval a time marks", ("start", "end"))
    dates: str | None = _option("the order within a date such as 03/04/2024", DATE_ORDERS)
    decimal: str | None = _option("the decimal mark", tuple(DECIMALS))
    sheet: str | None = _option("the sheet of a workbook, or the file in an archive")
    time: str | None = _option("the time column, if there are several")
    readings: str | None = _option("cumulative for a register that counts up", READINGS)
    repeats: str | None = _option("what to keep of rows that share a time", REPEATS)
    above: str | None = _option("the price per kWh above which there is an event")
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
        if name == "above":
            value = _price(value)
        if not isinstance(value, str):
            raise InputError(f"The option {name} must be text, not {value!r}.")
        if name == "decimal":
            value = {mark: word for word, mark in DECIMALS.items()}.get(value, value)
        checked[name] = check_choice(name, value, CHOICES[name]) if CHOICES[name] else value
    options = Options(**checked)
    if options.unit is not None:
        unit = given_unit(options.unit)
        if unit is None:
            raise InputError(f"Unknown unit {options.unit!r}. Write it as kWh, MW, EUR/MWh or °C.")
        if options.kind not in (None, unit.kind) and (options.kind, unit.kind) != (
            "events",
            "price",
        ):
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


def _price(value: object) -> str:
    try:
        if isinstance(value, str | Real) and math.isfinite(price := float(value)):
            return str(price)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"The option above must be a price per kWh, such as 0.3, not {value!r}.")


def parts_of(wanted: str | None, names: list[str]) -> list[str]:
    """The name meant, or all those of a sum such as "day + night". Empty if one is not found."""
    if wanted is None:
        return []
    found = [match_name(part, names) for part in wanted.split(PLUS)]
    if wanted not in names and None not in found:
        return list(dict.fromkeys(filter(None, found)))
    return list(filter(None, [match_name(wanted, names)]))


def match_name(wanted: str | None, names: list[str]) -> str | None:
    """The name meant: as written, or else in any case and without its unit, if only one fits."""
    if wanted is None or wanted in names:
        return wanted
    key = fold(wanted).replace(" ", "")
    for short in (lambda name: name, _without_unit):
        fitting = [name for name in names if fold(short(name)).replace(" ", "") == key]
        if len(fitting) == 1:
            return fitting[0]
    return None


def _without_unit(name: str) -> str:
    stem = name.replace("[", "(").partition("(")[0]
    head, _, tail = stem.replace("_", " ").strip().rpartition(" ")
    return head if head and parse_unit(tail) else stem
