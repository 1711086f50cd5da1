version: 1
description: Technical illustration, from cool to warm, which keeps black and white for lines and highlights.
base_color: "#b8b8b8"
layers:
  - name: temperature
    tones:
      range: [-0.7, 1]
      basis: linear
      controls: ["#10309c", "#7a7468", "#ffc21e"]
  # Some of the model's own colour, more in the light than in the shade.
  - name: local-color
    base_color: 1
    tones:
      range: [-1, 1]
      basis: linear
      controls: ["#ffffff20", "#ffffff70"]
  - name: highlight
    primitive: {specularity: 1, extent: 5, falloff: 7, cutoff: 18}
  - {name: edges, color: "#10121c", lines: {width: 3}}
