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
    @location(5) @interpolate(flat) radius_and_columns: vec2f,
}

// `slice` is its yaw in radians and its offset in the unit sphere, `columns` the tiles in a row of the atlas, and
// `gradient` the β of equation 2.
fn sliced(corner: vec4f, whole: WholeTree, slice: vec2f, columns: f32, gradient: f32) -> Fragment {
    let tree = unpack(whole);
    let direction = vec3f(sin(slice.x), 0.0, cos(slice.x));
    let position = unsqueezed(tree, tile_axes(direction) * corner.xy + direction * slice.y);
    let alpha = saturate(gradient * (corner.w - distance(view.chooser, tree.root)));
    return Fragment(
        view.to_clip * vec4f(position, 1.0),
        position,
        corner.xy,
        vec4f(corner.z, alpha, tree.fade),
        vec4f(tree.turn, tree.layer, atlas_level(tree, columns)),
        vec4f(tree.tint, tree.random),
        vec2f(tree.radii.x * tree.scale, columns),
    );
}

fn surface(in: Fragment) -> Surface {
    let chance = dither(in.clip.xy, fract(in.tint_and_random.w + 0.37 * in.tile_alpha_fade.x));
    let print = Print(in.turn_layer_level, in.tint_and_random, in.tile_alpha_fade.zw, vec3f(0.0));
    var surface = printed(print, in.tile_alpha_fade.x, in.radius_and_columns.y, in.point, in.position, chance);
    // Toward the camera, as the leaves that it sees of a crown are; else half the slices would shade the rest.
    surface.position += toward_eye(in.position) * in.radius_and_columns.x * 0.12 * surface.foliage * view.eye.w * sqrt(max(1.0 - dot(in.point, in.point), 0.0));
    // The dissolve.
    surface.solid = chance.y < in.tile_alpha_fade.y;
    return surface;
}
