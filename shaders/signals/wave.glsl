#include "lib/gbuffer.glsl"

// Drivers' sin loses its accuracy far from 0.
float wave(float coordinate, float frequency, float phase) {
  return sin(2.0 * pi * (fract(coordinate * frequency / (2.0 * pi) + phase / 360.0 + 0.5) - 0.5));
}
