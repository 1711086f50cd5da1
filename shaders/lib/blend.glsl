// The layer stack, blended as in the W3C's Compositing and Blending, with a coverage per channel.
#include "lib/math.glsl"

struct Paint {
  vec3 color;
  vec3 coverage;
};

// Premultiplied.
struct Canvas {
  vec3 color;
  vec3 alpha;
};

Paint paint_of(vec4 color) { return Paint(color.rgb, vec3(color.a)); }

// One step of a blend through controls. Being convex, a run of these cannot leave their hull.
Paint toward(Paint from, vec4 control, vec3 amount) {
  return Paint(from.color * (1.0 - amount) + control.rgb * amount,
               from.coverage + (control.a - from.coverage) * amount);
}

vec3 soft_step(vec3 x, float at, float softness) {
  return ease(share(x, at - softness / 2.0, at + softness / 2.0));
}

void cover(inout Canvas canvas, Paint paint) { canvas.alpha += paint.coverage * (1.0 - canvas.alpha); }

void blend_normal(inout Canvas canvas, Paint paint) {
  canvas.color += paint.coverage * (paint.color - canvas.color);
  cover(canvas, paint);
}

void blend_add(inout Canvas canvas, Paint paint) {
  canvas.color += paint.coverage * paint.color;
  cover(canvas, paint);
}

void blend_multiply(inout Canvas canvas, Paint paint) {
  paint.color *= 1.0 - canvas.alpha + canvas.color;
  blend_normal(canvas, paint);
}

void blend_screen(inout Canvas canvas, Paint paint) {
  canvas.color += paint.coverage * paint.color * (1.0 - canvas.color);
  cover(canvas, paint);
}

void blend_overlay(inout Canvas canvas, Paint paint) {
  vec3 dark = 2.0 * canvas.color * paint.color;
  vec3 light = canvas.alpha - 2.0 * (canvas.alpha - canvas.color) * (1.0 - paint.color);
  paint.color = (1.0 - canvas.alpha) * paint.color +
                mix(dark, light, greaterThan(2.0 * canvas.color, canvas.alpha));
  blend_normal(canvas, paint);
}

// Straight colour and one alpha.
vec4 flattened(Canvas canvas) {
  float alpha = max(canvas.alpha.r, max(canvas.alpha.g, canvas.alpha.b));
  return vec4(canvas.color / max(alpha, 1e-8), alpha);
}
