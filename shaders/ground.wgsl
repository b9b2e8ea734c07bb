// The maps of the ground and of the forest on it, and the patches that both are drawn with.
#include "common.wgsl"

@group(2) @binding(4) var heights: texture_2d<f32>;
// The normal's X and Z.
@group(2) @binding(5) var slope_map: texture_2d<f32>;
// The colour of the crowns from above, multiplied by the share of the ground that they cover; and that share.
@group(2) @binding(6) var canopy_map: texture_2d<f32>;
// The fields of `Land`, with the ground counted from the lowest.
@group(2) @binding(7) var land_map: texture_2d<f32>;

// The squares along a side of a patch.
const GRID = 16.0;
// Beyond the terrain the ground sinks to its lowest, over this share of its size.
const APRON = 0.25;

// A square of ground.
struct Cell {
    // Its least X and Z, and its side.
    @location(1) corner_and_side: vec4f,
}

struct Land {
    ground: f32,
    // Above the ground: the mean top of the crowns around, and where the shadows of crowns and of hills end.
    canopy: f32,
    crown_shadow: f32,
    hill_shadow: f32,
}

// Where an X and Z of the world is in the ground's maps.
fn map_uv(place: vec2f) -> vec2f {
    return place / view.ground_size + 0.5;
}

// 1 on the terrain, and 0 beyond its apron.
fn inland(place: vec2f) -> f32 {
    let beyond = max(abs(place) - view.ground_size / 2.0, vec2f(0.0));
    return 1.0 - smoothstep(0.0, APRON * max(view.ground_size.x, view.ground_size.y), length(beyond));
}

// 1 on the terrain, and 0 anywhere else.
fn is_mapped(place: vec2f) -> f32 {
    return f32(all(abs(place) <= view.ground_size / 2.0));
}

fn land_at(place: vec2f) -> Land {
    let texel = textureSampleLevel(land_map, clamping, map_uv(place), 0.0) * is_mapped(place);
    return Land(view.ground_low + texel.r, texel.g, texel.b, texel.a);
}

// Interpolated here, because not every adapter can filter a texture of 32-bit floats.
fn ground_height(place: vec2f) -> f32 {
    let last = vec2f(textureDimensions(heights)) - 1.0;
    let grid = saturate(map_uv(place)) * last;
    let cell = min(floor(grid), last - 1.0);
    let blend = grid - cell;
    let at = vec2i(cell);
    let near = mix(textureLoad(heights, at, 0).r, textureLoad(heights, at + vec2i(1, 0), 0).r, blend.x);
    let far = mix(textureLoad(heights, at + vec2i(0, 1), 0).r, textureLoad(heights, at + 1, 0).r, blend.x);
    return mix(view.ground_low, mix(near, far, blend.y), inland(place));
}

// Where a vertex of a cell's grid is. Toward the distance at which cells are twice as large, every other vertex slides
// onto its neighbour, so nothing cracks or pops (Strugar, *Continuous Distance-Dependent Level of Detail*, 2009).
fn cell_place(cell: Cell, grid: vec2f) -> vec2f {
    let side = cell.corner_and_side.z;
    let place = cell.corner_and_side.xy + grid * side;
    let away = max(distance(place, view.chooser.xz), view.altitude) / (2.0 * view.split * side);
    let start = 0.5 + 0.72 / view.split;
    return place - fract(grid * GRID / 2.0) * 2.0 / GRID * side * saturate((away - start) / (1.0 - start));
}

// The ground's normal.
fn ground_normal(place: vec2f) -> vec3f {
    let slope = (textureSample(slope_map, clamping, map_uv(place)).rg * 2.0 - 1.0) * is_mapped(place);
    return vec3f(slope.x, sqrt(max(1.0 - dot(slope, slope), 0.0)), slope.y);
}
