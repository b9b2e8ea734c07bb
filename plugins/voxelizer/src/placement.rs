//! Whether a mesh has the size and the place of a crown. One in other units, or in a map's
//! coordinates, has not.

use spinney_sdk::Error;
use spinney_sdk::data::Mesh;
use spinney_sdk::glam::Vec3;

/// No tree is taller or wider than this, in metres.
const LARGEST: f32 = 120.0;
/// Even a seedling's crown is larger than this, in metres.
const SMALLEST: f32 = 0.05;
/// The share of its height that a crown may have below the ground.
const MOST_BURIED: f32 = 0.1;
/// How far a crown may lie to the side of the root, and how far above it, in multiples of its own
/// size.
const MOST_ASIDE: f32 = 2.0;
const MOST_ABOVE: f32 = 10.0;

/// A note on all that is unlikely about `mesh` as a crown, if anything is.
pub fn note(mesh: &Mesh) -> Option<Error> {
    if mesh.triangles.is_empty() {
        return None;
    }
    let (min, max) = mesh.bounds();
    let extent = max - min;
    let size = extent.max_element();
    let nearest = Vec3::ZERO.clamp(min, max);
    let mut findings = Vec::new();

    // Its size.
    if size > LARGEST {
        findings.push(format!("measures {size:.0} m"));
    } else if size < SMALLEST && size > 0.0 {
        findings.push(format!("measures only {:.2} mm", 1000.0 * size));
    }

    // Its place.
    let aside = nearest.with_y(0.0).length() > (MOST_ASIDE * size).min(LARGEST);
    let above = nearest.y > (MOST_ABOVE * size).min(LARGEST);
    if aside || above {
        findings.push(format!(
            "lies {:.1} m from the origin, where the trunk starts",
            nearest.length()
        ));
    }
    if min.y < -MOST_BURIED * extent.y {
        findings.push(format!("reaches {:.2} m below the ground", -min.y));
    }

    if findings.is_empty() {
        return None;
    }
    let help = "that scales a mesh and centres it over the origin, and `base` then lifts it";
    let message = format!(
        "the crown {}; check the mesh's `height`",
        findings.join(" and ")
    );
    Some(Error::new(message).help(help).parameter("mesh"))
}
