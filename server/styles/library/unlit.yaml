version: 1
description: The model's own colours and textures, with no shading.
base_color: "#cccccc"
layers:
  - {name: color, base_color: 1}
