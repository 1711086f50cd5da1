"""The Python client of the Chiaro shading server. docs/python.md is its manual."""

from chiaro.assets import image_blob, mesh_blob, vertices_blob
from chiaro.edits import Batch, EditResult, path
from chiaro.errors import Error
from chiaro.frame import Frame
from chiaro.paint import Pick, Stroke
from chiaro.scene import Scene
from chiaro.server import Server, Status, connect
from chiaro.view import View

__all__ = [
    "Batch",
    "EditResult",
    "Error",
    "Frame",
    "Pick",
    "Scene",
    "Server",
    "Status",
    "Stroke",
    "View",
    "connect",
    "image_blob",
    "mesh_blob",
    "path",
    "vertices_blob",
]
