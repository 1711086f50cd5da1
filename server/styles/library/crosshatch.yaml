version: 1
description: Pen and ink, with strokes that swell and cross as the light fails.
layers:
  - name: paper
    color: "#fffaec"
    base_color: 0.35
    image: {source: "builtin:paper", mapping: screen, scale: 2}
  # Each pass is ink wherever the light is below 0. The hatch image lowers the light along its
  # strokes, so they appear first, and thicken in the shade.
  - name: first
    tones: &pen {range: [-1, 1], softness: 0.06, controls: ["#1d1a26", "#1d1a2600"]}
    drivers:
      - target: offset
        signal: {image: {source: "builtin:hatch", mapping: screen, scale: 2.8, rotate: 40}}
        to: [-1.27, 1.15]
      # Hollows count as darker, and ridges as lighter.
      - &form
        target: offset
        mode: add
        signal: {curvature: {scale: 3}}
        from: [-0.03, 0.03]
        to: [-0.45, 0.45]
  - name: second
    tones: *pen
    drivers:
      - target: offset
        signal: {image: {source: "builtin:hatch", mapping: screen, scale: 3, rotate: -35}}
        to: [-0.95, 1.5]
      - *form
  - name: third
    tones: *pen
    drivers:
      - target: offset
        signal: {image: {source: "builtin:hatch", mapping: screen, scale: 3.2, rotate: 85}}
        to: [-0.55, 1.9]
      - *form
  - name: folds
    color: "#1d1a26"
    drivers:
      - {target: opacity, signal: {curvature: {scale: 2}}, from: [-0.04, -0.028], to: [1, 0]}
  - name: outline
    color: "#1d1a26"
    lines: {}
    drivers:
      - {target: lines.width, signal: diffuse, from: [-0.5, 0.8], to: [5.5, 2.5]}
