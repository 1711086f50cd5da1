"""The `chiaro` package, which the build puts inside the add-on."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import chiaro
    from chiaro import schema as reflection
    from chiaro.frame import can_decode_lossy
    from chiaro.v1 import asset_pb2, options_pb2, scene_pb2, style_pb2
else:
    from . import chiaro
    from .chiaro import schema as reflection
    from .chiaro.frame import can_decode_lossy
    from .chiaro.v1 import asset_pb2, options_pb2, scene_pb2, style_pb2

__all__ = [
    "asset_pb2", "can_decode_lossy", "chiaro", "options_pb2", "reflection", "scene_pb2",
    "style_pb2",
]
