// Expands near trees: writes the segments or leaves that a level draws, in the world, as the instanced interface has
// them. It chooses and enlarges them as `tree/expanded.rs` and the shaders do for a single tree, but for what is hidden.

// These four are those of `tree/element_records.rs`.
const MAX_WIDENING = 40.0;
const GOLDEN_RATIO_STEP = 0x9e3779b9u;
const ROOT_DEPTH = 3.0;
const ROOT_FLARE = 1.6;
// That of `tree/expanded.rs`.
const MIN_LEAF_SHARE = 0.01;
// The cells along a side of one species' grid in `sky_light`.
const LIGHT_CELLS = 12.0;
const FACET = 3u;
// An element's length in `elements`.
const SEGMENT_WORDS = 7u;
const LEAF_WORDS = 4u;

struct NearTree {
    tree: Tree,
    // The layers of its leaf, flower, fruit and bark in `colors`.
    layers: vec4f,
    leaf_color: vec3f,
    leaf_width: f32,
    bark_normals: f32,
    // The root mean square of its species' leaves' lengths, and the share of them that the season leaves it.
    leaf_size: f32,
    foliage: f32,
    // How many metres the lean and the wind can move a point of it.
    sway: f32,
    // Those of `VisibleTree`.
    pixels: f32,
    distance: f32,
    detail: f32,
    species: u32,
    trunk: u32,
    seed: u32,
    // That of `SpeciesLook`.
    cover: f32,
    // The side of one repeat of its bark.
    bark_size: f32,
    // As `unpack_deformation` takes it.
    deformation: vec4u,
}

struct PartLeaf {
    position: vec3f,
    size: f32,
    rotation: vec2u,
    apex: u32,
    // From the lowest bit: 16 for its value, 8 for its organ, and 1 that is set if it has the value of its part's joint.
    value_organ_inherits: u32,
}

@group(3) @binding(3) var<storage, read> trees: array<NearTree>;
@group(3) @binding(7) var<storage, read> leaves: array<PartLeaf>;
// Each species' `SkyLight` in the box around its ellipsoid. The grids are stacked along Z.
@group(3) @binding(8) var sky_light: texture_3d<f32>;

// What a thread needs for all its elements.
struct Expansion {
    near: NearTree,
    job: u32,
    fade: vec2f,
    // The tree's yaw as a quaternion.
    yaw: vec4f,
    exposure: Exposure,
}

var<private> expansion: Expansion;

// What decides whether a level draws a segment, and how wide.
struct Candidate {
    radii: vec2f,
    random: f32,
    // The radius that is a pixel wide where it is.
    pixel_radius: f32,
    // Its ends before the deformation, where the light inside the crown is known.
    start: vec3f,
    end: vec3f,
}

fn start_expansion(job: u32) {
    let near = trees[jobs[job].tree];
    expansion.near = near;
    expansion.job = job;
    expansion.fade = level_fade(near.pixels, near.distance);
    let half_yaw = atan2(near.tree.turn.y, near.tree.turn.x) / 2.0;
    expansion.yaw = vec4f(0.0, sin(half_yaw), 0.0, cos(half_yaw));
    unpack_deformation(near.deformation);
    var tree = near.tree;
    tree.center = deformed(tree.center);
    expansion.exposure = exposure_of(tree, near.cover);
}

// Whether the level thins its narrowest segments. If not, it leaves out those under its range.
fn thins_segments() -> bool {
    return dispatch.thin_below > dispatch.segment_pixels.x;
}

// The pixels that one of the tree's own metres counts as, at a point of it.
fn detail_at(point: vec3f) -> f32 {
    return expansion.near.detail * detail_factor(expansion.exposure, point);
}

// The share of the leaves that the level draws at this detail.
fn leaf_share(detail: f32) -> f32 {
    if dispatch.thin_below == 0.0 {
        return 1.0;
    }
    let size = expansion.near.leaf_size * detail / dispatch.thin_below;
    return clamp(size * size, MIN_LEAF_SHARE, 1.0);
}

// Two unrelated numbers from 0 to 1 for a slot.
fn slot_random(slot: u32) -> vec2f {
    var bits = (slot + 1u) * 0x85ebca6bu;
    bits = (bits ^ (bits >> 15u)) * 0xc2b2ae35u;
    bits = (bits ^ (bits >> 13u)) * 0x2c1b3c6du;
    bits ^= bits >> 16u;
    return vec2f(vec2u(bits & 0xffffu, bits >> 16u)) / 65536.0;
}

