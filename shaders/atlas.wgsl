// Reads a level's bake. A tile shows the ellipsoid around its tree, squeezed into the unit sphere.
#include "common.wgsl"
#include "attribute.wgsl"

@group(3) @binding(0) var baked_albedo: texture_2d_array<f32>;
@group(3) @binding(1) var baked_normal: texture_2d_array<f32>;
@group(3) @binding(2) var baked_depth: texture_2d_array<f32>;

// The right and up of the tile that is seen from `direction`, as columns.
fn tile_axes(direction: vec3f) -> mat2x3f {
    let right = normalize(vec3f(direction.z, 0.0, -direction.x) + vec3f(1e-6, 0.0, 0.0));
    return mat2x3f(right, cross(direction, right));
}

// The direction toward the eye in the tree's unit sphere.
fn squeezed_view(tree: Tree) -> vec3f {
    let toward = toward_eye(tree.root + turned(tree.turn, tree.center) * tree.scale);
    return normalize(turned(tree.turn * vec2f(1.0, -1.0), toward) / tree.radii.xyx);
}

// Where a point of the unit sphere is.
fn unsqueezed(tree: Tree, point: vec3f) -> vec3f {
    return placed(tree, tree.center + point * tree.radii.xyx);
}

// The mip level for a tree, in an atlas that is this many tiles wide.
fn atlas_level(tree: Tree, columns: f32) -> f32 {
    let samples = 2.0 * sqrt(tree.radii.x * tree.radii.y) * tree.scale / footprint(tree.root + vec3f(0.0, tree.center.y * tree.scale, 0.0));
    return log2(f32(textureDimensions(baked_albedo).x) / columns / samples);
}

// What a tree's vertices hand to its fragments.
// It says how the tree is drawn from the atlas, and `printed` reads the atlas with it.
struct Print {
    // Its turn, layer and mip level.
    turn_layer_level: vec4f,
    tint_and_random: vec4f,
    fade: vec2f,
    // In the world, the step toward the eye of one radius of the unit sphere.
    depth: vec3f,
}

// The surface that the tile with this index shows at `point`, from -1 to 1, on a card at `position`.
fn printed(print: Print, tile: f32, columns: f32, point: vec2f, position: vec3f, chance: vec3f) -> Surface {
    let size = vec2f(textureDimensions(baked_albedo));
    let row = floor((tile + 0.5) / columns);
    let uv = (vec2f(tile - row * columns, row) + 0.5 + vec2f(0.5, -0.5) * point) / columns * vec2f(1.0, size.x / size.y);
    let layer = i32(print.turn_layer_level.z + 0.5);
    let level = floor(max(print.turn_layer_level.w, 0.0) + fract(chance.x + chance.y));
    let albedo = textureSampleLevel(baked_albedo, clamping, uv, layer, level);
    // A sample is covered as often as alpha says, so nothing thins out with distance. Enlarged, edges stay sharp.
    let edge = mix(0.5, 0.02 + 0.96 * chance.x, min(exp2(print.turn_layer_level.w), 1.0));
    if albedo.a < edge || max(abs(point.x), abs(point.y)) > 1.0 || !is_shown(print.fade, chance) {
        discard;
    }
    let normal = textureSampleLevel(baked_normal, clamping, uv, layer, level) / albedo.a;
    let depth_and_foliage = saturate(textureSampleLevel(baked_depth, clamping, uv, layer, level).rg / albedo.a);
    // A tree's tint is for its leaves, but an attribute's colour is for its wood too.
    let tinted = select(depth_and_foliage.y, 1.0, shows_attribute);
    let color = albedo.rgb / albedo.a * mix(vec3f(1.0), print.tint_and_random.rgb, tinted);
    let facing = turned(print.turn_layer_level.xy, 2.0 * normal.xyz - 1.0);
    return Surface(position + print.depth * (2.0 * depth_and_foliage.x - 1.0), color, true, facing, normal.a, depth_and_foliage.y);
}
