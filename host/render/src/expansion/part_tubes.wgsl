// A part's segments as tubes in their tree's frame, joined to the part that they grow from. It does for each tree what
// `joining.rs` in the SDK does, whose constants these are.
#include "tube.wgsl"

const SHARPEST_TURN = -0.3;
const MAX_SQUARED_GAP = 1e-4;
const EQUAL_FORK = 0.8;
const MAX_FLARE = 0.9;

const NO_SEGMENT = 0xffffffffu;
const NO_ROTATION = vec4f(0.0, 0.0, 0.0, 1.0);
const UP = vec3f(0.0, 1.0, 0.0);

// The values of `Attachment` in `part_records.rs`.
const SIDE_BRANCH = 1u;
const CONTINUATION = 2u;
const PART_ROOT = 3u;

struct PartSegment {
    start: vec3f,
    // Two half floats.
    radii: u32,
    end: vec3f,
    // The length of the wood between the start of its part and its own.
    distance: f32,
    start_rotation: u32,
    end_rotation: u32,
    section: u32,
    // From the lowest bit: 8 for its value, 4 for its bow, 1 for a cap at its end, 2 for its attachment, and 17 for how many
    // rows back the segment is that the attachment names.
    details: u32,
}

@group(3) @binding(6) var<storage, read> segments: array<PartSegment>;

// The SDK's `Frame`.
struct PartFrame {
    rotation: vec4f,
    position: vec3f,
    scale: f32,
}

struct JoinedTube {
    // Its bark is not set.
    tube: Tube,
    // The length of the wood between the root and its start.
    distance: f32,
    // If it has a carrier, the ends of the carrier's segment, and how far along that the fork is.
    carrier_start: vec3f,
    carrier_end: vec3f,
    fork_share: f32,
    starts_at_fork: bool,
}

// A part in its place on a tree.
struct PlacedPart {
    frame: PartFrame,
    // The turn of its tubes about their own axes that lines their seams up with the joint's.
    roll: vec4f,
    // The row of the segment that it grows from, or `NO_SEGMENT`.
    joint_row: u32,
    // That segment's tube, and the length of the wood between the root and the part. Both are left at 0 where tubes are
    // not joined.
    joint: JoinedTube,
    distance: f32,
}

fn compose(outer: vec4f, inner: vec4f) -> vec4f {
    let vector = outer.w * inner.xyz + inner.w * outer.xyz + cross(outer.xyz, inner.xyz);
    return vec4f(vector, outer.w * inner.w - dot(outer.xyz, inner.xyz));
}

// `rotation`, turned the shortest way until it takes +Y to `tangent`. That must not be a half turn.
fn turned_to(rotation: vec4f, tangent: vec3f) -> vec4f {
    let heading = rotate(rotation, UP);
    let arc = normalize(vec4f(cross(heading, tangent), 1.0 + dot(heading, tangent)));
    return compose(arc, rotation);
}

fn point_in(frame: PartFrame, point: vec3f) -> vec3f {
    return frame.position + rotate(frame.rotation, point * frame.scale);
}

fn segment_value(row: u32) -> f32 {
    return unpack4x8unorm(segments[row].details).x;
}

fn attachment(row: u32) -> u32 {
    return extractBits(segments[row].details, 13u, 2u);
}

fn attached_row(row: u32) -> u32 {
    return row - (segments[row].details >> 15u);
}

// The tube in this row, as its part has it and its tree deforms it.
fn lone_tube(part: PlacedPart, row: u32) -> Tube {
    let segment = segments[row];
    let radii = unpack2x16float(segment.radii) * part.frame.scale;
    let start_rotation = compose(part.frame.rotation, normalize(unpack4x8snorm(segment.start_rotation)));
    let end_rotation = compose(part.frame.rotation, normalize(unpack4x8snorm(segment.end_rotation)));
    var tube: Tube;
    tube.segment.start_and_radius = vec4f(point_in(part.frame, segment.start), radii.x);
    tube.segment.end_and_radius = vec4f(point_in(part.frame, segment.end), radii.y);
    tube.segment.start_rotation = compose(start_rotation, part.roll);
    tube.segment.end_rotation = compose(end_rotation, part.roll);
    tube.section = segment.section;
    tube.bow = f32(extractBits(segment.details, 8u, 4u)) / 15.0;
    tube.has_end_cap = extractBits(segment.details, 12u, 1u) == 1u;
    tube.bark_pace = 1.0;
    return deformed_tube(tube);
}

