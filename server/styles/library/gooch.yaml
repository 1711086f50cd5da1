version: 1
description: Technical illustration, shaded from cool to warm so that black lines stand out.
base_color: "#e8dcd0"
layers:
  - name: temperature
    tones:
      range: [-0.3, 1]
      basis: linear
      controls: ["#0c2a8c", "#4a5aa8", "#c88a68", "#ffd23c"]
  # Some of the model's own colour, more in the light than in the shade.
  - name: local-color
    base_color: 1
    tones:
      range: [-1, 1]
      basis: linear
      controls: ["#ffffff10", "#ffffff58"]
  - name: highlight
    primitive: {specularity: 1, extent: 5, falloff: 7, cutoff: 18}
  - {name: edges, color: "#10121c", lines: {width: 3.5}}
