"""Rows for a paper whose results are the means of many simulated years."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeAlias

import pandas as pd

from drlib.replication.verdicts import Paper, Range, Row

Means: TypeAlias = pd.DataFrame
# In both such studies, some reading of the paper was chosen with its results in view.
BASIS: dict[str, Any] = {"data": "synthetic", "fitted": True}


class Simulated(ABC):
    """A row's `measure` is taken of the mean year, and after a miss is `tried` on others."""

    paper: Paper
    means: Means

    @abstractmethod
    def tried(self, measure: Callable[[Means], float]) -> Range:
        """A measure under other values of the inputs that the paper leaves out."""

    def figure(
        self, item: str, published: float, measure: Callable[[Means], float], **more: Any
    ) -> Row:
        found, tried = measure(self.means), self.tried(measure)
        return self.paper.figure(item, published, found, unpublished=tried, **BASIS, **more)

    def claim(
        self, item: str, published: str, computed: str, holds: Callable[[Means], bool], **more: Any
    ) -> Row:
        found, tried = holds(self.means), self.tried(holds)
        return self.paper.claim(
            item, published, computed, holds=found, unpublished=tried, **BASIS, **more
        )
