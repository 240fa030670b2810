"""Start and stop the server."""

import asyncio
import contextlib
import errno
import ipaddress
import logging
import os
import re
import secrets
import signal
import socket
import tempfile
import webbrowser
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import tornado.httpserver
import tornado.ioloop
import tornado.web
from traitlets.config import Config
from voila.app import Voila

from drlib.datasets.catalog import DATA_VARIABLE
from drlib.errors import InputError, check_count
from drlib.locations import NOTEBOOKS, fetched
from drlib.publishing.copies import copy_dashboards
from drlib.publishing.prose import PROSE_PAGES
from drlib.serving.launching import CAN_FORK, NURSERY, ThisPython
from drlib.serving.openings import prepared
from drlib.serving.viewers import Login, Prose, Seats, Workshop

ORPHAN_SECONDS = 60  # for a tab that could not say goodbye; open tabs are never culled
TOKEN_VARIABLE = "DRLIB_TOKEN"


class Dashboards(Voila):
    listener: socket.socket

    def init_handlers(self) -> list[Any]:
        index = f"{self.base_url}voila/render/index.ipynb"
        redirect = tornado.web.RedirectHandler, {"url": index, "permanent": False}
        prose = rf"{self.base_url}voila/render/({'|'.join(PROSE_PAGES)})\.ipynb"
        coursework = rf"{self.base_url}voila/render/((?:workshops|homework)/.*)"
        own = [(f"{self.base_url}?", *redirect), (prose, Prose), (coursework, Workshop)]
        return [*own, (f"{self.base_url}login", Login), *super().init_handlers()]

    def listen(self) -> None:
        tornado.httpserver.HTTPServer(self.app).add_sockets([self.listener])
        host = socket.gethostname() if self.ip in ("0.0.0.0", "::") else self.ip
        address = f"http://{f'[{host}]' if ':' in host else host}:{self.port}{self.base_url}"
        address += f"?token={self.token}" if self.token else ""
        self.ioloop = tornado.ioloop.IOLoop.current()
        loop = asyncio.get_event_loop()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(loop.stop))
        print(f"drlib is at {address}\nPress Ctrl-C to stop.", flush=True)
        if self.open_browser:
            loop.run_in_executor(None, webbrowser.open, address)
        try:
            self.ioloop.start()
        finally:
            self.stop()


def serve(
    *,
    host: str,
    port: int,
    browser: bool,
    viewers: int,
    token: bool | None = None,
    base_url: str = "/",
    public_names: Sequence[str] = (),
    solutions: bool = True,
) -> None:
    """Serve until interrupted. Unless `token` says, one is asked for only beyond this machine."""
    config = _config(check_count("--max-viewers", viewers, 1))
    if not re.fullmatch(r"[\w/-]*", base_url):
        raise InputError("--base-url takes letters, digits, dashes and slashes, as in /energy/.")
    with _bind(host, check_count("The port", port, 0, 65535)) as listener:
        is_loopback = ipaddress.ip_address(listener.getsockname()[0]).is_loopback
        is_shared = bool(public_names) or not is_loopback
        chosen = os.environ.pop(TOKEN_VARIABLE, "")  # kernels need not know it
        wanted = bool(chosen) or is_shared if token is None else token
        if is_shared:
            print(_exposure(has_token=wanted))
        # Many kernels share few cores, and none of the models gains from threaded linear algebra.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        if CAN_FORK:
            NURSERY.start()
        asyncio.set_event_loop(asyncio.new_event_loop())
        app = Dashboards(config=config, config_file_paths=[], log_level=logging.ERROR)
        app.ip, app.port, app.listener = host, listener.getsockname()[1], listener
        app.token = (chosen or secrets.token_urlsafe(16)) if wanted else ""
        app.open_browser, app.base_url = browser, f"/{base_url.strip('/')}/".replace("//", "/")
        # On loopback, refuse other host names, or any web page could reach this server by DNS.
        names = ["localhost", *public_names]
        app.tornado_settings = {"allow_remote_access": not is_loopback, "local_hostnames": names}
        for log in ("tornado.general", "tornado.access"):
            logging.getLogger(log).setLevel(logging.CRITICAL)
        try:
            with _pages(solutions) as folder, prepared(app):
                app.initialize([str(folder)])
                app.start()
        finally:
            NURSERY.stop()


@contextlib.contextmanager
def _pages(solutions: bool) -> Iterator[Path]:
    """The folder to serve. Solutions that it does not hold cannot be shown by any address."""
    if solutions:
        yield NOTEBOOKS
        return
    with tempfile.TemporaryDirectory(prefix="drlib-") as folder:
        copy_dashboards(Path(folder))
        yield Path(folder)


def _config(viewers: int) -> Config:
    config = Config()
    voila = config.VoilaConfiguration
    voila.template, voila.allow_template_override, voila.allow_theme_override = "drlib", "NO", "NO"
    voila.kernel_spec_manager_class, voila.multi_kernel_manager_class = ThisPython, Seats
    voila.file_allowlist = []
    voila.extension_allowlist = [
        "anywidget",
        "@voila-dashboards/widgets-manager8",
        "@jupyter-widgets/jupyterlab-manager",
    ]
    config.Seats.limit = viewers
    config.MultiKernelManager.kernel_manager_class = "drlib.serving.launching.ViewerKernel"
    config.MappingKernelManager.cull_idle_timeout = ORPHAN_SECONDS
    config.MappingKernelManager.cull_interval = ORPHAN_SECONDS // 4
    config.KernelRestarter.restart_limit = 0  # a restarted kernel would know nothing of its page
    config.NotebookNotary.db_file = ":memory:"
    if os.name == "posix":  # sockets in a private folder, where other accounts cannot listen in
        config.KernelManager.transport = "ipc"
        # A socket's path must fit in about 100 bytes, and Jupyter's own part takes 66.
        if len(os.fsencode(tempfile.gettempdir())) > 30:
            config.Voila.connection_dir_root = "/tmp"
    return config


def _exposure(*, has_token: bool) -> str:
    who = "Anyone with the address below" if has_token else "Anyone who can reach this machine"
    folders = [os.environ.get(DATA_VARIABLE), str(fetched()) if os.path.isdir(fetched()) else None]
    folder = " and ".join(filter(None, folders))
    data = f", and can chart and download the series in {folder}" if folder else ""
    return (
        f"{who} can open the pages and upload files into memory{data}. They cannot run code or "
        "read other files. Traffic is not encrypted unless a proxy in front does so."
    )


def _bind(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=256)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is taken. Choose another with --port.") from None
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None
    listener.setblocking(False)
    return listener
