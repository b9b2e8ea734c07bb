//! What the time of year and its own nature do to a tree's leaves.

use spinney_scene::Season;
use spinney_sdk::data::{Palette, Site};
use spinney_sdk::glam::{FloatExt, Vec3};
use spinney_sdk::{Seed, bytemuck};

fn ramp(from: f32, to: f32, value: f32) -> f32 {
    f32::inverse_lerp(from, to, value).clamp(0.0, 1.0)
}

/// A site's own seed, which stays when other sites come or go.
#[inline]
pub fn seed(site: &Site) -> Seed {
    Seed(bytemuck::cast([site.position.x, site.position.z])).child(0)
}

/// Three numbers from -1 to 1 for a tree's colour: partly its own, and partly those of the stand around it, which has
/// trees of this `height`.
#[inline]
pub fn nature(site: &Site, height: f32) -> Vec3 {
    let wave = |phase: f32| {
        let t = 2.0 * (phase.abs() - phase.abs() as u32 as f32 - 0.5).abs();
        2.0 * t * t * (3.0 - 2.0 * t) - 1.0
    };
    let (x, z) = (site.position.x / height, site.position.z / height);
    let (near, far) = (
        wave(x / 13.0 + 0.4 * wave(z / 17.0)) * wave(z / 11.0 + 0.4 * wave(x / 19.0)),
        wave((x + z) / 61.0 + 0.3 * wave((x - z) / 47.0)),
    );
    0.65 * seed(site).in_cube()
        + Vec3::new(0.35 * far + 0.3 * near, 0.5 * near + 0.25 * far, 0.4 * near)
}

/// The share of a species' leaves that are on the tree.
pub fn foliage(palette: &Palette, Season(season): Season) -> f32 {
    let (out, fallen) = (0.7 + 0.3 * ramp(0.0, 0.6, season), ramp(2.1, 2.85, season));
    if palette.evergreen == 1 {
        1.0
    } else {
        out * (1.0 - fallen) + 0.7 * ramp(3.45, 4.0, season)
    }
}

/// The factor that takes the mean colour `leaf` of a species' leaves to that of a tree with these three numbers from
/// -1 to 1.
#[inline]
pub fn tint(palette: &Palette, leaf: Vec3, Season(season): Season, own: Vec3) -> Vec3 {
    let nature = (Vec3::ONE + Vec3::new(0.2, 0.06, -0.08) * own.x) * (1.0 + 0.24 * own.y);
    if palette.evergreen == 1 {
        return nature;
    }
    let fresh = Vec3::ONE.lerp(
        Vec3::new(1.7, 1.55, 1.0),
        ramp(0.8, 0.0, season) + ramp(3.0, 3.4, season),
    );
    let turned = ramp(1.4, 2.05, season + 0.2 * own.z) * ramp(3.4, 3.0, season);
    nature
        * fresh.lerp(
            palette.autumn * Vec3::new(1.0, 1.0 + 0.25 * own.x, 1.0) / leaf.max(Vec3::splat(0.004)),
            turned,
        )
}
