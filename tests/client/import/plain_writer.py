"""Writes points and faces as OBJ, PLY, STL and Collada."""

import struct

import numpy as np

CUBE = (
    [[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)],
    [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]],
)


def words(numbers):
    return " ".join(map(str, np.ravel(numbers)))


def fans(faces):
    return [[face[0], *face[i:i + 2]] for face in faces for i in range(1, len(face) - 1)]


def obj(points, faces):
    lines = [f"v {words(point)}" for point in points]
    return "\n".join(["o pièce", *lines, *(f"f {words(np.add(face, 1))}" for face in faces), ""])


def ply_header(encoding, points, faces, properties="x y z"):
    return (
        f"ply\nformat {encoding} 1.0\ncomment é\nelement vertex {len(points)}\n"
        + "".join(f"property float {name}\n" for name in properties.split())
        + f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )


def text_ply(points, faces, **options):
    rows = [*points, *([len(face), *face] for face in faces)]
    return ply_header("ascii", points, faces, **options) + "".join(words(r) + "\n" for r in rows)


def binary_ply(points, faces, order="<"):
    encoding = "binary_little_endian" if order == "<" else "binary_big_endian"
    rows = [struct.pack(f"{order}B{len(face)}i", len(face), *face) for face in faces]
    header = ply_header(encoding, points, faces).encode()
    return header + np.array(points, order + "f4").tobytes() + b"".join(rows)


def text_stl(points, faces):
    facets = "".join(
        "facet normal 0 0 0\n outer loop\n"
        + "".join(f"  vertex {words(points[i])}\n" for i in face) + " endloop\nendfacet\n"
        for face in fans(faces)
    )
    return f"solid pièce\n{facets}endsolid pièce\n"


def binary_stl(points, faces):
    facets = [
        struct.pack("<12fH", *[np.nan] * 3, *np.ravel([points[i] for i in face]), 0)
        for face in fans(faces)
    ]
    return struct.pack("<80sI", b"solid, though binary", len(facets)) + b"".join(facets)


def collada(points, faces, asset=""):
    return f"""<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset>{asset}</asset>
<library_lights><light id="unused"><technique_common>
 <point><color> 1 1 1 </color></point>
</technique_common></light></library_lights>
<library_geometries><geometry id="shape"><mesh>
 <source id="points">
  <float_array id="numbers" count="{3 * len(points)}"> {words(points)}</float_array>
  <technique_common><accessor source="#numbers" count="{len(points)}" stride="3">
   <param name="X" type="float"/><param name="Y" type="float"/><param name="Z" type="float"/>
  </accessor></technique_common>
 </source>
 <vertices id="corners"><input semantic="POSITION" source="#points"/></vertices>
 <triangles count="{len(fans(faces))}">
  <input semantic="VERTEX" source="#corners" offset="0"/><p>{words(fans(faces))}</p>
 </triangles>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="all">
 <node id="pièce"><instance_geometry url="#shape"/></node>
</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#all"/></scene>
</COLLADA>
"""
