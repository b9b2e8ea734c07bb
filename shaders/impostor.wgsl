// A tree as one card that blends the three nearest of a grid of views over the upper half of an octahedron (Brucks,
// *Octahedral Impostors*, 2018). The vertex is the corner, from -1 to 1, and the number of views along a side.
#include "atlas.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    // Where the eye's ray meets each of the three views.
    @location(1) first_and_second: vec4f,
    @location(2) third: vec2f,
    @location(3) @interpolate(flat) tiles_and_side: vec4f,
    // The first view's weight, the sum of the first two, and the tree's fade.
    @location(4) @interpolate(flat) weights_and_fade: vec4f,
    @location(5) @interpolate(flat) turn_layer_level: vec4f,
    @location(6) @interpolate(flat) tint_and_random: vec4f,
    @location(7) @interpolate(flat) depth: vec3f,
}

// Where the ray along `toward` through `point` meets the view at this place in the grid.
fn meeting(cell: vec2f, side: f32, point: vec3f, toward: vec3f) -> vec2f {
    let grid = 2.0 * cell / (side - 1.0) - 1.0;
    let level = vec2f(grid.x + grid.y, grid.x - grid.y) / 2.0;
    let direction = normalize(vec3f(level.x, 1.0 - abs(level.x) - abs(level.y), level.y));
    return (point - toward * dot(point, direction) / max(dot(toward, direction), 0.3)) * tile_axes(direction);
}

@vertex
fn vertex(@location(0) corner: vec4f, whole: WholeTree) -> Fragment {
    let tree = unpack(whole);
    let side = corner.z;
    let toward = squeezed_view(tree);
    let point = tile_axes(toward) * corner.xy;
    let position = unsqueezed(tree, point);

    // Project the direction to the eye onto the grid of views. The corners of the triangle that it falls in are
    // the three views, and its barycentric coordinates are their weights.
    let level = toward.xz / (abs(toward.x) + abs(toward.z) + max(toward.y, 0.0) + 1e-6);
    let grid = (vec2f(level.x + level.y, level.x - level.y) + 1.0) / 2.0 * (side - 1.0);
    let first = clamp(floor(grid), vec2f(0.0), vec2f(side - 2.0));
    let share = grid - first;
    let second = first + select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), share.x > share.y);
    let weights = 1.0 - vec2f(max(share.x, share.y), min(share.x, share.y));
    let index = vec2f(1.0, side);
    return Fragment(
        view.to_clip * vec4f(position, 1.0),
        position,
        vec4f(meeting(first, side, point, toward), meeting(second, side, point, toward)),
        meeting(first + 1.0, side, point, toward),
        vec4f(dot(first, index), dot(second, index), dot(first + 1.0, index), side),
        vec4f(weights, tree.fade),
        vec4f(tree.turn, tree.layer, atlas_level(tree, side)),
        vec4f(tree.tint, tree.random),
        turned(tree.turn, toward * tree.radii.xyx) * tree.scale,
    );
}

// Each sample takes one view, drawn by weight: a third of the reads, and the coverage stays right.
fn surface(in: Fragment) -> Surface {
    let chance = dither(in.clip.xy, in.tint_and_random.w);
    let second_or_third = select(vec3f(in.third, in.tiles_and_side.z), vec3f(in.first_and_second.zw, in.tiles_and_side.y), chance.y < in.weights_and_fade.y);
    let chosen = select(second_or_third, vec3f(in.first_and_second.xy, in.tiles_and_side.x), chance.y < in.weights_and_fade.x);
    let print = Print(in.turn_layer_level, in.tint_and_random, in.weights_and_fade.zw, in.depth);
    return printed(print, chosen.z, in.tiles_and_side.w, chosen.xy, in.position, chance);
}
