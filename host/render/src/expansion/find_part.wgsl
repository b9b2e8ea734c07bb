// Finds the part that holds one slot of a tree, by going down from the trunk. `parts.rs` explains the slots, and the
// structs mirror `records.rs`.
#include "common.wgsl"

// 0 while segments are expanded, and 1 while leaves are. It indexes the pairs below.
override kind: u32 = 0u;
const SEGMENTS = 0u;

const NO_SEGMENT = 0xffffffffu;
// These two are those of `limb.rs` in the SDK.
const SHARPEST_TURN = -0.3;
const MAX_SQUARED_GAP = 1e-4;

const NO_ROTATION = vec4f(0.0, 0.0, 0.0, 1.0);
const UP = vec3f(0.0, 1.0, 0.0);

struct PartBranch {
    // The rows of its part's segments and of its leaves.
    first_row: vec2u,
    row_count: vec2u,
    // Its exits end where those of the next branch start. There is an extra branch for the end of the last.
    first_exit: u32,
    // The radius of the thickest segment that it can have, out to its tips.
    max_radius: f32,
}

struct PartExit {
    position: vec3f,
    scale: f32,
    rotation: vec2u,
    // Where its slots start among those of its branch, for segments and for leaves.
    first_slot: vec2u,
    first_branch: u32,
    branch_count: u32,
    // The row of the segment that it is on, or `NO_SEGMENT` for whatever its part grows from.
    segment: u32,
}

struct PartSegment {
    start_and_radius: vec4f,
    end_and_radius: vec4f,
    start_rotation: u32,
    end_rotation: u32,
    // From the lowest bit: 16 for where its bark starts, 8 for its value, and 1 that is set if it has no parent in its part.
    bark_value_root: u32,
    // How often the bark repeats along it.
    bark_length: f32,
}

@group(3) @binding(4) var<storage, read> branches: array<PartBranch>;
@group(3) @binding(5) var<storage, read> exits: array<PartExit>;
@group(3) @binding(6) var<storage, read> segments: array<PartSegment>;

// The SDK's `Frame`.
struct PartFrame {
    rotation: vec4f,
    position: vec3f,
    scale: f32,
}

// The end of the segment that a part grows from, in the tree's frame.
struct Joint {
    segment: u32,
    position: vec3f,
    rotation: vec4f,
    bark: f32,
}

// A part in its place on a tree, and those of its elements that fill the slots from the one asked for on.
struct FoundPart {
    frame: PartFrame,
    joint: Joint,
    // The turn of its tubes about their own axes that lines their seams up with the joint's.
    roll: vec4f,
    first_row: u32,
    row_count: u32,
    // The first slot after these that may hold an element.
    next_slot: u32,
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

fn unpack_rotation(packed: vec2u) -> vec4f {
    return normalize(vec4f(unpack2x16snorm(packed.x), unpack2x16snorm(packed.y)));
}

fn point_in(frame: PartFrame, point: vec3f) -> vec3f {
    return frame.position + rotate(frame.rotation, point * frame.scale);
}

// One of a segment's two packed rotations, in the tree's frame.
fn tube_rotation(part: FoundPart, packed: u32) -> vec4f {
    return compose(compose(part.frame.rotation, normalize(unpack4x8snorm(packed))), part.roll);
}

// Where the bark starts on a segment. It goes on from where it ended at the joint.
fn bark_start(part: FoundPart, segment: PartSegment) -> f32 {
    return part.joint.bark + unpack2x16unorm(segment.bark_value_root).x;
}

// Whether a segment carries on the tube that ends at the part's joint.
fn continues_joint(part: FoundPart, segment: PartSegment) -> bool {
    let is_root = segment.bark_value_root >> 24u == 1u;
    let start = point_in(part.frame, segment.start_and_radius.xyz);
    let chord = point_in(part.frame, segment.end_and_radius.xyz) - start;
    let gap = start - part.joint.position;
    let is_attached = part.joint.segment != NO_SEGMENT && dot(gap, gap) <= MAX_SQUARED_GAP * dot(chord, chord);
    let is_smooth = dot(rotate(part.joint.rotation, UP), chord) > SHARPEST_TURN * length(chord);
    return is_root && is_attached && is_smooth;
}

fn joint_at_end(part: FoundPart, row: u32) -> Joint {
    let segment = segments[row];
    let position = point_in(part.frame, segment.end_and_radius.xyz);
    let bark = fract(bark_start(part, segment) + segment.bark_length);
    return Joint(row, position, tube_rotation(part, segment.end_rotation), bark);
}

// The roll of a part whose first segment is in this row. `part.roll` must be none yet.
fn roll_at_joint(part: FoundPart, row: u32) -> vec4f {
    let segment = segments[row];
    if !continues_joint(part, segment) {
        return NO_ROTATION;
    }
    let unrolled = tube_rotation(part, segment.start_rotation);
    let lined_up = turned_to(part.joint.rotation, rotate(unrolled, UP));
    return compose(vec4f(-unrolled.xyz, unrolled.w), lined_up);
}

// The index among a branch's exits of the last one that starts at or before `slot`.
fn exit_holding(branch: PartBranch, exit_count: u32, slot: u32) -> u32 {
    var low = 0u;
    var high = exit_count;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if exits[branch.first_exit + middle].first_slot[kind] <= slot {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

// Branches that are all thinner than `min_radius` count as empty. Only with `joins_tubes` are the roll and the joint's
// position, rotation and bark found.
fn find_part(trunk: u32, tree_seed: u32, slot: u32, min_radius: f32, joins_tubes: bool) -> FoundPart {
    var part: FoundPart;
    part.frame = PartFrame(NO_ROTATION, vec3f(0.0), 1.0);
    part.joint = Joint(NO_SEGMENT, vec3f(0.0), NO_ROTATION, 0.0);
    part.next_slot = 0xffffffffu;

    var branch_index = trunk;
    var branch = branches[branch_index];
    var seed = vec2u(tree_seed, 0u);
    // The slot, counted from the first of `branch`.
    var local_slot = slot;
    while branch.max_radius * abs(part.frame.scale) >= min_radius {
        part.roll = NO_ROTATION;
        if joins_tubes && branch.row_count[SEGMENTS] > 0u {
            part.roll = roll_at_joint(part, branch.first_row[SEGMENTS]);
        }

        // A branch's own elements come first.
        let exit_count = branches[branch_index + 1u].first_exit - branch.first_exit;
        if local_slot < branch.row_count[kind] {
            part.first_row = branch.first_row[kind] + local_slot;
            part.row_count = branch.row_count[kind] - local_slot;
            if exit_count > 0u {
                part.next_slot = slot + part.row_count;
            }
            break;
        }
        if exit_count == 0u {
            break;
        }

        // Go on into the branch that the seed picks for the exit.
        let index = exit_holding(branch, exit_count, local_slot);
        let exit = exits[branch.first_exit + index];
        if index + 1u < exit_count {
            part.next_slot = slot - local_slot + exits[branch.first_exit + index + 1u].first_slot[kind];
        }
        if exit.segment != NO_SEGMENT {
            part.joint.segment = exit.segment;
            if joins_tubes {
                part.joint = joint_at_end(part, exit.segment);
            }
        }
        let rotation = compose(part.frame.rotation, unpack_rotation(exit.rotation));
        part.frame = PartFrame(rotation, point_in(part.frame, exit.position), part.frame.scale * exit.scale);
        local_slot -= exit.first_slot[kind];
        seed = child_seed(seed, index);
        branch_index = exit.first_branch + seed_below(seed, exit.branch_count);
        branch = branches[branch_index];
    }
    return part;
}
