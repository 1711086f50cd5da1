version: 1
description: Cloth that is dark where it faces you and glows where it turns away.
base_color: "#a3185a"
layers:
  # The pile catches light at grazing angles. Start with that glow everywhere...
  - {name: pile, color: "#ffb0c8", base_color: 0.45}
  # ...and cover it wherever the surface faces the eye. Negative enhancement bares the ridges.
  - name: nap
    color: "#38284a"
    base_color: 1
    light: camera
    primitive: {extent: 30, falloff: 36, cutoff: 66, enhancement: -14}
  - name: light
    base_color: 1
    blend: screen
    opacity: 0.8
    primitive: {falloff: 50, cutoff: 95, enhancement: 22}
  - name: sheen
    color: "#ff9ab8"
    base_color: 0.3
    blend: screen
    opacity: 0.4
    turn: [-45, 5]
    primitive: {specularity: 0.8, falloff: 24, cutoff: 60, anisotropy: 0.6, tangent: meridian, enhancement: 16}
