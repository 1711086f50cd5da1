version: 1
description: Cel animation, with the model's own colours in two tones and an outline.
base_color: "#f6b98a"
layers:
  - name: cel
    base_color: 1
    tones:
      range: [-1, 1]
      controls: ["#a98cb8", {color: "#ffffff", at: 0.6}]
  - {name: outline, color: "#2b1b2e", lines: {width: 3}}
