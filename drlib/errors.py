"""The errors that drlib raises on bad input, and the checks that every model shares."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """Bad input. The message says what is wrong, where, and what to do."""


class AmbiguousInput(InputError):
    """Input that can be read in several ways: set `option` to one of `choices`."""

    def __init__(self, question: str, option: str, choices: Sequence[str]) -> None:
        super().__init__(question, option, choices)
        self.question, self.option, self.choices = question, option, tuple(choices)

    def __str__(self) -> str:
        listed = ", ".join(self.choices[:12]) + (", …" if len(self.choices) > 12 else "")
        return f"{self.question} Set {self.option} to one of: {listed}."


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float from `low` to `high`, both included."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    number = float(value)
    if not low <= number <= high:
        if high == math.inf:
            allowed = f"at least {low:,.10g}"
        elif low == -math.inf:
            allowed = f"at most {high:,.10g}"
        else:
            allowed = f"from {low:,.10g} to {high:,.10g}"
        raise InputError(f"{name} must be {allowed}, not {number:,.10g}.")
    return number


def check_count(name: str, value: object, low: int = 0, high: float = math.inf) -> int:
    """Return `value` as a whole number from `low` to `high`, both included."""
    number = check_number(name, value, low, high)
    if not number.is_integer():
        raise InputError(f"{name} must be a whole number, not {number:g}.")
    return int(number)


def check_choice(name: str, value: object, choices: Sequence[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {name} {value!r}. Choose from: {', '.join(choices)}.")
    return value


def look_up(name: str, key: object, table: Mapping[str, T]) -> T:
    """Return the entry of `table` that the user named."""
    return table[check_choice(name, key, list(table))]
