"""The CES time-of-use paper's tables and claims, beside the three variants."""

from itertools import permutations

import numpy as np
import pandas as pd

from drlib import ces, datasets, words
from drlib.ces.closed_forms import FITTED_FLOOR
from drlib.ces.periods import NAMES
from drlib.ces.utility import log_utility
from drlib.errors import InputError
from drlib.replication.report import PAPERS
from drlib.replication.sources import open_series
from drlib.replication.verdicts import Paper, Row, Slip, basis_of

PAPER, TARIFF = Paper(PAPERS["ces"]), ces.Tariff()
# In every table, a row is a ρ′ and a column is a ρ.
RHO, RHO_PRIME = np.meshgrid([0.2, 0.5, 0.8], [0.2, 0.4, 0.6])
ENERGY = np.array(  # Tables 2, 3 and 4, in kWh
    [
        [[6.98064, 5.3063, 5.0666], [7.70692, 6.3444, 5.1073], [8.03462, 7.3831, 5.7726]],
        [[10.8045, 11.4294, 11.5395], [10.2796, 10.7535, 11.197], [9.7838, 9.9656, 10.4111]],
        [[15.4367, 16.4504, 16.6055], [15.1797, 16.0588, 16.8826], [15.3877, 15.8475, 16.9738]],
    ]
)
BILLS = np.array([[3.10, 3.00, 2.98], [3.13, 3.06, 2.99], [3.14, 3.10, 3.00]])  # Table 5, in USD
WITHIN_KWH = 0.05
SUITABLE = np.meshgrid(np.linspace(0.02, 0.98, 49), np.linspace(0.02, 0.68, 34))  # ρ and ρ′
SLIGHT = 0.1  # of a period's use; the paper's own tables meet this


def published() -> pd.DataFrame:
    """Tables 2 to 4: kWh, a column a period, indexed by ρ and ρ′."""
    index = pd.MultiIndex.from_arrays([RHO.ravel(), RHO_PRIME.ravel()], names=["rho", "rho_prime"])
    return pd.DataFrame(ENERGY.reshape(3, -1).T, index, NAMES)


def rows() -> list[Row]:
    return [*_inputs(), *_tables(), *_directions(), *_steering(), *_range(), *_households()]


def best_floor(variant: str) -> tuple[np.ndarray, float]:
    """The inflexible kWh that best fit Tables 2 to 4 with a variant's σ, and the largest miss."""
    moved = _day(variant).reshape(3, -1) - np.reshape(FITTED_FLOOR, (3, 1)) * (variant == "tables")
    shares, total = moved / moved.sum(axis=0), sum(ces.PAPER_LOAD)
    # Use is floor + (total − Σ floor) · share, which is linear in the floor.
    terms = (np.eye(3)[:, None, :] - shares[..., None]).reshape(-1, 3)
    wanted = ENERGY.ravel() - total * shares.ravel()
    floor = np.linalg.lstsq(terms, wanted)[0]
    return floor, float(np.abs(terms @ floor - wanted).max())


def _day(
    variant: str, rho: np.ndarray | float = RHO, rho_prime: np.ndarray | float = RHO_PRIME
) -> np.ndarray:
    return ces.split(ces.PAPER_LOAD, TARIFF.levels, rho, rho_prime, variant=variant)


def _gain_from_a_nudge(rho: float, rho_prime: float) -> float:
    """The most that log utility rises when a little spending moves from one period to another."""
    chosen, base = _day("printed", rho, rho_prime), np.array(ces.PAPER_LOAD)
    prices = np.array(TARIFF.levels)
    spent, one = chosen * prices, np.eye(3) / prices
    days = [chosen] + [
        chosen + 0.01 * min(spent[more], spent[less]) * (one[more] - one[less])
        for more, less in permutations(range(3), 2)
    ]
    before, *after = (log_utility(day, base, rho, rho_prime, "printed") for day in days)
    return max(after) - before


