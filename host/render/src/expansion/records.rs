//! The records that the compute shaders read. The WGSL struct of the same name says what each field is.

use crate::shading::records::{TreeRecord, record};
use spinney_sdk::data::PackedDeformation;
use spinney_sdk::glam::{Vec2, Vec3, Vec4};

// In `job.wgsl`.

record!(DispatchUniform {
    frustum: [Vec4; 4],
    viewpoint: Vec4,
    eye: Vec3,
    focal: f32,
    tree_pixels: [f32; 2],
    stand_pixels: [f32; 2],
    segment_pixels: [f32; 2],
    max_distance: f32,
    thin_below: f32,
    max_detail: f32,
    typical_pixels: f32,
    finest_cell: f32,
    is_tinted: u32,
    first_variant: u32,
    variant_stride: u32,
    first_job: u32,
    padding: u32,
});

record!(Job {
    tree: u32,
    start: u32,
    end: u32
});

record!(Tally {
    count: u32,
    start: u32
});

// In `find_part.wgsl`.

record!(PartBranch {
    first_row: [u32; 2],
    row_count: [u32; 2],
    first_exit: u32,
    max_radius: f32,
});

record!(PartExit {
    position: Vec3,
    scale: f32,
    rotation: [i16; 4],
    first_slot: [u32; 2],
    first_branch: u32,
    branch_count: u32,
    segment: u32,
    padding: u32,
});

// In `part_tubes.wgsl`.

record!(PartSegment {
    start: Vec3,
    radii: [half::f16; 2],
    end: Vec3,
    distance: f32,
    rotations: [[i8; 4]; 2],
    section: u32,
    details: u32,
});

// In `expand_parts.wgsl`.

record!(PartLeaf {
    position: Vec3,
    size: f32,
    rotation: [i16; 4],
    apex: [u16; 2],
    value: u16,
    organ: u8,
    inherits_value: u8,
});

record!(NearTree {
    tree: TreeRecord,
    layers: Vec4,
    leaf_color: Vec3,
    leaf_width: f32,
    bark_normals: f32,
    leaf_size: f32,
    foliage: f32,
    sway: f32,
    pixels: f32,
    distance: f32,
    detail: f32,
    species: u32,
    trunk: u32,
    seed: u32,
    cover: f32,
    bark_size: f32,
    deformation: PackedDeformation,
});

// In `expand_sites.wgsl`.

record!(SiteTree {
    root: Vec3,
    scale: f32,
    yaw: u16,
    species: u16,
    lean: [i8; 2],
    variant: u8,
    slenderness: u8,
    tint: [half::f16; 3],
    random: u16,
});

record!(Shape {
    center: Vec3,
    layer: f32,
    radii: Vec2,
    variant_count: u32,
    reach: f32,
});
