"""Lee (2019): the figures of its sections III and IV. Its Table 1 is in cba_claims."""

from dataclasses import replace

import numpy as np
import pandas as pd

from drlib import baselines, cba, words
from drlib.replication.cba_claims import ACCURATE, PAPER, Market, french_claims, korean_claims
from drlib.replication.verdicts import Row

KOREA_THETA, KOREA_ONE_DRAW, KOREA_THRESHOLDS = 0.886, 0.810, {0.5: 67.11, 1.5: 201.75}
SHED_THETA, SHED_THRESHOLDS = -190.739, {0.5: -40.61, 1.5: 127.77}
SHIFT_THETA, SHIFT_THRESHOLDS = 576.9307, {0.5: 299.07, 1.5: 473.29}


def rows() -> list[Row]:
    korea, shed, shift = (Market.open(name) for name in cba.PROGRAMMES)
    return [
        *_korean_figures(korea),
        *_french_figures(shed, shift),
        *_errata(),
        *korean_claims(korea),
        *french_claims(shed, shift),
    ]


def _korean_figures(korea: Market) -> list[Row]:
    result, rule = korea.run(), baselines.RULES[ACCURATE]
    earlier, plain = (
        korea.run(baseline=replace(rule, adjustment=adjustment)).theta.mean()
        for adjustment in (baselines.Adjustment(before=(4, 1)), None)
    )
    fitted, price = korea.basis(fitted=True), cba.PAPER_EVENTS["korea"].price
    below = (result.theta < KOREA_ONE_DRAW).mean()
    notes = {
        0.5: f"The paper's own mean θ times its price is {KOREA_THETA * price:.1f}, so its two "
        "figures do not quite agree. The threshold may rest on one draw.",
        1.5: "Three times the threshold at β = 0.5, here and in the paper.",
    }
    return [
        PAPER.figure(
            "Korea: mean θ at β = 0.5",
            KOREA_THETA,
            result.theta.mean(),
            note="The paper does not give the hours of the baseline's adjustment. The 2 hours "
            "before the event were chosen as the closest of twelve readings, so this is no "
            f"independent check. The hours from 4 to 1 before give {earlier:.2f}, and no "
            f"adjustment gives {words.number(plain)}.",
            **fitted,
        ),
        PAPER.claim(
            "Korea: θ of one draw",
            f"{KOREA_ONE_DRAW:.3f}",
            "nine draws in ten lie from {:.2f} to {:.2f}".format(
                *np.quantile(result.theta, [0.05, 0.95])
            ),
            holds=0.05 <= below <= 0.95,
            note="The paper's seed is not given, so the test is whether its draw is a usual one.",
            **fitted,
        ),
        *(
            PAPER.figure(
                f"Korea: threshold price at β = {beta}",
                published,
                result.vary(beta=beta).threshold_price,
                unit="₩/kWh",
                note=notes[beta],
                **fitted,
            )
            for beta, published in KOREA_THRESHOLDS.items()
        ),
    ]


def _french_figures(shed: Market, shift: Market) -> list[Row]:
    reference, accurate, shifted = shed.run(), shed.run(baseline=ACCURATE), shift.run()
    other = shed.as_interval_ends()
    margin = cba.PAPER_EVENTS[shed.name].price - reference.programme.transfer
    implied = -0.5 * _retail() / 1000 / (margin * SHED_THETA)
    accurate_shift = shift.run(baseline=ACCURATE)
    unknown = shed.basis()
    unknown["unpublished"] = True
    return [
        PAPER.figure(
            "France, shedding: θ at β = 0.5",
            SHED_THETA,
            reference.theta.mean(),
            note="θ divides by a credited reduction that is almost nothing, so its size and sign "
            f"hang on details. The paper's θ implies R′/R = {implied:.3f}. Here it is "
            f"{_credit(reference)}; it is {_credit(other.run())} if the load's labels are "
            f"interval ends, and {_credit(accurate)} with the Korean baseline.",
            **unknown,
        ),
        *(
            PAPER.figure(
                f"France, shedding: threshold price at β = {beta}",
                published,
                1000 * accurate.vary(beta=beta).threshold_price,
                unit="€/MWh",
                note="With the Korean baseline: the paper names none, but its figures imply "
                f"R′/R = {1 / _cut_over_credit():.3f}, against {_credit(accurate)} here. The "
                "10-day mean gives "
                f"{words.number(1000 * reference.vary(beta=beta).threshold_price)}.",
                **unknown,
            )
            for beta, published in SHED_THRESHOLDS.items()
        ),
        PAPER.figure(
            "France, shifting: θ at β = 0.5",
            SHIFT_THETA,
            shifted.theta.mean(),
            note="It has the same divisor as the shedding θ. See also the error below.",
            **unknown,
        ),
        *(
            PAPER.figure(
                f"France, shifting: threshold price at β = {beta}",
                published,
                1000 * accurate_shift.vary(beta=beta).threshold_price,
                unit="€/MWh",
                note="By the paper's text, with the Korean baseline. Load moves "
                f"{_distance(accurate_shift):.2f} slots on average, against the "
                f"{_implied_distance():.2f} that the printed figures imply. See also the error "
                "below.",
                **shift.basis(),
            )
            for beta, published in SHIFT_THRESHOLDS.items()
        ),
    ]


