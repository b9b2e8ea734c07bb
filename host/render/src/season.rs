//! What the time of year and its own nature do to a tree's leaves.

use spinney_engine::scene::Season;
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

/// The share of a species' leaves that are on the tree.
pub fn foliage(palette: &Palette, Season(season): Season) -> f32 {
    let (out, fallen) = (0.7 + 0.3 * ramp(0.0, 0.6, season), ramp(2.1, 2.85, season));
    if palette.evergreen == 1 { 1.0 } else { out * (1.0 - fallen) + 0.7 * ramp(3.45, 4.0, season) }
}

/// The factor that takes the mean colour `leaf` of a species' leaves to that of a tree with these three numbers from
/// -1 to 1.
#[inline]
pub fn tint(palette: &Palette, leaf: Vec3, Season(season): Season, own: Vec3) -> Vec3 {
    let nature = (Vec3::ONE + Vec3::new(0.2, 0.05, -0.1) * own.x) * (1.0 + 0.16 * own.y);
    if palette.evergreen == 1 {
        return nature;
    }
    let fresh = Vec3::ONE.lerp(Vec3::new(1.7, 1.55, 1.0), ramp(0.8, 0.0, season) + ramp(3.0, 3.4, season));
    let turned = ramp(1.4, 2.05, season + 0.2 * own.z) * ramp(3.4, 3.0, season);
    nature * fresh.lerp(palette.autumn * Vec3::new(1.0, 1.0 + 0.25 * own.x, 1.0) / leaf.max(Vec3::splat(0.004)), turned)
}
