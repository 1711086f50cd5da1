version: 1
description: Deep lacquer with a sharp highlight, a soft sheen and a cool reflection.
base_color: "#e8222c"
layers:
  - {name: depth, color: "#281430", base_color: 1}
  - name: body
    base_color: 1
    primitive: {extent: 12, falloff: 52, cutoff: 92, enhancement: 26}
  - name: bounce
    color: "#ff9a70"
    base_color: 0.7
    blend: screen
    opacity: 0.45
    turn: [110, -90]
    shadow: 0
    primitive: {falloff: 30, cutoff: 62, enhancement: 12}
  # Specularity 1 makes a lobe a reflection: first a broad one, then two sharp ones.
  - name: sheen
    color: "#ffd0b8"
    blend: screen
    opacity: 0.4
    primitive: {specularity: 1, falloff: 25, cutoff: 70, enhancement: 14}
  - name: window
    color: "#d0d8ff"
    blend: screen
    opacity: 0.55
    turn: [165, -20]
    shadow: 0
    primitive: {specularity: 1, extent: 12, falloff: 14, cutoff: 34, enhancement: 8}
  - name: highlight
    primitive: {specularity: 1, extent: 12, falloff: 3, cutoff: 8, enhancement: 6}
