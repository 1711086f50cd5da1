version: 1
description: A drawing made from shape alone, with no light at all.
layers:
  - {name: paper, color: "#fbf7ee", base_color: 0.5}
  # Relief says how sharply the surface bends on the screen, and a map picks the kind of bend.
  - name: ridges
    tones:
      signal: {relief: {map: convex, scale: 2.5}}
      range: [0.15, 0.8]
      basis: linear
      controls: ["#6c8cb400", "#3c5a8c"]
  - name: hollows
    tones:
      signal: {relief: {map: concave, scale: 2.5, emphasis: 0.8}}
      range: [0.2, 0.6]
      basis: linear
      controls: ["#16182a00", "#16182a"]
  - {name: outline, color: "#16182a", lines: {width: 2.5}}
