"""A row of the report, and the rules that give it its verdict."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from drlib import words

REPRODUCED_WITHIN, CLOSE_WITHIN = 0.02, 0.10  # shares of the published value
Basis = Literal["real", "synthetic", "paper"]  # "paper": its own printed inputs, and no series


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    CLOSE = "close"
    DIFFERS = "differs"
    ERROR = "error in the paper"
    UNPUBLISHED = "inputs unpublished"


@dataclass(frozen=True)
class Row:
    paper: str
    item: str
    published: float | str
    computed: float | str
    verdict: Verdict
    note: str
    data: Basis
    fitted: bool  # something was chosen or fitted with this figure in view
    test: str  # what the verdict rests on
    unit: str = ""
    changes_conclusion: bool = False  # for an error in the paper


@dataclass(frozen=True)
class Paper:
    """Makes the rows of one paper. No caller chooses a verdict: each follows from a comparison."""

    name: str

    def figure(
        self,
        item: str,
        published: float,
        computed: float,
        *,
        data: Basis,
        note: str = "",
        unit: str = "",
        within: float | None = None,
        fitted: bool = False,
        unpublished: bool = False,
    ) -> Row:
        """A number: reproduced within 2% (or ± `within`, in its own unit), close within 10%.

        A `fitted` figure is at best close. A miss is put down to `unpublished` inputs if the
        figure rests on any.
        """
        exact, test = _tolerance(published, within)
        gap = abs(computed - published)
        if gap <= exact and not fitted:
            verdict = Verdict.REPRODUCED
        elif gap <= max(exact, CLOSE_WITHIN * abs(published)):
            verdict = Verdict.CLOSE
        else:
            verdict = Verdict.UNPUBLISHED if unpublished else Verdict.DIFFERS
        test += f"; close within {CLOSE_WITHIN:.0%}"
        values = float(published), float(computed)
        return Row(self.name, item, *values, verdict, note, data, fitted, test, unit)

    def claim(
        self,
        item: str,
        published: str,
        computed: str,
        *,
        holds: bool,
        data: Basis,
        note: str = "",
        fitted: bool = False,
        unpublished: bool = False,
    ) -> Row:
        """A statement. `holds` is the outcome of testing it, and `computed` says what was found."""
        if holds:
            verdict = Verdict.CLOSE if fitted else Verdict.REPRODUCED
        else:
            verdict = Verdict.UNPUBLISHED if unpublished else Verdict.DIFFERS
        test = "the claim holds or fails in the computed case"
        return Row(self.name, item, published, computed, verdict, note, data, fitted, test)

    def erratum(
        self,
        item: str,
        published: float,
        computed: float,
        *,
        with_slip: float,
        data: Basis,
        note: str,
        unit: str = "",
        within: float | None = None,
        fitted: bool = False,
        changes_conclusion: bool = False,
    ) -> Row:
        """A suspected error. `computed` follows the paper's text, and `with_slip` repeats the slip.

        It counts as an error only if the first misses the published value and the second hits it.
        """
        exact, test = _tolerance(published, within)
        if abs(computed - published) <= exact:
            verdict = Verdict.REPRODUCED
        else:
            verdict = Verdict.ERROR if abs(with_slip - published) <= exact else Verdict.DIFFERS
        test += f"; repeating the slip gives {words.number(with_slip, 5)}"
        matters = bool(changes_conclusion) and verdict is Verdict.ERROR
        values = float(published), float(computed)
        return Row(self.name, item, *values, verdict, note, data, fitted, test, unit, matters)


def _tolerance(published: float, within: float | None) -> tuple[float, str]:
    if within is None:
        return REPRODUCED_WITHIN * abs(published), f"equal within {REPRODUCED_WITHIN:.0%}"
    return within + math.ulp(published), f"equal within ±{within:g}"
