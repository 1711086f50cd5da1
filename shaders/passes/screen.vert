// One triangle that covers the window.
#include "lib/frame.glsl"

#ifdef SOFTWARE
layout(std140, binding = 2) uniform FirstValues { vec4 first_values[relayed_values]; };
layout(location = 0) flat out vec4 relayed_frame[4];
layout(location = 4) flat out ivec4 relayed_area;
layout(location = 5) flat out vec4 relayed[relayed_values];
#endif

void main() {
  gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0, 1);
#ifdef SOFTWARE
  relayed_frame = vec4[](frame.ray, frame.background, frame.background_srgb,
                         vec4(frame.perspective, frame.pixel_size, frame.px, frame.phase));
  relayed_area = frame.area;
  for (int i = 0; i < relayed_values; ++i) relayed[i] = first_values[i];
#endif
}
