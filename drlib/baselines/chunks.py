"""Work through a portfolio a few meters at a time, here or in a pool."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from typing import TypeVar

import pandas as pd

from drlib.errors import InputError, check_count

CHUNKS_IN_FLIGHT = 16
T = TypeVar("T")


def in_chunks(
    work: Callable[..., T],
    loads: pd.DataFrame,
    arguments: tuple,
    size: int,
    executor: Executor | None,
    progress: Callable[[int, int], object] | None,
) -> Iterator[T]:
    """`work(chunk, *arguments)` for each chunk of `size` meters, in order, when it is asked for."""
    if not (executor is None or hasattr(executor, "submit")):
        raise InputError("executor must be None or a pool, such as ProcessPoolExecutor().")
    if not (progress is None or callable(progress)):
        raise InputError("progress must be None or a function of (done, total).")
    size, total = check_count("chunk", size, 1), loads.shape[1]
    chunks = (loads.iloc[:, first : first + size] for first in range(0, total, size))

    def pooled(pool: Executor) -> Iterator[T]:
        waiting: deque[Future[T]] = deque()
        for chunk in chunks:  # Executor.map would copy every chunk at once
            waiting.append(pool.submit(work, chunk, *arguments))
            if len(waiting) >= CHUNKS_IN_FLIGHT:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()

    def followed() -> Iterator[T]:
        parts = (work(c, *arguments) for c in chunks) if executor is None else pooled(executor)
        for count, part in enumerate(parts, 1):
            if progress:
                progress(min(count * size, total), total)
            yield part

    return followed()
