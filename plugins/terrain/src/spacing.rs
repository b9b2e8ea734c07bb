//! How far apart a heightmap's samples are on the ground.

use spinney_sdk::glam::DVec2;

/// The equator's radius in metres, and the square of the eccentricity, in WGS 84.
const EARTH_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_38;
/// A cell with no unit that is smaller than this is more likely to be in degrees (1.2 minutes) than in metres.
const MAX_GUESSED_DEGREES: f64 = 0.02;

#[derive(Clone, Copy)]
pub struct Spacing {
    /// From one column to the next, and from one row to the next.
    pub metres: DVec2,
    /// What was assumed to get there, if anything.
    pub assumption: Option<&'static str>,
}

impl Spacing {
    pub fn of_metres(metres: DVec2) -> Self {
        Self {
            metres,
            assumption: None,
        }
    }

    /// A cell in degrees of longitude and latitude.
    pub fn of_degrees(cell: DVec2, latitude: f64) -> Self {
        let latitude = latitude.to_radians();
        let flattening = 1.0 - ECCENTRICITY_SQUARED * latitude.sin().powi(2);
        let parallel_radius = EARTH_RADIUS * latitude.cos() / flattening.sqrt();
        let meridian_radius = EARTH_RADIUS * (1.0 - ECCENTRICITY_SQUARED) / flattening.powf(1.5);
        Self::of_metres(cell.map(f64::to_radians) * DVec2::new(parallel_radius, meridian_radius))
    }

    /// A cell of Web Mercator, whose metres are true only at the equator.
    pub fn of_web_mercator(cell: DVec2, northing: f64) -> Self {
        Self::of_metres(cell / (northing / EARTH_RADIUS).cosh())
    }

    /// A cell whose file names no unit. `centre` is the middle of the map, if the file places it.
    pub fn of_unknown_unit(cell: DVec2, centre: Option<DVec2>) -> Self {
        let on_globe = centre.filter(|centre| centre.x.abs() <= 360.0 && centre.y.abs() < 90.0);
        match on_globe {
            Some(centre) if cell.max_element() < MAX_GUESSED_DEGREES => Self {
                assumption: Some("its cell size is taken to be in degrees"),
                ..Self::of_degrees(cell, centre.y)
            },
            _ => Self {
                metres: cell,
                assumption: Some("its cell size is taken to be in metres"),
            },
        }
    }
}
