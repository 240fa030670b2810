"""A viewer's kernel. Run with a connection file to be one, or without to fork them on request.

Forking from a process that has already loaded the libraries and the examples starts a kernel in
a fraction of the time, and the viewers share that memory.
"""

import contextlib
import gc
import json
import os
import pkgutil
import signal
import sys
from importlib import import_module

import comm
import ipywidgets
from ipykernel.kernelapp import IPKernelApp

import drlib
from drlib.datasets.catalog import catalog, public_series

# drlib.ui makes widgets as it loads, and those must belong to one kernel.
WITH_WIDGETS = ("drlib.ui", "drlib.pages", "drlib.publishing")
NOT_SHARED = (*WITH_WIDGETS, "drlib.cli", "drlib.serving", "drlib.datasets.synthetic")
LIBRARIES = ("anywidget", "holidays.countries", "ipykernel.ipkernel", "ipykernel.debugger")


def run(connection_file: str) -> None:
    quiet = ["--HistoryManager.enabled=False", "--log-level=ERROR"]
    app = IPKernelApp.instance(parent_handle=int(os.environ.get("JPY_PARENT_PID") or 0))
    app.initialize(["-f", connection_file, *quiet])
    ipywidgets.register_comm_target()  # it was imported before there was a kernel to register with
    # A page's widgets all come from its notebook, so a browser may not make any.
    comm.get_comm_manager().targets.pop("jupyter.widget")
    app.start()


def fork_on_request() -> None:
    """Read a request a line from the server, and answer each with a process id."""
    replies = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    _preload()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # finished kernels are reaped for us
    parent = os.getpid()
    for line in sys.stdin:
        request = json.loads(line)
        if pid := os.fork():
            print(pid, file=replies)
            continue
        try:
            os.setsid()
            replies.close()
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            os.environ.update(request["env"], JPY_PARENT_PID=str(parent))
            os.chdir(request["cwd"])
            run(request["connection_file"])
        finally:
            os._exit(0)


def _preload() -> None:
    def load(package: str) -> None:
        for module in pkgutil.iter_modules(import_module(package).__path__, f"{package}."):
            if not module.name.startswith(NOT_SHARED) and "__main__" not in module.name:
                with contextlib.suppress(Exception):  # the page that needs it will say so
                    load(module.name) if module.ispkg else import_module(module.name)

    for library in LIBRARIES:
        import_module(library)
    load(drlib.__name__)
    for key, entry in catalog().items():
        if entry.synthetic or key in public_series():
            for kind in filter(entry.holds, ("load", "price")):
                with contextlib.suppress(Exception):
                    entry.read(kind)
    gc.collect()
    gc.freeze()  # or the collector would touch, and so copy, every shared page


if __name__ == "__main__":
    run(sys.argv[1]) if sys.argv[1:] else fork_on_request()
