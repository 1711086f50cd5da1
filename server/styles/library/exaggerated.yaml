version: 1
description: Raking light at every scale, as on a relief map, for reading scans and carvings.
layers:
  - name: stone
    base_color: 0.6
    tones:
      # Relief keeps the raking light off flat areas. Try the maps `convex` and `concave`.
      signal:
        exaggerated: {sharpness: 12, spread: -5, relief: {map: curved, emphasis: -1.5, scale: 4}}
      range: [0.1, 0.93]
      basis: bspline
      controls: ["#1c1e30", "#50546c", "#a39890", "#e6d6b8", "#fffbea"]
    drivers:
      # Some ordinary light keeps the large forms round.
      - {target: offset, mode: add, signal: diffuse, from: [-0.2, 1], to: [-0.14, 0.12]}
