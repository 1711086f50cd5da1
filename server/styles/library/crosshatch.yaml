version: 1
description: Pen and ink, with strokes that swell and cross as the light fails.
layers:
  - name: paper
    color: "#fffaec"
    base_color: 0.35
    image: {source: "builtin:paper", mapping: screen, scale: 2}
  # Each pass is ink below a threshold of light. The hatch image lowers the light along its
  # strokes, so they appear first, and thicken in the shade.
  - name: first
    tones: &pen {range: [-1, 1], softness: 0.03, controls: ["#1d1a26", "#1d1a2600"]}
    offset: -0.6
    drivers:
      - {target: offset, mode: add, signal: {image: {source: "builtin:hatch", mapping: screen, scale: 2.6, rotate: 40}}, to: [-0.65, 1.9]}
      - &hollows {target: offset, mode: add, signal: curvature, from: [-0.05, 0.025], to: [-1.1, 0.55]}
  - name: second
    tones: *pen
    offset: -0.22
    drivers:
      - {target: offset, mode: add, signal: {image: {source: "builtin:hatch", mapping: screen, scale: 2.8, rotate: -35}}, to: [-0.65, 1.9]}
      - *hollows
  - name: third
    tones: *pen
    offset: 0.12
    drivers:
      - {target: offset, mode: add, signal: {image: {source: "builtin:hatch", mapping: screen, scale: 3, rotate: 85}}, to: [-0.65, 1.9]}
      - *hollows
  - name: outline
    color: "#1d1a26"
    lines: {}
    drivers:
      - {target: lines.width, signal: diffuse, from: [-0.5, 0.8], to: [6, 3]}
