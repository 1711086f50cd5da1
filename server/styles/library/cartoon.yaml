version: 1
description: Candy colours with hard edges, an embossed contour and a bright spot.
base_color: "#ffc233"
layers:
  # The contour is this fill, showing where the next layer stops short of the silhouette.
  - {name: contour, color: "#54283c", base_color: 0.6}
  # A light at the camera lights all that is seen. A cutoff of 0 makes any edge hard.
  - name: shade
    color: "#e08a80"
    base_color: 1
    light: camera
    primitive: {extent: 72, cutoff: 0, enhancement: 40, transition: 14, curvature_scale: 2.5}
  - name: light
    base_color: 1
    primitive: {extent: 64, cutoff: 0, enhancement: 14, curvature_scale: 4}
  - name: glow
    color: "#fff3c4"
    opacity: 0.5
    primitive: {extent: 30, cutoff: 0, curvature_scale: 4}
  - name: spot
    primitive: {specularity: 1, extent: 15, cutoff: 0}
