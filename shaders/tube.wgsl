// The whole shape of a segment's wood. It mirrors `Tube` in the SDK, which explains the fields and the constants.
#include "limb.wgsl"
#include "section.wgsl"
#include "collar.wgsl"

const COLLAR_START = 1.0 / 6.0;
const COLLAR_END = 2.0 / 3.0;
const FLARE_CROWDING = 1.3;
const SLOPE_STEP = 2e-3;

// The further attributes of a segment. `unpack_tube` gives them their names.
struct TubeAttributes {
    // Its carrier's center as three half floats and its radius as a fourth, its carrier's rotation, and its carrier's
    // section. The center is counted from the segment's start.
    @location(8) carrier: vec4u,
    // Its section; its bow and whether it has a cap as two bytes, and its bark's pace as a half float; its bark's start; and
    // its bark's size.
    @location(9) own: vec4u,
}

struct Tube {
    segment: Segment,
    // As `unpack_section` takes it.
    section: u32,
    bow: f32,
    carrier: Carrier,
    has_end_cap: bool,
    // The bark's texture coordinate along the wood at its start, and the side of one repeat.
    bark_start: f32,
    bark_size: f32,
    // The metres of bark on each metre of wood. Where a deformation stretches the wood, it is under 1.
    bark_pace: f32,
}

fn unpack_tube(segment: Segment, attributes: TubeAttributes) -> Tube {
    let offset_and_radius = vec4f(unpack2x16float(attributes.carrier.x), unpack2x16float(attributes.carrier.y));
    let bow_and_cap = unpack4x8unorm(attributes.own.y).xy;
    var tube: Tube;
    tube.segment = segment;
    tube.carrier.center = segment.start_and_radius.xyz + offset_and_radius.xyz;
    tube.carrier.radius = offset_and_radius.w;
    tube.carrier.rotation = normalize(unpack4x8snorm(attributes.carrier.z) + vec4f(0.0, 0.0, 0.0, 1e-9));
    tube.carrier.section = attributes.carrier.w;
    tube.section = attributes.own.x;
    tube.bow = bow_and_cap.x;
    tube.has_end_cap = bow_and_cap.y > 0.0;
    tube.bark_start = bitcast<f32>(attributes.own.z);
    tube.bark_size = bitcast<f32>(attributes.own.w);
    tube.bark_pace = unpack2x16float(attributes.own.y).y;
    return tube;
}

fn tube_start(tube: Tube) -> vec3f {
    return tube.segment.start_and_radius.xyz;
}

fn tube_chord(tube: Tube) -> vec3f {
    return tube.segment.end_and_radius.xyz - tube_start(tube);
}

fn tube_length(tube: Tube) -> f32 {
    return max(length(tube_chord(tube)), 1e-12);
}

fn tube_radii(tube: Tube) -> vec2f {
    return vec2f(tube.segment.start_and_radius.w, tube.segment.end_and_radius.w);
}

// The ring at `t`. Its radius has the flare, but not the lobes.
fn tube_ring(tube: Tube, t: f32) -> Ring {
    var ring = curved_ring(tube.segment, t);
    ring.center = mix(tube_start(tube) + tube_chord(tube) * t, ring.center, tube.bow);
    if tube.section != 0u {
        ring.radius = mean_radius(unpack_section(tube.section), tube_radii(tube), t);
    }
    return ring;
}

// The direction from a ring's middle at the angle whose cosine and sine are `turn`.
fn outward_of(ring: Ring, turn: vec2f) -> vec3f {
    return ring.side * turn.x + cross(ring.tangent, ring.side) * turn.y;
}

// The `t` of a vertex that is `share` of the way along a mesh. Rings crowd into a collar or a flare.
fn ring_spacing(tube: Tube, turn: vec2f, share: f32) -> f32 {
    if tube.carrier.radius > 0.0 {
        let outward = rotate(tube.segment.start_rotation, vec3f(turn.x, 0.0, -turn.y));
        let heading = tube_chord(tube) / tube_length(tube);
        let span = saturate(collar_span(tube.carrier, tube_start(tube), heading, outward, tube_radii(tube).x) / tube_length(tube));
        let lows = vec3f(0.0, COLLAR_START, COLLAR_END);
        let highs = vec3f(COLLAR_START, COLLAR_END, 1.0);
        return dot(vec3f(span.x, span.y - span.x, 1.0 - span.y), saturate((share - lows) / (highs - lows)));
    }
    if tube.section != 0u {
        let flare_length = unpack_section(tube.section).flare_length;
        if flare_length > 0.0 {
            let growth = FLARE_CROWDING * log(1.0 + 1.0 / flare_length);
            return (exp(growth * share) - 1.0) / (exp(growth) - 1.0);
        }
    }
    return share;
}

// The bark of the `ring` at `t`, at `angle` from the seam. `turn` is that angle's cosine and sine.
fn bark_point(tube: Tube, ring: Ring, t: f32, angle: f32, turn: vec2f) -> BarkPoint {
    let outward = outward_of(ring, turn);
    var radius = ring.radius;
    var normal = outward;
    if tube.section != 0u {
        let section = unpack_section(tube.section);
        let radii = tube_radii(tube);
        radius = lobed_radius(section, radii, t, angle);
        let along = (lobed_radius(section, radii, t + SLOPE_STEP, angle) - radius) / (SLOPE_STEP * tube_length(tube));
        let around = (lobed_radius(section, radii, t, angle + SLOPE_STEP) - radius) / max(SLOPE_STEP * radius, 1e-12);
        normal = normalize(outward - ring.tangent * along - cross(ring.tangent, outward) * around);
    }

    let plain = BarkPoint(ring.center + outward * radius, normal);
    if tube.carrier.radius > 0.0 {
        return collared(tube.carrier, plain, ring.center, outward, radius);
    }
    return plain;
}

// The bark's texture coordinates, `around` a ring from 0 to 1. The bark is mirrored on the way back, so it has no seam.
fn bark_uv(tube: Tube, ring: Ring, around: f32) -> vec2f {
    let arc = (abs(around - 0.5) - 0.25) * 2.0 * PI * ring.radius;
    let from_start = dot(ring.center - tube_start(tube), tube_chord(tube)) / tube_length(tube);
    return vec2f(arc / tube.bark_size, -tube.bark_start - from_start * tube.bark_pace / tube.bark_size);
}
