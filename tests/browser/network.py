"""A network that can fail: a TCP relay on loopback, between a tab and its server."""

import contextlib
import socket
import socketserver
import threading
from urllib.parse import urlsplit


class Network(socketserver.ThreadingTCPServer):
    """Open `url` in place of the server's own. Bytes that go a way named in `loses`, "up" to
    the server or "down" from it, vanish with no sign to either end."""

    daemon_threads, request_queue_size = True, 64

    def __init__(self, url):
        super().__init__(("127.0.0.1", 0), None)
        self.url = f"http://127.0.0.1:{self.server_address[1]}/"
        self.loses, self.lost, self.is_up = (), b"", True
        self._port, self._ends = urlsplit(url).port, []
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def drop(self):
        self.is_up = False
        while self._ends:
            _hang_up(self._ends.pop())

    def restore(self):
        self.loses, self.lost, self.is_up = (), b"", True

    def finish_request(self, tab, _):
        if not self.is_up:
            return
        with socket.create_connection(("127.0.0.1", self._port)) as server:
            self._ends += [tab, server]
            down = threading.Thread(target=self._relay, args=[server, tab, "down"], daemon=True)
            down.start()
            self._relay(tab, server, "up")
            down.join()

    def _relay(self, source, sink, way):
        with contextlib.suppress(OSError):
            while data := source.recv(2**16):
                if way in self.loses:
                    self.lost += data
                else:
                    sink.sendall(data)
        _hang_up(sink)

    def __exit__(self, *_):
        self.shutdown()
        self.drop()
        self.server_close()


def _hang_up(end):
    with contextlib.suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
