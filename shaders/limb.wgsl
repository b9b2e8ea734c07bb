// A segment as a tube around a cubic Bézier curve. It mirrors `Limb::ring` in the SDK.
#include "common.wgsl"

struct Ring {
    center: vec3f,
    radius: f32,
    side: vec3f,
    tangent: vec3f,
}

// The offset from an end of the curve to its control point. It shortens where the tangent leaves the chord.
fn grip(rotation: vec4f, chord: vec3f) -> vec3f {
    let tangent = rotate(rotation, vec3f(0.0, 1.0, 0.0));
    let straight = max(dot(tangent, chord), 0.0) / max(length(chord), 1e-12);
    return tangent * length(chord) * (0.06 + 0.27 * straight * straight * straight * straight);
}

// The direction of the seam, made perpendicular to `tangent`.
fn square_to(tangent: vec3f, rotation: vec4f) -> vec3f {
    let seam = rotate(rotation, vec3f(1.0, 0.0, 0.0));
    return normalize(seam - tangent * dot(seam, tangent) + vec3f(1e-6, 2e-6, 3e-6));
}

// The cross-section at `t`, from 0 to 1.
fn curved_ring(segment: Segment, t: f32) -> Ring {
    let a = segment.start_and_radius.xyz;
    let d = segment.end_and_radius.xyz;
    let b = a + grip(segment.start_rotation, d - a);
    let c = d - grip(segment.end_rotation, d - a);
    let near = mix(mix(a, b, t), mix(b, c, t), t);
    let far = mix(mix(b, c, t), mix(c, d, t), t);
    let tangent = normalize(far - near + vec3f(0.0, 1e-12, 0.0));
    let rotation = normalize(mix(segment.start_rotation, segment.end_rotation, t));
    return Ring(mix(near, far, t), mix(segment.start_and_radius.w, segment.end_and_radius.w, t), square_to(tangent, rotation), tangent);
}

// The same on the chord, for a tube with only two rings. It starts a little early, which closes the joint.
fn straight_ring(segment: Segment, t: f32) -> Ring {
    let start = segment.start_and_radius;
    let tangent = normalize(segment.end_and_radius.xyz - start.xyz + vec3f(0.0, 1e-12, 0.0));
    let ring = mix(start - vec4f(tangent * start.w * 0.6, 0.0), segment.end_and_radius, t);
    return Ring(ring.xyz, ring.w, square_to(tangent, segment.end_rotation), tangent);
}
