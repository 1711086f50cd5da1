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
  # A directional light is the same all over a flat panel. A straight light crosses it in bands.
  - name: glints
    color: "#f0fcff"
    opacity: 0.7
    light: straight_key
    tones:
      controls:
        - "#ffffff00"
        - {at: 0.33}
        - {color: "#ffffff00", at: 0.35}
        - {at: 0.6}
        - {color: "#ffffff00", at: 0.625}
        - {at: 0.66}
        - {color: "#ffffff00", at: 0.79}
    drivers:
      # A wave ripples their borders.
      - target: offset
        mode: add
        signal: {wave: {along: y, frequency: 45, relative: true}}
        from: [-1, 1]
        to: [-0.002, 0.002]
      # On tight bends they would crowd into threads.
      - target: opacity
        mode: multiply
        signal: {curvature: {scale: 8}}
        from: [0.001, 0.003]
        to: [1, 0]
      - {target: opacity, mode: multiply, signal: curvature, from: [-0.01, -0.004], to: [0, 1]}
  - name: thruster-glow
    color: "#ff7a45"
    turn: [160, -75]
    shadow: 0
    primitive: {extent: 52, cutoff: 0}
  - {name: panel-lines, color: "#14152b", lines: {width: 4, breaks: {crease_angle: 30}}}
