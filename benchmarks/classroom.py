"""Thirty viewers on one server, on loopback. Each speaks to its kernel as a page would."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from tests.browser.driver import Server, wait_until
from tests.browser.viewer import Viewer
from tests.support import STUDIES

VIEWERS, ARRIVAL_SECONDS, CLASS_SECONDS, THINKING_SECONDS = 30, 60, 100, (2, 6)
PAGES = [name for name in STUDIES if name != "replication"]


def attend(url: str, number: int) -> tuple[Viewer, float, list[float]]:
    rng, end = random.Random(number), time.monotonic() + CLASS_SECONDS
    time.sleep(ARRIVAL_SECONDS * number / VIEWERS)
    start = time.perf_counter()
    viewer = Viewer(url, PAGES[number % len(PAGES)])
    opened, delays = time.perf_counter() - start, []
    if PAGES[number % len(PAGES)] == "baselines":
        hours = np.datetime64("2024-01-01T00:00") + np.arange(1500).astype("m8[h]")
        rows = "".join(f"{hour},{number + 1}\n" for hour in hours)
        viewer.upload(f"viewer-{number}.csv", f"time,kwh\n{rows}".encode())
    while time.monotonic() < end:
        time.sleep(rng.uniform(*THINKING_SECONDS))
        start = time.perf_counter()
        viewer.slide(rng.uniform(0.2, 0.8))
        delays.append(time.perf_counter() - start)
        viewer.finish()
        assert not [block for block in viewer.blocks() if block["type"] == "problem"]
    return viewer, opened, delays


def megabytes(server: Server) -> float:
    """Proportional set size, which counts shared memory once."""
    processes = [psutil.Process(server.process.pid), *server.children()]
    return sum(process.memory_full_info().pss for process in processes) / 1e6


def report() -> None:
    with Server(prepare=None) as server, ThreadPoolExecutor(VIEWERS) as pool:
        server.wait_for_openings()
        Viewer(server.url, "baselines").leave()
        wait_until(lambda: not server.kernels())
        idle = megabytes(server)
        results = list(pool.map(attend, [server.url] * VIEWERS, range(VIEWERS)))
        full = megabytes(server)
        viewers, opened, delays = zip(*results, strict=True)
        for number, viewer in enumerate(viewers):
            seen = {n for n in range(VIEWERS) if f"viewer-{n}.csv" in str(viewer.widgets)}
            assert seen == ({number} if PAGES[number % len(PAGES)] == "baselines" else set())
        list(pool.map(Viewer.leave, viewers))
        wait_until(lambda: not server.kernels())
    print(f"| {VIEWERS} viewers on {len(PAGES)} pages | Median | 95th percentile |\n|---|--:|--:|")
    print("| Page ready | {:.1f} s | {:.1f} s |".format(*np.percentile(opened, [50, 95])))
    print(
        "| Slider to answer | {:.0f} ms | {:.0f} ms |".format(
            *np.percentile(np.concatenate(delays), [50, 95]) * 1000
        )
    )
    print(f"\nMemory: {idle:.0f} MB idle, and {(full - idle) / VIEWERS:.0f} MB more a viewer.")
    print("No viewer met an error or saw another's upload, and no kernel was left.")
