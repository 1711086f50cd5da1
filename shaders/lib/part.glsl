// One draw of the geometry pass. Mirrors `PartBlock` in server/frame/blocks.h.
layout(std140, binding = 1) uniform Part {
  mat4 to_camera;
  mat4 to_rest;
  mat3 normal_to_camera;
  mat3 normal_to_rest;
  // By rows.
  mat2x4 base_map_transform;
  mat2x4 normal_map_transform;
  vec3 object_up;
  float curvature_scale;
  float alpha;
  float alpha_cutoff;
  float normal_scale;
  // -1 where the transform mirrors.
  float handedness;
  uint id;
} part;