def _errata() -> list[Row]:
    """The shifting figures, from the paper's other figures alone."""
    transfer, retail = 1000 * cba.PROGRAMMES["france_shift"].transfer, _retail()
    factor, distance = _cut_over_credit(), _implied_distance()
    note = (
        f"The printed thresholds fit v + {factor:.4f}·p·(1 + {distance:.4f} β), where "
        f"{factor:.4f} is R/R′ from the shedding thresholds and {distance:.4f} comes from their "
        "own slope. We infer that the 1 charges each shifted kWh its retail price again, though "
        "the text says that the bill is unchanged. Without it, shifting still does not pay at "
        "73.07 €/MWh."
    )
    price = 1000 * cba.PAPER_EVENTS["france_shift"].price
    by_text = {beta: transfer + factor * retail * distance * beta for beta in SHIFT_THRESHOLDS}
    # Shedding costs (β − 1)·p·R, so its θ gives the p·R/ΔB that the two French cases share.
    unit_theta = SHED_THETA / (0.5 - 1)
    return [
        *(
            PAPER.erratum(
                f"France, shifting: threshold at β = {beta}, from the paper's own figures",
                published,
                by_text[beta],
                with_slip=by_text[beta] + factor * retail,
                data="paper",
                unit="€/MWh",
                note=note if beta == 0.5 else "The same extra charge.",
                changes_conclusion=by_text[beta] < price,
            )
            for beta, published in SHIFT_THRESHOLDS.items()
        ),
        PAPER.erratum(
            "France, shifting: θ, from the paper's own figures",
            SHIFT_THETA,
            unit_theta * 0.5 * distance,
            with_slip=unit_theta * (1 + 0.5 * distance),
            data="paper",
            note=f"The shedding θ gives p·R/ΔB = {unit_theta:.1f}. By the text, shifting costs "
            f"0.5 × {distance:.4f} times that. The same extra charge gives "
            f"{unit_theta * (1 + 0.5 * distance):.1f}, which supports the inference above.",
            changes_conclusion=unit_theta * 0.5 * distance < 1,
        ),
    ]


def _credit(result: cba.Result) -> str:
    return f"{result.credited.sum() / result.required.sum():.3f}".replace("-", "−")


def _distance(result: cba.Result) -> float:
    return result.inconvenience.mean() / (result.beta * _retail() / 1000 * result.required.sum())


def _retail() -> float:
    """France's flat price, in €/MWh."""
    return 1000 * cba.PROGRAMMES["france_shed"].retail_prices(pd.DatetimeIndex(["2016"]))[0]


def _cut_over_credit() -> float:
    """R/R′, since the shedding threshold is v + (β − 1)·p·R/R′."""
    return (SHED_THRESHOLDS[1.5] - SHED_THRESHOLDS[0.5]) / _retail()


def _implied_distance() -> float:
    """The mean distance in slots, which is all that tells the two slopes in β apart."""
    return (SHIFT_THRESHOLDS[1.5] - SHIFT_THRESHOLDS[0.5]) / (_cut_over_credit() * _retail())
