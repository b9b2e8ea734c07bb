// A tree as crossed slices (Truelsen and Bonding 2008, 4 and 5). The vertex is the corner, from -1 to 1, its tile, and
// the distance at which it has faded. The scheme's own `vertex` calls `sliced`.
#include "atlas.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) point: vec2f,
    @location(2) @interpolate(flat) tile_alpha_fade: vec4f,
    @location(3) @interpolate(flat) turn_layer_level: vec4f,
    @location(4) @interpolate(flat) tint_and_random: vec4f,
    @location(5) @interpolate(flat) depth_and_columns: vec4f,
}

// A corner of an octagon whose two sides have moved in as far as the tile is empty, by a mip level of 8 by 8 texels.
fn trimmed(corner: vec2f, tile: f32, columns: f32, layer: f32) -> vec2f {
    let half = vec2f(cos(PI / 8.0), sin(PI / 8.0));
    let way = normalize(corner);
    let sides = mat2x2f(way * half.x + vec2f(way.y, -way.x) * half.y, way * half.x - vec2f(way.y, -way.x) * half.y);
    let row = floor((tile + 0.5) / columns);
    let first = 8 * vec2i(vec2f(tile - row * columns, row) + 0.5);
    let level = i32(log2(f32(textureDimensions(baked_albedo).x) / columns / 8.0) + 0.5);
    var reach = vec2f(-2.0);
    for (var index = 0; index < 64; index++) {
        let at = vec2i(index & 7, index >> 3u);
        let filled = textureLoad(baked_albedo, first + at, i32(layer + 0.5), level).a > 0.0;
        reach = select(reach, max(reach, ((vec2f(at) - 3.5) * vec2f(0.25, -0.25)) * sides), filled);
    }
    let texel = 0.125 * vec2f(abs(sides[0].x) + abs(sides[0].y), abs(sides[1].x) + abs(sides[1].y));
    let moved = (reach + texel) * f32(reach.x > -2.0);
    return (vec2f(sides[1].y, -sides[1].x) * moved.x + vec2f(-sides[0].y, sides[0].x) * moved.y) / determinant(sides);
}

// `slice` is its yaw in radians and its offset in the unit sphere, `columns` the tiles in a row of the atlas, and
// `gradient` the β of equation 2.
fn sliced(corner: vec4f, whole: WholeTree, slice: vec2f, columns: f32, gradient: f32) -> Fragment {
    let tree = unpack(whole);
    let direction = vec3f(sin(slice.x), 0.0, cos(slice.x));
    let middle = unsqueezed(tree, direction * slice.y);
    // Seen edge-on it would be a streak.
    let shown = smoothstep(0.12, 0.3, abs(dot(turned(tree.turn, direction).xz, normalize(toward_eye(middle).xz + 1e-6))));
    let alpha = shown * saturate(gradient * (corner.w - distance(view.chooser, tree.root)));
    var point = corner.xy;
    // Tiles 0 and 1 are the base slices, which are squares. The others are octagons, and are trimmed.
    if corner.z > 1.5 && alpha > 0.0 {
        point = trimmed(corner.xy, corner.z, columns, tree.layer);
    }
    let position = select(middle, unsqueezed(tree, tile_axes(direction) * point + direction * slice.y), alpha > 0.0);
    // A base slice holds the whole crown, so its leaves are lit and cast shadows where they were baked. From behind they are mirrored.
    let depth = toward_eye(middle) * tree.radii.x * tree.scale * f32(corner.z < 1.5);
    return Fragment(
        view.to_clip * vec4f(position, 1.0),
        position,
        point,
        vec4f(corner.z, alpha, tree.fade),
        vec4f(tree.turn, tree.layer, atlas_level(tree, columns)),
        vec4f(tree.tint, tree.random),
        vec4f(depth, columns),
    );
}

fn surface(in: Fragment) -> Surface {
    let chance = dither(in.clip.xy, fract(in.tint_and_random.w + 0.37 * in.tile_alpha_fade.x));
    // The dissolve.
    if chance.y >= in.tile_alpha_fade.y {
        discard;
    }
    let print = Print(in.turn_layer_level, in.tint_and_random, in.tile_alpha_fade.zw, in.depth_and_columns.xyz);
    return printed(print, in.tile_alpha_fade.x, in.depth_and_columns.w, in.point, in.position, chance);
}
