version: 1
description: Transparent but for the shadows that fall on it, for a ground to composite over.
layers:
  # The key light needs `shadows: true`.
  - name: shadow
    color: "#141226"
    drivers:
      - {target: opacity, signal: shadow, to: [0, 0.5]}
