// What both expansions share. A workgroup does one job: it chooses the elements that one level draws of part of a tree,
// or of a run of sites. Each job is run twice, first to count its elements and then to write them.
// The structs mirror `records.rs`.
#include "common.wgsl"

const THREADS = 64u;
const NOWHERE = 0xffffffffu;
// `FADE_BAND` in `frame/cull.rs`.
const FADE_BAND = 1.1;

// Whether the elements are written, and not only counted.
override writes: bool = false;

// The level and the view that a dispatch's jobs are for.
struct DispatchUniform {
    // The sides of the view, with their normals facing in.
    frustum: array<vec4f, 4>,
    // The camera's position with w = 1, or for a shadow map the direction toward the sun with w = 0.
    viewpoint: vec4f,
    // The camera that distances are measured from, and its focal length in pixels, times the quality.
    eye: vec3f,
    focal: f32,
    // The level's fields of these names.
    tree_pixels: vec2f,
    stand_pixels: vec2f,
    segment_pixels: vec2f,
    max_distance: f32,
    thin_below: f32,
    // The most pixels for each metre that the view has a use for.
    max_detail: f32,
    // The size on screen of the forest's typical tree, a metre away.
    typical_pixels: f32,
    // The side of the smallest cell of ground, or 0 if the trees do not stand on a terrain.
    finest_cell: f32,
    // 1 if whole trees have their tint, and 0 if their colours are all in the atlas.
    is_tinted: u32,
    // The index in `shapes` of the level's first baked tree, and how many there are for each species.
    first_variant: u32,
    variant_stride: u32,
    // The job of workgroup 0.
    first_job: u32,
}

struct Job {
    // The index of its near tree, if it has one.
    tree: u32,
    // Its range of that tree's slots, or of the sites.
    start: u32,
    end: u32,
}

// What is known of a job once it has been counted.
struct Tally {
    count: u32,
    // Where its elements start in `elements`. The renderer fills this in.
    start: u32,
}

@group(1) @binding(0) var<uniform> dispatch: DispatchUniform;
@group(3) @binding(0) var<storage, read> jobs: array<Job>;
@group(3) @binding(1) var<storage, read_write> tallies: array<Tally>;
@group(3) @binding(2) var<storage, read_write> elements: array<vec4u>;

var<workgroup> element_count: atomic<u32>;

// Whether a job is to write, but has nothing to.
fn is_skipped(job: u32) -> bool {
    return writes && tallies[job].count == 0u;
}

// Counts one more element of a job. Returns where its `words` are to be written, or `NOWHERE`.
fn reserve_element(job: u32, words: u32) -> u32 {
    let index = atomicAdd(&element_count, 1u);
    if writes && index < tallies[job].count {
        return tallies[job].start + words * index;
    }
    return NOWHERE;
}

// Every thread calls this last.
//
// The shaders that count and write are compiled apart, so they may round differently and disagree about an element on
// the edge of a range. One too many is dropped, and the place of one too few is cleared.
fn finish_job(job: u32, thread: u32, words: u32) {
    workgroupBarrier();
    let count = atomicLoad(&element_count);
    if writes {
        let tally = tallies[job];
        for (var word = count * words + thread; word < tally.count * words; word += THREADS) {
            elements[tally.start + word] = vec4u(0u);
        }
    } else if thread == 0u {
        tallies[job].count = count;
    }
}

fn is_in_view(center: vec3f, radius: f32) -> bool {
    let point = vec4f(center, 1.0);
    let sides = dispatch.frustum;
    let depths = vec4f(dot(sides[0], point), dot(sides[1], point), dot(sides[2], point), dot(sides[3], point));
    return all(depths >= vec4f(-radius));
}

// How far `pixels` has crossed the fade band around `limit`, from 0 to 1.
fn share_past(pixels: f32, limit: f32) -> f32 {
    if limit == 0.0 {
        return 1.0;
    }
    return saturate((pixels / limit - 1.0 / FADE_BAND) / (FADE_BAND - 1.0 / FADE_BAND));
}

// The range of dither values at which the level draws a tree. It is empty if the level does not. This mirrors
// `VisibleTree::fade`.
fn level_fade(pixels: f32, distance: f32) -> vec2f {
    let stand_pixels = dispatch.typical_pixels / distance;
    let faded_out = max(share_past(pixels, dispatch.tree_pixels.y), share_past(stand_pixels, dispatch.stand_pixels.y));
    let faded_in = min(share_past(pixels, dispatch.tree_pixels.x), share_past(stand_pixels, dispatch.stand_pixels.x));
    if faded_out >= faded_in || distance >= dispatch.max_distance {
        return vec2f(0.0);
    }
    return vec2f(faded_out, select(faded_in, 2.0, faded_in == 1.0));
}