def _inputs() -> list[Row]:
    hours = pd.date_range("2016-02-01", periods=24, freq="h")
    nudges = [_gain_from_a_nudge(*pair) for pair in zip(RHO.flat, RHO_PRIME.flat, strict=True)]
    best = sum(gain < 1e-12 for gain in nudges)
    return [
        PAPER.figure(
            "Table 1: the tariff's mean price",
            9.37,
            100 * TARIFF.prices(hours).mean(),
            unit="¢/kWh",
            within=0.005,
            data="paper",
        ),
        PAPER.claim(
            "Equations 20 to 22 maximise utility",
            "by Lagrange multipliers",
            f"at {best} of the tables' {len(nudges)} settings",
            holds=best == len(nudges),
            data="paper",
            note="The test is that no small move of spending between two periods raises utility.",
        ),
        PAPER.figure(
            "Table 5: bill without response",
            3.30,
            np.dot(ces.PAPER_LOAD, TARIFF.levels),
            unit="USD",
            within=0.01,
            data="paper",
            note="Table 5 seems to cut its bills off at the cent, without rounding.",
        ),
    ]


def _tables() -> list[Row]:
    printed, tables = _day("printed"), _day("tables")
    floor = ", ".join(f"{kwh:.2f}" for kwh in FITTED_FLOOR)
    ratio = (TARIFF.levels[2] / TARIFF.levels[1]) ** (1 / (0.6 - 1))
    _, shoulder, off_peak = ENERGY[:, 2, 0]
    moved = (off_peak - FITTED_FLOOR[2]) / (shoulder - FITTED_FLOOR[1])
    explanation = (
        f" At ρ′ = 0.6, equation 10 sets off-peak over shoulder use at (6.9 / 10)^(−2.5) = "
        f"{ratio:.2f}. At ρ = 0.2, Tables 4 and 3 give {off_peak:.2f} / {shoulder:.2f} = "
        f"{off_peak / shoulder:.2f}. We infer two departures from the text. First, a floor of "
        f"{floor} kWh (peak, shoulder, off-peak) never moves; above it, that ratio is {moved:.2f}. "
        "The paper mentions no floor, and we fitted these three numbers. Second, σ = 2^(1/ρ′), "
        "which equation 11 gives if the exponent ρ′/(ρ′ − 1) loses its brackets. Together they "
        f"match all 27 entries within {np.abs(tables - ENERGY).max():.3f} kWh, where the best "
        f"floor alone misses by {best_floor('printed')[1]:.2f}."
    )
    in_short = (
        " We infer that the tables keep an unmentioned floor of use fixed, and take σ = 2^(1/ρ′). "
        "That gives {:.2f}. The row for Table 2's peak use has the arithmetic."
    )
    falls, falls_with_slip = _peak_falls("printed"), _peak_falls("tables")
    slip = Slip(
        "The tables seem to come from other equations than those printed",
        changes_conclusion=falls < falls_with_slip == 1,
        consequence="The directions in the tables hold either way. But take the range that the "
        f"paper calls suitable: peak use falls on {words.percent(falls_with_slip)} of it by the "
        f"tables' equations, and on {words.percent(falls)} by the printed ones.",
    )
    result = []
    for n, name in enumerate(NAMES):
        worst = np.abs(printed[n] - ENERGY[n]).argmax()
        result.append(
            PAPER.erratum(
                f"Table {n + 2}: {name.lower()} use at ρ = {RHO.flat[worst]}, "
                f"ρ′ = {RHO_PRIME.flat[worst]}",
                ENERGY[n].flat[worst],
                printed[n].flat[worst],
                slip=slip,
                with_slip=tables[n].flat[worst],
                within=WITHIN_KWH,
                unit="kWh",
                data="paper",
                fitted=True,
                note="The entry that the printed equations miss most."
                + (explanation if n == 0 else in_short.format(tables[n].flat[worst])),
            )
        )
    miss = np.abs(tables - ENERGY).max()
    printed_bills, bills = (np.tensordot(TARIFF.levels, day, 1) for day in (printed, tables))
    worst, plain = np.abs(printed_bills - BILLS).argmax(), np.dot(ces.PAPER_LOAD, TARIFF.levels)
    return [
        *result,
        PAPER.claim(
            "Tables 2 to 4: all 27 entries, with a fitted floor and σ = 2^(1/ρ′)",
            "as printed",
            f"the largest miss is {miss:.3f} kWh",
            holds=miss <= WITHIN_KWH,
            data="paper",
            fitted=True,
            note=f"The printed equations miss by up to {np.abs(printed - ENERGY).max():.1f} kWh. "
            "The tables' own daily totals exceed the base case's by up to "
            f"{(ENERGY.sum(axis=0) - sum(ces.PAPER_LOAD)).max():.2f} kWh, so no fit can be exact.",
            source="Table 2, Table 3, Table 4",
        ),
        PAPER.claim(
            "Table 5: responding lowers the bill",
            "at all nine settings",
            f"at {(printed_bills < plain).sum()} of 9",
            holds=(printed_bills < plain).all(),
            data="paper",
            note=f"By the printed equations, which save up to "
            f"USD {plain - printed_bills.min():.2f} a day. "
            f"The table saves up to {3.30 - BILLS.min():.2f}.",
            conclusion=True,
        ),
        PAPER.erratum(
            f"Table 5: bill at ρ = {RHO.flat[worst]}, ρ′ = {RHO_PRIME.flat[worst]}",
            BILLS.flat[worst],
            printed_bills.flat[worst],
            slip=slip,
            with_slip=bills.flat[worst],
            within=0.01,
            unit="USD",
            data="paper",
            fitted=True,
            note="The entry that the printed equations miss most."
            + in_short.format(bills.flat[worst])
            + f" All nine bills are then within USD {np.abs(bills - BILLS).max():.3f}.",
        ),
    ]


