//! The part of a scene that only the renderer reads.

use super::value::{Fields, Form, Value};
use crate::{Diagnostic, suggest};
use spinney_sdk::glam::Vec3;

/// Cameras, light and air.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    /// The cameras by name, in the file's order. The first is the default.
    pub cameras: Vec<(String, Camera)>,
    /// The tours by name.
    pub tours: Vec<(String, Tour)>,
    /// The sun.
    pub sun: Sun,
    /// The haze.
    pub fog: Fog,
    /// The wind.
    pub wind: Wind,
    /// The time of year.
    pub season: Season,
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
    /// Whether the heights of both points count from the ground under them.
    pub above_ground: bool,
}

impl Camera {
    /// The field of view of a camera that names none.
    pub const FOV: f32 = 45.0;

    /// A camera with the usual field of view.
    pub fn new(position: Vec3, target: Vec3) -> Self {
        Self {
            position,
            target,
            fov: Self::FOV,
            above_ground: false,
        }
    }
}

/// A smooth flight through cameras.
#[derive(Clone, Debug, PartialEq)]
pub struct Tour {
    /// The cameras, reached at even times: at least two.
    pub stops: Vec<Camera>,
    /// How long it takes.
    pub seconds: f32,
}

impl Tour {
    /// The camera at `time`, on a Catmull-Rom spline. `settle` gives a stop its true heights.
    pub fn at(&self, time: f32, settle: impl Fn(Camera) -> Camera) -> Camera {
        let last = self.stops.len() - 1;
        let along = (time / self.seconds).clamp(0.0, 1.0) * last as f32;
        let (leg, t) = (along as usize, along.fract());
        let weights = [
            -t * (1.0 - t).powi(2),
            2.0 + t * t * (3.0 * t - 5.0),
            t * (1.0 + t * (4.0 - 3.0 * t)),
            t * t * (t - 1.0),
        ];
        let mut camera = Camera {
            fov: 0.0,
            ..Camera::new(Vec3::ZERO, Vec3::ZERO)
        };
        for (tap, weight) in weights.into_iter().enumerate() {
            let stop = settle(self.stops[(leg + tap).saturating_sub(1).min(last)]);
            camera.position += stop.position * weight / 2.0;
            camera.target += stop.target * weight / 2.0;
            camera.fov += stop.fov * weight / 2.0;
        }
        Camera {
            fov: camera.fov.clamp(1.0, 150.0),
            ..camera
        }
    }
}

/// What moves the trees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wind {
    /// Metres a second.
    pub speed: f32,
    /// Where it blows to, in degrees from -Z toward +X.
    pub azimuth: f32,
}

/// The time of year, from 0 to 4: the index of one of [`Season::NAMES`], or between two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Season(pub f32);

impl Season {
    /// The seasons, in order.
    pub const NAMES: [&str; 4] = ["spring", "summer", "autumn", "winter"];
}

impl Default for Season {
    fn default() -> Self {
        Self(1.0)
    }
}

