"""What goes wrong in a classroom, on one small server that starts in an unlucky place."""

import re
import socket
import urllib.error
from urllib.parse import urlsplit

import pytest
import websocket

from tests.browser.driver import Server, wait_until
from tests.browser.network import Network
from tests.browser.viewer import (
    DIRECT,
    Viewer,
    end_kernel,
    flat_month,
    kernel_of,
    page_of,
    running_first,
    status,
)

# Python reads Windows's registry into this same table.
BAD_REGISTRY = """import mimetypes
mimetypes.add_type("text/plain", ".js")
mimetypes.add_type("text/plain", ".css")
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("meters")


@pytest.fixture(scope="module")
def one_seat(folder, tmp_path_factory):
    homework = tmp_path_factory.mktemp("homework")
    for name in ("random", "json", "pandas"):
        (homework / f"{name}.py").write_text("raise SystemExit('A student’s file ran')", "utf-8")
    arguments = "--max-viewers", 1, "--data", folder
    env = running_first(BAD_REGISTRY, tmp_path_factory.mktemp("system"))
    with Server(*arguments, cwd=homework, env=env) as running:
        yield running


@pytest.fixture
def server(one_seat):
    """No test here may leave a traceback in the log, or a kernel behind."""
    yield one_seat
    wait_until(lambda: not one_seat.kernels(), 30)
    assert "Traceback" not in one_seat.output(), one_seat.output()


def test_neither_the_current_folder_nor_the_registry_matters(server):
    viewer = Viewer(server.url, "baselines")
    assert "would have used" in viewer.answer()
    viewer.leave()
    for path, kind in [
        ("voila/templates/drlib/static/kit.js", "text/javascript"),
        ("voila/templates/drlib/static/kit.css", "text/css"),
        ("voila/static/voila.js", "text/javascript"),
    ]:
        with DIRECT.open(server.url + path) as response:
            assert response.headers.get_content_type() == kind


def test_a_page_outlives_its_connection(server, new_tab):
    def drop_and_restore():
        network.drop()
        assert "is trying again" in tab.page.inner_text(".dr-lost")
        network.restore()
        tab.page.wait_for_selector(".dr-lost", state="detached")

    with Network(server.url) as network:
        tab = new_tab(network.url).open("baselines")
        with tab.new_answer():  # the change is lost on its way to the kernel
            network.loses = ["up"]
            tab.nudge(tab.control("start"))
            wait_until(lambda: network.lost)
            drop_and_restore()
        with tab.new_answer():  # the file arrives, and the answer is lost
            network.loses = ["down"]
            tab.upload("meter", "mine.csv", flat_month(7).replace(b"kwh", b"usage"))
            wait_until(lambda: b"does not name a unit" in network.lost)
            drop_and_restore()
        with tab.new_answer():  # with a control that was made meanwhile
            tab.choose("meter", "kWh", nth=1)
        assert "14.0 kWh" in tab.answer()
        # Until the page has caught up, an update may name such a control.
        tab.errors[:] = [error for error in tab.errors if error != "widget model not found"]
        tab.page.goto("about:blank")
        wait_until(lambda: not server.kernels())


def test_reloading_takes_no_second_seat(server, new_tab):
    page = new_tab(server.url).page
    address = f"{server.url}voila/render/baselines.ipynb"
    for stage in ("commit", "commit", "domcontentloaded", "commit", "commit"):
        assert page.goto(address, wait_until=stage).status == 200
    page.goto("about:blank")


def test_a_request_that_is_dropped_gives_up_its_seat(server):
    for _ in range(3):
        with socket.create_connection(("127.0.0.1", urlsplit(server.url).port)) as browser:
            browser.sendall(b"GET /voila/render/cba.ipynb HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert browser.recv(12) == b"HTTP/1.1 200"


def test_a_failed_cell_is_shown_and_logged(server, folder):
    settings = folder / "drlib.toml"
    settings.write_text("[<b>broken", encoding="utf-8")
    page = page_of(server.url, "baselines")
    settings.unlink()
    (notice,) = re.findall(r'<p class="[^"]*dr-failed.*?</p>', page, re.DOTALL)
    assert "drlib.toml is not valid TOML" in notice
    assert "--debug" not in page and str(folder) not in page
    assert "baselines.ipynb could not be made. drlib.toml is not valid" in server.output()
    end_kernel(server.url, kernel_of(page))


def test_a_deleted_file_does_not_show_its_path(server, folder):
    (folder / "gone.csv").write_bytes(flat_month(7))
    viewer = Viewer(server.url, "baselines")
    (folder / "gone.csv").unlink()
    viewer.open_link("meter=gone.csv")
    assert "no longer in its folder" in str(viewer.widgets)
    assert folder.name not in str(viewer.widgets)
    viewer.leave()


def test_an_ended_kernel_and_stray_addresses_are_refused_quietly(server):
    viewer = Viewer(server.url, "baselines")
    viewer.leave()
    kernel = f"{server.url}api/kernels/{viewer.kernel}"
    wait_until(lambda: status(kernel) == 404)
    with pytest.raises(websocket.WebSocketBadStatusException, match="404"):
        websocket.create_connection(f"ws{kernel[4:]}/channels?session_id={viewer.session}")
    assert status(f"{server.url}logout") == 200
    for path in ("absent", "voila/render/absent.ipynb", "voila/templates/drlib"):
        with pytest.raises(urllib.error.HTTPError, match="404") as refusal:
            DIRECT.open(server.url + path)
        with refusal.value as page:
            assert b"There is no such page" in page.read(), path