// Whether anything within `radius` of a point of the tree can be seen, however the wind blows.
fn may_be_seen(point: vec3f, radius: f32) -> bool {
    let tree = expansion.near.tree;
    let upright = tree.root + turned(tree.turn, point) * tree.scale;
    return is_in_view(upright, radius * tree.scale + expansion.near.sway);
}

// At a point of the tree: the direction that most light comes from, and the share of the sky that is seen.
fn light_at(point: vec3f) -> vec4f {
    let tree = expansion.near.tree;
    let in_box = 0.5 + 0.5 * (point - tree.center) / tree.radii.xyx;
    var cell = clamp(in_box * LIGHT_CELLS, vec3f(0.5), vec3f(LIGHT_CELLS - 0.5));
    cell.z += LIGHT_CELLS * f32(expansion.near.species);
    return textureSampleLevel(sky_light, clamping, cell / vec3f(textureDimensions(sky_light)), 0.0);
}

// A rotation in the tree's frame, packed as one in the world's.
fn pack_rotation(rotation: vec4f) -> vec2u {
    let in_world = compose(expansion.yaw, rotation);
    return vec2u(pack2x16snorm(in_world.xy), pack2x16snorm(in_world.zw));
}

// What `unpack_draw` in `instanced.wgsl` reads.
fn pack_draw(color_layer: f32, tint: vec3f) -> vec4u {
    let normal_layer = u32(expansion.near.bark_normals);
    let has_leaf_normals = u32(fract(expansion.near.bark_normals) > 0.0);
    let random = min(u32(expansion.near.tree.random * 4096.0), 4095u);
    return vec4u(
        pack2x16unorm(expansion.fade),
        u32(color_layer) | (normal_layer << 8u) | (has_leaf_normals << 16u) | (random << 20u),
        pack2x16float(tint.rg),
        pack2x16float(vec2f(tint.b, expansion.near.leaf_width)),
    );
}

// The largest radius that a segment may be widened to before it is left out.
fn widening_limit(radii: vec2f, random: f32) -> f32 {
    return (radii.x + radii.y) / 2.0 / max(random, 1.0 / MAX_WIDENING);
}

// The radius to which the level widens a thinner segment.
fn thinnest(candidate: Candidate) -> f32 {
    return select(0.0, dispatch.thin_below * candidate.pixel_radius, thins_segments());
}

fn is_chosen(candidate: Candidate, tube: Tube) -> bool {
    let pixels = candidate.radii.x / candidate.pixel_radius;
    let is_in_range = (thins_segments() || pixels >= dispatch.segment_pixels.x) && pixels < dispatch.segment_pixels.y;
    let is_kept = widening_limit(candidate.radii, candidate.random) >= thinnest(candidate);
    // Lobes and collars stand out by less than a radius.
    let reach = tube_length(tube) + 2.0 * max(candidate.radii.x, candidate.radii.y);
    return is_in_range && is_kept && may_be_seen(tube_start(tube), reach);
}

// Where few segments stand for many, they are widened, and narrow to their own width before they are left out.
fn widened_radii(candidate: Candidate) -> vec2f {
    let mean = (candidate.radii.x + candidate.radii.y) / 2.0;
    if mean >= thinnest(candidate) {
        return candidate.radii;
    }
    let staying = saturate((widening_limit(candidate.radii, candidate.random) / thinnest(candidate) - 1.0) * 4.0);
    return candidate.radii / max(mean, 1e-12) * mix(mean, 1.12 * thinnest(candidate), staying);
}

// The wind bends a tree smoothly, but moves only the ends of a segment. This is how far a fork between the ends of its
// carrier must then move to stay on it.
fn fork_shift(joined: JoinedTube) -> vec3f {
    let tree = expansion.near.tree;
    let on_chord = mix(placed(tree, joined.carrier_start), placed(tree, joined.carrier_end), joined.fork_share);
    return on_chord - placed(tree, mix(joined.carrier_start, joined.carrier_end, joined.fork_share));
}

