"""The exercises on price response."""

from typing import Any

import numpy as np
import pandas as pd

from drlib import ces, datasets, tariffs
from drlib.workshops.exercises.shared import Exercise, rounded, some_homes, working_day


def _trial(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, float]:
    before, ratio = rounded(rng, 5, 20, 2), rounded(rng, 2, 6)
    return before, ces.split(before, [ratio, 1], rounded(rng, -9, -2), 0).round(2), ratio


def _elasticity(before: np.ndarray, after: np.ndarray, ratio: float) -> float:
    return np.log(before[0] / before[1] * after[1] / after[0]) / np.log(ratio)


def _day(rng: np.random.Generator) -> tuple:
    prices = np.array([0.3, 0.2, 0.1]) + rounded(rng, 0, 0.08, 3)
    return rounded(rng, 3, 12, 3), prices, rounded(rng, -9, -4), rounded(rng, -3, -0.5)


def _unscaled(base: Any, prices: Any, rho: float, rho_prime: float) -> np.ndarray:
    use = ces.split(base, prices, rho, rho_prime)
    return use / use[0] * base[0] * prices[0] ** -ces.elasticity(rho)


def _fall(load: pd.Series, price: float, rho: float, hours: tuple[int, int] = (18, 20)) -> float:
    prices = tariffs.time_of_use(load.index, 0.10, {hours: price})
    return ces.summarise(load, ces.respond(load, prices, rho, rho), prices).peak_fall


def _found(load: pd.Series, prices: pd.Series, rho: float, which: str = "rho") -> list[float]:
    interval = getattr(ces.estimate(ces.respond(load, prices, rho, -1), prices), which)
    return [interval.low, interval.high]


def _dynamic(rng: np.random.Generator) -> tuple[pd.Series, pd.Series, float]:
    prices = datasets.example("tariff_trial", kind="price").values
    return some_homes(rng, 20), prices, rounded(rng, -5, -2)


EXERCISES = {
    "implied_rho": Exercise(
        _trial,
        lambda *trial: 1 - 1 / _elasticity(*trial),
        {
            "That is the elasticity e. Turn it into ρ.": _elasticity,
            "Use falls as its price rises, so the exponent is −e. Look at the sign.": (
                lambda *trial: 1 + 1 / _elasticity(*trial)
            ),
        },
        "The ratio of peak to other use was divided by ratio ** e. Take logarithms to find e.",
    ),
    "nested": Exercise(
        _day,
        ces.split,
        {
            "Scale the three so that the day keeps its energy.": _unscaled,
            "You swapped ρ and ρ′.": lambda base, prices, a, b: ces.split(base, prices, b, a),
            "You used ρ in both nests.": lambda base, prices, a, _: ces.split(base, prices, a, a),
        },
        "Find Π first. Its shares are of the load outside the peak, so the two sum to one.",
    ),
    "critical_fall": Exercise(
        lambda rng: (
            some_homes(rng).loc[working_day(rng)],
            rounded(rng, 0.4, 1),
            rounded(rng, -20, -1),
        ),
        _fall,
        {
            "A window leaves out its end, so 18:00 to 20:00 is (18, 20).": (
                lambda load, price, rho: _fall(load, price, rho, hours=(18, 19))
            ),
            "That is the share that remains, not the fall.": lambda *case: 1 - _fall(*case),
        },
        "Make the prices, let the load respond to them, and compare before with after.",
        tries=3,
    ),
    "recovered_rho": Exercise(
        _dynamic,
        _found,
        {
            "That is the interval of ρ′.": lambda load, prices, rho: _found(
                load, prices, rho, "rho_prime"
            )
        },
        "Estimate from the load after it has responded, with ρ′ = −1.",
        tries=2,
    ),
}
