"""A viewer's own files, on their way to the kernel. The browser's side is upload.js."""

from collections.abc import Callable
from typing import Any

import traitlets

from drlib.reading.limits import UPLOADS
from drlib.ui.widgets import KitWidget

UPLOAD_LIMIT = 50 * 2**20  # for all the files together


class Upload(KitWidget):
    """Takes files in pieces, since one large message would break the page's connection.

    A piece is the `first` of an upload, or the `last` of a file, after which `more` may follow.
    After a dropped connection the latest piece may come again, and its `id` tells.
    """

    limit = traitlets.Int(UPLOAD_LIMIT).tag(sync=True)
    most = traitlets.Int(UPLOADS.parts).tag(sync=True)

    def __init__(self, receive: Callable[[dict[str, bytes]], None]) -> None:
        super().__init__("upload")
        self._deliver, self._pieces = receive, bytearray()
        self._files: dict[str, bytes] = {}
        self._latest: tuple[Any, bool] = None, True
        self.handle("piece", self._take)

    def _take(self, message: dict[str, Any], buffers: list[bytes]) -> None:
        if "id" not in message or message["id"] != self._latest[0]:
            self._latest = message.get("id"), self._add(message, b"".join(buffers))
        self.send({"do": "taken", "fits": self._latest[1]})

    def _add(self, message: dict[str, Any], piece: bytes) -> bool:
        if message.get("first"):
            self._pieces, self._files = bytearray(), {}
        held = len(self._pieces) + sum(map(len, self._files.values()))
        fits = held + len(piece) <= UPLOAD_LIMIT and len(self._files) < UPLOADS.parts
        if fits:
            self._pieces += piece
        if fits and message.get("last"):
            name = str(message.get("name"))[:120]
            name += f" [{len(self._files) + 1}]" * (name in self._files)
            self._files[name] = bytes(self._pieces)
            self._pieces = bytearray()
            if not message.get("more"):
                files, self._files = self._files, {}
                self._deliver(files)
        return fits
