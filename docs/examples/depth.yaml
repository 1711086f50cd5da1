# One style on a row of objects: depth drives its detail, colour and contrast.
version: 1
background: "#dde9f1"
camera: {position: [0, 0.3, 6.4], target: [1, 0.1, 0], fov: 23.5}
objects:
  first: {model: "builtin:demo", style: aerial-perspective}
  second: {model: "builtin:demo", style: aerial-perspective, translation: [3.7, 0.95, -3.6]}
  third: {model: "builtin:demo", style: aerial-perspective, translation: [5.2, -1.5, -6.2]}
  fourth: {model: "builtin:demo", style: aerial-perspective, translation: [1.9, 1.75, -9]}
