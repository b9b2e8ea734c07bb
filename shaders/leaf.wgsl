// A leaf as a card that lies as it grew. The vertex is from -1 to 1 across and from 0 to 1 along.
#instanced
#include "foliage.wgsl"

@vertex
fn vertex(@location(0) corner: vec4f, leaf: Leaf) -> Fragment {
#if instanced
    unpack_draw(leaf.packed_draw);
#endif
    let rotation = normalize(leaf.rotation);
    let face = rotate(rotation, vec3f(0.0, 0.0, 1.0));
    // A card is many leaves, which face its way on the whole, and the light even more.
    let outward = leaf.outward_and_sky.xyz;
    let normal = normalize(face * select(-0.6, 0.6, dot(face, outward) > 0.0) + outward + vec3f(0.0, 1e-6, 0.0));
    return foliage(leaf, corner.xy, turned(draw.tree.turn, rotate(rotation, card(leaf, corner.xy))), turned(draw.tree.turn, normal), 1.0);
}
