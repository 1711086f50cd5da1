version: 1
description: Brushed steel from three stretched highlights.
layers:
  - {name: dark, color: "#1e232e"}
  - name: body
    color: "#9aa5b3"
    base_color: 0.5
    primitive: {specularity: 0.8, falloff: 68, cutoff: 135, enhancement: 30}
  # Anisotropy stretches a highlight. Meridians give it a direction on any model, with or
  # without UVs.
  - name: cool
    color: "#a9c4e6"
    opacity: 0.75
    turn: [125, -35]
    shadow: 0
    primitive:
      specularity: 1
      extent: 6
      falloff: 20
      cutoff: 50
      anisotropy: -0.5
      tangent: meridian
      enhancement: 14
  - name: sheen
    color: "#e6ecf2"
    primitive:
      specularity: 1
      extent: 6
      falloff: 26
      cutoff: 62
      anisotropy: -0.55
      tangent: meridian
      enhancement: 18
  - name: streak
    primitive:
      specularity: 1
      extent: 3
      falloff: 5
      cutoff: 14
      anisotropy: -0.65
      tangent: meridian
      enhancement: 6
