"""The static site, opened from disk with no network."""

import pytest

from drlib.cli import main
from drlib.publishing import site
from tests.browser.driver import PHONE, wait_until
from tests.support import STUDIES


@pytest.mark.parametrize("name", STUDIES)
def test_exported_page_draws_and_slides(name, new_tab, tmp_path, monkeypatch):
    if name != "baselines":  # one page shows that all the stops work
        monkeypatch.setattr(site, "STOPS", 2)
        monkeypatch.setattr(site, "SLOW_STOPS", 2)
    assert main(["export", str(tmp_path), "--only", "index", name]) == 0
    tab = new_tab(tmp_path.as_uri(), offline=True)
    page = tab.page
    page.goto((tmp_path / "index.html").as_uri())
    page.locator(f"main a[href='{name}.html']").first.click()
    page.wait_for_selector(".dr-chart canvas")
    wait_until(lambda: not tab.blank_charts())
    assert page.locator(".dr-problem, a[href*='.ipynb']").count() == 0
    assert "$$" not in page.inner_text("main")
    if name != "replication":
        before = tab.answer()
        page.locator("input[type=range]").press("End")
        assert tab.answer() != before
    page.set_viewport_size(PHONE)
    wait_until(lambda: tab.sideways_scroll() <= 0, 20)
