"""Start viewers' kernels: by forking on Linux, and as new processes elsewhere."""

import asyncio
import json
import os
import signal
import subprocess
import sys
import threading
import time
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.provisioning import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import ServerKernelManager

KERNEL = [sys.executable, "-P", "-m", "drlib.serving.kernel"]  # -P: not from the current folder
FORK_VARIABLE = "DRLIB_FORK"
# macOS's system libraries are not safe to fork.
CAN_FORK = sys.platform == "linux" and os.environ.get(FORK_VARIABLE) != "0"


class ThisPython(KernelSpecManager):
    """Run pages on the interpreter that has drlib, whatever kernels the user has installed."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": ""}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        argv = [*KERNEL, "{connection_file}"]
        return KernelSpec(argv=argv, display_name="Python 3", language="python")


class Nursery:
    """The process that kernels are forked from. They end when it does, and it ends with us."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._lock = threading.Lock()

    def start(self) -> subprocess.Popen[str]:
        if self._process is None or self._process.poll() is not None:
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                KERNEL, stdin=pipe, stdout=pipe, text=True, start_new_session=True
            )
        return self._process

    def fork(self, **request: Any) -> int:
        with self._lock:
            process = self.start()
            assert process.stdin and process.stdout
            print(json.dumps(request), file=process.stdin, flush=True)
            return int(process.stdout.readline())

    def stop(self) -> None:
        if self._process:
            self._process.terminate()
            self._process.wait()


NURSERY = Nursery()


class Forked:
    """As much of Popen as jupyter_client needs, for a process that is not our own child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid, self._ended = pid, False

    def poll(self) -> int | None:
        self.send_signal(0)
        return 0 if self._ended else None

    def wait(self) -> int:
        while self.poll() is None:
            time.sleep(0.02)
        return 0

    def send_signal(self, number: int) -> None:
        try:
            if not self._ended:  # its id may since have gone to another process
                os.kill(self.pid, number)
        except (ProcessLookupError, PermissionError):
            self._ended = True

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)


class ForkingProvisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        cwd = str(kwargs.get("cwd") or os.getcwd())
        pid = await asyncio.to_thread(
            NURSERY.fork, connection_file=cmd[-1], env=kwargs["env"], cwd=cwd
        )
        self.process, self.pid, self.pgid = Forked(pid), pid, None  # type: ignore[assignment]
        return self.connection_info


class ViewerKernel(ServerKernelManager):
    async def _async_pre_start_kernel(self, **options: Any) -> Any:
        if CAN_FORK and self.provisioner is None:
            self.provisioner = ForkingProvisioner(kernel_spec=self.kernel_spec, parent=self)
        return await super()._async_pre_start_kernel(**options)
