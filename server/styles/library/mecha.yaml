version: 1
description: Anime armour, with straight glints, bevelled edges and rippled bands of light.
base_color: "#c9d4e8"
layers:
  # For true straight bands, give the key light a position and `straight`.
  - name: armour
    base_color: 1
    tones:
      range: [-1, 1]
      controls:
        - "#34385e"
        - {color: "#7078a8", at: 0.42}
        - {color: "#e4e6f2", at: 0.7}
    drivers:
      # More light near edges reads as a bevel, even on a flat panel.
      - {target: offset, mode: add, signal: &edge {edge: {thickness: 14}}, from: [0.1, 1], to: [0, 0.7], curve: circular}
      # A wave ripples the borders between tones.
      - {target: offset, mode: add, signal: {wave: {along: y, frequency: 150, relative: true}}, from: [-1, 1], to: [-0.035, 0.035]}
  # Two waves across the object cut the light into straight bands of uneven width.
  - name: glints
    opacity: 0.8
    tones:
      signal: specular
      controls: ["#ffffff00", {color: "#ffffff", at: 0.98}]
    drivers:
      - {target: offset, mode: add, signal: {wave: {along: x, frequency: 17, relative: true}}, from: [-1, 1], to: [-0.08, 0.06]}
      - {target: offset, mode: add, signal: {wave: {along: x, frequency: 61, relative: true}}, from: [-1, 1], to: [-0.06, 0.04]}
  - name: thruster-glow
    color: "#ff7a45"
    turn: [150, -75]
    shadow: 0
    primitive: {extent: 50, cutoff: 0}
  - {name: panel-lines, color: "#14152b", lines: {width: 3, breaks: {crease_angle: 25}}}
