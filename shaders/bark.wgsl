// A segment as a tapering tube. The vertex is the cosine and sine of its angle, how far it is along, and 1 more than
// how far it is around: positive on a curved tube, and negative on a straight one.
#include "limb.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    // Around, in furrows, and along, in radii.
    @location(2) uv: vec2f,
    @location(3) light: f32,
}

@vertex
fn vertex(@location(0) tube: vec4f, segment: Segment) -> Fragment {
    var ring: Ring;
    if tube.w > 0.0 {
        ring = curved_ring(segment, tube.z);
    } else {
        ring = straight_ring(segment, tube.z);
    }
    let normal = ring.side * tube.x + cross(ring.tangent, ring.side) * tube.y;
    let position = ring.center + normal * ring.radius;
    let uv = vec2f((abs(tube.w) - 1.0) * 22.0, mix(segment.along.x, segment.along.y, tube.z) * 6.0);
    return Fragment(view.to_clip * vec4f(position, 1.0), position, normal, uv, crown_light(position));
}

fn surface(in: Fragment) -> Surface {
    let furrow = mix(noise(in.uv * vec2f(1.0, 0.7)), 0.5, clamp(fwidth(in.uv.x), 0.0, 1.0));
    let light = 0.25 + 0.75 * in.light;
    return Surface(in.position, tree.bark_color * (0.55 + 0.9 * furrow), 1.0, normalize(in.normal), light, light, 0.0, 0.0);
}
