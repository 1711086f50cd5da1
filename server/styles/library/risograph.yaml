version: 1
description: A three-ink print that mixes a primitive, halftone tones, relief and lines.
layers:
  - name: paper
    color: "#fff8e8"
    base_color: 0.35
    image: {source: "builtin:paper", mapping: screen, scale: 2}
  # Inks multiply, as they do on a press. Yellow is everywhere but the highlight.
  - name: yellow
    color: "#ffd84a"
    blend: multiply
    turn: [180, -74]
    shadow: 0
    primitive: {extent: 152, cutoff: 0, enhancement: -16}
  # A dot screen moves the threshold of a step, so dots grow as the light falls.
  - name: pink
    blend: multiply
    tones: {range: [-1, 1], softness: 0.02, controls: ["#ff5a9c", {color: "#ffffff", at: 0.76}]}
    drivers:
      - {target: offset, mode: add, signal: {image: {source: "builtin:dots", mapping: screen, scale: 10, rotate: 30}}, to: [0.45, -0.45]}
  - name: blue
    blend: multiply
    tones: {range: [-1, 1], softness: 0.02, controls: ["#2f62c4", {color: "#ffffff", at: 0.5}]}
    drivers:
      - {target: offset, mode: add, signal: {image: {source: "builtin:dots", mapping: screen, scale: 10, rotate: 60}}, to: [0.5, -0.5]}
      - {target: offset, mode: add, signal: {relief: {map: concave, scale: 2.5}}, from: [0.1, 0.6], to: [0, -1.5]}
  - {name: key-line, color: "#22286a", lines: {width: 3}}
