// The layer stack, blended as in the W3C's Compositing and Blending, with a coverage per channel.
#include "lib/math.glsl"

struct LayerColor {
  vec3 color;
  vec3 coverage;
};

// Premultiplied.
struct Canvas {
  vec3 color;
  vec3 alpha;
};

const Canvas blank_canvas = Canvas(vec3(0), vec3(0));
// The lines at this pixel that belong to another style's surface, and lie over its own.
Canvas above = blank_canvas;

LayerColor layer_color(vec4 color) { return LayerColor(color.rgb, vec3(color.a)); }
LayerColor only_if(bool wanted, LayerColor layer) { return wanted ? layer : layer_color(vec4(0)); }

// One step of a blend through controls. Being convex, a run of these cannot leave their hull.
LayerColor toward(LayerColor from, vec4 control, vec3 amount) {
  return LayerColor(from.color * (1.0 - amount) + control.rgb * amount,
               from.coverage + (control.a - from.coverage) * amount);
}

vec3 soft_step(vec3 x, float at, float softness) {
  return ease(share(x, at - softness / 2.0, at + softness / 2.0));
}

void cover(inout Canvas canvas, LayerColor layer) { canvas.alpha += layer.coverage * (1.0 - canvas.alpha); }

void blend_normal(inout Canvas canvas, LayerColor layer) {
  canvas.color += layer.coverage * (layer.color - canvas.color);
  cover(canvas, layer);
}

void blend_add(inout Canvas canvas, LayerColor layer) {
  canvas.color += layer.coverage * layer.color;
  cover(canvas, layer);
}

void blend_multiply(inout Canvas canvas, LayerColor layer) {
  layer.color *= 1.0 - canvas.alpha + canvas.color;
  blend_normal(canvas, layer);
}

void blend_screen(inout Canvas canvas, LayerColor layer) {
  canvas.color += layer.coverage * layer.color * (1.0 - canvas.color);
  cover(canvas, layer);
}

void blend_overlay(inout Canvas canvas, LayerColor layer) {
  vec3 dark = 2.0 * canvas.color * layer.color;
  vec3 light = canvas.alpha - 2.0 * (canvas.alpha - canvas.color) * (1.0 - layer.color);
  layer.color = (1.0 - canvas.alpha) * layer.color +
                mix(dark, light, greaterThan(2.0 * canvas.color, canvas.alpha));
  blend_normal(canvas, layer);
}

// Straight colour and one alpha.
vec4 flattened(Canvas canvas) {
  float alpha = max(canvas.alpha.r, max(canvas.alpha.g, canvas.alpha.b));
  return vec4(canvas.color / max(alpha, 1e-8), alpha);
}
