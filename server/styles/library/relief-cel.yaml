version: 1
description: A pen and wash drawing made from shape alone, with no light at all.
base_color: "#fbf7ee"
layers:
  # Relief says how the surface bends on the screen, and a map turns each kind of bend into a
  # value. This one is a painted image; a wide scale and high emphasis pick up gentle forms.
  - name: wash
    base_color: 1
    tones:
      signal: {relief: {image: "builtin:relief-map", scale: 5, emphasis: 1.2}}
      basis: linear
      controls: ["#6f93c4", "#b4c8e0", "#ffffff"]
  # A fine scale and a built-in map draw the hollows.
  - name: pen
    tones:
      signal: {relief: {map: concave, scale: 2}}
      range: [0.12, 0.4]
      basis: linear
      controls: ["#141c3c00", "#141c3c"]
  - {name: outline, color: "#141c3c", lines: {width: 4}}
