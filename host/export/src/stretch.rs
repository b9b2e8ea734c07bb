//! Places instances so that they have the height, width and lean of a deformed tree.
//!
//! An instance can be scaled along its own axes and turned, but not sheared. So a lean is a turn.

use spinney_sdk::data::{Frame, Outline, Parts, Placed, Site};
use spinney_sdk::glam::{Quat, Vec3};

/// Where one instance stands.
#[derive(Clone, Copy)]
pub struct Stretched {
    pub frame: Frame,
    /// A further factor on its X and Z.
    pub width: f32,
}

impl Stretched {
    fn point(&self, point: Vec3) -> Vec3 {
        self.frame
            .point(point * Vec3::new(self.width, 1.0, self.width))
    }
}

/// The instance on `site` of a mesh with the outline `own`, for a tree with the outline `wanted`.
pub fn whole_tree(site: &Site, own: Outline, wanted: Outline) -> Stretched {
    let mut frame = site.frame();
    if own == wanted {
        return Stretched { frame, width: 1.0 };
    }
    let axis = Vec3::new(wanted.lean.x, 1.0, wanted.lean.y);
    let height = axis.length() * wanted.height / own.height;
    let tilt = Quat::from_rotation_arc(Vec3::Y, axis.normalize());
    frame = frame.frame(&Frame::new(tilt, Vec3::ZERO, height));
    Stretched {
        frame,
        width: wanted.width / own.width.max(f32::EPSILON) / height,
    }
}

/// The instances on `site` of the parts of a tree with this `outline`. `placed` are its parts at the origin, as an
/// assembler lists them.
///
/// The trunk's part is stretched. Each branch on it is then turned and scaled as a whole, so that no joint opens.
pub fn parts(placed: &[Placed], parts: &Parts, site: &Site, outline: Outline) -> Vec<Stretched> {
    let trunk = whole_tree(site, Outline::UNCHANGED, outline);
    let mut stretched = vec![trunk];
    // What moves each part from the origin to its place. A part's children follow those of the parts before it.
    let mut moves = vec![trunk.frame];
    for (index, parent) in placed.iter().enumerate() {
        for _ in parts.get(parent.part as usize).exits {
            let own = placed[moves.len()].frame;
            let is_on_stretched_trunk = index == 0 && trunk.width != 1.0;
            let movement = if is_on_stretched_trunk {
                move_with_trunk(&own, parts, placed[moves.len()].part, &trunk)
            } else {
                moves[index]
            };
            moves.push(movement);
            stretched.push(Stretched {
                frame: movement.frame(&own),
                width: 1.0,
            });
        }
    }
    stretched
}

/// The move that takes both ends of a branch's first part, which is at `own`, to where the `trunk` would.
fn move_with_trunk(own: &Frame, parts: &Parts, part: u32, trunk: &Stretched) -> Frame {
    let ends = parts
        .get(part as usize)
        .segments
        .iter()
        .map(|segment| segment.end);
    let farthest = ends.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
    let tip = own.point(farthest.filter(|&end| end != Vec3::ZERO).unwrap_or(Vec3::Y));

    let start = trunk.point(own.position);
    let before = trunk.frame.quat() * (tip - own.position);
    let after = trunk.point(tip) - start;
    let turn = Quat::from_rotation_arc(before.normalize_or(Vec3::Y), after.normalize_or(Vec3::Y));
    let rotation = turn * trunk.frame.quat();
    let scale = after.length() / before.length().max(f32::MIN_POSITIVE);
    Frame::new(rotation, start - rotation * own.position * scale, scale)
}
