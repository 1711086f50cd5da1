version: 1
description: Flat inks, spot blacks and a cold rim, as on a comic-book cover.
base_color: "#f08a4b"
layers:
  - {name: shade, color: "#3b3670", primitive: {extent: 180}}
  - name: half-tone
    color: "#b08088"
    base_color: 1
    primitive: {extent: 84, cutoff: 0, enhancement: 25}
  - name: light
    base_color: 1
    primitive: {extent: 60, cutoff: 0, enhancement: 25}
  - name: glow
    color: "#ffe0a8"
    opacity: 0.6
    primitive: {extent: 26, cutoff: 0, enhancement: 20}
  - name: rim
    color: "#7fdcff"
    turn: [165, -20]
    shadow: 0
    primitive: {extent: 62, cutoff: 0, enhancement: 10}
  - name: ink
    color: "#170f24"
    light: camera
    shadow: 0
    primitive: {extent: -70, cutoff: 0, enhancement: -140, transition: 12}
  - name: glint
    primitive: {specularity: 1, extent: 10, cutoff: 0, enhancement: 8}
