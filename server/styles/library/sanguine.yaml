version: 1
description: Red and white chalk on toned paper, which thins to a light study from behind.
layers:
  - name: red-chalk
    drivers:
      # The chalk skips over the paper's tooth.
      - target: color
        signal: &tooth {image: {source: "builtin:grain", mapping: screen, scale: 2}}
        from: [0.2, 0.6]
        to: ["#b06a4a", "#822616"]
  # The light is bare paper, with slanting strokes along its border.
  - name: paper
    color: "#efd5ae"
    base_color: 0.35
    image: {source: "builtin:paper", mapping: screen, scale: 2}
    primitive: {extent: 27, falloff: 42, cutoff: 80, enhancement: 42}
    drivers:
      - target: offset
        signal: {image: {source: "builtin:hatch", mapping: screen, scale: 2.6, rotate: 52}}
        to: [-0.17, 0.15]
      # Orientation is 1 from the model's front and -1 from its back.
      - {target: primitive.extent, signal: orientation, from: [-1, 0], to: [42, 27]}
  - name: white-chalk
    color: "#fffaf0"
    primitive: {extent: 8, falloff: 18, cutoff: 38, enhancement: 16}
    drivers:
      - {target: opacity, signal: *tooth, from: [0.2, 0.8], to: [1, 0.55]}
      - {target: primitive.cutoff, signal: orientation, from: [-1, 0], to: [18, 38]}
  - name: contour
    color: "#7c2a18"
    lines: {width: 3.5}
    drivers:
      - {target: opacity, signal: *tooth, from: [0.25, 0.6], to: [0.4, 1]}
