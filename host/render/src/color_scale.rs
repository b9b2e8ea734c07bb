//! The colours that stand for the values of an attribute.

use spinney_scene::Diagnostic;
use spinney_sdk::data::{Attributes, Layers};
use spinney_sdk::glam::Vec3;
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// Evenly spaced sRGB samples of viridis (van der Walt and Smith, 2015), whose lightness rises steadily.
/// `attribute.wgsl` has the same.
const RAMP_STOPS: [u32; 9] = [
    0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725,
];
/// The sRGB colour of whatever has no value.
pub const NO_VALUE_COLOR: [u8; 3] = [140; 3];
/// The last index of the table of linear colours, which saves three `powf`s for each tree.
const TABLE_STEPS: usize = 255;

/// The sRGB colour at a `position` on the ramp, from 0 for the least value to 1 for the greatest.
/// NaN gives [`NO_VALUE_COLOR`].
pub fn color_ramp(position: f32) -> [u8; 3] {
    if position.is_nan() {
        return NO_VALUE_COLOR;
    }
    let stop = |index: usize| {
        let [_, red, green, blue] = RAMP_STOPS[index].to_be_bytes();
        Vec3::new(red.into(), green.into(), blue.into())
    };
    let scaled = position.clamp(0.0, 1.0) * (RAMP_STOPS.len() - 1) as f32;
    let below = (scaled as usize).min(RAMP_STOPS.len() - 2);
    let color = stop(below).lerp(stop(below + 1), scaled - below as f32);
    color.round().to_array().map(|channel| channel as u8)
}

/// [`color_ramp`] in linear light.
#[inline]
pub(crate) fn linear_ramp(position: f32) -> Vec3 {
    static NO_VALUE: LazyLock<Vec3> = LazyLock::new(|| to_linear(NO_VALUE_COLOR));
    static TABLE: LazyLock<[Vec3; TABLE_STEPS + 1]> = LazyLock::new(|| {
        std::array::from_fn(|step| to_linear(color_ramp(step as f32 / TABLE_STEPS as f32)))
    });

    if position.is_nan() {
        return *NO_VALUE;
    }
    TABLE[(position.clamp(0.0, 1.0) * TABLE_STEPS as f32 + 0.5) as usize]
}

/// Undoes sRGB's transfer function.
fn to_linear(color: [u8; 3]) -> Vec3 {
    Vec3::from(color.map(|byte| {
        let encoded = f32::from(byte) / 255.0;
        if encoded <= 0.04045 {
            encoded / 12.92
        } else {
            ((encoded + 0.055) / 1.055).powf(2.4)
        }
    }))
}

/// An attribute, and the values at the two ends of the ramp.
#[derive(Clone, Debug, PartialEq)]
pub struct ColorScale {
    attribute: String,
    range: Option<[f32; 2]>,
}

impl ColorScale {
    /// The scale that spans an attribute's values in all of `pictures`. It is an error if none of them
    /// has the attribute.
    pub fn of(attribute: &str, pictures: &[Layers]) -> Result<Self, Diagnostic> {
        let names = attribute_names(pictures);
        if !names.iter().any(|name| name == attribute) {
            return Err(unknown_attribute(attribute, &names));
        }

        let mut least = f32::INFINITY;
        let mut greatest = f32::NEG_INFINITY;
        for values in attribute_lists(pictures).filter_map(|list| list.get(attribute)) {
            // `min` and `max` pass over NaN.
            least = values.iter().copied().fold(least, f32::min);
            greatest = values.iter().copied().fold(greatest, f32::max);
        }
        Ok(Self {
            attribute: attribute.to_owned(),
            range: (least <= greatest).then_some([least, greatest]),
        })
    }

    /// The attribute's name.
    pub fn attribute(&self) -> &str {
        &self.attribute
    }

    /// The least and the greatest value, unless no row has a value.
    pub fn range(&self) -> Option<[f32; 2]> {
        self.range
    }

    /// Where `value` lies on [`color_ramp`]. If all values are the same, they lie in its middle. NaN
    /// stays NaN.
    #[inline]
    pub fn position(&self, value: f32) -> f32 {
        let Some([least, greatest]) = self.range else {
            return f32::NAN;
        };
        if least == greatest && !value.is_nan() {
            return 0.5;
        }
        // The difference of two `f32`s can overflow one.
        let span = f64::from(greatest) - f64::from(least);
        ((f64::from(value) - f64::from(least)) / span) as f32
    }
}

/// The names of the attributes of all segments, leaves and sites, in alphabetical order.
pub fn attribute_names(pictures: &[Layers]) -> Vec<String> {
    let columns = attribute_lists(pictures).flat_map(Attributes::iter);
    let names: BTreeSet<&str> = columns.map(|(name, _)| name).collect();
    names.into_iter().map(str::to_owned).collect()
}

fn attribute_lists(pictures: &[Layers]) -> impl Iterator<Item = &Attributes> {
    let layers = pictures.iter().flat_map(Layers::all);
    layers.flat_map(|layer| {
        let extras = &layer.extras;
        [&extras.segments, &extras.leaves, &extras.sites]
    })
}

fn unknown_attribute(attribute: &str, names: &[String]) -> Diagnostic {
    let error = Diagnostic::error(format!(
        "nothing in the picture has the attribute `{attribute}`"
    ));
    if names.is_empty() {
        return error.help("it has no attributes at all; a modifier or a Sites node can add them");
    }
    error.help(format!("its attributes are `{}`", names.join("`, `")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ramp_grows_steadily_lighter() {
        let luminance = |step: u8| {
            let weights = Vec3::new(0.2126, 0.7152, 0.0722);
            linear_ramp(f32::from(step) / 32.0).dot(weights)
        };
        assert!((0..32).all(|step| luminance(step) < luminance(step + 1)));
        assert_eq!(color_ramp(-1.0), [0x44, 0x01, 0x54]);
        assert_eq!(color_ramp(1.0), [0xfd, 0xe7, 0x25]);
    }

    #[test]
    fn the_shader_has_the_same_ramp() {
        let shader = include_str!("../../../shaders/attribute.wgsl");
        let stops = RAMP_STOPS.map(|stop| format!("{stop:#08x}u"));
        assert!(shader.contains(&stops.join(", ")));
    }

    #[test]
    fn every_range_gives_positions_on_the_ramp() {
        let scale = |range| ColorScale {
            attribute: "age".to_owned(),
            range,
        };
        assert_eq!(scale(Some([2.0, 6.0])).position(3.0), 0.25);
        assert_eq!(scale(Some([2.0, 2.0])).position(2.0), 0.5);
        assert_eq!(scale(Some([f32::MIN, f32::MAX])).position(f32::MAX), 1.0);
        assert!(scale(Some([2.0, 2.0])).position(f32::NAN).is_nan());
        assert!(scale(None).position(1.0).is_nan());
    }
}
