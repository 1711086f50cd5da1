version: 1
description: Candy colours with hard edges, an embossed contour and a bright spot.
base_color: "#5cc8f5"
layers:
  # The contour is this fill, showing where the next layer stops short of the silhouette.
  - {name: contour, color: "#30244c", base_color: 0.6}
  # A light at the camera lights all that is seen. A cutoff of 0 makes any edge hard.
  - name: shade
    color: "#c094cc"
    base_color: 1
    light: camera
    primitive: {extent: 76, cutoff: 0, enhancement: -12, curvature_scale: 2.5}
  - name: light
    base_color: 1
    primitive: {extent: 62, cutoff: 0, enhancement: 20, curvature_scale: 4}
  - name: glow
    color: "#f4ffe8"
    opacity: 0.5
    primitive: {extent: 30, cutoff: 0, curvature_scale: 4}
  # Embossing: a patch too small to show, until a hollow enlarges it.
  - name: creases
    color: "#30244c"
    base_color: 0.6
    light: camera
    primitive: {extent: -110, cutoff: 0, enhancement: -180, transition: 60, curvature_scale: 2.5}
  - name: spot
    primitive: {specularity: 1, extent: 15, cutoff: 0}
