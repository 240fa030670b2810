"""The opening answer that a server sends with a page, and the live dashboard taking its place."""

import shutil
import urllib.request

import pytest

from tests.browser.driver import DESKTOP, PHONE, Server, wait_until
from tests.support import ROOT

PLACES = """() => [".dr-answer", ".dr-chart canvas", ".dr-main", ".dr-contents"].map((part) => {
    const { x, y, width } = document.querySelector(`.dr-dashboard ${part}`).getBoundingClientRect();
    return [x, y, width];
}).flat()"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="module")
def server(browser, folder):
    with Server("--data", folder, prepare="baselines") as running:
        running.wait_for_openings()
        yield running


def has_opening(server, query=""):
    """Reads no further than the dashboard's cell, as a reader who leaves at once would."""
    with urllib.request.urlopen(f"{server.url}voila/render/baselines.ipynb{query}") as page:
        for line in page:
            if b"<script>drlib" in line:
                return b"standIn" in line
    raise AssertionError("The page ended before its scripts.")


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_chart_shows_without_voila_and_the_live_one_takes_its_place(viewport, new_tab):
    tab, held = new_tab(viewport=viewport), []
    tab.page.route("**/voila.js*", held.append)
    tab.page.goto(f"{tab.url}voila/render/baselines.ipynb", wait_until="commit")
    tab.page.wait_for_selector(".dr-standin .dr-chart canvas")
    wait_until(lambda: not tab.blank_charts() and held)
    answer, places = tab.answer(), tab.page.evaluate(PLACES)

    held[0].continue_()
    tab.page.wait_for_selector(".dr-standin", state="detached")
    assert tab.answer() == answer
    assert tab.page.evaluate(PLACES) == pytest.approx(places, abs=4)
    with tab.new_answer():
        tab.nudge(tab.page.locator(".dr-main").first)


def test_only_a_link_to_the_opening_settings_gets_the_opening_answer(server):
    assert has_opening(server, "?utm_source=mail")
    assert not has_opening(server, "?start=9")
    assert not has_opening(server, "?meter=homes&meter.column=home_03_kwh")


def test_new_data_outdate_the_opening_until_it_is_worked_out_again(server, folder):
    shutil.copy(ROOT / "data" / "homes.csv.gz", folder / "ours.csv.gz")
    assert not has_opening(server)
    server.wait_for_openings()
    assert has_opening(server)


def test_a_browser_that_is_slow_to_start_a_widget_still_gets_its_controls(new_tab):
    tab = new_tab()
    tab.page.add_init_script("""{
        const address = URL.createObjectURL;
        const pause = "await new Promise((go) => setTimeout(go, 2500));";
        URL.createObjectURL = (blob) => address(new Blob([pause, blob], { type: blob.type }));
    }""")
    tab.open("baselines")
    with tab.new_answer():
        tab.nudge(tab.page.locator(".dr-main").first)


@pytest.mark.parametrize("query", ["", "?start=9"], ids=["opening", "link"])
def test_a_page_whose_scripts_never_came_offers_to_reload(query, new_tab):
    tab = new_tab()
    notice = tab.page.locator(".dr-slow")
    skip_the_wait = "(notice) => notice.getAnimations().forEach((wait) => wait.finish())"
    tab.page.route("**/voila.js*", lambda route: route.abort(), times=1)
    tab.page.goto(f"{tab.url}voila/render/baselines.ipynb{query}")
    assert not notice.is_visible()
    notice.evaluate(skip_the_wait)
    with tab.page.expect_navigation():
        notice.get_by_role("link").click(timeout=5000)
    tab.settle()
    tab.page.wait_for_selector(".dr-standin", state="detached")
    notice.evaluate(skip_the_wait)
    assert not notice.is_visible()
