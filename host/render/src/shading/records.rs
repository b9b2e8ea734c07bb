//! The records that shaders read. They mirror the structs of `common.wgsl`, which says what each field is.

use spinney_sdk::bytemuck::Zeroable;
use spinney_sdk::glam::{Mat4, Vec2, Vec3, Vec4};

/// Declares a struct that can be copied to the GPU byte for byte.
macro_rules! record {
    ($name:ident { $($field:ident: $type:ty),+ $(,)? }) => {
        #[repr(C)]
        #[derive(Clone, Copy, PartialEq, spinney_sdk::bytemuck::Pod, spinney_sdk::bytemuck::Zeroable)]
        #[bytemuck(crate = "spinney_sdk::bytemuck")]
        pub struct $name { $(pub $field: $type,)+ }
    };
}
pub(crate) use record;

record!(ViewUniform {
    to_clip: Mat4,
    eye: Vec4,
    right: Vec3,
    fog_distance: f32,
    up: Vec3,
    focal: f32,
    forward: Vec3,
    time: f32,
    sun: Vec3,
    season: f32,
    chooser: Vec3,
    altitude: f32,
    wind: Vec2,
    ground_size: Vec2,
    ground_low: f32,
    tree_height: f32,
    split: f32,
    shows_reuse: f32,
});

record!(TreeRecord {
    root: Vec3,
    scale: f32,
    turn: Vec2,
    lean: Vec2,
    center: Vec3,
    layer: f32,
    radii: Vec2,
    fade: Vec2,
    tint: Vec3,
    random: f32,
});

record!(DrawUniform {
    tree: TreeRecord,
    layers: Vec4,
    marking: Vec4,
    bark_normals: f32,
    leaf_width: f32,
    kept: f32,
    reach: f32,
    leaf_color: Vec3,
    thinnest: f32,
    thickest: f32,
    padding: Vec3,
});

record!(SegmentRecord {
    ends: [Vec4; 2],
    rotations: [[i16; 4]; 2],
    along: [f32; 2],
    limit: f32,
    sky_reuse_random: [u8; 4],
    // `TubeAttributes` in `tube.wgsl`.
    carrier: CarrierRecord,
    section: u32,
    bow: u8,
    has_end_cap: u8,
    bark_pace: half::f16,
    bark_start: f32,
    bark_size: f32,
});

record!(CarrierRecord {
    offset_and_radius: [half::f16; 4],
    rotation: [i8; 4],
    section: u32,
});

record!(LeafRecord {
    position: Vec3,
    size: f32,
    rotation: [i16; 4],
    outward_and_sky: [i8; 4],
    apex_rank_reuse: [u16; 4],
    organ_and_random: [u8; 4],
});

// A square of ground: its least X and Z, its side, and its distance from the camera.
record!(CellRecord {
    corner: Vec2,
    side: f32,
    distance: f32
});

record!(CascadesUniform {
    to_map: [Mat4; 3],
    texels: Vec4
});

/// The `fade` of a tree that one level draws alone. It is a range that holds every dither value.
pub const NO_FADE: Vec2 = Vec2::new(0.0, 2.0);

impl DrawUniform {
    /// For a draw that belongs to no one tree.
    pub fn plain() -> Self {
        Self {
            tree: TreeRecord {
                fade: NO_FADE,
                ..TreeRecord::zeroed()
            },
            ..Self::zeroed()
        }
    }
}
