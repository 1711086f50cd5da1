version: 1
description: Polished gold, with tarnish in the hollows.
layers:
  - {name: tarnish, color: "#2e1405"}
  # A ramp colours the angle from the light's reflection. Hollows take the second ramp.
  - name: metal
    primitive:
      specularity: 0.8
      falloff: 110
      cutoff: 180
      enhancement: 22
      ramp:
        - {color: "#ffe9a0", at: 0.06}
        - {color: "#f2b93e", at: 0.2}
        - {color: "#b8731a", at: 0.34}
        - {color: "#5e2d08", at: 0.5}
      concave_ramp:
        - {color: "#d9962c", at: 0.1}
        - {color: "#3a1804", at: 0.45}
  # Metal colours its reflections, so these are gold too.
  - name: bounce
    color: "#f09a30"
    opacity: 0.75
    turn: [95, -95]
    shadow: 0
    primitive:
      specularity: 1
      extent: 8
      falloff: 22
      cutoff: 50
      anisotropy: 0.5
      tangent: meridian
      enhancement: 14
  - name: edge
    color: "#ffd878"
    opacity: 0.9
    turn: [160, -10]
    shadow: 0
    primitive: {specularity: 1, extent: 4, falloff: 16, cutoff: 38, enhancement: 10}
  - name: glint
    color: "#fffdf0"
    primitive:
      specularity: 1
      extent: 6
      falloff: 7
      cutoff: 20
      anisotropy: -0.45
      tangent: meridian
      enhancement: 8
