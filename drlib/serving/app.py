"""Start and stop the server."""

import asyncio
import errno
import ipaddress
import logging
import os
import signal
import socket
import webbrowser
from typing import Any

import tornado.httpserver
import tornado.ioloop
import tornado.netutil
import tornado.web
from traitlets.config import Config
from voila.app import Voila

from drlib.errors import InputError, check_count
from drlib.locations import NOTEBOOKS
from drlib.serving.launching import CAN_FORK, NURSERY, ThisPython

ORPHAN_SECONDS = 60  # for a tab that could not say goodbye; open tabs are never culled


class Dashboards(Voila):
    sockets: list[socket.socket]

    def init_handlers(self) -> list[Any]:
        landing = (
            self.base_url,
            tornado.web.RedirectHandler,
            {"url": "voila/render/index.ipynb", "permanent": False},
        )
        return [landing, *super().init_handlers()]

    def listen(self) -> None:
        tornado.httpserver.HTTPServer(self.app).add_sockets(self.sockets)
        host = f"[{self.ip}]" if ":" in self.ip else self.ip
        address = f"http://{host}:{self.port}{self.base_url}"
        print(f"drlib is at {address}\nPress Ctrl-C to stop.", flush=True)
        self.ioloop = tornado.ioloop.IOLoop.current()
        loop = asyncio.get_event_loop()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(loop.stop))
        if self.open_browser:
            loop.run_in_executor(None, webbrowser.open, address)
        try:
            self.ioloop.start()
        finally:
            self.stop()


def serve(*, host: str, port: int, browser: bool) -> None:
    sockets = _bind(host, check_count("The port", port, 0, 65535))
    # Many kernels share few cores, and none of the models gains from threaded linear algebra.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if not ipaddress.ip_address(sockets[0].getsockname()[0]).is_loopback:
        print("Anyone who can reach this machine can open the pages and the --data files.")
    config = Config()
    config.VoilaConfiguration.template = "drlib"
    config.VoilaConfiguration.allow_template_override = "NO"
    config.VoilaConfiguration.allow_theme_override = "NO"
    config.VoilaConfiguration.kernel_spec_manager_class = ThisPython
    config.MultiKernelManager.kernel_manager_class = "drlib.serving.launching.ViewerKernel"
    config.MappingKernelManager.cull_idle_timeout = ORPHAN_SECONDS
    config.MappingKernelManager.cull_interval = ORPHAN_SECONDS // 4
    if os.name == "posix":  # sockets in a private folder, where other accounts cannot listen in
        config.KernelManager.transport = "ipc"
    asyncio.set_event_loop(asyncio.new_event_loop())
    app = Dashboards(config=config, config_file_paths=[], log_level=logging.ERROR)
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    app.ip, app.port, app.sockets = host, sockets[0].getsockname()[1], sockets
    app.open_browser = browser
    app.initialize([str(NOTEBOOKS)])
    if CAN_FORK:
        NURSERY.start()
    try:
        app.start()
    finally:
        NURSERY.stop()


def _bind(host: str, port: int) -> list[socket.socket]:
    try:
        return tornado.netutil.bind_sockets(port, host)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is taken. Choose another with --port.") from None
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None
