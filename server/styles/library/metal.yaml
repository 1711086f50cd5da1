version: 1
description: Brushed steel from three stretched highlights.
layers:
  - {name: dark, color: "#14171f"}
  - name: body
    color: "#66717f"
    base_color: 0.5
    primitive: {specularity: 0.5, falloff: 60, cutoff: 130, enhancement: 30}
  # Anisotropy stretches a highlight. Meridians give it a direction on any model, with or
  # without UVs.
  - name: cool
    color: "#8fb4e0"
    opacity: 0.75
    turn: [125, -35]
    shadow: 0
    primitive: {specularity: 1, extent: 4, falloff: 16, cutoff: 42, anisotropy: -0.7, tangent: meridian, enhancement: 14}
  - name: sheen
    color: "#d5dde6"
    primitive: {specularity: 1, falloff: 20, cutoff: 55, anisotropy: -0.7, tangent: meridian, enhancement: 18}
  - name: streak
    primitive: {specularity: 1, extent: 3, falloff: 5, cutoff: 14, anisotropy: -0.8, tangent: meridian, enhancement: 6}
