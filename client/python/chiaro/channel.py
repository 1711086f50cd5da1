"""The gRPC channel, with a caller's token and name on every call."""

from __future__ import annotations

import functools
import ipaddress
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import quote

import grpc

from .errors import Error, from_call
from .files import read_file
from .v1 import service_pb2, service_pb2_grpc

_MESSAGE_BYTES = 256 << 20
_RECONNECT_SECONDS = 0.7
_PING_TIMEOUT_MS = 6000


def is_local(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    if address.startswith("unix:") or host == "localhost":
        return True
    try:
        ip = ipaddress.ip_address(host)
    except ValueError:
        return False
    return ip.is_loopback or ip.is_unspecified


def _target(address: str) -> str:
    """gRPC reads an address as a URI."""
    if address.startswith("unix:"):
        return "unix:" + quote(os.fsencode(re.sub("/+", "/", address.removeprefix("unix:"))))
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or not 0 < int(port) < 65536:
        raise Error(f"the address {address!r} is neither HOST:PORT nor unix:PATH")
    return f"dns:///{address}"


def _certificates(file: str | os.PathLike[str]) -> bytes:
    text = read_file(file, 16)
    if b"-----BEGIN " not in text:
        raise Error(f"{file} holds no PEM certificate")
    return text


def _ping_timeout_options() -> list[tuple[str, int]]:
    """Newer gRPC has one time-out for all pings, a minute by default, which overrules ours.

    That includes the pings that size its receive window, and on a slow link those wait behind the
    data for longer than our time-out. A fixed window needs none.
    """
    if tuple(map(int, grpc.__version__.split(".")[:2])) < (1, 59):
        return []
    return [
        ("grpc.http2.ping_timeout_ms", _PING_TIMEOUT_MS),
        ("grpc.http2.bdp_probe", 0),
        ("grpc.http2.lookahead_bytes", 16 << 20),
        ("grpc.http2.max_frame_size", 4 << 20),
    ]


class _Stub:
    """`chiaro.v1.ChiaroStub`, with metadata and a time-out filled in."""

    def __init__(self, channel: Any, metadata: list[Any], timeout: float | None) -> None:
        self._stub = service_pb2_grpc.ChiaroStub(channel)
        self._defaults = {"metadata": metadata, "timeout": timeout}

    def __getattr__(self, method: str) -> Any:
        return functools.partial(getattr(self._stub, method), **self._defaults)


class Channel:
    def __init__(
        self,
        address: str,
        token: str | None,
        user: str,
        tls: bool,
        ca_file: str | os.PathLike[str] | None,
        timeout: float | None,
    ) -> None:
        self.address = address
        self.timeout = timeout
        self.closed = False
        self._tls = tls
        self._was_unavailable = False
        if token and not re.fullmatch("[!-~]+", token):
            raise Error("a token is one word of ASCII letters, digits and signs")
        # zlib pays only where the link is slower than it is.
        self.pixel_encoding = "runs" if is_local(address) else "zlib"
        options = [
            ("grpc.max_receive_message_length", _MESSAGE_BYTES),
            ("grpc.enable_http_proxy", int(not is_local(address))),
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 500),
            # Despite its name, this is how long an attempt to connect may take.
            ("grpc.min_reconnect_backoff_ms", 5000),
            # Together these notice a dead link within 10 s. The time-out must stay above 5 s, which
            # is how often gRPC reads the socket while no thread waits in a call.
            ("grpc.keepalive_time_ms", 3000),
            ("grpc.keepalive_timeout_ms", _PING_TIMEOUT_MS),
            *_ping_timeout_options(),
            ("grpc.http2.max_pings_without_data", 0),
            ("grpc.service_config_disable_resolution", 1),
            # Otherwise a new connection inherits the back-off of an old one to the same address.
            ("grpc.use_local_subchannel_pool", 1),
        ]
        if tls:
            roots = None if ca_file is None else _certificates(ca_file)
            credentials = grpc.ssl_channel_credentials(roots)
            self.grpc = grpc.secure_channel(_target(address), credentials, options)
        else:
            self.grpc = grpc.insecure_channel(_target(address), options)
        self.metadata: list[tuple[str, str | bytes]] = [("chiaro-user-bin", user.encode())]
        if token:
            self.metadata.append(("authorization", f"Bearer {token}"))
        self.stub: Any = _Stub(self.grpc, self.metadata, timeout)

    def close(self) -> None:
        self.closed = True
        self.grpc.close()

    def _try_to_reconnect(self) -> None:
        """Unless a call waits on it, gRPC sees a daemon's return only after several seconds."""
        with suppress(grpc.RpcError):
            self.stub.FindMissingBlobs(
                service_pb2.FindMissingBlobsRequest(), wait_for_ready=True,
                timeout=min(_RECONNECT_SECONDS, self.timeout or _RECONNECT_SECONDS),
            )
            self._was_unavailable = False

    @contextmanager
    def calling(self) -> Iterator[Any]:
        """Gives the stub, and turns gRPC's errors into `Error`."""
        try:
            if self._was_unavailable:
                self._try_to_reconnect()
            yield self.stub
        except grpc.RpcError as failure:
            self._was_unavailable |= failure.code() == grpc.StatusCode.UNAVAILABLE
            raise from_call(failure, self.address, self._tls) from None
        except ValueError:
            if not self.closed:
                raise
            raise Error("the connection is closed", "CANCELLED") from None
