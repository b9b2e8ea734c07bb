// Anti-aliasing for a frame with one sample a pixel: blurs along each edge, after Lottes, *FXAA* (2009).
#include "screen.wgsl"

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var blending: sampler;

fn color(pixel: vec2f) -> vec3f {
    return textureSampleLevel(source, blending, pixel / vec2f(textureDimensions(source)), 0.0).rgb;
}

@fragment
fn fragment(in: Screen) -> @location(0) vec4f {
    let at = in.clip.xy;
    // Green stands in for brightness. The edge runs at right angles to its gradient over the pixel's corners.
    let corners = vec4f(color(at + vec2f(-0.5, -0.5)).g, color(at + vec2f(0.5, -0.5)).g, color(at + vec2f(-0.5, 0.5)).g, color(at + 0.5).g);
    let along = vec2f(dot(corners, vec4f(-1.0, -1.0, 1.0, 1.0)), dot(corners, vec4f(1.0, -1.0, 1.0, -1.0)));
    let reach = along / (length(along) + 0.04) * 0.6;
    return vec4f((color(at + reach) + color(at - reach)) / 2.0, 1.0);
}
