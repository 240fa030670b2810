"""The length of each interval, in a file that may have gaps and may change its step."""

import numpy as np

from drlib.reading.times.patterns import DAY

LONG_RUN = 12  # so many longer steps in a row are a change of step, and fewer are gaps


def commonest(numbers: np.ndarray) -> int:
    middle = numbers[len(numbers) // 2]
    if 2 * np.count_nonzero(numbers == middle) > len(numbers):
        return int(middle)
    distinct, counts = np.unique(numbers, return_counts=True)
    return int(distinct[counts.argmax()])


def in_order(seconds: np.ndarray) -> np.ndarray:
    """Sorted. Most files are already, and checking is far quicker than sorting."""
    return seconds if (seconds[1:] >= seconds[:-1]).all() else np.sort(seconds)


def usual_step(seconds: np.ndarray) -> int:
    """The commonest step between sorted times, or 0 if there is none."""
    steps = np.diff(seconds)
    steps = steps[steps > 0]
    if not len(steps):
        return 0
    step, least = commonest(steps), int(steps.min())
    # With many rows missing, a double step can be commoner than a single one.
    is_gappy = step % least == 0 and (steps == least).mean() >= 0.25
    return least if is_gappy else step


def lengths_of(
    seconds: np.ndarray, usual: int, are_ends: bool, stated: np.ndarray | None
) -> np.ndarray:
    """`seconds` are one meter's stamps, sorted. `stated` are the lengths that the file gives."""
    steps = np.diff(seconds)
    if stated is not None and len(steps):
        # Ends are often miswritten around a clock change, so odd ones follow their neighbours.
        sound = (stated > 0) & (stated <= np.append(steps, DAY))
        distinct, counts = np.unique(stated[sound], return_counts=True)
        sound &= np.isin(stated, distinct[counts >= (3 if len(steps) > 20 else 1)])
        if sound.mean() > 0.7:
            return stated[_nearest(sound)[0]]
    if (steps == usual).all():
        return np.full(len(seconds), usual)
    starts = np.flatnonzero(np.diff(steps, prepend=0))
    sizes, runs = np.diff(starts, append=len(steps)), steps[starts]
    at_edge = (starts == 0) | (starts + sizes == len(steps))
    needed = np.where(runs <= usual, 3, np.where(at_edge, 4, LONG_RUN))
    steady = np.repeat(((sizes >= needed) & (runs <= max(DAY, usual))) | (runs == usual), sizes)
    if not steady.any():
        return np.full(len(seconds), usual)
    before, after = (steps[rows] for rows in _nearest(steady))
    # Around a gap, a stamp belongs with its neighbour on the side away from the gap.
    spans = np.where(
        steps == after, after, np.where(steps == before, before, after if are_ends else before)
    )
    spans = np.where(spans > steps, np.minimum(before, after), spans)
    return np.append(spans[0], spans) if are_ends else np.append(spans, spans[-1])


def _nearest(marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the nearest marked one at or before it, and the one at or after it."""
    rows = np.flatnonzero(marked)
    seen = np.cumsum(marked)
    return rows[np.maximum(seen - 1, 0)], rows[np.minimum(seen - marked, len(rows) - 1)]
