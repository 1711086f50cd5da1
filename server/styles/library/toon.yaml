version: 1
description: Cel animation, with the model's own colours, a tinted shadow and an outline.
base_color: "#ffbf5e"
layers:
  # Each control multiplies the model's colour: white leaves it as it was painted.
  - name: cel
    base_color: 1
    tones:
      range: [-1, 1]
      controls:
        - "#9870a8"
        - {color: "#dca8bc", at: 0.53}
        - {color: "#ffffff", at: 0.72}
    drivers:
      # Folds fall into shade a little early, as an animator would paint them.
      - target: offset
        mode: add
        signal: {curvature: {scale: 2.5}}
        from: [-0.05, -0.01]
        to: [-1.1, 0]
  - name: highlight
    color: "#fffbe8"
    opacity: 0.45
    primitive: {specularity: 0.6, extent: 17, cutoff: 0}
  - name: rim
    color: "#d8f0ff"
    opacity: 0.5
    turn: [170, -25]
    shadow: 0
    primitive: {extent: 64, cutoff: 0}
  # Lines are a dark mix of the colour that they bound.
  - name: outline
    color: "#35243f"
    base_color: 0.6
    lines: {width: 4.5, breaks: {crease_angle: 50}}