// How far along its chord a tube is nearest to `point`, from 0 to 1.
fn nearest_share(tube: Tube, point: vec3f) -> f32 {
    let chord = tube_chord(tube);
    return 1.0 - saturate(dot(tube.segment.end_and_radius.xyz - point, chord) / max(dot(chord, chord), 1e-24));
}

// Whether a tube without a parent in its part starts from the last ring of the part's joint.
fn continues_joint(part: PlacedPart, tube: Tube) -> bool {
    let joint = part.joint.tube.segment;
    let chord = tube_chord(tube);
    let gap = tube_start(tube) - joint.end_and_radius.xyz;
    let is_attached = part.joint_row != NO_SEGMENT && dot(gap, gap) <= MAX_SQUARED_GAP * dot(chord, chord);
    let is_smooth = dot(rotate(joint.end_rotation, UP), chord) > SHARPEST_TURN * length(chord);
    return is_attached && is_smooth && tube_radii(tube).x >= EQUAL_FORK * joint.end_and_radius.w;
}

// The roll of a part whose first segment is in this row. `part.roll` must be none yet.
fn roll_at_joint(part: PlacedPart, row: u32) -> vec4f {
    let tube = lone_tube(part, row);
    if !continues_joint(part, tube) {
        return NO_ROTATION;
    }
    let unrolled = tube.segment.start_rotation;
    let lined_up = turned_to(part.joint.tube.segment.end_rotation, rotate(unrolled, UP));
    return compose(vec4f(-unrolled.xyz, unrolled.w), lined_up);
}

// The packed section of `tube` at `t` as a carrier, whose radius there is `radius`.
fn carrier_section(tube: Tube, t: f32, radius: f32) -> u32 {
    let own = unpack_section(tube.section);
    let lobes = lobes_at(tube.section, t);
    if own.flare == 0.0 || own.flare_length == 0.0 || radius <= 0.0 {
        return lobes;
    }
    let at_start = tube_radii(tube).x * own.flare / (1.0 - exp(-1.0 / own.flare_length));
    let flare = min(at_start * exp(-t / own.flare_length) / radius, MAX_FLARE);
    return lobes | pack_flare(flare, own.flare_length * tube_length(tube) / radius);
}

// `branch`, with `parent` as its carrier if it starts inside that.
fn forked(parent: Tube, branch: Tube) -> JoinedTube {
    let t = nearest_share(parent, tube_start(branch));
    let ring = tube_ring(parent, t);
    let rotation = normalize(mix(parent.segment.start_rotation, parent.segment.end_rotation, t));
    var joined: JoinedTube;
    if distance(tube_start(branch), ring.center) < ring.radius + tube_radii(branch).x {
        joined.tube.carrier = Carrier(ring.center, ring.radius, turned_to(rotation, ring.tangent), carrier_section(parent, t, ring.radius));
        joined.carrier_start = tube_start(parent);
        joined.carrier_end = parent.segment.end_and_radius.xyz;
        joined.fork_share = t;
    }
    return joined;
}

// The tube in this row, with its carrier, and turned to carry on the part's joint if it does.
fn joined_tube(part: PlacedPart, row: u32) -> JoinedTube {
    // The carrier is that of the first segment of its run.
    let first_row = select(row, attached_row(row), attachment(row) == CONTINUATION);
    let first = lone_tube(part, first_row);
    let is_root = attachment(first_row) == PART_ROOT && part.joint_row != NO_SEGMENT;
    let is_continuation = is_root && continues_joint(part, first);
    var joined: JoinedTube;
    if is_continuation {
        joined = part.joint;
    } else if is_root || attachment(first_row) == SIDE_BRANCH {
        var parent = part.joint.tube;
        if !is_root {
            parent = lone_tube(part, attached_row(first_row));
        }
        joined = forked(parent, first);
    }

    let carrier = joined.tube.carrier;
    joined.tube = lone_tube(part, row);
    joined.distance = part.distance + segments[row].distance * part.frame.scale;
    joined.starts_at_fork = row == first_row && !is_continuation;
    if joined.starts_at_fork || collar_reaches(carrier, tube_start(joined.tube), tube_radii(joined.tube).x) {
        joined.tube.carrier = carrier;
    }
    if row == first_row && is_continuation {
        let tangent = rotate(part.joint.tube.segment.end_rotation, UP);
        joined.tube.segment.start_rotation = turned_to(joined.tube.segment.start_rotation, tangent);
    }
    return joined;
}
