"""A line between the browser and the app on loopback, which a test can slow down or cut."""

import socket
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from urllib.parse import urlsplit


class Line:
    def __init__(self, server):
        self.delay, self.is_cut = 0.0, False  # The delay is of the replies, in seconds.
        self._server, self._sockets = ("127.0.0.1", urlsplit(server).port), []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        _in_background(self._accept)

    def cut(self):
        self.is_cut = True
        for end in self._sockets:
            _hang_up(end)

    def close(self):
        self.cut()
        _hang_up(self._listener)

    def _accept(self):
        with suppress(OSError):
            while True:
                browser, _ = self._listener.accept()
                if self.is_cut:
                    _hang_up(browser)
                    continue
                app = socket.create_connection(self._server)
                self._sockets += [browser, app]
                _carry(browser, app, lambda: 0)
                _carry(app, browser, lambda: self.delay)


def _carry(source, destination, delay):
    on_the_way = SimpleQueue()

    def read():
        with suppress(OSError):
            while data := source.recv(2**16):
                on_the_way.put((time.monotonic() + delay(), data))
        on_the_way.put(None)

    def write():
        with suppress(OSError):
            for due, data in iter(on_the_way.get, None):
                time.sleep(max(due - time.monotonic(), 0))
                destination.sendall(data)
        _hang_up(destination)

    _in_background(read)
    _in_background(write)


def _in_background(work):
    threading.Thread(target=work, daemon=True).start()


def _hang_up(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()
