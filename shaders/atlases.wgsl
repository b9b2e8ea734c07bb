// Shows the layers of an atlas side by side, over grey.
#include "screen.wgsl"
#include "atlas.wgsl"

@fragment
fn fragment(in: Screen) -> @location(0) vec4f {
    let size = vec2f(textureDimensions(baked_albedo));
    let layers = f32(textureNumLayers(baked_albedo));
    let picture = vec2f(length(view.right) / length(view.up) * size.y / size.x, 1.0);
    let columns = min(ceil(sqrt(layers * picture.x)), layers);
    let scale = max(columns / picture.x, ceil(layers / columns));
    let place = (vec2f(0.5, -0.5) * in.place + 0.5) * picture * scale;
    let layer = floor(place.y) * columns + floor(place.x);
    let shown = f32(place.x < columns && layer < layers);
    let texel = textureSampleGrad(baked_albedo, clamping, fract(place), i32(layer), dpdx(place), dpdy(place)) * shown;
    let paper = 0.05 + shown * (0.45 + 0.08 * ((floor(place.x) + floor(place.y)) % 2.0));
    return vec4f(sqrt(texel.rgb * 1.5 + paper * (1.0 - texel.a)), 1.0);
}
