version: 1
description: Red and white chalk on toned paper, which fades to a study when seen from behind.
layers:
  - name: paper
    color: "#ecd0a8"
    image: {source: "builtin:paper", mapping: screen, scale: 2}
  # Shade is drawn by a light opposite the key; negative enhancement sends it into the hollows.
  - name: red-chalk
    color: "#8a2c18"
    turn: [180, -74]
    shadow: 0
    primitive: {extent: 80, falloff: 36, cutoff: 76, enhancement: -40, transition: 30}
    drivers:
      # The chalk catches on the paper's tooth, in slanting strokes.
      - {target: opacity, mode: multiply, signal: {image: {source: "builtin:grain", mapping: screen, scale: 2}}, from: [0.1, 0.6], to: [0.72, 1]}
      - {target: offset, mode: add, signal: {image: {source: "builtin:hatch", mapping: screen, scale: 3, rotate: 52}}, to: [0.16, -0.16]}
      # Orientation is 1 from the model's front and -1 from its back.
      - {target: primitive.extent, mode: add, signal: orientation, from: [-1, 0], to: [-22, 0]}
  - name: white-chalk
    color: "#fffaf0"
    primitive: {extent: 8, falloff: 18, cutoff: 38, enhancement: 16}
    drivers:
      - {target: opacity, signal: {image: {source: "builtin:grain", mapping: screen, scale: 2}}, from: [0.2, 0.8], to: [1, 0.55]}
      - {target: primitive.cutoff, signal: orientation, from: [-1, 0], to: [16, 38]}
  - name: contour
    color: "#7c2a18"
    lines: {width: 2.4}
    drivers:
      - {target: opacity, signal: {image: {source: "builtin:grain", mapping: screen, scale: 2}}, from: [0.25, 0.6], to: [0.35, 0.95]}
