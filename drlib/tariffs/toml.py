"""A tariff from TOML, whose keys are the fields of Tariff."""

import inspect
import re
import tomllib
from typing import Any

import pandas as pd

from drlib.errors import InputError, check_choice, check_kind, check_number
from drlib.tariffs.parts import Demand, Period, Tier, Times, listed
from drlib.tariffs.tariff import Tariff

PARTS = {"periods": Period, "demand": Demand, "tiers": Tier, "also": Times}


def from_toml(text: str, *, wholesale: pd.Series | None = None) -> Tariff:
    """A Tariff from the text of a TOML file. docs/tariffs.md has examples.

    text       its keys are the fields of Tariff, and an unknown one is refused. `periods`, `demand`
               and `tiers` are lists of tables
    wholesale  prices per kWh, for a file that passes them through. Its key `wholesale` gives the
               multiple that the customer pays, such as 1
    """
    try:
        fields = tomllib.loads(check_kind("text", text, str).removeprefix("\ufeff"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"The tariff is not valid TOML: {error}.") from None
    if not fields.keys() & {"price", "wholesale"}:
        raise InputError("The tariff needs a price per kWh, in a line such as: price = 0.25")
    if not re.fullmatch("[A-Z]{3}", code := str(fields.get("currency", "USD"))):
        raise InputError(f'currency must be three capitals, such as "EUR", not {code!r:.40}.')
    if "wholesale" in fields:
        multiple = check_number("wholesale, a multiple such as 1,", fields["wholesale"], 0)
        if wholesale is None:
            raise InputError("The tariff passes wholesale prices through. Give them as wholesale=.")
        fields["wholesale"] = multiple * check_kind("wholesale", wholesale, pd.Series)
    return _build(Tariff, fields, "the tariff")


def _build(kind: Any, table: Any, where: str) -> Any:
    parameters = inspect.signature(kind).parameters
    if not isinstance(table, dict):
        raise InputError(f"Write {where} as a table, with keys from: {', '.join(parameters)}.")
    for key in table:
        check_choice(f"key of {where},", key, list(parameters))
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in table:
            raise InputError(f"The key {name} is missing from {where}.")
    for key in table.keys() & {"hours", "day_starts"}:
        _refuse_dotted_times(f"{key} in {where}", table[key])
    parts = {
        key: [
            _build(PARTS[key], part, f"entry {n} of {key}")
            for n, part in enumerate(listed(key, table[key]), 1)
        ]
        for key in PARTS
        if key in table
    }
    return kind(**table | parts)


def _refuse_dotted_times(name: str, given: Any) -> None:
    """Printed tariffs write half past four as 16.30, which as a number of hours is 16:18."""
    for hour in given if isinstance(given, list) else [given]:
        if isinstance(hour, float) and hour % 0.25 > 0:
            raise InputError(
                f"{name} has {hour:.2f}, which could be hours and minutes or a decimal. "
                'Write the time in quotes, as in "16:30".'
            )
