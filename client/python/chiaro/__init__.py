"""The Python client of the Chiaro shading server. docs/python.md is its manual."""

from .assets import Material, Node, digest, image_blob, mesh_blob, model_blob, vertices_blob
from .daemon import private_daemon
from .edits import Batch, EditResult
from .errors import Error
from .frame import Frame
from .paint import Pick, Stroke
from .paths import path
from .scene import Scene
from .server import Job, Server, Status, connect
from .storage import Damage, DiskUse, Freed, TrashEntry
from .style_file import read_style
from .subscription import Change, Event, Subscription
from .values import linear_color
from .view import Reply, View

__version__ = "0.1.0"

__all__ = [
    "Batch",
    "Change",
    "Damage",
    "DiskUse",
    "EditResult",
    "Error",
    "Event",
    "Frame",
    "Freed",
    "Job",
    "Material",
    "Node",
    "Pick",
    "Reply",
    "Scene",
    "Server",
    "Status",
    "Stroke",
    "Subscription",
    "TrashEntry",
    "View",
    "connect",
    "digest",
    "image_blob",
    "linear_color",
    "mesh_blob",
    "model_blob",
    "path",
    "private_daemon",
    "read_style",
    "vertices_blob",
]
