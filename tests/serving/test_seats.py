"""When a seat is given up, on a clock that the test moves, and with no real kernels."""

import asyncio
import uuid
from types import SimpleNamespace

import pytest
import tornado.web
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

from drlib.serving import seats as module
from drlib.serving.seats import ARRIVING, Seat, Seats

GRACE = 1800


@pytest.fixture
def room(monkeypatch):
    async def start(self, **_):
        self._kernels[kernel := uuid.uuid4().hex] = None
        self._kernel_connections[kernel] = 0
        return kernel

    async def end(self, kernel, **_):
        del self._kernels[kernel]

    monkeypatch.setattr(AsyncMappingKernelManager, "start_kernel", start)
    monkeypatch.setattr(AsyncMappingKernelManager, "shutdown_kernel", end)
    with asyncio.Runner() as runner:
        room = Room(runner)
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: room.now))
        yield room


class Room:
    def __init__(self, runner):
        self.seats, self.now, self._runner = Seats(limit=2, grace=GRACE), 0, runner

    def enter(self, *, connects=True, replaces=None):
        async def arrive():
            ARRIVING.set(Seat(replaces, seen=self.now))
            return await self.seats.start_kernel()

        kernel = self._runner.run(arrive())
        if connects:
            self.seats.notify_connect(kernel)
        return kernel

    def kernels_after(self, seconds):
        async def sweep():
            self.seats.sweep()
            await asyncio.sleep(0.01)

        self.now += seconds
        self._runner.run(sweep())
        return self.seats.list_kernel_ids()


def test_the_grace_counts_from_the_disconnection(room):
    reader = room.enter()
    assert room.kernels_after(10 * GRACE) == [reader]
    for _ in range(2):
        room.seats.notify_disconnect(reader)
        assert room.kernels_after(GRACE - 1) == [reader]
        room.seats.notify_connect(reader)
    room.seats.notify_disconnect(reader)
    assert room.kernels_after(GRACE + 1) == []


def test_a_page_that_never_connects_is_not_kept_so_long(room):
    loading = room.enter(connects=False)
    assert room.kernels_after(89) == [loading]
    assert room.kernels_after(2) == []


def test_a_newcomer_gets_the_seat_with_least_to_lose(room):
    napping, _ = room.enter(), room.enter(connects=False)
    room.seats.notify_disconnect(napping)
    room.kernels_after(20)
    third = room.enter()
    assert room.kernels_after(0) == [napping, third]
    fourth = room.enter()
    assert room.kernels_after(0) == [third, fourth]
    with pytest.raises(tornado.web.HTTPError, match="503"):
        room.enter()
    reloaded = room.enter(replaces=third)
    assert room.kernels_after(0) == [fourth, reloaded]
