// The ground where nothing grows, such as paths.
#include "common.wgsl"

@group(2) @binding(8) var bare_map: texture_2d<f32>;
// The map's least X and Z, and one over its extent.
@group(2) @binding(9) var<uniform> bare_rectangle: vec4f;

// The map holds distances of up to this many metres either side of an edge.
const BARE_RANGE = 4.0;

// How far an X and Z of the world is from the edge of the bare ground. It is negative on that ground.
fn distance_from_bare(place: vec2f) -> f32 {
    let uv = (place - bare_rectangle.xy) * bare_rectangle.zw;
    return (2.0 * textureSampleLevel(bare_map, clamping, uv, 0.0).r - 1.0) * BARE_RANGE;
}
