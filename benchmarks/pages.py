"""Each page in Chromium: time to the first chart, control to repaint, and lag after a drag."""

import statistics

from playwright.sync_api import sync_playwright

from tests.browser.driver import Server, Tab, launch
from tests.support import STUDIES

WATCH = """
window.marks = { moves: [], paints: [] };
for (const type of ["keydown", "mousemove"]) {
  addEventListener(type, () => marks.moves.push(performance.now()), true);
}
addEventListener("drlib:painted", ({ target }) => {
  if (!target.closest(".dr-dashboard .dr-result")?.querySelector("canvas")) return;
  requestAnimationFrame(() => marks.paints.push(performance.now()));
});
"""
TEXT_SHOWN = "performance.getEntriesByName('first-contentful-paint')[0].startTime"


def measure(tab: Tab, name: str) -> str:
    page = tab.page
    page.add_init_script(WATCH)
    loads = []
    for _ in range(4):
        tab.open(name)
        page.wait_for_function("marks.paints.length")
        loads.append((page.evaluate(TEXT_SHOWN), page.evaluate("marks.paints[0]")))
    text, chart = (statistics.median(times) / 1000 for times in zip(*loads[1:], strict=True))
    row = f"| {name} | {text:.1f} s | {loads[0][1] / 1000:.1f} s | {chart:.1f} s |"
    slider = page.locator(".dr-dashboard .dr-main")
    if not slider.count():
        return f"{row} | |"

    delays = []
    for key in ["ArrowRight", "ArrowRight", "ArrowLeft", "ArrowLeft"] * 4:
        page.evaluate("marks.moves = []; marks.paints = []")
        tab.nudge(slider, key)
        page.wait_for_function("marks.paints.length")
        delays.append(page.evaluate("marks.paints[0] - marks.moves[0]"))
        page.wait_for_timeout(100)

    handle, track = (slider.locator(part).bounding_box() for part in (".noUi-handle", ".noUi-base"))
    page.mouse.move(handle["x"] + 9, handle["y"] + 9)
    page.mouse.down()
    for step in [*range(60), *range(60, 10, -1)]:
        page.mouse.move(track["x"] + track["width"] * step / 60, handle["y"] + 9)
    page.mouse.up()
    # The address holds the settings that the kernel last took in, so it stops when the lag ends.
    lag = page.evaluate("""async () => {
        let [address, changed] = [location.href, marks.moves.at(-1)];
        while (performance.now() - changed < 1500) {
            await new Promise(requestAnimationFrame);
            if (location.href !== address) [address, changed] = [location.href, performance.now()];
        }
        return changed - marks.moves.at(-1);
    }""")
    return f"{row} {statistics.median(delays):.0f} ms | {lag:.0f} ms |"


def report() -> None:
    print(
        "| Page | Text | First chart | On a later visit | Control to repaint | Lag after a drag |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    with Server() as server, sync_playwright() as playwright:
        browser = launch(playwright)
        warm = Tab(browser, server.url).open("baselines")
        warm.page.close(run_before_unload=True)
        for name in STUDIES:
            tab = Tab(browser, server.url, guard=False)
            print(measure(tab, name), flush=True)
            tab.page.close(run_before_unload=True)
