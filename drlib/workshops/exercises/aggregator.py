"""The exercises on an aggregator's contracts."""

from typing import Any

import numpy as np

from drlib import aggregator
from drlib.workshops.exercises.shared import Exercise

YEARS = 10


def _order(rng: np.random.Generator) -> tuple[int, np.ndarray]:
    """One hour far over and one far under. The others decide whether the day passes."""
    order = 20 * int(rng.integers(2, 12))
    shares = [1.5, rng.uniform(0.2, 0.6), *rng.uniform(0.8, 1.15, 2)]
    return order, (order * rng.permutation(shares)).round()


def _used(order: float, measured: np.ndarray, **limits: Any) -> float:
    return aggregator.assess(order, measured, aggregator.Tolerance(**limits)).stock_used


def _portfolio(rng: np.random.Generator) -> Any:
    return aggregator.generate(int(rng.integers(3, 20)))


def _from_fines(portfolio: Any, gain: str) -> float:
    year = aggregator.simulate("SBOB", portfolio, replications=YEARS).mean()
    return year.to_frame().T.eval(gain).item()


def _lead(portfolio: Any, paired: bool = True) -> Any:
    ours, other = (
        aggregator.experiment(code, portfolio, replications=YEARS) for code in ("SBOB", "MBOB")
    )
    return ours.interval(minus=other) if paired else np.subtract(ours.interval(), other.interval())


def _ledger(portfolio: Any) -> tuple[Any, Any]:
    orders = aggregator.ledger("SBOB", portfolio, run=0).consumers
    return orders["obeyed"], orders["penalty"] > 0


def _fined(portfolio: Any) -> float:
    obeyed, fined = _ledger(portfolio)
    return fined[obeyed].mean()


EXERCISES = {
    "stock_used": Exercise(
        _order,
        _used,
        {
            "No hour counts for more than 125% of the order.": lambda order, measured: _used(
                order, measured, upper=100
            ),
            "If the day fails, the stock falls by the whole order.": lambda order, measured: _used(
                order, measured, daily=0
            ),
            "A failed hour takes its whole order from the stock.": lambda order, measured: _used(
                order, measured, lower=0
            ),
        },
        "Find each hour's credit, then test the day, and only then the hours.",
        tries=12,
    ),
    "share_from_fines": Exercise(
        lambda rng: (_portfolio(rng),),
        lambda portfolio: _from_fines(portfolio, "(consumer_penalties - own_penalty) / income"),
        {
            "Take away the aggregator's own fines.": (
                lambda portfolio: _from_fines(portfolio, "consumer_penalties / income")
            ),
            "That is money. Divide it by the income.": (
                lambda portfolio: _from_fines(portfolio, "consumer_penalties - own_penalty")
            ),
        },
        "Simulate ten years of SBOB, take the mean year, and only then divide.",
        tries=2,
    ),
    "lead": Exercise(
        lambda rng: (_portfolio(rng),),
        _lead,
        {
            "The difference of two intervals is not the interval of the difference.": (
                lambda portfolio: _lead(portfolio, paired=False)
            ),
            "That is MBOB's lead over SBOB.": lambda portfolio: -np.flip(_lead(portfolio)),
        },
        "Run both experiments on the portfolio for ten years, and pass one as `minus`.",
        tries=2,
    ),
    "obeyed_yet_fined": Exercise(
        lambda rng: (_portfolio(rng),),
        _fined,
        {
            "You counted every order. Keep those that were obeyed.": (
                lambda portfolio: _ledger(portfolio)[1].mean()
            ),
            "Divide by the orders that were obeyed, not by all.": (
                lambda portfolio: np.logical_and(*_ledger(portfolio)).mean()
            ),
        },
        "In the ledger of run 0, keep the obeyed rows, and see where the penalty is above 0.",
        tries=2,
    ),
}
