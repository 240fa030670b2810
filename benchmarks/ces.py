"""The CES closed forms against a numerical search, and whole years of response."""

import numpy as np
import pandas as pd

from benchmarks.harness import Case
from drlib import ces, datasets
from drlib.ces.utility import maximise

SAMPLED_POINTS = 50


def cases(scale: int) -> list[Case]:
    day = ces.PAPER_LOAD, ces.Tariff().levels
    rho, rho_prime = np.linspace(0.01, 0.95, 100 * scale), np.linspace(0.01, 0.7, 100)
    rng = np.random.default_rng(0)
    points = [(rng.choice(rho), rng.choice(rho_prime)) for _ in range(SAMPLED_POINTS)]
    maximise(*day, *points[0])  # so that importing SciPy is not counted against it

    homes = datasets.example("homes").values
    meters = pd.concat([homes] * 4 * scale, axis=1, ignore_index=True)
    real_time = pd.Series(rng.lognormal(-2, 0.3, len(homes)), homes.index)
    home, group = homes.iloc[:, 0], ces.population(1000 * scale, -22, -22)
    trial = datasets.example("tariff_trial", "mean_all_kwh").values
    years = pd.date_range("2023", periods=len(trial) * scale, freq="30min")
    load, prices = (
        pd.Series(np.tile(values, scale), years)
        for values in (trial, datasets.example("tariff_trial", kind="price").values)
    )
    return [
        Case(
            f"CES: a {len(rho):,} × {len(rho_prime)} grid of (ρ, ρ′)",
            lambda: ces.split(*day, rho[:, None], rho_prime),
            "scipy.optimize.minimize a point",
            lambda: [maximise(*day, *point) for point in points],
            sample=SAMPLED_POINTS / (len(rho) * len(rho_prime)),
            target=1000,
        ),
        Case(
            f"CES: {meters.shape[1]:,} homes, a half-hourly year of real-time prices",
            lambda: ces.respond(meters, real_time, -22, -22),
        ),
        Case(
            f"CES: {len(group):,} households summed, a year of time-of-use prices",
            lambda: ces.aggregate(home, ces.Tariff(), group),
        ),
        Case(
            f"CES: estimate ρ and ρ′ from {len(load):,} half hours",
            lambda: ces.estimate(load, prices),
        ),
    ]
