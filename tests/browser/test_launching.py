"""Kernels that are not forked, and stopping, on servers that need no browser."""

import os
import sys

import pytest

from tests.browser.driver import Server, is_alive, wait_until
from tests.browser.viewer import Viewer, running_first

# As with an ipykernel whose insides have changed: a forked kernel fails while it starts.
BROKEN_FORK = """import os
os.setsid = lambda: {}["a changed inside"]
"""
# As on Windows: a signal does not wake the loop, and Python handles it only once the loop wakes.
SLEEPY_LOOP = """import selectors, signal
def select(self, timeout=None, select=selectors.DefaultSelector.select):
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        return select(self, timeout)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
selectors.DefaultSelector.select = select
"""


@pytest.mark.skipif(
    sys.platform != "linux" or os.environ.get("DRLIB_FORK") == "0", reason="nothing is forked"
)
@pytest.mark.slow
def test_a_failed_fork_is_logged_and_the_page_still_works(tmp_path):
    with Server(env=running_first(BROKEN_FORK, tmp_path)) as server:
        viewer = Viewer(server.url, "baselines")
        assert "would have used" in viewer.answer()
        assert "KeyError: 'a changed inside'" in server.output()
        assert server.output().count("Kernels will not be forked") == 1
        viewer.socket.shutdown()
        left = server.children()
    wait_until(lambda: not any(map(is_alive, left)))


@pytest.mark.skipif(os.name == "nt", reason="there Ctrl-C would go to the tests too")
def test_ctrl_c_stops_a_server_that_no_one_has_visited(tmp_path):
    env = running_first(SLEEPY_LOOP, tmp_path) | {"DRLIB_FORK": "0"}
    with Server(env=env) as server:
        server.stop()
        assert server.process.returncode == 0
        assert "Traceback" not in server.output()
