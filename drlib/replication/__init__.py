"""Each paper's figures and claims beside ours, computed on the spot.

A module for each study holds the published values, and a function `rows()`. Real series are used
where the `--data` folder has them, and the synthetic examples otherwise.
"""

from drlib.lazy import submodules
from drlib.replication.report import PAPERS, headlines, rows, table
from drlib.replication.verdicts import Row, Verdict

__all__ = ["PAPERS", "Row", "Verdict", "headlines", "rows", "table"]

__getattr__ = submodules(__name__)
