// The swelling with which a side branch leaves the wood that carries it. It mirrors `collar.rs` in the SDK, which
// explains the method and the constants.
#include "common.wgsl"
#include "section.wgsl"

const COLLAR_WIDENING = 1.7;
const MAX_SHARE_OF_CARRIER = 0.95;
const COLLAR_HEIGHT = 1.5;
const CARRIER_REACH = 3.0;
const CARRIER_STEP = 0.02;
const MIN_SQUARED_SINE = 0.04;

// The wood that a side branch grows from, as a straight trunk around the fork. Its radius is 0 if there is no collar.
struct Carrier {
    center: vec3f,
    radius: f32,
    rotation: vec4f,
    // As `unpack_section` takes it.
    section: u32,
}

struct BarkPoint {
    position: vec3f,
    normal: vec3f,
}

fn carrier_axis(carrier: Carrier) -> vec3f {
    return rotate(carrier.rotation, vec3f(0.0, 1.0, 0.0));
}

fn across_carrier(carrier: Carrier, vector: vec3f) -> vec3f {
    let axis = carrier_axis(carrier);
    return vector - axis * dot(vector, axis);
}

// The carrier's radius at the bark that is nearest to `point`.
fn radius_near(carrier: Carrier, point: vec3f) -> f32 {
    if carrier.section == 0u {
        return carrier.radius;
    }
    let section = unpack_section(carrier.section);
    let local = rotate(vec4f(-carrier.rotation.xyz, carrier.rotation.w), point - carrier.center);
    let left = exp(clamp(-local.y / max(section.flare_length * carrier.radius, 1e-12), -30.0, 1.0));
    let mean = carrier.radius * (1.0 + section.flare * (left - 1.0));
    return mean * lobe_factor(section, 1.0, atan2(-local.z, local.x + 1e-12));
}

// The normal of the carrier's bark that is nearest to `point`.
fn normal_near(carrier: Carrier, point: vec3f) -> vec3f {
    let outward = normalize(across_carrier(carrier, point - carrier.center) + vec3f(1e-9));
    let axis = carrier_axis(carrier);
    let around = cross(axis, outward);
    let step = CARRIER_STEP * carrier.radius;
    let further = vec2f(radius_near(carrier, point + axis * step), radius_near(carrier, point + around * step));
    let slopes = (further - radius_near(carrier, point)) / step;
    return normalize(outward - axis * slopes.x - around * slopes.y);
}

// How far `point` is outside the carrier's bark.
fn clearance(carrier: Carrier, point: vec3f) -> f32 {
    let offset = point - carrier.center;
    let past_reach = abs(dot(offset, carrier_axis(carrier))) - CARRIER_REACH * carrier.radius;
    return length(across_carrier(carrier, offset)) - radius_near(carrier, point) + max(past_reach, 0.0);
}

// The radius that a branch of this `radius` has where it meets the carrier's bark.
fn collar_radius(carrier: Carrier, radius: f32) -> f32 {
    let between_lobes = carrier.radius * (1.0 - unpack_section(carrier.section).lobe_depths.x);
    return max(min(COLLAR_WIDENING * radius, MAX_SHARE_OF_CARRIER * between_lobes), radius);
}

// Whether the collar of a branch with this `radius` reaches the ring around `center`.
fn collar_reaches(carrier: Carrier, center: vec3f, radius: f32) -> bool {
    return clearance(carrier, center) < (COLLAR_WIDENING + COLLAR_HEIGHT) * radius;
}

// After how many steps from `origin` a line leaves a cylinder with this `radius`. Both vectors are across its axis.
fn leaves_cylinder(origin: vec3f, step: vec3f, radius: f32) -> f32 {
    let squared_sine = max(dot(step, step), MIN_SQUARED_SINE);
    let nearest = -dot(origin, step) / squared_sine;
    let depth = (radius * radius - dot(origin, origin)) / squared_sine;
    return nearest + sqrt(max(nearest * nearest + depth, 0.0));
}

// How far along `heading` the collar starts and ends, on the side `outward` of a straight branch from `start`.
fn collar_span(carrier: Carrier, start: vec3f, heading: vec3f, outward: vec3f, radius: f32) -> vec2f {
    let widest = start + outward * collar_radius(carrier, radius);
    let origin = across_carrier(carrier, widest - carrier.center);
    let step = across_carrier(carrier, heading);
    let bark = radius_near(carrier, widest + heading * leaves_cylinder(origin, step, carrier.radius));
    return vec2f(leaves_cylinder(origin, step, bark), leaves_cylinder(origin, step, bark + COLLAR_HEIGHT * radius));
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
    return BarkPoint(position, normalize(mix(plain.normal, normal_near(carrier, position), blend * blend) + outward * 1e-6));
}