impl std::str::FromStr for Season {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let named = Self::NAMES
            .iter()
            .position(|name| name.eq_ignore_ascii_case(text))
            .map(|index| index as f32);
        let season = named
            .or(text.parse().ok())
            .filter(|season| (0.0..=4.0).contains(season));
        season.map(Self).ok_or_else(|| {
            format!(
                "a season is {}, or a number from 0 to 4",
                Self::NAMES.join(", ")
            )
        })
    }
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
        Self {
            azimuth: 108.0,
            elevation: 33.0,
        }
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
            for entry in
                cameras.entries("{\"near\": Camera(position: (0, 2, 10), target: (0, 3, 0))}")?
            {
                view.cameras
                    .push((entry.name.clone(), camera(&entry.value)?));
            }
        }
        if let Some(sun) = scene.get("sun") {
            let sun = sun.fields("Sun", &["azimuth", "elevation"])?;
            view.sun.azimuth = sun
                .number("azimuth", -360.0, 360.0)?
                .unwrap_or(view.sun.azimuth);
            view.sun.elevation = sun
                .number("elevation", 0.0, 90.0)?
                .unwrap_or(view.sun.elevation);
        }
        if let Some(fog) = scene.get("fog") {
            let fog = fog.fields("Fog", &["distance"])?;
            view.fog.distance = fog
                .number("distance", 1.0, 1e9)?
                .unwrap_or(view.fog.distance);
        }
        if let Some(wind) = scene.get("wind") {
            let wind = wind.fields("Wind", &["speed", "azimuth"])?;
            view.wind.speed = wind.number("speed", 0.0, 40.0)?.unwrap_or(5.0);
            view.wind.azimuth = wind.number("azimuth", -360.0, 360.0)?.unwrap_or(90.0);
        }
        if let Some(season) = scene.get("season") {
            let text = if let Form::Text(text) = &season.form {
                text
            } else {
                season.at.text()
            };
            view.season = text
                .parse()
                .map_err(|reason: String| season.at.error(reason))?;
        }
        if let Some(tours) = scene.get("tours") {
            for entry in
                tours.entries("{\"flight\": Tour(cameras: [\"near\", \"far\"], seconds: 20)}")?
            {
                view.tours
                    .push((entry.name.clone(), view.tour(&entry.value)?));
            }
        }
        Ok(view)
    }

    fn tour(&self, value: &Value) -> Result<Tour, Diagnostic> {
        let fields = value.fields("Tour", &["cameras", "seconds"])?;
        let stop = |stop: &Value| match &stop.form {
            Form::Text(name) => self
                .cameras
                .iter()
                .find(|camera| camera.0 == *name)
                .map(|camera| camera.1)
                .ok_or_else(|| {
                    let help = suggest(name, self.cameras.iter().map(|camera| camera.0.as_str()));
                    stop.at
                        .error(format!("the scene has no camera `{name}`"))
                        .help(help)
                }),
            _ => camera(stop),
        };
        let stops: Vec<Camera> = fields
            .get("cameras")
            .map_or(&[][..], Value::items)
            .iter()
            .map(stop)
            .collect::<Result<_, _>>()?;
        if stops.len() < 2 {
            return Err(value.at.error("a tour needs at least two `cameras`"));
        }
        Ok(Tour {
            seconds: fields
                .number("seconds", 0.01, 1e6)?
                .unwrap_or(5.0 * (stops.len() - 1) as f32),
            stops,
        })
    }
}

fn camera(value: &Value) -> Result<Camera, Diagnostic> {
    let fields = value.fields("Camera", &["position", "target", "fov", "above_ground"])?;
    let point =
        |name: &str, default: Vec3| match fields.get(name).map(|point| (point, point.items())) {
            None => Ok(default),
            Some((_, [x, y, z])) => {
                let [x, y, z] = [x, y, z].map(|part| part.number(name, -1e7, 1e7));
                Ok(Vec3::new(x? as f32, y? as f32, z? as f32))
            }
            Some((point, _)) => Err(point.expected(&format!("`(x, y, z)` for `{name}`"))),
        };
    let (position, target) = (
        point("position", Vec3::new(0.0, 2.0, 15.0))?,
        point("target", Vec3::ZERO)?,
    );
    if position.distance(target) < 1e-4 {
        return Err(value
            .at
            .error("the camera's `position` and `target` are the same point"));
    }
    let flag = |flag: &Value| {
        flag.at
            .text()
            .parse()
            .map_err(|_| flag.expected("`true` or `false`"))
    };
    let above_ground = fields.get("above_ground").map_or(Ok(false), flag)?;
    Ok(Camera {
        position,
        target,
        fov: fields.number("fov", 1.0, 150.0)?.unwrap_or(Camera::FOV),
        above_ground,
    })
}
