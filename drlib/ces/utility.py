"""The utility behind the closed forms: its numerical maximum, and its indifference curves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from drlib.ces.closed_forms import check_day, log_power_mean, split
from drlib.ces.preferences import check_one
from drlib.errors import InputError, check_choice

WITH_UTILITY = ["calibrated", "printed"]  # "tables" is the maximum of no utility that we know


@dataclass(frozen=True)
class Choice:
    """A day as two goods, in kWh: the peak, and the rest in the mix that the household chose."""

    before: tuple[float, float]
    after: tuple[float, float]
    price_ratio: float  # of the peak to that mix, which is the slope of the budget line
    curve: pd.DataFrame  # "peak" and "rest": the days that are as good as `after`


def indifference(
    base: ArrayLike, prices: ArrayLike, rho: float, rho_prime: float, *, variant: str = "calibrated"
) -> Choice:
    """The day that `split` chooses, with the indifference curve through it.

    Utility is homothetic, so every other indifference curve is this one scaled.
    """
    check_choice("variant with a utility", variant, WITH_UTILITY)
    base, prices = check_day(base, prices)
    rho, rho_prime = check_one("rho", rho), check_one("rho_prime", rho_prime)
    after = split(base, prices, rho, rho_prime, variant=variant)
    chosen = np.array([after[0], after[1:].sum()])
    if not chosen.min() > 1e-9 * chosen.sum():
        raise InputError(
            "Either the peak or the rest of the day gets no load here, so there is no trade-off "
            "to draw. Try a lower ρ, or other hours."
        )
    spent = np.array([after[0] * prices[0], after[1:] @ prices[1:]])
    # At the optimum, each good's weight in utility equals its share of spending.
    shares = (spent / spent.sum())[:, None]
    tilt = np.sinh(np.linspace(-4, 4, 161)) / 2  # log of peak / rest, relative to the choice's
    logs = np.array([tilt, np.zeros_like(tilt)])
    logs -= logs.max(axis=0) if rho > 0 else logs.min(axis=0)
    peak, rest = chosen[:, None] * np.exp(logs - log_power_mean(logs, shares, rho))
    return Choice(
        (float(base[0]), float(base[1:].sum())),
        (float(chosen[0]), float(chosen[1])),
        float(prices[0] * chosen[1] / spent[1]),
        pd.DataFrame({"peak": peak, "rest": rest}),
    )


def log_utility(
    use: np.ndarray, base: np.ndarray, rho: float, rho_prime: float, variant: str
) -> float:
    """The logarithm of utility, written as its definition. Neither ρ nor ρ′ may be zero."""
    inner, outer = np.ones(len(base) - 1), np.ones(2)
    if variant == "calibrated":
        inner = (base[1:] / base[1:].sum()) ** (1 - rho_prime)
        outer = (np.array([base[0], base[1:].sum()]) / base.sum()) ** (1 - rho)
    rest = (inner @ use[1:] ** rho_prime) ** (1 / rho_prime)
    return float(np.log(outer[0] * use[0] ** rho + outer[1] * rest**rho) / rho)


def maximise(
    base: ArrayLike, prices: ArrayLike, rho: float, rho_prime: float, *, variant: str = "calibrated"
) -> np.ndarray:
    """`split` the slow way, as a check: search for the best use of a budget, then scale it."""
    from scipy.optimize import minimize  # slow to import, and the pages never need it

    check_choice("variant with a utility", variant, WITH_UTILITY)
    base, prices = check_day(base, prices)

    def bought(log_spending: np.ndarray) -> np.ndarray:
        spending = np.exp(np.append(log_spending, 0))
        return spending / spending.sum() / prices

    def loss(log_spending: np.ndarray) -> float:
        return -log_utility(bought(log_spending), base, rho, rho_prime, variant)

    best = bought(minimize(loss, np.zeros(len(base) - 1), options={"gtol": 1e-7}).x)
    return best * base.sum() / best.sum()
