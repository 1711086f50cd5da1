"""The gRPC channel, with a caller's token and name on every call."""

from __future__ import annotations

import functools
import ipaddress
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import grpc

from chiaro.errors import from_call
from chiaro.v1 import service_pb2_grpc

_MESSAGE_BYTES = 256 << 20


def is_local(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    if address.startswith("unix:") or host == "localhost":
        return True
    try:
        ip = ipaddress.ip_address(host)
    except ValueError:
        return False
    return ip.is_loopback or ip.is_unspecified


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
        # zlib pays only where the link is slower than it is.
        self.pixel_encoding = "runs" if is_local(address) else "zlib"
        options = [
            ("grpc.max_receive_message_length", _MESSAGE_BYTES),
            ("grpc.enable_http_proxy", int(not is_local(address))),
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 2000),
            # Otherwise a new connection inherits the back-off of an old one to the same address.
            ("grpc.use_local_subchannel_pool", 1),
        ]
        if tls:
            roots = None if ca_file is None else Path(ca_file).read_bytes()
            self.grpc = grpc.secure_channel(address, grpc.ssl_channel_credentials(roots), options)
        else:
            self.grpc = grpc.insecure_channel(address, options)
        self.metadata: list[tuple[str, str | bytes]] = [("chiaro-user-bin", user.encode())]
        if token:
            self.metadata.append(("authorization", f"Bearer {token}"))
        self.stub: Any = _Stub(self.grpc, self.metadata, timeout)

    @contextmanager
    def calling(self) -> Iterator[Any]:
        """Gives the stub, and turns gRPC's errors into `Error`."""
        try:
            yield self.stub
        except grpc.RpcError as failure:
            raise from_call(failure, self.address) from None
