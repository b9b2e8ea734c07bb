// Culls sites, and writes a `WholeTree` for each tree that a level draws. `frame/whole_trees.rs` does the same on the
// processor.
#include "ground.wgsl"

// That of `frame/cull.rs`.
const RADIUS_MARGIN = 1.3;
// Those of `tree/individual.rs`.
const SLENDERNESS_STEPS = 127.0;
const MAX_LEAN = 0.5;
// A tree dissolves over this last share of its species' reach.
const LAST_STRETCH = 0.3;
// A tree's length in `elements`.
const TREE_WORDS = 5u;

struct SiteTree {
    root: vec3f,
    scale: f32,
    // 16 bits each: its yaw in turns, and its species.
    yaw_and_species: u32,
    // 8 bits each: its lean along X and Z, the baked tree that stands for it, and its slenderness.
    lean_variant_slenderness: u32,
    red_and_green: u32,
    blue_and_random: u32,
}

// The ellipsoid around a species' first tree, or around a baked tree.
struct Shape {
    center: vec3f,
    // Its layer in the atlas.
    layer: f32,
    radii: vec2f,
    // How many trees of its species are in that atlas.
    variant_count: u32,
    // The distance beyond which the renderer looks for no tree of the species.
    reach: f32,
}

@group(3) @binding(3) var<storage, read> sites: array<SiteTree>;
// One for each species, and then the baked trees of each atlas.
@group(3) @binding(4) var<storage, read> shapes: array<Shape>;

// The baked tree that stands for a tree, if the level has any.
fn drawn_shape(site: SiteTree, species: u32) -> Shape {
    if dispatch.variant_stride == 0u {
        return shapes[species];
    }
    let first = dispatch.first_variant + species * dispatch.variant_stride;
    let variant = extractBits(site.lean_variant_slenderness, 16u, 8u);
    return shapes[first + variant % max(shapes[first].variant_count, 1u)];
}

// The height at `place` of a grid whose squares have this side and are two triangles each.
fn height_on_grid(place: vec2f, side: f32) -> f32 {
    let square = floor(place / side);
    var weights = place / side - square;
    var third_corner = vec2f(0.0);
    if weights.x + weights.y > 1.0 {
        weights = 1.0 - weights.yx;
        third_corner = vec2f(1.0);
    }
    return ground_height((square + third_corner) * side) * (1.0 - weights.x - weights.y)
        + ground_height((square + vec2f(1.0, 0.0)) * side) * weights.x
        + ground_height((square + vec2f(0.0, 1.0)) * side) * weights.y;
}

// How far the ground as it is drawn lies above the true terrain. This mirrors `Ground::drawn_height`.
fn ground_error(place: vec2f) -> f32 {
    let ideal_side = max(distance(place, view.chooser.xz), view.altitude) / view.split;
    let ideal_scale = max(ideal_side / dispatch.finest_cell, 1.0);
    let scale = f32(1u << firstLeadingBit(u32(ideal_scale)));
    let square_side = scale * dispatch.finest_cell / GRID;
    var height = height_on_grid(place, square_side);

    let morph_start = 0.5 + 0.72 / view.split;
    let morph = (ideal_scale / scale / 2.0 - morph_start) / (1.0 - morph_start);
    if morph > 0.0 {
        height = mix(height, height_on_grid(place, 2.0 * square_side), morph);
    }
    return height - ground_height(place);
}

// Counts or writes a tree, if the level draws it.
fn add_tree(job: u32, site: SiteTree) {
    let species = site.yaw_and_species >> 16u;
    let extent = shapes[species];
    let center = site.root + vec3f(0.0, extent.center.y * site.scale, 0.0);
    let slenderness = f32(site.lean_variant_slenderness >> 24u) / SLENDERNESS_STEPS;
    let lean = MAX_LEAN * unpack4x8snorm(site.lean_variant_slenderness).xy;
    let radii = extent.radii * vec2f(slenderness, 1.0);
    let off_axis = length(extent.center.xz) + length(lean) * extent.center.y;
    let cull_radius = (RADIUS_MARGIN * max(radii.x, radii.y) + off_axis) * site.scale;
    let away = distance(dispatch.eye, center);
    let detail = min(dispatch.focal / away, dispatch.max_detail) * site.scale;
    var fade = level_fade(2.0 * sqrt(radii.x * radii.y) * detail, away);
    fade.y = min(fade.y, (1.0 - away / extent.reach) / LAST_STRETCH);

    // Far away only a share of the trees are drawn, enlarged so that they cover the same area.
    let random = f32(site.blue_and_random >> 16u) / 65536.0;
    var shrinkage = 1.0;
    if dispatch.thin_below > 0.0 {
        shrinkage = min(dispatch.typical_pixels / away / dispatch.thin_below, 1.0);
    }
    if fade.x >= fade.y || random > shrinkage * shrinkage || !is_in_view(center, cull_radius) {
        return;
    }
    let at = reserve_element(job, TREE_WORDS);
    if at == NOWHERE {
        return;
    }

    var root = site.root;
    if dispatch.finest_cell > 0.0 {
        root.y += ground_error(root.xz);
    }
    let yaw = 2.0 * PI * f32(site.yaw_and_species & 0xffffu) / 65536.0;
    let own_tint = vec3f(unpack2x16float(site.red_and_green), unpack2x16float(site.blue_and_random & 0xffffu).x);
    let tint = select(vec3f(1.0), own_tint, dispatch.is_tinted == 1u);
    let shape = drawn_shape(site, species);

    elements[at] = bitcast<vec4u>(vec4f(root, site.scale / shrinkage));
    elements[at + 1u] = bitcast<vec4u>(vec4f(cos(yaw), sin(yaw), lean));
    elements[at + 2u] = bitcast<vec4u>(vec4f(shape.center * vec3f(slenderness, 1.0, slenderness), shape.layer));
    elements[at + 3u] = bitcast<vec4u>(vec4f(shape.radii * vec2f(slenderness, 1.0), fade));
    elements[at + 4u] = bitcast<vec4u>(vec4f(tint, random));
}

// Each thread takes one site.
@compute @workgroup_size(THREADS)
fn expand(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let job_index = dispatch.first_job + group.x;
    let job = jobs[job_index];
    if job.start + thread < job.end && !is_skipped(job_index) {
        add_tree(job_index, sites[job.start + thread]);
    }
    finish_job(job_index, thread, TREE_WORDS);
}
