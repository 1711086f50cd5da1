version: 1
description: Anime armour, with bevelled edges and straight, rippled glints.
base_color: "#dfe6f5"
layers:
  - name: armour
    base_color: 1
    tones:
      range: [-1, 1]
      controls:
        - "#30365e"
        - {color: "#646ea0", at: 0.52}
        - {color: "#a4b0d4", at: 0.72}
        - {color: "#f0f2fa", at: 0.87}
    drivers:
      # More light near edges reads as a bevel, even on a flat panel.
      - target: offset
        mode: add
        signal: {edge: {thickness: 22}}
        to: [0, 1.1]
        curve: circular
      - {target: offset, mode: add, signal: curvature, from: [-0.06, -0.015], to: [-1.2, 0]}
  # A directional light is the same all over a panel, so these bands come from position instead.
  # For bands cast by the light itself, give the key a `position` and make it `straight`.
  - name: glints
    color: "#f0fcff"
    tones:
      signal: {position: {axis: x, bounds: object}}
      range: [-0.2, 1.2]
      controls:
        - "#ffffff00"
        - {at: 0.4}
        - {color: "#ffffff00", at: 0.46}
        - {at: 0.48}
        - {color: "#ffffff00", at: 0.495}
        - {at: 0.72}
        - {color: "#ffffff00", at: 0.74}
    shadow: 0
    drivers:
      # Slant them, slide them with the light, ripple them, and keep them out of the shade.
      - {target: offset, mode: add, signal: {position: {bounds: object}}, to: [0.15, -0.15]}
      - {target: offset, mode: add, signal: diffuse, from: [-1, 1], to: [-0.2, 0.05]}
      - target: offset
        mode: add
        signal: {wave: {along: y, frequency: 45, relative: true}}
        from: [-1, 1]
        to: [-0.003, 0.003]
      - {target: opacity, signal: diffuse, from: [0, 0.6], to: [0, 0.7]}
      - {target: opacity, mode: multiply, signal: shadow, to: [1, 0]}
  - name: thruster-glow
    color: "#ff7a45"
    turn: [160, -75]
    shadow: 0
    primitive: {extent: 52, cutoff: 0}
  - {name: panel-lines, color: "#14152b", lines: {width: 4, breaks: {crease_angle: 30}}}
