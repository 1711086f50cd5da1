version: 1
description: Gouache from a painted ball that follows the light, with brush marks and a rim.
base_color: "#ffe6b4"
layers:
  # The image's centre faces the light and its rim faces away. Paint your own to restyle a model.
  - name: paint
    base_color: 1
    lit_sphere: {image: "builtin:gouache-sphere"}
    drivers:
      # Strokes shift where the ball is read, so each dab carries a neighbouring colour.
      - target: offset
        mode: add
        signal: &strokes
          image: {source: "builtin:brush", mapping: triplanar, scale: 1.8, rotate: 50}
        to: [-0.28, 0.32]
      - target: offset
        mode: add
        signal: {curvature: {scale: 2.5}}
        from: [-0.05, 0.05]
        to: [-0.3, 0.3]
  - name: lights
    color: "#fffbec"
    opacity: 0.7
    primitive: {specularity: 0.35, extent: 12, falloff: 5, cutoff: 12, enhancement: 12}
    drivers:
      - {target: primitive.extent, signal: *strokes, to: [-4, 26]}
  - name: accents
    color: "#3a2850"
    drivers:
      - {target: opacity, signal: {curvature: {scale: 2.5}}, from: [-0.055, -0.02], to: [0.8, 0]}
  - name: rim
    color: "#c8f5e4"
    opacity: 0.7
    turn: [170, -30]
    shadow: 0
    primitive: {extent: 55, falloff: 5, cutoff: 12}
    drivers:
      - {target: offset, mode: add, signal: *strokes, to: [-0.25, 0.25]}
