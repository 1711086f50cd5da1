# The ground is invisible but for the shadow, so the picture sits on any background.
version: 1
background: "#f3ead8"
camera: {position: [-1.6, 2.4, 5.2], target: [0.2, -0.15, 0], fov: 22}
lights:
  key: {direction: [-0.6, 0.75, 0.7], shadows: true, shadow_softness: 3}
objects:
  chameleon:
    model: "builtin:demo"
    style: toon
    slots: {"0": {base_color: "#ffb347"}, "1": {base_color: "#9ed47a"}}
  ground:
    model: "builtin:plane"
    style: shadow-catcher
    translation: [0, -0.95, 0]
    rotation: [-90, 0, 0]
    scale: 4
