version: 1
description: Flat colours, brushed ink and a cold rim, as on a comic-book cover.
base_color: "#ff9a4d"
layers:
  # With a cutoff of 0, a primitive is a flat patch `extent` degrees around its light.
  - {name: shade, color: "#45367a", base_color: 0.25, primitive: {extent: 180, cutoff: 0}}
  # Enhancement grows a patch over ridges and pulls it out of hollows.
  - name: half-tone
    color: "#c47c94"
    base_color: 1
    primitive: {extent: 74, cutoff: 0, enhancement: 22, transition: 22}
  - name: light
    base_color: 1
    primitive: {extent: 55, cutoff: 0, enhancement: 22, transition: 22}
  - name: highlight
    color: "#fff0b8"
    opacity: 0.8
    primitive: {specularity: 0.35, extent: 17, cutoff: 0, enhancement: 18, transition: 22}
  # `turn` places more lights around the key, so that they all move with it.
  - name: rim
    color: "#6fe0f5"
    turn: [163, -48]
    shadow: 0
    primitive: {extent: 62, cutoff: 0, enhancement: 18}
  # Negative enhancement does the opposite: this patch exists only in hollows, most of all in
  # those that face away from the light.
  - name: ink
    color: "#1a1028"
    turn: [0, 180]
    shadow: 0
    primitive: {extent: 30, cutoff: 0, enhancement: -150, transition: 34}
  # A light behind the model just reaches around its curved edges.
  - name: contour
    color: "#1a1028"
    light: camera
    turn: [0, 180]
    shadow: 0
    primitive: {extent: 89, cutoff: 0, enhancement: 28, transition: 25}