def _directions() -> list[Row]:
    claims = [  # the period, the axis that the parameter runs along, and the sign claimed
        ("Table 2: peak use as ρ rises", "falls", 0, 1, -1),
        ("Table 2: peak use as ρ′ rises", "rises", 0, 0, 1),
        ("Table 3: shoulder use as ρ rises", "rises", 1, 1, 1),
        ("Table 3: shoulder use as ρ′ rises", "falls", 1, 0, -1),
        ("Table 4: off-peak use as ρ rises", "rises", 2, 1, 1),
    ]
    result = []
    for item, claim, period, axis, sign in claims:
        printed, calibrated = (
            int((sign * np.diff(_day(variant)[period], axis=axis) > 0).sum())
            for variant in ("printed", "calibrated")
        )
        result.append(
            PAPER.claim(
                item,
                claim,
                f"{claim} in {printed} of the table's 6 steps",
                holds=printed == 6,
                data="paper",
                note=f"By the printed equations. In the calibrated variant, {calibrated} of 6.",
            )
        )
    return result


def _steering() -> list[Row]:
    """The paper's "adjustability": each parameter moves two periods, and spares the third."""
    result = []
    for name, spared, axis, figure, held in [("ρ′", 2, 0, 2, "ρ"), ("ρ", 1, 1, 3, "ρ′")]:
        swings = np.ptp(_day("printed"), axis=axis + 1) / np.reshape(ces.PAPER_LOAD, (3, 1))
        in_tables = np.ptp(ENERGY[spared], axis=axis)[0] / ces.PAPER_LOAD[spared]
        period = NAMES[spared].lower()
        result.append(
            PAPER.claim(
                f"Figures {figure} and 8: {name} steers the other periods, and spares {period} use",
                "it barely moves",
                f"it moves by {words.percent(swings[spared, 0])}",
                holds=swings[spared, 0] < SLIGHT and swings[:, 0].argmin() == spared,
                data="paper",
                note=f"By the printed equations, over the tables' {name}, at Figure 8's {held} of "
                f"0.2. It holds if that period moves least, and by under {SLIGHT:.0%} of its base. "
                f"The paper's tables give {words.percent(in_tables)}. At the tables' other values "
                f"of {held}, ours is {' and '.join(map(words.percent, swings[spared, 1:]))}.",
                source=f"Figure {figure}, Figure 8",
                conclusion=True,
            )
        )
    return result


def _peak_falls(variant: str) -> float:
    """The share of the paper's suitable range of ρ and ρ′ on which peak use falls."""
    return float((_day(variant, *SUITABLE)[0] < ces.PAPER_LOAD[0]).mean())


