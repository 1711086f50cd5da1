version: 1
description: Cloth that is dark where it faces you and glows where it turns away.
base_color: "#b01c50"
layers:
  # The pile catches light at grazing angles. Start with that glow everywhere...
  - {name: pile, color: "#ffd8d0", base_color: 0.4}
  # ...and cover it wherever the surface faces the eye. Negative enhancement bares the ridges.
  - name: nap
    color: "#281c40"
    base_color: 1
    light: camera
    primitive: {extent: 22, falloff: 44, cutoff: 68, enhancement: -18}
  - name: light
    base_color: 1
    blend: screen
    opacity: 0.9
    primitive: {falloff: 42, cutoff: 85, enhancement: 22}
  - name: sheen
    color: "#ff9ab8"
    base_color: 0.3
    blend: screen
    opacity: 0.5
    turn: [-45, 5]
    primitive:
      specularity: 0.8
      falloff: 24
      cutoff: 60
      anisotropy: 0.6
      tangent: meridian
      enhancement: 16
