// A far tree as one picture that faces the camera (Malheiros and Walter 2011, 4.4). The vertex is the corner.
#include "atlas.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) point: vec2f,
    @location(2) @interpolate(flat) fade: vec2f,
    @location(3) @interpolate(flat) turn_layer_level: vec4f,
    @location(4) @interpolate(flat) tint_and_random: vec4f,
    @location(5) @interpolate(flat) depth: vec3f,
}

@vertex
fn vertex(@location(0) corner: vec4f, whole: WholeTree) -> Fragment {
    let tree = unpack(whole);
    let toward = squeezed_view(tree);
    let position = unsqueezed(tree, tile_axes(toward) * corner.xy);
    // The picture was taken from +Z, and its normals turn with it.
    let around = normalize(toward_eye(tree.root).zx + vec2f(1e-6, 0.0));
    let level = vec4f(around, tree.layer, atlas_level(tree, 1.0));
    let depth = turned(tree.turn, toward * tree.radii.xyx) * tree.scale;
    return Fragment(view.to_clip * vec4f(position, 1.0), position, corner.xy, tree.fade, level, vec4f(tree.tint, tree.random), depth);
}

fn surface(in: Fragment) -> Surface {
    let print = Print(in.turn_layer_level, in.tint_and_random, in.fade, in.depth);
    return printed(print, 0.0, 1.0, in.point, in.position, dither(in.clip.xy, in.tint_and_random.w));
}
