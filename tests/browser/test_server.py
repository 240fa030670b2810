"""Seats, kernels and what a viewer may do, on servers that these tests start on loopback."""

import pytest

from drlib.serving.app import _exposure
from tests.browser.driver import Server, is_alive, wait_until
from tests.browser.viewer import Viewer, flat_month, status


@pytest.mark.slow
def test_seats_and_the_lives_of_kernels(new_tab):
    with Server("--max-viewers", 2) as server:
        assert server.url.startswith("http://127.0.0.1:")
        first, second = (new_tab(server.url).open("baselines") for _ in range(2))
        third = new_tab(server.url)
        assert third.page.goto(server.url).status == 200  # the landing page takes no seat
        third.page.click("text=How much would a customer have used?")
        assert "Every seat is taken" in third.page.inner_text("h1")

        untouched = second.answer()
        with first.new_answer():
            first.nudge(first.control("start"))
        assert second.answer() == untouched

        second.page.close(run_before_unload=True)
        wait_until(lambda: len(server.kernels()) == 1, 30)
        moved = first.answer()
        server.kernels()[0].kill()
        first.page.wait_for_selector(".dr-lost .dr-link-button")
        assert first.control("start").evaluate("(control) => !!control.closest('[inert]')")
        first.page.click("text=Reload with this answer's settings")
        first.page.wait_for_selector(".dr-lost", state="detached")
        first.page.wait_for_selector("html:not(.dr-opening) .dr-answer")
        assert first.answer() == moved
        left = server.children()
    assert server.process.returncode == 0
    assert left
    wait_until(lambda: not any(map(is_alive, left)), 10)


def test_a_viewer_cannot_run_code_make_widgets_or_read_files(server, tmp_path):
    viewer, proof = Viewer(server.url, "baselines"), tmp_path / "ran"
    viewer.send("execute_request", {"code": f"open({str(proof)!r}, 'w').close()", "silent": False})
    versions = {"_model_module_version": "2.0.0", "_view_module_version": "2.0.0"}
    modules = dict.fromkeys(["_model_module", "_view_module"], "@jupyter-widgets/controls")
    state = {"_model_name": "HTMLModel", "_view_name": "HTMLView", **modules, **versions}
    opening = {"comm_id": "mine", "target_name": "jupyter.widget", "data": {"state": state}}
    viewer.send("comm_open", opening, {"version": "2.1.0"})
    control = {"comm_id": "again", "target_name": "jupyter.widget.control", "data": {}}
    viewer.send("comm_open", control, {"version": "1.0.0"})
    viewer.tell("again", {"method": "request_states"})  # the kernel takes messages in order
    assert not proof.exists()
    assert "mine" not in viewer.widgets
    assert "would have used" in viewer.answer()
    viewer.leave()

    assert status(f"{server.url}voila/templates/drlib/static/kit.css") == 200
    for path in [
        "voila/files/baselines.ipynb",
        "voila/files/..%2Fpyproject.toml",
        "voila/render/..%2Fdata%2FREADME.md",
        "voila/api/contents/..%2Fpyproject.toml",
        "voila/templates/drlib/static/..%2F..%2Flocations.py",
        "api/kernels",
    ]:
        assert status(server.url + path) >= 400, path


def test_an_upload_stays_with_its_viewer(server):
    uploader = Viewer(server.url, "baselines")
    uploader.upload("private.csv", flat_month(7))
    other = Viewer(server.url, "baselines")
    assert "14.0 kWh" in uploader.answer()
    assert "private.csv" not in str(other.widgets) + server.output()
    uploader.leave()
    other.leave()


def test_on_loopback_other_host_names_are_refused(server):
    landing = f"{server.url}voila/render/index.ipynb"
    assert (status(landing, Host="localhost"), status(landing, Host="other.test")) == (200, 403)


@pytest.mark.slow
def test_a_token_and_a_prefix(new_tab):
    with Server("--token", "--base-url", "class/energy") as server:
        assert server.url.endswith("/class/energy/")
        tab = new_tab(server.url)
        for query in ("", "?token=wrong"):
            tab.page.goto(f"{server.url}voila/render/baselines.ipynb{query}")
            assert tab.page.locator("input[type=password]").count() == 1
        assert server.kernels() == []
        tab.page.fill("input[type=password]", server.address.partition("token=")[2])
        tab.page.click("button")
        tab.page.wait_for_selector(".dr-answer")
        tab = new_tab(server.url)
        tab.page.goto(server.address)
        tab.open("baselines")
        with tab.new_answer():
            tab.nudge(tab.control("start"))
        assert "token" not in tab.page.url


@pytest.mark.parametrize(("has_token", "who"), [(True, "with the address"), (False, "can reach")])
def test_sharing_says_what_is_exposed(has_token, who, monkeypatch):
    monkeypatch.setenv("DRLIB_DATA", "meters")
    assert who in _exposure(has_token=has_token)
    assert "download the series in meters" in _exposure(has_token=has_token)


def test_a_page_works_without_forking(new_tab):
    with Server(env={"DRLIB_FORK": "0"}) as server:
        tab = new_tab(server.url).open("baselines")
        with tab.new_answer():
            tab.nudge(tab.control("start"))
        assert server.kernels() == server.children() != []
