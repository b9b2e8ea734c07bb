//! The steps that draw one view.

use crate::draw::steps::Step;
use crate::frame::views::ViewKey;

/// It holds no time and no picture, so it serves for as long as its view's key stays the same.
pub struct ViewPlan {
    pub key: ViewKey,
    /// For the camera, the ground comes last, because trees hide most of it.
    pub layers: Vec<LayerPlan>,
    /// The bind group for `DRAW_GROUP` of all the steps.
    pub uniforms: wgpu::BindGroup,
}

/// What one view draws of one layer, or of the ground.
pub struct LayerPlan {
    pub steps: Vec<Step>,
    /// The bind group for `FOREST_GROUP`.
    pub textures: wgpu::BindGroup,
    /// The height of its typical tree.
    pub tree_height: f32,
    /// How many trees are drawn segment by segment.
    pub expanded_trees: usize,
    /// How many trees are missing because the limit of elements was reached.
    pub left_out: usize,
}
