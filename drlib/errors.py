"""The errors that drlib raises on bad input, and the checks that every model shares."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from numbers import Integral, Real
from typing import Any, TypeVar, cast

import numpy as np

T = TypeVar("T")


class InputError(ValueError):
    """Bad input. The message says what is wrong, where, and what to do."""


class AmbiguousInput(InputError):
    """Input that can be read in several ways: set `option` to one of `choices`."""

    def __init__(self, question: str, option: str, choices: Sequence[str]) -> None:
        super().__init__(question, option, choices)
        self.question, self.option, self.choices = question, option, tuple(choices)

    def __str__(self) -> str:
        return f"{self.question} Set {self.option} to one of: {first_few(self.choices, 12)}."


def first_few(names: Collection[object], most: int) -> str:
    """A list that is short enough for a message: "a, b, …"."""
    return ", ".join(map(str, islice(names, most))) + ", …" * (len(names) > most)


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float from `low` to `high`, both included."""
    is_number = isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)
    try:
        number = float(cast(Real, value)) if is_number else math.nan
    except OverflowError:
        raise InputError(f"{name} is too large to compute with.") from None
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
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
    return int(value if isinstance(value, Integral) else number)  # a float rounds a long seed


def check_numbers(
    name: str,
    values: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    count: int | None = None,
) -> np.ndarray:
    """Return `values` as a row of `count` finite floats, or one or more, from `low` to `high`."""
    try:
        row = np.asarray(values)
        row = row.astype(float) if row.dtype.kind in "iufO" else np.empty(0)
    except (TypeError, ValueError, OverflowError):
        row = np.empty(0)
    if row.ndim != 1 or not row.size or count not in (None, row.size):
        raise InputError(f"{name} must be a list of {count or 'one or more'} numbers.")
    for extreme in (row.min(), row.max()):
        check_number(f"Each of {name}", float(extreme), low, high)
    return row


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")


def check_kind(name: str, value: T, *kinds: type) -> T:
    """Return `value` if it is of one of these types."""
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"{name} must be of type {wanted}, not {type(value).__name__}.")
    return value


def or_default(name: str, value: T | None, kind: type[T]) -> T:
    """Return `value` if it is of this type, or the type's default if it is None."""
    return kind() if value is None else check_kind(name, value, kind)


def check_code(currency: object) -> None:
    if not isinstance(currency, str | None):
        raise InputError(f"currency must be a code such as 'EUR', not {currency!r:.40}.")


def check_choice(name: str, value: object, choices: Sequence[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {name} {value!r}. Choose from: {', '.join(choices)}.")
    return value


def look_up(name: str, key: object, table: Mapping[str, T]) -> T:
    """Return the entry of `table` that the user named."""
    return table[check_choice(name, key, list(table))]


def check_pair(name: str, pair: object, wanted: str = "a pair of values") -> tuple[Any, Any]:
    """Return the two values of `pair`. An error says what is `wanted`."""
    values = pair.tolist() if isinstance(pair, np.ndarray) else pair
    if not isinstance(values, tuple | list) or len(values) != 2:
        raise InputError(f"{name} must be {wanted}, not {pair!r:.60}.")
    return values[0], values[1]


def keep(frozen: object, name: str, value: object) -> None:
    """Store a dataclass's field in its checked form."""
    object.__setattr__(frozen, name, value)
