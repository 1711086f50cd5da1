version: 1
description: Toon shading from an X-Toon map, with dark hollows and bright ridges.
base_color: "#b0f5dc"
layers:
  # In the map, light runs to the right and relief upward, from hollows to ridges.
  - name: toon
    base_color: 1
    tones:
      range: [-1, 1]
      map:
        image: "builtin:toon-map"
        signal: {relief: {map: signed, scale: 2.5, emphasis: 1.2}}
        range: [-1, 1]
  - {name: outline, color: "#2a2048", lines: {width: 4}}
