//! What GeoTIFF's and GDAL's tags say of a TIFF.

use crate::grid::Grid;
use crate::spacing::Spacing;
use spinney_sdk::glam::DVec2;
use spinney_sdk::{Error, Result};
use std::io::{Read, Seek};
use tiff::decoder::Decoder;
use tiff::tags::Tag;

const GDAL_METADATA: Tag = Tag::Unknown(42112);

/// Keys of the GeoKey directory.
const MODEL_TYPE: u16 = 1024;
const PROJECTION: u16 = 3072;
const LINEAR_UNIT: u16 = 3076;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;

/// Their values, which are EPSG's codes.
const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const WEB_MERCATOR: u16 = 3857;
const METRE: u16 = 9001;
const FOOT: u16 = 9002;
const SURVEY_FOOT: u16 = 9003;
/// NGVD29 and NAVD88 in US survey feet, and NAVD88 in feet.
const VERTICAL_SYSTEMS_IN_FEET: [u16; 3] = [5702, 6360, 8228];

const METRES_IN_A_FOOT: f64 = 0.3048;
const METRES_IN_A_SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// Each is empty if the file lacks it.
pub struct GeoTags {
    pixel_scale: Vec<f64>,
    tie_point: Vec<f64>,
    transformation: Vec<f64>,
    keys: Vec<u16>,
    no_data: String,
    metadata: String,
}

impl GeoTags {
    pub fn read(decoder: &mut Decoder<impl Read + Seek>) -> Self {
        let mut numbers = |tag| decoder.get_tag_f64_vec(tag).unwrap_or_default();
        let pixel_scale = numbers(Tag::ModelPixelScaleTag);
        let tie_point = numbers(Tag::ModelTiepointTag);
        let transformation = numbers(Tag::ModelTransformationTag);
        let keys = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag);
        let mut text = |tag| decoder.get_tag_ascii_string(tag).unwrap_or_default();
        Self {
            pixel_scale,
            tie_point,
            transformation,
            keys: keys.unwrap_or_default(),
            no_data: text(Tag::GdalNodata),
            metadata: text(GDAL_METADATA),
        }
    }

    /// Whether the file is a map, rather than a picture.
    pub fn is_map(&self) -> bool {
        !(self.pixel_scale.is_empty()
            && self.tie_point.is_empty()
            && self.transformation.is_empty()
            && self.keys.is_empty()
            && self.no_data.is_empty())
    }

    /// The number that marks a missing sample. An error is a warning of a tag that is no number.
    pub fn no_data(&self) -> Result<Option<f64>> {
        let text = self.no_data.trim();
        if text.is_empty() {
            Ok(None)
        } else if text.contains('#') {
            // Old Windows programs write `1.#QNAN` and `-1.#INF`.
            Ok(Some(f64::NAN))
        } else if let Ok(number) = text.replace(',', ".").parse() {
            Ok(Some(number))
        } else {
            let message = format!("has the no-data value {text:.24?}, which is not a number");
            Err(Error::new(message).help("`no_data` sets it"))
        }
    }

    /// Gives `grid` its spacing, and the unit of its values.
    pub fn describe(&self, grid: &mut Grid) {
        let samples = DVec2::new(grid.columns as f64, grid.rows() as f64);
        grid.spacing = self.spacing(samples);

        let number = |role| self.item(role).and_then(|text| text.parse().ok());
        let unit = self.vertical_unit();
        grid.scale = number("scale").unwrap_or(1.0) * unit.unwrap_or(1.0);
        grid.offset = number("offset").unwrap_or(0.0) * unit.unwrap_or(1.0);

        let is_in_feet = matches!(self.key(LINEAR_UNIT), Some(FOOT | SURVEY_FOOT));
        if let Some(spacing) = &mut grid.spacing
            && is_in_feet
            && unit.is_none()
        {
            spacing.assumption = Some("its heights are taken to be in feet, as its cells are");
            grid.scale *= METRES_IN_A_FOOT;
            grid.offset *= METRES_IN_A_FOOT;
        }
    }

    fn spacing(&self, samples: DVec2) -> Option<Spacing> {
        let cell;
        let mut centre = None;
        if let [width, height, ..] = self.pixel_scale[..] {
            cell = DVec2::new(width, height).abs();
            if let [column, row, _, x, y, ..] = self.tie_point[..] {
                let to_centre = samples / 2.0 - DVec2::new(column, row);
                centre = Some(DVec2::new(x, y) + to_centre * DVec2::new(width, -height));
            }
        } else if let [a, b, _, x, c, d, _, y, ..] = self.transformation[..] {
            let along_row = DVec2::new(a, c);
            let along_column = DVec2::new(b, d);
            cell = DVec2::new(along_row.length(), along_column.length());
            let to_centre = (along_row * samples.x + along_column * samples.y) / 2.0;
            centre = Some(DVec2::new(x, y) + to_centre);
        } else {
            return None;
        }

        let unit = self.key(LINEAR_UNIT).and_then(metres_in);
        Some(match (self.key(MODEL_TYPE), unit) {
            (Some(GEOGRAPHIC), _) => Spacing::of_degrees(cell, centre?.y),
            _ if self.key(PROJECTION) == Some(WEB_MERCATOR) => {
                Spacing::of_web_mercator(cell, centre?.y)
            }
            (_, Some(unit)) => Spacing::of_metres(cell * unit),
            (Some(PROJECTED), None) => Spacing::of_unknown_unit(cell, None),
            _ => Spacing::of_unknown_unit(cell, centre),
        })
    }

    /// In metres, if the file names it.
    fn vertical_unit(&self) -> Option<f64> {
        let named = match self.item("unittype").map(str::to_lowercase).as_deref() {
            Some("m" | "metre" | "meter" | "metres" | "meters") => Some(1.0),
            Some("ft" | "foot" | "feet") => Some(METRES_IN_A_FOOT),
            Some("us survey foot" | "ftus") => Some(METRES_IN_A_SURVEY_FOOT),
            Some("dm") => Some(0.1),
            Some("cm") => Some(0.01),
            Some("mm") => Some(0.001),
            _ => None,
        };
        let of_system = self.key(VERTICAL_SYSTEM).map(|system| {
            if VERTICAL_SYSTEMS_IN_FEET.contains(&system) {
                METRES_IN_A_FOOT
            } else {
                1.0
            }
        });
        let of_key = self.key(VERTICAL_UNIT).and_then(metres_in);
        named.or(of_key).or(of_system)
    }

    /// After a header, the directory has four numbers for each key. A 0 as the second means that the last is its value.
    fn key(&self, key: u16) -> Option<u16> {
        let entries = self.keys.as_chunks::<4>().0;
        let entry = entries
            .iter()
            .skip(1)
            .find(|entry| entry[..2] == [key, 0])?;
        Some(entry[3])
    }

    /// The text of GDAL's `<Item sample="0" role="...">`, which is about the first band.
    fn item(&self, role: &str) -> Option<&str> {
        let role = format!("role=\"{role}\"");
        self.metadata.split("<Item").find_map(|item| {
            let (attributes, rest) = item.split_once('>')?;
            let text = rest.split('<').next()?;
            (attributes.contains(&role) && attributes.contains("sample=\"0\"")).then(|| text.trim())
        })
    }
}

fn metres_in(unit: u16) -> Option<f64> {
    match unit {
        METRE => Some(1.0),
        FOOT => Some(METRES_IN_A_FOOT),
        SURVEY_FOOT => Some(METRES_IN_A_SURVEY_FOOT),
        _ => None,
    }
}
