version: 1
description: Chinese brush painting, in pools of thinned ink with a dry, uneven contour.
layers:
  - name: paper
    color: "#fbf5e6"
    base_color: 0.3
    image: {source: "builtin:paper", mapping: screen, scale: 2}
  # Three dilutions of ink. The wash image pushes their borders about, as wet paper does.
  - name: wash
    blend: multiply
    tones:
      range: [-0.2, 1.03]
      softness: 0.14
      controls:
        - "#262c38"
        - {color: "#6a7482", at: 0.24}
        - {color: "#b6bdc4", at: 0.5}
        - {color: "#ffffff", at: 0.74}
    drivers:
      - target: offset
        mode: add
        signal: &water {image: {source: "builtin:wash", mapping: screen, scale: 1.6}}
        to: [-0.26, 0.26]
      - target: offset
        mode: add
        signal: {curvature: {scale: 3}}
        from: [-0.04, 0.02]
        to: [-0.5, 0.25]
      - target: opacity
        signal: {image: {source: "builtin:wash", mapping: screen, scale: 1.1, rotate: 70}}
        from: [0.25, 0.7]
        to: [0.72, 1]
  # Strong ink gathers where the form turns away, and breaks up into bristle marks.
  - name: dry-brush
    tones:
      signal: facing
      softness: 0.16
      controls: ["#14161ce8", {color: "#14161c00", at: 0.3}]
    drivers:
      - target: offset
        mode: add
        signal: {image: {source: "builtin:brush", mapping: screen, scale: 1.8, rotate: 35}}
        to: [-0.26, 0.26]
      - target: offset
        mode: add
        signal: {curvature: {scale: 3}}
        from: [-0.045, -0.01]
        to: [-0.75, 0]
  - name: contour
    color: "#14161c"
    lines: {}
    drivers:
      - {target: lines.width, signal: *water, from: [0.3, 0.75], to: [9, 1]}
