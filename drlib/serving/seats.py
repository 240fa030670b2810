"""A seat, and so a kernel, for each open page: who gets one, and when it is given up."""

import asyncio
import logging
import math
import time
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

import tornado.web
from jupyter_core.utils import ensure_async
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado.ioloop import IOLoop
from traitlets import Float, Int
from voila.tornado.handler import TornadoVoilaHandler

LEAVING_COOKIE = "drlib-leaving"  # set by connection.html.j2
LOADING_COOKIE = "drlib-loading"  # for a page that is reloaded before its scripts can set that
log = logging.getLogger("drlib")


@dataclass(eq=False)
class Seat:
    replaces: str | None = None  # the kernel of the page that the same tab is leaving
    repeats: str | None = None  # the kernel that the same browser last got for the same page
    kernel: str = ""
    seen: float = math.inf  # its page's last sign of life, from when the page has been sent
    connections: int = 0
    has_connected: bool = False
    is_free: bool = False

    @property
    def silence(self) -> float:
        return -math.inf if self.connections else time.monotonic() - self.seen


ARRIVING: ContextVar[Seat] = ContextVar("arriving")  # Voilà passes no request to start_kernel


class Seats(AsyncMappingKernelManager):
    """When every seat's page is connected, a newcomer gets the template's 503 page."""

    limit = Int(config=True)
    grace = Float(config=True, help="Seconds for which a page may be disconnected")
    unclaimed = Float(90, help="Seconds of silence allowed to a page that has never connected")
    patience = Float(15, help="The same, when a newcomer is waiting for the seat")

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._seats: list[Seat] = []

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        seat = ARRIVING.get()
        await self._make_room(seat)
        self._seats.append(seat)
        try:
            seat.kernel = await super().start_kernel(**options)
        finally:
            if seat.is_free or not seat.kernel:
                self.free(seat)
        if seat.is_free:
            raise tornado.web.Finish
        return seat.kernel

    async def _make_room(self, newcomer: Seat) -> None:
        deadline = time.monotonic() + self.patience + 1
        while len(self._seats) >= self.limit:
            spare = [
                s for s in self._seats if s.silence > (0 if s.has_connected else self.patience)
            ]
            # A page that never connected holds no upload, so it goes first.
            spare.sort(key=lambda seat: (seat.has_connected, seat.seen))
            repeated = [s for s in self._of(newcomer.repeats) if not s.has_connected]
            if seats := self._of(newcomer.replaces) or repeated or spare:
                self.free(seats[0])
            elif all(seat.connections for seat in self._seats) or time.monotonic() > deadline:
                raise tornado.web.HTTPError(503)
            else:  # some page is still loading, or has just been abandoned
                await asyncio.sleep(0.1)
            if newcomer.is_free:
                raise tornado.web.Finish

    def free(self, seat: Seat) -> None:
        """The seat is free at once. Its kernel has nothing to save, and is killed."""
        seat.is_free = True
        if seat in self._seats:
            self._seats.remove(seat)
            if seat.kernel in self:
                IOLoop.current().add_callback(super().shutdown_kernel, seat.kernel, now=True)

    async def is_working(self, seat: Seat) -> bool:
        if seat.is_free or seat.kernel not in self:
            return False
        return await ensure_async(self.get_kernel(seat.kernel).is_alive())

    def sweep(self) -> None:
        for seat in list(self._seats):
            if seat.kernel and seat.kernel not in self:
                log.error("A page's kernel has died. The machine may be short of memory.")
                self.free(seat)
            elif seat.silence > (self.grace if seat.has_connected else self.unclaimed):
                self.free(seat)

    async def shutdown_kernel(self, kernel_id: str, *_: Any, **__: Any) -> None:  # type: ignore[override]
        for seat in self._of(kernel_id):
            self.free(seat)

    def kernel_model(self, kernel_id: str) -> Any:
        """An open page asks for this every few seconds."""
        for seat in self._of(kernel_id):
            seat.seen = max(seat.seen, time.monotonic())
        return super().kernel_model(kernel_id)

    def notify_connect(self, kernel_id: str) -> None:
        super().notify_connect(kernel_id)
        for seat in self._of(kernel_id):
            seat.connections, seat.has_connected = seat.connections + 1, True

    def notify_disconnect(self, kernel_id: str) -> None:
        super().notify_disconnect(kernel_id)
        for seat in self._of(kernel_id):
            seat.connections, seat.seen = max(seat.connections - 1, 0), time.monotonic()

    def _of(self, kernel_id: str | None) -> list[Seat]:
        return [seat for seat in self._seats if kernel_id and seat.kernel == kernel_id]


class Dashboard(TornadoVoilaHandler):
    """Voilà's page, which keeps its seat only if it is sent whole."""

    kernel_manager: Seats

    def initialize(self, **options: Any) -> None:
        super().initialize(**options)
        self._seat = Seat(self.get_cookie(LEAVING_COOKIE), self.get_cookie(LOADING_COOKIE))

    @tornado.web.authenticated
    async def get(self, path: str | None = None) -> None:
        seats, seat = self.kernel_manager, self._seat
        ARRIVING.set(seat)
        is_first = True
        try:
            async for html in self.get_generator(path=path):
                if is_first:
                    page = quote(self.request.path, safe="/%")
                    self.set_cookie(LOADING_COOKIE, seat.kernel, path=page, httponly=True)
                    is_first = False
                if not await seats.is_working(seat):
                    self._give_up()
                    return
                self.write(html)
                self.flush()
        finally:
            seat.seen = time.monotonic()

    def _give_up(self) -> None:
        if not self._seat.is_free:
            log.error("A kernel died while it made the page %s.", self.request.path)
        self.kernel_manager.free(self._seat)
        self.write(self.get_template("connection.html.j2").module.failure({}))

    def on_connection_close(self) -> None:
        super().on_connection_close()
        self.kernel_manager.free(self._seat)
