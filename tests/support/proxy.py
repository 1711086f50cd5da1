"""A loopback proxy in front of a test's daemon, which can be slow, fall silent or be cut."""

import queue
import socket
import threading
import time
from contextlib import suppress

PACKET_BYTES = 16 << 10
# Clients notice a dead link within 10 s, which the benchmark shows. This allows for a busy machine.
NOTICE_SECONDS = 15


def _start(work, *arguments):
    threading.Thread(target=work, args=arguments, daemon=True).start()


class Proxy:
    """Its attributes may be changed at any time.

    `bits_per_second` holds for each direction, and `round_trip` is in seconds. While `flowing` is
    clear nothing passes and nothing is refused, as when a cable is pulled. `sent` counts the bytes
    toward the daemon. When it passes the first of `cuts`, that connection is closed; with
    `cuts_silently` it only falls silent for good, so that neither end is told.
    """

    def __init__(self, daemon, bits_per_second=None, round_trip=0):
        self.bits_per_second, self.round_trip = bits_per_second, round_trip
        self.sent = self.connections = 0
        self.cuts, self.cuts_silently = [], False
        self.flowing = threading.Event()
        self.flowing.set()
        self._closed = threading.Event()
        self._target = daemon.address.removeprefix("unix:")
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        _start(self._accept)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._closed.set()
        self.flowing.set()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                _start(self._serve, self._listener.accept()[0])
                self.connections += 1

    def _serve(self, client):
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with client, socket.socket(socket.AF_UNIX) as daemon, suppress(OSError):
            daemon.connect(self._target)
            is_cut = threading.Event()
            _start(self._carry, daemon, client, is_cut, False)
            self._carry(client, daemon, is_cut, True)
            if is_cut.is_set() and self.cuts_silently:
                self._closed.wait()
            for end in (client, daemon):
                with suppress(OSError):
                    end.shutdown(socket.SHUT_RDWR)

    def _carry(self, source, sink, is_cut, is_counted):
        """Reads at the link's speed, and has each packet delivered half a round trip later."""
        packets, free_at = queue.SimpleQueue(), 0
        delivery = threading.Thread(target=self._deliver, args=[packets, sink], daemon=True)
        delivery.start()
        with suppress(OSError):
            while data := source.recv(PACKET_BYTES if self.bits_per_second else 1 << 18):
                self.flowing.wait()
                if is_cut.is_set():
                    break
                rate, now = self.bits_per_second, time.monotonic()
                free_at = max(free_at, now) + 8 * len(data) / rate if rate else now
                packets.put((free_at + self.round_trip / 2, data))
                self.sent += len(data) * is_counted
                if is_counted and self.cuts and self.sent >= self.cuts[0]:
                    del self.cuts[0]
                    is_cut.set()
                    break
                # Reading a little ahead keeps the link full although threads wake late.
                time.sleep(max(free_at - now - 0.02, 0))
        packets.put(None)
        delivery.join()
        if not is_cut.is_set():
            with suppress(OSError):
                sink.shutdown(socket.SHUT_RDWR)

    @staticmethod
    def _deliver(packets, sink):
        with suppress(OSError):
            for due, data in iter(packets.get, None):
                time.sleep(max(due - time.monotonic(), 0))
                sink.sendall(data)