// Writes a tube. The layout is `INSTANCED_SEGMENT` of `vertex_layouts.rs`.
fn write_tube(at: u32, joined: JoinedTube, candidate: Candidate, value: f32) {
    let tree = expansion.near.tree;
    let tube = joined.tube;
    let end = tube.segment.end_and_radius.xyz;
    var start = placed(tree, tube_start(tube));
    var carrier = vec4u(0u);
    if tube.carrier.radius > 0.0 {
        let shift = fork_shift(joined);
        start += shift * f32(joined.starts_at_fork);
        let offset = placed(tree, tube.carrier.center) + shift - start;
        carrier.x = pack2x16float(offset.xy);
        carrier.y = pack2x16float(vec2f(offset.z, tube.carrier.radius * tree.scale));
        carrier.z = pack4x8snorm(compose(expansion.yaw, tube.carrier.rotation));
        carrier.w = tube.carrier.section;
    }

    let radii = widened_radii(candidate) * tree.scale;
    let circumference = max(PI * (candidate.radii.x + candidate.radii.y), 1e-9);
    let along = fract(joined.distance / circumference) + vec2f(0.0, min(tube_length(tube) / circumference, 1e4));
    let sky_value_random = vec4f(light_at(candidate.start).w, light_at(candidate.end).w, value, candidate.random);
    elements[at] = bitcast<vec4u>(vec4f(start, radii.x));
    elements[at + 1u] = bitcast<vec4u>(vec4f(placed(tree, end), radii.y));
    elements[at + 2u] = vec4u(pack_rotation(tube.segment.start_rotation), pack_rotation(tube.segment.end_rotation));
    elements[at + 3u] = vec4u(bitcast<vec3u>(vec3f(along, 0.0)), pack4x8unorm(sky_value_random));
    elements[at + 4u] = pack_draw(expansion.near.layers.w, tree.tint);

    // What `unpack_tube` reads.
    let bark_size = expansion.near.bark_size;
    let bark = vec2f(fract(joined.distance / bark_size), bark_size * tree.scale);
    elements[at + 5u] = carrier;
    let bow_cap_pace = pack4x8unorm(vec4f(tube.bow, f32(tube.has_end_cap), 0.0, 0.0)) | pack2x16float(vec2f(0.0, tube.bark_pace));
    elements[at + 6u] = vec4u(tube.section, bow_cap_pace, bitcast<vec2u>(bark));
}

// The tube that carries a trunk on underground, so that it leaves no gap on a slope. It mirrors `Tube::extension`.
fn root_under(trunk: Tube) -> Tube {
    let foot = trunk.segment.start_and_radius;
    let downward = rotate(trunk.segment.start_rotation, -UP);
    var root = trunk;
    root.segment.start_and_radius = vec4f(downward * ROOT_DEPTH, ROOT_FLARE) * foot.w;
    root.segment.end_and_radius = foot;
    root.segment.end_rotation = trunk.segment.start_rotation;
    root.section = lobes_at(trunk.section, 0.0);
    root.has_end_cap = false;
    return root;
}

// Counts or writes a segment, if the level draws it, and the root under it if it has one.
fn add_segment(part: PlacedPart, row: u32, slot: u32, joins_tubes: bool) {
    var joined: JoinedTube;
    joined.tube = lone_tube(part, row);
    joined.distance = segments[row].distance * part.frame.scale;
    let end = joined.tube.segment.end_and_radius.xyz;
    var candidate = Candidate(tube_radii(joined.tube), slot_random(slot).x, 0.5 / detail_at(end), vec3f(), vec3f());
    candidate.start = point_in(part.frame, segments[row].start);
    candidate.end = point_in(part.frame, segments[row].end);

    let is_on_terrain = dispatch.finest_cell > 0.0;
    let has_no_parent = attachment(row) == PART_ROOT && part.joint_row == NO_SEGMENT;
    let has_root = is_on_terrain && has_no_parent && all(tube_start(joined.tube) == vec3f(0.0)) && end.y > 0.0;
    for (var index = 0u; index <= u32(has_root); index++) {
        let is_root = index == 1u;
        if is_root {
            joined.tube = root_under(joined.tube);
            joined.distance = -tube_length(joined.tube);
            candidate.radii = tube_radii(joined.tube);
        }
        if !is_chosen(candidate, joined.tube) {
            continue;
        }
        let at = reserve_element(expansion.job, SEGMENT_WORDS);
        if at == NOWHERE {
            continue;
        }
        if joins_tubes && !is_root {
            joined = joined_tube(part, row);
        }
        write_tube(at, joined, candidate, segment_value(row));
    }
}

