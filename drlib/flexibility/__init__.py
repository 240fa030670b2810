"""Implicit against explicit demand response: following prices, and selling balancing.

After Broka, Baltputnis and Sauhats (2019). Energy is kWh and prices are per kWh.
"""

# Names left out of __all__ serve the project itself, and may change.
# ruff: noqa: F401

from drlib.flexibility.analysis import appraise, doubts, precision, split_years, sweep, sweep_table
from drlib.flexibility.assets import ASSETS, Asset, Rules
from drlib.flexibility.balancing import Balanced, balance
from drlib.flexibility.cashflows import Terms
from drlib.flexibility.markets import Balancing, DayAhead
from drlib.flexibility.rescheduling import reschedule
from drlib.flexibility.simulation import Cases, Setup, Stages, four_cases, simulate, trace

__all__ = [
    "ASSETS",
    "Asset",
    "Balanced",
    "Balancing",
    "Cases",
    "DayAhead",
    "Rules",
    "Setup",
    "Terms",
    "appraise",
    "balance",
    "doubts",
    "four_cases",
    "precision",
    "reschedule",
    "simulate",
    "sweep",
    "sweep_table",
    "trace",
]
