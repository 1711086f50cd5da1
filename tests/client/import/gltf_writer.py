"""Writes small glTF files."""

import base64
import io
import json
import struct

import numpy as np
from PIL import Image

COMPONENTS = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}
TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
SQUARE = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]
SQUARE_UVS = [[0, 1], [1, 1], [1, 0], [0, 0]]


def image_bytes(pixels, kind="PNG"):
    stream = io.BytesIO()
    Image.fromarray(np.array(pixels, np.uint8)).save(stream, kind)
    return stream.getvalue()


class Gltf:
    def __init__(self, **top):
        self.json = {"asset": {"version": "2.0"}, **top}
        self.data = b""

    def add(self, kind, **entry):
        self.json.setdefault(kind, []).append(entry)
        return len(self.json[kind]) - 1

    def view(self, data, **extra):
        start = len(self.data)
        self.data += data + b"\0" * (-len(data) % 4)
        return self.add("bufferViews", buffer=0, byteOffset=start, byteLength=len(data), **extra)

    def accessor(self, values, component="f4", **extra):
        array = np.array(values, component).reshape(len(values), -1)
        stated = {
            "bufferView": self.view(array.tobytes()), "componentType": COMPONENTS[component],
            "count": len(array), "type": TYPES[array.shape[1]],
        }
        return self.add("accessors", **stated | extra)

    def primitive(self, positions=TRIANGLE, indices=None, **fields):
        """Upper-case fields are attributes, as values or as an accessor's index."""
        attributes = {"POSITION": positions}
        attributes |= {name: fields.pop(name) for name in list(fields) if name.isupper()}
        if indices is not None:
            fields["indices"] = self.accessor(indices, "u2")
        return fields | {"attributes": {
            name: values if isinstance(values, int) else self.accessor(values)
            for name, values in attributes.items()
        }}

    def square(self, **fields):
        """Spans ±1 and faces +z."""
        stated = {"TEXCOORD_0": SQUARE_UVS, "NORMAL": [[0, 0, 1]] * 4}
        return self.primitive(SQUARE, [0, 1, 2, 0, 2, 3], **stated | fields)

    def show(self, *primitives, **node):
        mesh = self.add("meshes", primitives=list(primitives) or [self.primitive()])
        return self.add("nodes", mesh=mesh, **node)

    def texture(self, pixels, **sampler):
        """`pixels` may be an image file's bytes."""
        data = pixels if isinstance(pixels, bytes) else image_bytes(pixels)
        image = self.add("images", bufferView=self.view(data), mimeType="image/png")
        return self.add("textures", source=image, sampler=self.add("samplers", **sampler))

    def material(self, color=None, texture=None, **fields):
        stated = {"baseColorFactor": color, "baseColorTexture": texture}
        given = {name: value for name, value in stated.items() if value is not None}
        return self.add("materials", pbrMetallicRoughness=given, **fields)

    def animate(self, node, path, times, values, interpolation="LINEAR", **fields):
        sampler = {"input": self.accessor(times), "output": self.accessor(values)}
        self.add("animations", samplers=[sampler | {"interpolation": interpolation}],
                 channels=[{"sampler": 0, "target": {"node": node, "path": path}}], **fields)

    def text(self):
        uri = "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        buffers = [{"byteLength": len(self.data), "uri": uri}]
        return json.dumps({"buffers": buffers} | self.json, indent=1, ensure_ascii=False)

    def binary(self):
        text = json.dumps({"buffers": [{"byteLength": len(self.data)}]} | self.json).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text
        body += struct.pack("<I4s", len(self.data), b"BIN") + self.data
        return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body
