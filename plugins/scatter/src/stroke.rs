//! Brush strokes (Carey 2019, 4.8), and the straight pieces, or dabs, that they are made of.

use crate::rectangle::Rectangle;
use spinney_sdk::data::Strip;
use spinney_sdk::glam::Vec2;
use spinney_sdk::{Error, Result, Seed, parameters};

parameters! {
    /// One stroke of a brush.
    pub struct Stroke {
        /// `paint` plants trees along the stroke, `erase` removes them, and `place` puts one at
        /// each point, in place of the scattered and painted trees that are too near. `path` bares
        /// the ground, so that no tree stands there, whatever the other strokes do.
        tool: String = paint => choices(&["paint", "erase", "place", "path"]),
        /// The species, by its name or by its index from 0 in the instancer's `species`; without it, any.
        pub species: Option<u32> => species_index(),
        /// The radius of the brush.
        radius: f32 = 10 => range(0, 10_000).unit("m"),
        /// The share of the places under the brush that are painted, or of the trees under it that
        /// are erased.
        pub density: f32 = 1 => range(0, 1),
        /// The X and the Z of each point in turn.
        points: Vec<f64> => range(-1e6, 1e6).unit("m"),
    }
}

/// What a stroke does.
#[derive(Clone, Copy, PartialEq)]
pub enum Tool {
    Paint,
    Erase,
    Place,
    Path,
}

/// One straight piece of a stroke. A single point has `from` and `to` the same.
#[derive(Clone, Copy)]
pub struct Dab<'a> {
    pub stroke: &'a Stroke,
    from: Vec2,
    pub to: Vec2,
}

impl Stroke {
    pub fn tool(&self) -> Tool {
        match self.tool.as_str() {
            "erase" => Tool::Erase,
            "place" => Tool::Place,
            "path" => Tool::Path,
            _ => Tool::Paint,
        }
    }

    /// Its dabs in order. `index` is its place among the strokes, for the error message.
    pub fn dabs(&self, index: usize) -> Result<impl Iterator<Item = Dab<'_>>> {
        let (points, []) = self.points.as_chunks() else {
            let message = format!("stroke {} has an X without a Z in its `points`", index + 1);
            return Err(Error::new(message).parameter("strokes"));
        };
        let point = |index: usize| Vec2::from(points[index].map(|number| number as f32));

        // A line has a dab from each point to the next. Otherwise each point is a dab.
        let is_line = self.tool() != Tool::Place && points.len() > 1;
        let step_back = usize::from(is_line);
        Ok((step_back..points.len()).map(move |end| Dab {
            stroke: self,
            from: point(end - step_back),
            to: point(end),
        }))
    }
}

impl Dab<'_> {
    /// Whether `point` is within the brush's radius of the dab.
    #[inline]
    pub fn covers(&self, point: Vec2) -> bool {
        /// Keeps a dab without length from causing a division by zero.
        const MIN_SQUARED_LENGTH: f32 = 1e-12;

        let along = self.to - self.from;
        let share = (point - self.from).dot(along) / (along.length_squared() + MIN_SQUARED_LENGTH);
        let nearest = self.from + along * share.clamp(0.0, 1.0);
        point.distance_squared(nearest) <= self.stroke.radius.powi(2)
    }

    /// The ground under it.
    pub fn strip(&self) -> Strip {
        Strip {
            from: self.from,
            to: self.to,
            radius: self.stroke.radius,
        }
    }

    /// The rectangle around all that it covers, widened by `margin`.
    pub fn bounds(&self, margin: f32) -> Rectangle {
        let radius = match self.stroke.tool() {
            Tool::Place => 0.0,
            Tool::Paint | Tool::Erase | Tool::Path => self.stroke.radius,
        };
        let reach = margin + radius;
        Rectangle {
            min: self.from.min(self.to) - reach,
            max: self.from.max(self.to) + reach,
        }
    }

    /// A hash of `earlier` and of all that decides what the dab does.
    pub fn hash(&self, earlier: Seed) -> Seed {
        let Self { stroke, from, to } = self;
        let species = stroke.species.map_or(u64::MAX, u64::from);
        let mut hash = earlier.named(&stroke.tool).child(species);
        for number in [from.x, from.y, to.x, to.y, stroke.radius, stroke.density] {
            hash = hash.child(number.to_bits().into());
        }
        hash
    }
}
