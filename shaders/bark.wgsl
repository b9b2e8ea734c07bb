// A segment as a tube. The vertex is the cosine and sine of its angle, how far along it is, and 1 more than how far
// around, negated if the tube is straight. A vertex that is more than 1 along belongs to the cap at the end, whose middle
// has a cosine and a sine of 0.
#instanced
#include "tube.wgsl"
#include "wood.wgsl"

@vertex
fn vertex(@location(0) corner: vec4f, segment: Segment, attributes: TubeAttributes) -> Fragment {
#if instanced
    unpack_draw(segment.packed_draw);
#endif
    let tube = unpack_tube(segment, attributes);
    let around = abs(corner.w) - 1.0;
    let is_cap = corner.z > 1.0;
    // A cap that other wood covers shrinks to its middle.
    let turn = select(corner.xy, vec2f(0.0), is_cap && !tube.has_end_cap);
    var t = min(corner.z, 1.0);

    var ring: Ring;
    var point: BarkPoint;
    if corner.w > 0.0 {
        t = ring_spacing(tube, turn, t);
        ring = tube_ring(tube, t);
        point = bark_point(tube, ring, t, 2.0 * PI * fract(around), turn);
    } else {
        ring = straight_ring(segment, t);
        point.normal = outward_of(ring, turn);
        point.position = ring.center + point.normal * ring.radius;
    }

    var uv = bark_uv(tube, ring, around);
    var tangent = ring.tangent;
    if is_cap {
        uv = turn * ring.radius / tube.bark_size;
        point.normal = ring.tangent;
        tangent = ring.side;
    }
    var out = wood(segment, t, around, point.position, point.normal, tangent);
    out.uv_sky_reuse = vec4f(uv, out.uv_sky_reuse.zw);
    return out;
}
