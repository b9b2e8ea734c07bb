//! Which of a plant's segments are roots.

use crate::buffer::Buffer;
use crate::data::Attributes;

/// The segments that are roots, or the part of a stem that is below the ground.
///
/// They bear no leaves, and stay where they are when the plant is bent or pruned.
#[derive(Clone, Debug)]
pub struct RootWood {
    /// Empty if the plant lacks the attribute.
    values: Buffer<f32>,
}

impl RootWood {
    /// The name of the attribute that is 1 on root wood, and 0 or without a value elsewhere.
    pub const ATTRIBUTE: &str = "root";

    /// The root wood among segments with these `attributes`.
    pub fn of(attributes: &Attributes) -> Self {
        Self {
            values: attributes.get(Self::ATTRIBUTE).unwrap_or_default(),
        }
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        !self.values.contains(&1.0)
    }

    /// Whether the segment with this index is root wood.
    #[inline]
    pub fn contains(&self, segment: usize) -> bool {
        self.values.get(segment).is_some_and(|&value| value == 1.0)
    }
}
