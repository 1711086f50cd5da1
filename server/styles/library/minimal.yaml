version: 1
description: White on black from a single highlight that clings to ridges.
layers:
  - {name: black, color: "#0b0b0e"}
  # A wide, hard highlight. The enhancement spreads it over ridges and pulls it out of hollows,
  # so that one colour tells the whole shape.
  - name: white
    color: "#fbf8f0"
    primitive:
      specularity: 0.6
      extent: 57
      cutoff: 0
      enhancement: 85
      transition: 26
      curvature_scale: 2.5
