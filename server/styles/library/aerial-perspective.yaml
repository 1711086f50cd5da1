version: 1
description: Warm and crisp nearby, pale blue and flat in the distance.
base_color: "#ffa862"
layers:
  # With `bounds`, depth runs from 0 at the scene's nearest point to 1 at its farthest.
  - {name: shade, color: "#4a2c58", base_color: 0.5}
  - name: sun
    base_color: 1
    primitive: {extent: 30, falloff: 36, cutoff: 66}
    drivers:
      # Detail goes first...
      - target: primitive.enhancement
        signal: &depth {depth: {bounds: scene}}
        from: [0.1, 0.8]
        to: [42, 0]
  - name: glint
    color: "#fff0c8"
    primitive: {specularity: 0.5, falloff: 18, cutoff: 40, enhancement: 14}
    drivers:
      - {target: opacity, signal: *depth, from: [0.1, 0.55], to: [0.8, 0]}
  # ...and then colour and contrast.
  - name: haze
    drivers:
      - {target: color, signal: *depth, from: [0.4, 1], to: ["#8088e0", "#cfe2f4"]}
      - {target: opacity, signal: *depth, from: [0.2, 0.95], to: [0, 0.92], curve: smooth}
