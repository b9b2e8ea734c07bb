//! The part of a scene that only the renderer reads.

use crate::diagnostic::{Diagnostic, suggest};
use crate::value::{Fields, Form, Value};
use spinney_sdk::glam::Vec3;

/// The narrowest and the widest field of view, in degrees.
const MIN_FOV: f32 = 1.0;
const MAX_FOV: f32 = 150.0;
/// The farthest that a camera may be from the origin along an axis, in metres.
const MAX_COORDINATE: f64 = 1e7;
/// How long a tour takes from one camera to the next, unless it says.
const SECONDS_PER_LEG: f32 = 5.0;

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
    /// The camera at `time`, on a Catmull-Rom spline. `settle` turns a stop's heights above ground into true ones.
    pub fn at(&self, time: f32, settle: impl Fn(Camera) -> Camera) -> Camera {
        let last = self.stops.len() - 1;
        let legs_done = (time / self.seconds).clamp(0.0, 1.0) * last as f32;
        let leg = legs_done as usize;

        // A blend of four stops, from the one before the leg's start on. The first and the last stop repeat.
        let mut camera = Camera::new(Vec3::ZERO, Vec3::ZERO);
        let mut fov = 0.0;
        for (offset, weight) in catmull_rom_weights(legs_done.fract())
            .into_iter()
            .enumerate()
        {
            let index = (leg + offset).saturating_sub(1).min(last);
            let stop = settle(self.stops[index]);
            camera.position += stop.position * weight;
            camera.target += stop.target * weight;
            fov += stop.fov * weight;
        }
        camera.fov = fov.clamp(MIN_FOV, MAX_FOV);
        camera
    }
}

/// The weights of four points for the place `t` of the way from the second to the third.
fn catmull_rom_weights(t: f32) -> [f32; 4] {
    let doubled = [
        -t * (1.0 - t).powi(2),
        2.0 + t * t * (3.0 * t - 5.0),
        t * (1.0 + t * (4.0 - 3.0 * t)),
        t * t * (t - 1.0),
    ];
    doubled.map(|weight| weight / 2.0)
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
    /// The camera with this name.
    pub fn camera(&self, name: &str) -> Option<Camera> {
        let (_, camera) = self.cameras.iter().find(|(known, _)| known == name)?;
        Some(*camera)
    }

    /// The scene's first camera, which is its default.
    pub fn first_camera(&self) -> Option<Camera> {
        self.cameras.first().map(|(_, camera)| *camera)
    }

    /// The names of the cameras.
    pub fn camera_names(&self) -> impl Iterator<Item = &str> {
        self.cameras.iter().map(|(name, _)| name.as_str())
    }

    /// The tour with this name.
    pub fn tour(&self, name: &str) -> Option<&Tour> {
        let (_, tour) = self.tours.iter().find(|(known, _)| known == name)?;
        Some(tour)
    }

    pub(crate) fn parse(scene: &Fields) -> Result<Self, Diagnostic> {
        let mut view = Self::default();
        if let Some(cameras) = scene.get("cameras") {
            for entry in
                cameras.entries("{\"near\": Camera(position: (0, 2, 10), target: (0, 3, 0))}")?
            {
                view.cameras
                    .push((entry.name.clone(), parse_camera(&entry.value)?));
            }
        }
        if let Some(sun) = scene.get("sun") {
            view.sun = parse_sun(sun)?;
        }
        if let Some(fog) = scene.get("fog") {
            view.fog = parse_fog(fog)?;
        }
        if let Some(wind) = scene.get("wind") {
            view.wind = parse_wind(wind)?;
        }
        if let Some(season) = scene.get("season") {
            view.season = parse_season(season)?;
        }
        if let Some(tours) = scene.get("tours") {
            for entry in
                tours.entries("{\"flight\": Tour(cameras: [\"near\", \"far\"], seconds: 20)}")?
            {
                view.tours
                    .push((entry.name.clone(), view.parse_tour(&entry.value)?));
            }
        }
        Ok(view)
    }

    fn parse_tour(&self, value: &Value) -> Result<Tour, Diagnostic> {
        let fields = value.fields("Tour", &["cameras", "seconds"])?;
        let mut stops = Vec::new();
        for stop in fields.get("cameras").map_or(&[][..], Value::items) {
            stops.push(self.parse_stop(stop)?);
        }
        if stops.len() < 2 {
            return Err(value.at.error("a tour needs at least two `cameras`"));
        }
        let usual_seconds = SECONDS_PER_LEG * (stops.len() - 1) as f32;
        let seconds = fields
            .number("seconds", 0.01, 1e6)?
            .unwrap_or(usual_seconds);
        Ok(Tour { stops, seconds })
    }

    /// A stop of a tour is a camera, or the name of one.
    fn parse_stop(&self, stop: &Value) -> Result<Camera, Diagnostic> {
        let Form::Text(name) = &stop.form else {
            return parse_camera(stop);
        };
        self.camera(name).ok_or_else(|| {
            let error = stop.at.error(format!("the scene has no camera `{name}`"));
            error.help(suggest(name, self.camera_names()))
        })
    }
}

