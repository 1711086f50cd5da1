"""The one exception that calls raise."""

from __future__ import annotations

from typing import Any

import grpc


class Error(Exception):
    """A refused or failed call.

    `code` is a gRPC status name such as "INVALID_ARGUMENT". `path` is the value at fault, or "".
    """

    def __init__(self, message: str, code: str = "INVALID_ARGUMENT", path: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.code = code
        self.path = path


def from_call(failure: Any, address: str) -> Error:
    code = failure.code().name
    message = failure.details() or code
    if code == "UNAVAILABLE":
        message = f"cannot reach the daemon at {address}: {message}"
    path = dict(failure.trailing_metadata() or ()).get("chiaro-path-bin", b"")
    return Error(message, code, path.decode(errors="replace"))


def from_reply(reply: Any) -> Error:
    names = {status.value[0]: status.name for status in grpc.StatusCode}
    return Error(reply.error, names.get(reply.code, "UNKNOWN"), reply.path)
