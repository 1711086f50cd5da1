version: 1
description: Airbrushed chrome from a painted ball that moves like a reflection.
layers:
  # `phong` reads the ball along the mirrored view. Some diffusion calms it on busy surfaces.
  - name: chrome
    base_color: 0.25
    shadow: 0.4
    lit_sphere: {image: "builtin:chrome-sphere", model: phong, diffusion: 0.15}
  - name: seams
    color: "#141626"
    drivers:
      - {target: opacity, signal: curvature, from: [-0.07, -0.01], to: [0.75, 0], curve: smooth}
  - {name: outline, color: "#141626", lines: {width: 3}}
