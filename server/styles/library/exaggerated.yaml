version: 1
description: Raking light at every scale, as on a relief map, for reading scans and carvings.
layers:
  - name: stone
    base_color: 0.6
    tones:
      # Add `relief: convex` or `relief: concave` to bring out only those shapes.
      signal: {exaggerated: {sharpness: 9}}
      range: [0.18, 0.82]
      basis: bspline
      controls: ["#1e2030", "#55566a", "#a59a90", "#e6d8bc", "#fffbea"]