fn parse_sun(value: &Value) -> Result<Sun, Diagnostic> {
    let fields = value.fields("Sun", &["azimuth", "elevation"])?;
    let usual = Sun::default();
    Ok(Sun {
        azimuth: fields
            .number("azimuth", -360.0, 360.0)?
            .unwrap_or(usual.azimuth),
        elevation: fields
            .number("elevation", 0.0, 90.0)?
            .unwrap_or(usual.elevation),
    })
}

fn parse_fog(value: &Value) -> Result<Fog, Diagnostic> {
    let fields = value.fields("Fog", &["distance"])?;
    let distance = fields.number("distance", 1.0, 1e9)?;
    Ok(distance.map_or(Fog::default(), |distance| Fog { distance }))
}

fn parse_wind(value: &Value) -> Result<Wind, Diagnostic> {
    /// What a bare `Wind()` means.
    const BREEZE: Wind = Wind {
        speed: 5.0,
        azimuth: 90.0,
    };
    let fields = value.fields("Wind", &["speed", "azimuth"])?;
    Ok(Wind {
        speed: fields.number("speed", 0.0, 40.0)?.unwrap_or(BREEZE.speed),
        azimuth: fields
            .number("azimuth", -360.0, 360.0)?
            .unwrap_or(BREEZE.azimuth),
    })
}

fn parse_season(value: &Value) -> Result<Season, Diagnostic> {
    let text = match &value.form {
        Form::Text(text) => text,
        _ => value.at.text(),
    };
    text.parse()
        .map_err(|reason: String| value.at.error(reason))
}

fn parse_camera(value: &Value) -> Result<Camera, Diagnostic> {
    const USUAL_POSITION: Vec3 = Vec3::new(0.0, 2.0, 15.0);
    /// A shorter line of sight has no direction.
    const MIN_DISTANCE: f32 = 1e-4;

    let fields = value.fields("Camera", &["position", "target", "fov", "above_ground"])?;
    let position = parse_point(&fields, "position")?.unwrap_or(USUAL_POSITION);
    let target = parse_point(&fields, "target")?.unwrap_or(Vec3::ZERO);
    if position.distance(target) < MIN_DISTANCE {
        return Err(value
            .at
            .error("the camera's `position` and `target` are the same point"));
    }
    let above_ground = match fields.get("above_ground") {
        Some(flag) => flag
            .at
            .text()
            .parse()
            .map_err(|_| flag.expected("`true` or `false`"))?,
        None => false,
    };
    let fov = fields
        .number("fov", MIN_FOV.into(), MAX_FOV.into())?
        .unwrap_or(Camera::FOV);
    Ok(Camera {
        position,
        target,
        fov,
        above_ground,
    })
}

fn parse_point(fields: &Fields, name: &str) -> Result<Option<Vec3>, Diagnostic> {
    let Some(point) = fields.get(name) else {
        return Ok(None);
    };
    let [x, y, z] = point.items() else {
        return Err(point.expected(&format!("`(x, y, z)` for `{name}`")));
    };
    let coordinate = |value: &Value| value.number(name, -MAX_COORDINATE, MAX_COORDINATE);
    Ok(Some(Vec3::new(
        coordinate(x)? as f32,
        coordinate(y)? as f32,
        coordinate(z)? as f32,
    )))
}
