// Finds the part that holds one slot of a tree, by going down from the trunk. `parts.rs` explains the slots, and the
// structs mirror `records.rs`.

// 0 while segments are expanded, and 1 while leaves are. It indexes the pairs below.
override kind: u32 = 0u;
const SEGMENTS = 0u;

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

@group(3) @binding(4) var<storage, read> branches: array<PartBranch>;
@group(3) @binding(5) var<storage, read> exits: array<PartExit>;

// A part, and those of its elements that fill the slots from the one asked for on.
struct FoundPart {
    placed: PlacedPart,
    first_row: u32,
    row_count: u32,
    // The first slot after these that may hold an element.
    next_slot: u32,
}

fn unpack_rotation(packed: vec2u) -> vec4f {
    return normalize(vec4f(unpack2x16snorm(packed.x), unpack2x16snorm(packed.y)));
}

// The part that fills an exit of `outer`. Its roll is not set.
fn part_at_exit(outer: PlacedPart, exit: PartExit, joins_tubes: bool) -> PlacedPart {
    var part = outer;
    let rotation = compose(outer.frame.rotation, unpack_rotation(exit.rotation));
    part.frame = PartFrame(rotation, point_in(outer.frame, exit.position), outer.frame.scale * exit.scale);
    if exit.segment != NO_SEGMENT {
        part.joint_row = exit.segment;
        if joins_tubes {
            part.joint = joined_tube(outer, exit.segment);
            let tube = part.joint.tube;
            part.distance = part.joint.distance + nearest_share(tube, deformed(part.frame.position)) * tube_length(tube) * tube.bark_pace;
        }
    }
    return part;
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

// Branches that are all thinner than `min_radius` count as empty. Only with `joins_tubes` are the roll and the joint's tube
// found.
fn find_part(trunk: u32, tree_seed: u32, slot: u32, min_radius: f32, joins_tubes: bool) -> FoundPart {
    var part: FoundPart;
    part.placed.frame = PartFrame(NO_ROTATION, vec3f(0.0), 1.0);
    part.placed.joint_row = NO_SEGMENT;
    part.next_slot = 0xffffffffu;

    var branch_index = trunk;
    var branch = branches[branch_index];
    var seed = vec2u(tree_seed, 0u);
    // The slot, counted from the first of `branch`.
    var local_slot = slot;
    while branch.max_radius * abs(part.placed.frame.scale) >= min_radius {
        part.placed.roll = NO_ROTATION;
        if joins_tubes && branch.row_count[SEGMENTS] > 0u {
            part.placed.roll = roll_at_joint(part.placed, branch.first_row[SEGMENTS]);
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
        part.placed = part_at_exit(part.placed, exit, joins_tubes);
        local_slot -= exit.first_slot[kind];
        seed = child_seed(seed, index);
        branch_index = exit.first_branch + seed_below(seed, exit.branch_count);
        branch = branches[branch_index];
    }
    return part;
}
