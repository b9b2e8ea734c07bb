//! The part of a scene that only the renderer reads.

use super::value::{Fields, Value};
use crate::Diagnostic;
use spinney_sdk::glam::Vec3;

/// Cameras, light and air.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    /// The cameras by name, in the file's order. The first is the default.
    pub cameras: Vec<(String, Camera)>,
    /// The sun.
    pub sun: Sun,
    /// The haze.
    pub fog: Fog,
}

/// A point of view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// Where it is.
    pub position: Vec3,
    /// What it looks at.
    pub target: Vec3,
    /// Its vertical field of view in degrees.
    pub fov: f32,
}

impl Camera {
    /// The field of view of a camera that names none.
    pub const FOV: f32 = 45.0;
}

/// Where the light comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sun {
    /// Degrees from -Z toward +X.
    pub azimuth: f32,
    /// Degrees above the horizon.
    pub elevation: f32,
}

impl Default for Sun {
    fn default() -> Self {
        Self { azimuth: 115.0, elevation: 35.0 }
    }
}

/// How distance pales things.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fog {
    /// The metres of air that hide 63% of what is behind them.
    pub distance: f32,
}

impl Default for Fog {
    fn default() -> Self {
        Self { distance: 7000.0 }
    }
}

impl View {
    pub(super) fn parse(scene: &Fields) -> Result<Self, Diagnostic> {
        let mut view = Self::default();
        if let Some(cameras) = scene.get("cameras") {
            for entry in cameras.entries("{\"near\": Camera(position: (0, 2, 10), target: (0, 3, 0))}")? {
                view.cameras.push((entry.name.clone(), camera(&entry.value)?));
            }
        }
        if let Some(sun) = scene.get("sun") {
            let sun = sun.fields("Sun", &["azimuth", "elevation"])?;
            view.sun.azimuth = sun.number("azimuth", -360.0, 360.0)?.unwrap_or(view.sun.azimuth);
            view.sun.elevation = sun.number("elevation", 0.0, 90.0)?.unwrap_or(view.sun.elevation);
        }
        if let Some(fog) = scene.get("fog") {
            let fog = fog.fields("Fog", &["distance"])?;
            view.fog.distance = fog.number("distance", 1.0, 1e9)?.unwrap_or(view.fog.distance);
        }
        Ok(view)
    }
}

fn camera(value: &Value) -> Result<Camera, Diagnostic> {
    let fields = value.fields("Camera", &["position", "target", "fov"])?;
    let point = |name: &str, default: Vec3| match fields.get(name).map(|point| (point, point.items())) {
        None => Ok(default),
        Some((_, [x, y, z])) => {
            let [x, y, z] = [x, y, z].map(|part| part.number(name, -1e7, 1e7));
            Ok(Vec3::new(x? as f32, y? as f32, z? as f32))
        }
        Some((point, _)) => Err(point.expected(&format!("`(x, y, z)` for `{name}`"))),
    };
    let (position, target) = (point("position", Vec3::new(0.0, 2.0, 15.0))?, point("target", Vec3::ZERO)?);
    if position.distance(target) < 1e-4 {
        return Err(value.at.error("the camera's `position` and `target` are the same point"));
    }
    Ok(Camera { position, target, fov: fields.number("fov", 1.0, 150.0)?.unwrap_or(Camera::FOV) })
}
