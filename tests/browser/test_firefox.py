"""One visit in the system's own Firefox, which Playwright cannot drive, over WebDriver BiDi."""

import contextlib
import json
import socket
import subprocess

import pytest
from websockets.sync.client import connect

from tests.browser.driver import DESKTOP, find_program, wait_until

FIREFOX = find_program(
    *("firefox-esr", "firefox", "/Applications/Firefox.app/Contents/MacOS/firefox"),
    r"%ProgramFiles%\Mozilla Firefox\firefox.exe",
)
ARROW_RIGHT = "\ue014"
ANSWER = "document.querySelector('.dr-dashboard .dr-result .dr-answer')?.innerText"
HANDLE = "document.querySelector('.dr-name-start .noUi-handle')"
IS_LIVE = f"""!!{HANDLE}?.checkVisibility() && !!document.querySelector(
    'html:not(.dr-opening) .dr-dashboard .dr-result .dr-panel[data-state=ready]')"""
# Axes and labels are grey, so data has been drawn if some pixels have a hue.
IS_DRAWN = """[...document.querySelectorAll('.dr-dashboard .dr-result canvas')].some((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, n) => n % 4 == 0 && Math.abs(red - data[n + 2]) > 40).length > 20;
})"""


class Window:
    def __init__(self, connection):
        self.connection, self.errors = connection, []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.context = self.send("browsingContext.create", type="tab")["context"]
        self.send("browsingContext.setViewport", context=self.context, viewport=DESKTOP)

    def send(self, method, **params):
        self.connection.send(json.dumps({"id": 1, "method": method, "params": params}))
        while (message := json.loads(self.connection.recv(120)))["type"] == "event":
            if message["params"]["type"] == "javascript":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def value(self, expression):
        target = {"context": self.context}
        ran = self.send("script.evaluate", expression=expression, target=target, awaitPromise=False)
        assert ran["type"] == "success", ran
        return ran["result"].get("value")

    def open(self, url):
        self.send("browsingContext.navigate", context=self.context, url=url, wait="complete")
        wait_until(lambda: self.value(f"{IS_LIVE} && {IS_DRAWN}"), 120)

    def press(self, key):
        strokes = [{"type": kind, "value": key} for kind in ("keyDown", "keyUp")]
        keyboard = {"type": "key", "id": "keyboard", "actions": strokes}
        self.send("input.performActions", context=self.context, actions=[keyboard])


@contextlib.contextmanager
def firefox(profile):
    with socket.socket() as closed:
        # A proxy that refuses keeps Firefox off the network. This machine is reached without it.
        closed.bind(("127.0.0.1", 0))
        proxy = {"type": 1, "failover_direct": False, "allow_bypass": False}
        for scheme in ("http", "ssl"):
            proxy |= {scheme: "127.0.0.1", f"{scheme}_port": closed.getsockname()[1]}
        settings = {f"network.proxy.{key}": value for key, value in proxy.items()}
        settings["network.dns.disabled"] = True
        lines = [f'user_pref("{key}", {json.dumps(value)});' for key, value in settings.items()]
        (profile / "user.js").write_text("\n".join(lines), encoding="utf-8")
        command = [FIREFOX, "--headless", "--profile", profile, "--remote-debugging-port=0"]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL) as process:
            try:
                note = profile / "WebDriverBiDiServer.json"
                wait_until(lambda: note.is_file() and note.stat().st_size, 120)
                address = "ws://{ws_host}:{ws_port}/session".format(**json.loads(note.read_bytes()))
                with connect(address, proxy=None, open_timeout=60) as connection:
                    yield Window(connection)
            finally:
                process.terminate()


@pytest.mark.slow
@pytest.mark.skipif(not FIREFOX, reason="Firefox is not installed")
def test_a_page_draws_answers_and_keeps_a_link_s_settings(server, tmp_path):
    with firefox(tmp_path) as window:
        window.open(f"{server.url}voila/render/baselines.ipynb")
        opening = window.value(ANSWER)
        window.value(f"{HANDLE}.focus()")
        window.press(ARROW_RIGHT)
        wait_until(lambda: window.value(ANSWER) != opening)
        wait_until(lambda: "start=18" in window.value("location.search") and window.value(IS_LIVE))
        moved, link = window.value(ANSWER), window.value("location.href")

        window.open(link)
        assert window.value(ANSWER) == moved != opening
        assert float(window.value(f"{HANDLE}.ariaValueNow")) == 18
        assert window.errors == []
