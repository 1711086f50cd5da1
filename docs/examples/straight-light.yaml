# The same point light on two armour plates. On the right it is stretched along an axis, so its
# bands run straight.
version: 1
background: "#2b3152"
camera: {position: [1, 0.7, 6.4], target: [0.05, 0, 0], fov: 24}
lights:
  point: {position: [-1.3, 0.1, 0.55]}
  strip: {position: [1.2, 0.1, 0.55], straight: {axis: [0.5, 1, 0]}}
objects:
  left: &plate
    model: "builtin:cube"
    style: armour
    translation: [-1.25, 0, 0]
    scale: [1.1, 1, 0.12]
    roles: {key: point}
  right:
    <<: *plate
    translation: [1.25, 0, 0]
    roles: {key: strip}
styles:
  armour:
    layers:
      - name: bands
        tones:
          controls:
            - "#46548f"
            - {color: "#7f93cc", at: 0.5}
            - {color: "#c0cdf0", at: 0.76}
            - {color: "#ffffff", at: 0.96}
        drivers:
          - {target: offset, signal: {edge: {thickness: 50}}, to: [0, 0.9], curve: circular}
      - {name: outline, color: "#14152b", lines: {width: 6}}