// Where few leaves stand for many, they grow, and shrink to nothing before they are left out.
fn leaf_growth(rank: f32, kept: f32) -> f32 {
    let fringe = min(0.3 * kept, 1.0 - kept) + 1e-6;
    return sqrt(saturate((kept - rank) / fringe) / (kept - fringe / 2.0));
}

// Counts or writes a leaf, if the level draws it. The layout is `INSTANCED_LEAF` of `vertex_layouts.rs`.
fn add_leaf(part: PlacedPart, row: u32, slot: u32) {
    // Steps of the golden ratio spread the leaves that thinning keeps evenly through the crown.
    let rank = f32((slot * GOLDEN_RATIO_STEP) >> 8u) / 16777216.0 * 0.999;
    let random = slot_random(slot);
    if rank >= leaf_share(expansion.near.detail) || random.y >= expansion.near.foliage {
        return;
    }
    let leaf = leaves[row];
    let stalk = point_in(part.frame, leaf.position);
    let moved_stalk = deformed(stalk);
    let size = leaf.size * part.frame.scale * leaf_size_at(stalk);
    let kept = leaf_share(detail_at(moved_stalk));
    let growth = leaf_growth(rank, kept);
    if rank >= kept || size == 0.0 || !may_be_seen(moved_stalk, size * (1.0 + growth)) {
        return;
    }
    let at = reserve_element(expansion.job, LEAF_WORDS);
    if at == NOWHERE {
        return;
    }

    // Its shape. It grows about its middle.
    let tree = expansion.near.tree;
    let rotation = compose(part.frame.rotation, unpack_rotation(leaf.rotation));
    let to_middle = rotate(rotation, UP) * size / 2.0;
    let position = placed(tree, moved_stalk) + turned(tree.turn, to_middle) * (1.0 - growth) * tree.scale;
    let light = light_at(stalk + to_middle);
    let outward_and_sky = vec4f(turned(tree.turn, light.xyz), light.w);
    let from_center = turned(tree.turn, normalize((stalk - tree.center) / tree.radii.xyx + 1e-6 * UP));

    // Its colour. All facets have the middle random number, so that those of a surface match.
    let organ = (leaf.value_organ_inherits >> 16u) & 0xffu;
    let own_number = select(u32(random.x * 256.0), 128u, organ == FACET);
    let tint = tree.tint * select(vec3f(1.0), expansion.near.leaf_color, organ == FACET);
    var value = unpack2x16unorm(leaf.value_organ_inherits).x;
    if leaf.value_organ_inherits >> 24u == 1u && part.joint_row != NO_SEGMENT {
        value = segment_value(part.joint_row);
    }

    elements[at] = bitcast<vec4u>(vec4f(position, size * growth * tree.scale));
    elements[at + 1u] = vec4u(pack_rotation(rotation), leaf.apex, pack2x16unorm(vec2f(rank, value)));
    elements[at + 2u] = vec4u(pack4x8snorm(outward_and_sky), organ | (own_number << 8u), pack4x8snorm(vec4f(from_center, 0.0)), 0u);
    elements[at + 3u] = pack_draw(expansion.near.layers[min(organ, 2u)], tint);
}

// Each thread takes an equal share of the job's slots.
@compute @workgroup_size(THREADS)
fn expand(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let job_index = dispatch.first_job + group.x;
    let job = jobs[job_index];
    start_expansion(job_index);
    // A level that thins its segments draws them too narrow to show a joint.
    let joins_tubes = writes && kind == SEGMENTS && !thins_segments();
    var min_radius = 0.0;
    if kind == SEGMENTS && !thins_segments() {
        min_radius = 0.5 * dispatch.segment_pixels.x / expansion.near.detail / thickness();
    }

    let share = (job.end - job.start + THREADS - 1u) / THREADS;
    var slot = job.start + thread * share;
    let end = select(min(slot + share, job.end), slot, is_skipped(job_index));
    while slot < end {
        let part = find_part(expansion.near.trunk, expansion.near.seed, slot, min_radius, joins_tubes);
        let count = min(part.row_count, end - slot);
        for (var index = 0u; index < count; index++) {
            if kind == SEGMENTS {
                add_segment(part.placed, part.first_row + index, slot + index, joins_tubes);
            } else {
                add_leaf(part.placed, part.first_row + index, slot + index);
            }
        }
        slot = part.next_slot;
    }
    finish_job(job_index, thread, select(LEAF_WORDS, SEGMENT_WORDS, kind == SEGMENTS));
}
