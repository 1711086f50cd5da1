"""Python values to and from `google.protobuf.Value`."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np


def write_value(target: Any, value: Any) -> None:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if value is None:
        target.null_value = 0
    elif isinstance(value, bool):
        target.bool_value = value
    elif isinstance(value, numbers.Real):
        target.number_value = float(value)
    elif isinstance(value, str):
        target.string_value = value
    elif isinstance(value, Mapping):
        target.struct_value.SetInParent()
        for key, item in value.items():
            write_value(target.struct_value.fields[str(key)], item)
    elif isinstance(value, (list, tuple)):
        target.list_value.SetInParent()
        for item in value:
            write_value(target.list_value.values.add(), item)
    else:
        raise TypeError(f"a scene cannot hold a value of type {type(value).__name__}")


def read_value(value: Any) -> Any:
    kind = value.WhichOneof("kind")
    if kind == "struct_value":
        return {key: read_value(item) for key, item in sorted(value.struct_value.fields.items())}
    if kind == "list_value":
        return [read_value(item) for item in value.list_value.values]
    return None if kind in (None, "null_value") else getattr(value, kind)
