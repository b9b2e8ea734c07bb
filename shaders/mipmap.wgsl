// Halves a picture: for a mip level, or for a frame that was drawn with four samples a pixel.
#include "screen.wgsl"

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var blending: sampler;

@fragment
fn fragment(in: Screen) -> @location(0) vec4f {
    return textureSampleLevel(source, blending, vec2f(0.5, -0.5) * in.place + 0.5, 0.0);
}
