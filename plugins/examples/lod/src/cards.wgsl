// The vertex is a corner of a card, from -1 to 1, the card's index, and the number of cards.
#include "atlas.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) corner: vec4f,
    @location(2) @interpolate(flat) turn_layer_level: vec4f,
    @location(3) @interpolate(flat) tint_and_random: vec4f,
}

@vertex
fn vertex(@location(0) corner: vec4f, whole: WholeTree) -> Fragment {
    let tree = unpack(whole);
    let yaw = PI * corner.z / corner.w;
    let position = unsqueezed(tree, tile_axes(vec3f(sin(yaw), 0.0, cos(yaw))) * corner.xy);
    let level = vec4f(tree.turn, tree.layer, atlas_level(tree, corner.w));
    return Fragment(view.to_clip * vec4f(position, 1.0), position, corner, level, vec4f(tree.tint, tree.random));
}

fn surface(in: Fragment) -> Surface {
    let print = Print(in.turn_layer_level, in.tint_and_random, vec2f(0.0, 1.0), vec3f(0.0));
    let chance = dither(in.clip.xy, in.tint_and_random.w);
    return printed(print, round(in.corner.z), round(in.corner.w), in.corner.xy, in.position, chance);
}
