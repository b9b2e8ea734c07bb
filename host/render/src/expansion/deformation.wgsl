// The deformation of the tree in hand. It mirrors `Deformation` in the SDK, which explains the fields and the constants.

const RISE_SPAN = 0.5;
const OPENING = vec2f(0.6, 1.5);
const FOOT_HEIGHT = vec2f(0.005, 0.03);
const FOOT_RADIUS = vec2f(0.07, 0.14);
const TWIG_OPENING = vec2f(0.25, 0.7);
const TWIG_RADIUS = vec2f(0.001, 0.0022);
const LEAST_TWIG = 0.05;
const LEAST_LENGTH: f32 = 1.0 / 64.0;
const DROPPED_BITS = 19u;
// A direction is followed for this share of the tree's height to find where it is turned to.
const TANGENT_STEP = 2e-3;

// Whether any tree of the layer is deformed. If none is, all of this is compiled away.
override deforms: bool = false;

struct Deformation {
    height: f32,
    radius: f32,
    // As `PackedDeformation` has them.
    widths: vec2u,
    base: f32,
    base_tilt: vec2f,
    rise: f32,
    lean: vec2f,
    thickness: f32,
}

var<private> deformation: Deformation;

fn unpack_length(packed: u32) -> f32 {
    return bitcast<f32>(bitcast<u32>(LEAST_LENGTH) + (packed << DROPPED_BITS));
}

fn unpack_deformation(packed: vec4u) {
    let lean_and_tilt = unpack4x8snorm(packed.z);
    let base_and_rise = unpack4x8unorm(packed.w).xy;
    let mean_width = 1.0 + dot(unpack4x8snorm(packed.x) + unpack4x8snorm(packed.y), vec4f(0.125));
    let packed_height = extractBits(packed.w, 16u, 8u);
    deformation.height = select(unpack_length(packed_height), 0.0, packed_height == 0u);
    deformation.radius = unpack_length(packed.w >> 24u);
    deformation.widths = packed.xy;
    deformation.base = base_and_rise.x;
    deformation.base_tilt = lean_and_tilt.zw;
    deformation.rise = base_and_rise.y;
    deformation.lean = lean_and_tilt.xy / 2.0;
    deformation.thickness = mean_width;
}

fn is_deformed() -> bool {
    return deforms && deformation.height > 0.0;
}

// The greatest factor on the radius of any wood.
fn thickness() -> f32 {
    return select(1.0, deformation.thickness, is_deformed());
}

fn width_number(number: u32) -> f32 {
    let word = select(deformation.widths.x, deformation.widths.y, (number & 4u) != 0u);
    return 1.0 + unpack4x8snorm(word >> (8u * (number & 3u))).x;
}

// The factor on the distance from the axis, at this X and Z.
fn width_at(across: vec2f) -> f32 {
    let place = atan2(across.y, across.x + 1e-20) * 4.0 / PI + 8.0;
    let at_rim = mix(width_number(u32(place)), width_number(u32(place) + 1u), fract(place));
    let at_axis = max(at_rim, (at_rim + 1.0) / 2.0);
    return at_rim * at_axis / max(at_rim + (at_axis - at_rim) * length(across) / deformation.radius, 1e-20);
}

// From 0 under the base to 1 in the crown.
fn opening(point: vec3f) -> f32 {
    let toward = point.xz / max(length(point.xz), 1e-20);
    let base = deformation.height * deformation.base * (1.0 + dot(deformation.base_tilt, toward));
    return select(smoothstep(OPENING.x, OPENING.y, point.y / base), 1.0, base <= 0.0);
}

// Where a point of the tree goes.
fn deformed(point: vec3f) -> vec3f {
    if !is_deformed() {
        return point;
    }
    let up = point.y / deformation.height;
    let out = length(point.xz) / deformation.height;
    let past_foot = max(smoothstep(FOOT_HEIGHT.x, FOOT_HEIGHT.y, up), smoothstep(FOOT_RADIUS.x, FOOT_RADIUS.y, out));
    let width = mix(1.0, width_at(point.xz) * opening(point), past_foot);
    let y = point.y + deformation.rise * deformation.height * smoothstep(0.0, RISE_SPAN, up);
    let across = point.xz * width + deformation.lean * y;
    return vec3f(across.x, y, across.y);
}

// The factor on the size of a leaf whose stalk is at `point`.
fn leaf_size_at(point: vec3f) -> f32 {
    if !is_deformed() {
        return 1.0;
    }
    return smoothstep(TWIG_OPENING.x, TWIG_OPENING.y, opening(point));
}

// What becomes of the `radius` of wood at `point`.
fn wood_radius(point: vec3f, radius: f32) -> f32 {
    let as_limb = smoothstep(TWIG_RADIUS.x, TWIG_RADIUS.y, radius / deformation.height);
    return radius * deformation.thickness * max(max(as_limb, leaf_size_at(point)), LEAST_TWIG);
}

// The rotation of a ring at `point`, turned to follow the deformed wood.
fn deformed_rotation(rotation: vec4f, point: vec3f) -> vec4f {
    let step = rotate(rotation, UP) * TANGENT_STEP * deformation.height;
    // A little of the old direction serves where the deformation leaves none.
    let tangent = deformed(point + step) - deformed(point) + 0.01 * step;
    return turned_to(rotation, normalize(tangent));
}

fn deformed_tube(tube: Tube) -> Tube {
    if !is_deformed() {
        return tube;
    }
    let start = tube_start(tube);
    let end = tube.segment.end_and_radius.xyz;
    let radii = vec2f(wood_radius(start, tube_radii(tube).x), wood_radius(end, tube_radii(tube).y));
    var moved = tube;
    moved.segment.start_and_radius = vec4f(deformed(start), radii.x);
    moved.segment.end_and_radius = vec4f(deformed(end), radii.y);
    moved.segment.start_rotation = deformed_rotation(tube.segment.start_rotation, start);
    moved.segment.end_rotation = deformed_rotation(tube.segment.end_rotation, end);
    moved.bark_pace = min(tube_length(tube) / tube_length(moved), 1e3);
    return moved;
}
