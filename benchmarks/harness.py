"""Time a fast path beside its slow reference, in one run."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    """Each benchmark module has `cases(scale)`, where scale 10 is ten times the usual size."""

    name: str  # with its size
    fast: Callable[[], object]
    reference_name: str = ""
    reference: Callable[[], object] | None = None
    sample: float = 1.0  # the share of the work that `reference` does; its time is scaled up
    target: float | None = None  # the least ratio of reference to fast, at the usual size
    memory_mb: float | None = None  # the most memory


def seconds(work: Callable[[], object], budget: float = 1.0) -> float:
    """The best of as many runs as fit the budget, 50 at most."""
    times: list[float] = []
    while not times or (sum(times) < budget and len(times) < 50):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_mb(work: Callable[[], object]) -> float:
    """The most that Python and NumPy allocated at once, beyond the inputs."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


HEADER = (
    "| Case | drlib | Peak memory | Reference | Its time | Ratio | Target |\n"
    "|---|--:|--:|---|--:|--:|---|"
)


def measure(case: Case, *, with_target: bool) -> str:
    """A row of the table under HEADER."""
    memory, fast = peak_mb(case.fast), seconds(case.fast)
    cells, goals = [case.name, _time(fast), f"{memory:,.0f} MB", "", "", ""], []
    if case.reference:
        slow = seconds(case.reference) / case.sample
        sampled = f" (timed on {case.sample * 100:.2g}%)" if case.sample < 1 else ""
        ratio = slow / fast
        shown = f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.2f}×"
        cells[3:] = case.reference_name + sampled, _time(slow), shown
        if case.target and with_target:
            goals.append(f"{case.target:,.4g}×: {'met' if ratio >= case.target else 'MISSED'}")
    if case.memory_mb:
        goals.append(f"{case.memory_mb:g} MB: {'met' if memory <= case.memory_mb else 'MISSED'}")
    return "| " + " | ".join([*cells, "; ".join(goals)]) + " |"


def _time(value: float) -> str:
    return f"{value * 1000:.3g} ms" if value < 0.9995 else f"{value:,.1f} s"
