// A segment as a tube. The vertex is the cosine and sine of its angle, how far along it is, and 1 more than how far
// around, negated if the tube is straight.
#instanced
#include "limb.wgsl"
#include "wood.wgsl"

@vertex
fn vertex(@location(0) tube: vec4f, segment: Segment) -> Fragment {
#if instanced
    unpack_draw(segment.packed_draw);
#endif
    var ring = straight_ring(segment, tube.z);
    if tube.w > 0.0 {
        ring = curved_ring(segment, tube.z);
    }
    let normal = ring.side * tube.x + cross(ring.tangent, ring.side) * tube.y;
    return wood(segment, tube.z, abs(tube.w) - 1.0, ring.center + normal * ring.radius, normal, ring.tangent);
}
