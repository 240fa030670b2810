"""A module a page: its controls, presets, data preparation and sentences, and no equations.

`pages.cpp()` makes the page that the notebook of that name then gives a model to.
"""

from drlib.pages.aggregator import page as aggregator
from drlib.pages.baselines import page as baselines
from drlib.pages.cba import page as cba
from drlib.pages.ces import page as ces
from drlib.pages.compare import page as compare
from drlib.pages.cpp import page as cpp
from drlib.pages.flexibility import page as flexibility
from drlib.pages.replication import page as replication

__all__ = ["aggregator", "baselines", "cba", "ces", "compare", "cpp", "flexibility", "replication"]