def _range() -> list[Row]:
    base_peak, base_shoulder, base_off_peak = ces.PAPER_LOAD
    _, shoulder, off_peak = _day("printed", *SUITABLE)
    falls, with_slips = _peak_falls("printed"), _peak_falls("tables")
    saving, fills = (shoulder < base_shoulder).mean(), (off_peak > base_off_peak).mean()
    rho, rho_prime = np.meshgrid(RHO[0], np.linspace(0.01, 0.99, 99))
    printed_edges, edges = (
        np.where(_day(variant, rho, rho_prime)[0] > base_peak, rho_prime, np.inf).min(axis=0)
        for variant in ("printed", "tables")
    )
    return [
        PAPER.claim(
            "Figure 4: peak use falls for ρ′ below 0.7",
            "everywhere",
            f"on {words.percent(falls)} of that range",
            holds=falls == 1,
            data="paper",
            note="At a low ρ the printed equations raise peak use, since they ignore where the "
            f"home started. With the tables' inferred floor and σ, it falls on "
            f"{words.percent(with_slips)}.",
            conclusion=True,
        ),
        PAPER.claim(
            "Figure 4: peak use stops falling at a high ρ′",
            "above 0.7",
            _edges(printed_edges),
            holds=np.allclose(printed_edges, 0.7, atol=0.1),
            data="paper",
            note="The ρ′ from which the printed equations raise peak use. With the tables' "
            f"inferred floor and σ = 2^(1/ρ′), it is {_edges(edges)}. So the limit may come from "
            "that σ and not from the model, but we could not see the figure.",
        ),
        PAPER.claim(
            "Figure 5: off-peak use rises for ρ′ below 0.7",
            "everywhere",
            f"on {words.percent(fills)} of that range",
            holds=fills == 1,
            data="paper",
            note="By the printed equations.",
        ),
        PAPER.claim(
            "Figure 6: shoulder use can fall or rise",
            "an energy-saving mode and a consumption mode",
            f"it falls on {words.percent(saving)} of the range, and rises on the rest",
            holds=0 < saving < 1,
            data="paper",
            note="By the printed equations.",
        ),
    ]


def _edges(edges: np.ndarray) -> str:
    texts = (f"{edge:.2f}" if np.isfinite(edge) else "never" for edge in edges)
    return ", ".join(f"{text} at ρ = {rho}" for text, rho in zip(texts, RHO[0], strict=True))


def _households() -> list[Row]:
    five = np.array(list(ces.PAPER_HOUSEHOLDS.values())).T
    printed, tables = (
        _day(v, *five)[0].mean() / ces.PAPER_LOAD[0] - 1 for v in ("printed", "tables")
    )
    day = datasets.example("household_day").values
    after = ces.aggregate(day, TARIFF, five.T, variant="printed") / five.shape[1]
    period = TARIFF.periods(day.index)
    morning, evening = after[day.index.hour < 12].max(), after[period == 0].max()
    growth = after[period == 2].sum() / day[period == 2].sum() - 1
    files, year = ("london_dtou_2013.csv", "tariff_trial"), ("2013-01-01", "2014-01-01")
    load = open_series(f"{files[0]}#mean_all_kwh", f"{files[1]}#mean_all_kwh", "load", year)
    prices = open_series(*files, "price", year, "GBP")
    found = ces.estimate(load.values, prices.values, holidays=load.holidays).elasticity
    caution = (
        "That series was built to resemble the London trial, so it is no evidence. The real trial "
        f"gives {ces.LONDON_TRIAL.elasticity:.3f}. "
    )
    if found is None:
        raise InputError(
            f"The replication report cannot use {files[0]}. Its prices vary too little to measure "
            "a response. docs/real-data.md says what the file should hold."
        )
    return [
        PAPER.claim(
            "Figure 9: the five households' peak use",
            "falls",
            f"changes by {words.percent(printed, signed=True)}",
            holds=printed < 0,
            data="paper",
            note="By the printed equations. With the tables' inferred floor and σ, "
            f"{words.percent(tables, signed=True)}.",
            source="Table 6, Figure 9",
            conclusion=True,
        ),
        PAPER.claim(
            "Figure 9: a rebound peak in the morning",
            "none",
            f"the morning reaches {words.percent(morning / evening)} of the evening's peak",
            holds=morning < evening,
            data="synthetic",
            fitted=True,
            note="A weak test: the hourly load is only in Figure 7, so this day has the paper's "
            "totals and an invented shape. On any shape, the five households' off-peak hours "
            f"change by {words.percent(growth, signed=True)}.",
            conclusion=True,
        ),
        PAPER.claim(
            "The range 0 < ρ < 1 suits any group of households",
            "an elasticity of substitution above 1",
            f"{found.value:.3f} ({found.low:.3f} to {found.high:.3f})",
            holds=found.high > 1,
            **basis_of(load.synthetic),
            note=f"Our test, with a 95% interval, on “{load.label}”. "
            f"{caution if load.synthetic else ''}The paper says that its model suits any group of "
            "households, and uses no measured response. One trial cannot speak for all.",
            conclusion=True,
        ),
    ]
