// The swelling with which a side branch leaves the wood that carries it. It mirrors `collar.rs` in the SDK, which
// explains the method and the constants.

const COLLAR_WIDENING = 1.7;
const MAX_SHARE_OF_CARRIER = 0.95;
const COLLAR_HEIGHT = 1.5;
const CARRIER_REACH = 3.0;
const MIN_SQUARED_SINE = 0.04;

// The wood that a side branch grows from, as a cylinder around the fork. Its radius is 0 if there is no collar.
struct Carrier {
    center: vec3f,
    radius: f32,
    axis: vec3f,
}

struct BarkPoint {
    position: vec3f,
    normal: vec3f,
}

fn across_carrier(carrier: Carrier, vector: vec3f) -> vec3f {
    return vector - carrier.axis * dot(vector, carrier.axis);
}

// How far `point` is outside the carrier's bark.
fn clearance(carrier: Carrier, point: vec3f) -> f32 {
    let offset = point - carrier.center;
    let past_reach = abs(dot(offset, carrier.axis)) - CARRIER_REACH * carrier.radius;
    return length(across_carrier(carrier, offset)) - carrier.radius + max(past_reach, 0.0);
}

// The radius that a branch of this `radius` has where it meets the carrier's bark.
fn collar_radius(carrier: Carrier, radius: f32) -> f32 {
    return max(min(COLLAR_WIDENING * radius, MAX_SHARE_OF_CARRIER * carrier.radius), radius);
}

// Whether the collar of a branch with this `radius` reaches the ring around `center`.
fn collar_reaches(carrier: Carrier, center: vec3f, radius: f32) -> bool {
    return clearance(carrier, center) < (COLLAR_WIDENING + COLLAR_HEIGHT) * radius;
}

// How far along `heading` the collar starts and ends, on the side `outward` of a straight branch from `start`.
fn collar_span(carrier: Carrier, start: vec3f, heading: vec3f, outward: vec3f, radius: f32) -> vec2f {
    let origin = across_carrier(carrier, start + outward * collar_radius(carrier, radius) - carrier.center);
    let step = across_carrier(carrier, heading);
    let squared_sine = max(dot(step, step), MIN_SQUARED_SINE);
    let nearest = -dot(origin, step) / squared_sine;
    let cylinder_radii = carrier.radius + vec2f(0.0, COLLAR_HEIGHT * radius);
    let depths = (cylinder_radii * cylinder_radii - dot(origin, origin)) / squared_sine;
    return nearest + sqrt(max(nearest * nearest + depths, vec2f(0.0)));
}

// From 1 where `point` is on the carrier's bark to 0 where it is past the collar of a branch with this `radius`.
fn nearness(carrier: Carrier, point: vec3f, radius: f32) -> f32 {
    return saturate(1.0 - clearance(carrier, point) / max(COLLAR_HEIGHT * radius, 1e-12));
}

// What the collar makes of a `plain` point, which is `radius` from `center` toward `outward`.
fn collared(carrier: Carrier, plain: BarkPoint, center: vec3f, outward: vec3f, radius: f32) -> BarkPoint {
    let widest = collar_radius(carrier, radius);
    let swelling = nearness(carrier, center + outward * widest, radius);
    let position = plain.position + outward * (widest - radius) * swelling * swelling * swelling;

    let blend = nearness(carrier, position, radius);
    let carrier_normal = normalize(across_carrier(carrier, position - carrier.center) + outward * 1e-9);
    return BarkPoint(position, normalize(mix(plain.normal, carrier_normal, blend * blend) + outward * 1e-6));
}
