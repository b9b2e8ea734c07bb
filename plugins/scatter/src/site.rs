//! Turns a place on the map into a site, with a height, a turn and a size.

use spinney_sdk::data::{Site, Terrain};
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::{Seed, bytemuck};

/// A site with its species.
#[derive(Clone, Copy)]
pub struct PlantedSite {
    pub site: Site,
    pub species: u16,
}

/// The attributes of a simulated tree.
#[derive(Clone, Copy, Default)]
pub struct TreeSize {
    /// In years.
    pub age: f32,
    /// In metres.
    pub height: f32,
    /// At 1.3 m, in metres.
    pub diameter: f32,
}

/// All that is known of a site.
#[derive(Clone, Copy)]
pub struct SiteRow {
    pub site: Site,
    pub species: u16,
    /// It is not used if the sites have no such attributes.
    pub size: TreeSize,
}

/// Makes the sites that a brush adds.
pub trait Planter: Sync {
    fn plant(&self, place: Vec2, species: u16) -> SiteRow;
}

pub struct SiteMaker<'a> {
    pub terrain: &'a Terrain,
    /// The largest share by which a tree is smaller or larger than its species.
    pub scale_spread: f32,
    pub seed: Seed,
}

impl SiteMaker<'_> {
    /// A site's seed comes from where it is, so that it stays the same when other sites come or go.
    #[inline]
    pub fn seed_at(&self, place: Vec2) -> Seed {
        self.seed.child(bytemuck::cast(place))
    }

    /// The site at `place`, with a random turn and a random size around `scale`.
    #[inline]
    pub fn site(&self, place: Vec2, scale: f32) -> Site {
        let seed = self.seed_at(place);
        let size_variation = 2.0 * seed.child(0).unit() - 1.0;
        Site {
            position: Vec3::new(place.x, self.terrain.height_at(place), place.y),
            yaw: 360.0 * seed.unit(),
            scale: scale * (1.0 + self.scale_spread * size_variation),
        }
    }
}

impl Planter for SiteMaker<'_> {
    fn plant(&self, place: Vec2, species: u16) -> SiteRow {
        SiteRow {
            site: self.site(place, 1.0),
            species,
            size: TreeSize::default(),
        }
    }
}
