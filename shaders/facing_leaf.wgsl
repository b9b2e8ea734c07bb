// A leaf as a card that faces the camera, with its normal from the middle of the crown (Malheiros and Walter 2011,
// 4.3). The vertex is from -1 to 1 across and from 0 to 1 along, and how much darker every other leaf is.
#instanced
#include "foliage.wgsl"

// A card that lies at random shows half its area on average, so one that faces the camera is this much smaller.
const SHRINK = 0.72;

@vertex
fn vertex(@location(0) corner: vec4f, leaf: Leaf) -> Fragment {
#if instanced
    unpack_draw(leaf.packed_draw);
#endif
    let tree = draw.tree;
    let rotation = normalize(leaf.rotation);
    let toward = toward_eye(placed(tree, leaf.position_and_size.xyz));
    let grown = turned(tree.turn, rotate(rotation, vec3f(0.0, 1.0, 0.0)));
    let across = normalize(cross(grown, toward) + vec3f(1e-4, 0.0, 0.0));
    let point = card(leaf, corner.xy);
    let facing = (across * point.x + cross(toward, across) * point.y) * SHRINK;
    let offset = select(facing, turned(tree.turn, rotate(rotation, point)), leaf.organ_and_random.x == FACET);
#if instanced
    let normal = normalize(leaf.from_center.xyz);
#else
    let normal = normalize((leaf.position_and_size.xyz - tree.center) / tree.radii.xyx + vec3f(0.0, 1e-6, 0.0));
#endif
    let brightness = (1.0 - corner.z * f32(leaf.organ_and_random.y & 1u)) / (1.0 - corner.z / 2.0);
    return foliage(leaf, corner.xy, offset, turned(tree.turn, normal), brightness);
}
