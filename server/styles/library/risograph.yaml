version: 1
description: A three-ink print that mixes a primitive, halftone tones, relief and lines.
layers:
  - name: paper
    color: "#fff8e8"
    base_color: 0.35
    image: {source: "builtin:paper", mapping: screen, scale: 2}
  # Inks multiply, as they do on a press. Yellow goes where the light falls.
  - name: yellow
    color: "#ffe45c"
    blend: multiply
    primitive: {extent: 44, cutoff: 0, enhancement: 16}
  # A dot screen moves the threshold of a step, so dots grow as the light falls.
  - name: pink
    blend: multiply
    tones: {range: [-1, 1], softness: 0.02, controls: ["#ff6aa8", {color: "#ffffff", at: 0.8}]}
    drivers:
      - target: offset
        mode: add
        signal: {image: {source: "builtin:dots", mapping: screen, scale: 10, rotate: 30}}
        to: [0.35, -0.35]
  - name: blue
    blend: multiply
    tones: {range: [-1, 1], softness: 0.02, controls: ["#2f78d8", {color: "#ffffff", at: 0.6}]}
    drivers:
      - target: offset
        mode: add
        signal: {image: {source: "builtin:dots", mapping: screen, scale: 10, rotate: 60}}
        to: [0.4, -0.4]
      - target: offset
        mode: add
        signal: {relief: {map: concave, scale: 2.5}}
        from: [0.1, 0.6]
        to: [0, -1.5]
  - {name: key-line, color: "#22286a", lines: {width: 4}}
