version: 1
description: Pure black and white, where relief swaps the two so that shape shows in both.
layers:
  - name: ink
    tones:
      controls: ["#0b0b0e", "#fbf8f0"]
    drivers:
      - target: tones.invert
        signal: {relief: {map: concave, scale: 2.5}}
        from: [0.25, 0.35]
        to: [0, 1]
  - {name: outline, color: "#0b0b0e", lines: {width: 4}}
