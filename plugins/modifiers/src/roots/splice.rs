//! Puts the wood below the ground into a plant.
//!
//! The rows are then: the buried part of each stem, the plant's old segments, and the roots.

use super::RootSettings;
use super::stems::Stem;
use super::surface::RootSegment;
use bytemuck::Zeroable;
use spinney_sdk::Buffer;
use spinney_sdk::data::{Attributes, AttributesBuilder, Plant, Section, Segment, WithExtras};
use spinney_sdk::glam::{Vec3, Vec3Swizzles};
use spinney_sdk::modify::{LimbNames, RootWood};

/// How far a stem goes on below the steepest ground, in radii of its foot.
const DEPTH_MARGIN: f32 = 0.5;
/// Below the ground a stem widens further, by this many times the flare that it has above.
const BURIED_FLARE: f32 = 1.2;
/// Room for the roots of one stem, so that the columns are seldom copied to grow.
const USUAL_ROOT_SEGMENTS: usize = 256;

/// All that is put under one stem.
pub struct Footing {
    /// The part of the stem that is below the ground. It is upright, and ends at the old foot.
    pub buried: Segment,
    pub section: Section,
    /// The radius at the ground.
    pub foot_radius: f32,
    pub roots: Vec<RootSegment>,
}

impl Footing {
    /// The buried part, without roots yet, for a `stem` that starts with this segment and section.
    pub fn under(
        stem: &Stem,
        foot: &Segment,
        foot_section: &Section,
        settings: &RootSettings,
    ) -> Self {
        let bottom_radius = foot.radius + BURIED_FLARE * (foot.radius - stem.radius);
        let mut section = Section::default();
        section.flare = (1.0 - stem.radius / bottom_radius).clamp(0.0, Section::MAX_FLARE);
        if foot_section.lobes > 0 {
            section.lobes = foot_section.lobes;
            section.unevenness = foot_section.unevenness;
            section.lobe_depths = [foot_section.lobe_depths[0]; 2];
        }

        let widest = bottom_radius * (1.0 + section.lobe_depths[0]);
        let lowest_ground = -settings.gradient() * (foot.start.xz().length() + widest);
        let bottom = lowest_ground.min(foot.start.y) - DEPTH_MARGIN * foot.radius;
        let buried = Segment {
            start: Vec3::new(foot.start.x, bottom, foot.start.z),
            end: foot.start,
            radius: bottom_radius,
            parent: -1,
        };
        Self {
            buried,
            section,
            foot_radius: foot.radius,
            roots: Vec::new(),
        }
    }
}

/// The new columns of a plant's wood, while they are filled.
pub struct Wood {
    stem_count: usize,
    old_count: usize,
    segments: Vec<Segment>,
    sections: Vec<Section>,
    limb_numbers: Vec<i32>,
}

impl Wood {
    /// The wood of `plant`, after an empty row for each of `stem_count` stems. Its limb numbers
    /// must have been stored.
    pub fn with_room_for(plant: &WithExtras<Plant>, stem_count: usize) -> Self {
        let attributes = &plant.extras.segments;
        let old_count = plant.segments.len();
        let capacity = stem_count + old_count + USUAL_ROOT_SEGMENTS;

        let mut segments = Vec::with_capacity(capacity);
        segments.resize(stem_count, Segment::zeroed());
        segments.extend(plant.segments.iter().map(|segment| Segment {
            parent: shifted(segment.parent, stem_count),
            ..*segment
        }));

        let mut sections = Vec::with_capacity(capacity);
        sections.resize(stem_count, Section::default());
        sections.extend_from_slice(&Section::column(attributes));
        sections.resize(segments.len(), Section::default());

        let mut limb_numbers = Vec::with_capacity(capacity);
        limb_numbers.resize(stem_count, 0);
        let stored: Buffer<i32> = attributes
            .table()
            .get(LimbNames::COLUMN)
            .unwrap_or_default();
        limb_numbers.extend_from_slice(&stored);
        Self {
            stem_count,
            old_count,
            segments,
            sections,
            limb_numbers,
        }
    }

    /// The plant's own segments and sections, under their old indices.
    pub fn old_rows_mut(&mut self) -> (&mut [Segment], &mut [Section]) {
        (
            &mut self.segments[self.stem_count..],
            &mut self.sections[self.stem_count..],
        )
    }

    /// Puts `footing` under `stem`, with its buried part in the empty row `place`.
    pub fn put_under(&mut self, place: usize, stem: &Stem, footing: &Footing) {
        self.segments[place] = footing.buried;
        self.sections[place] = footing.section;
        self.limb_numbers[place] = stem.number;

        let foot = self.stem_count + stem.rows[0];
        self.segments[foot].parent = place as i32;
        self.limb_numbers[foot] = LimbNames::CONTINUES;

        let Some(carrier) = stem.root_carrier.map(|row| self.stem_count + row) else {
            return;
        };
        let first_root = self.segments.len();
        for root in &footing.roots {
            let parent = root.segment.parent_index();
            self.segments.push(Segment {
                parent: parent.map_or(carrier, |parent| first_root + parent) as i32,
                ..root.segment
            });
            self.sections.push(Section::default());
            self.limb_numbers.push(root.limb_number);
        }
    }

    /// Makes it the wood of `plant`, whose leaves and attributes stay with their segments.
    pub fn replace_in(self, plant: &mut WithExtras<Plant>) {
        let old_rows = self.stem_count..self.stem_count + self.old_count;
        let old_roots = RootWood::of(&plant.extras.segments);
        let is_root =
            |row: usize| !old_rows.contains(&row) || old_roots.contains(row - old_rows.start);

        let mut others = plant.extras.segments.clone();
        for name in [Section::COLUMN, LimbNames::COLUMN, RootWood::ATTRIBUTE] {
            others.remove(name);
        }
        let mut builder = AttributesBuilder::default();
        builder.append(&Attributes::default(), 0..old_rows.start);
        builder.append(&others, 0..self.old_count);
        builder.append(&Attributes::default(), old_rows.end..self.segments.len());

        let mut attributes = builder.finish();
        let rows = 0..self.segments.len();
        attributes.set(RootWood::ATTRIBUTE, rows.map(|row| f32::from(is_root(row))));
        attributes.set_column(Section::COLUMN, &Buffer::from(self.sections));
        attributes.set_column(LimbNames::COLUMN, &Buffer::from(self.limb_numbers));
        plant.extras.segments = attributes;
        plant.segments = self.segments.into();

        let mut leaves = plant.leaves.to_vec();
        for leaf in &mut leaves {
            leaf.parent = shifted(leaf.parent, self.stem_count);
        }
        plant.leaves = leaves.into();
    }
}

/// The field `parent`, after `count` rows have been put before all the others.
#[inline]
fn shifted(parent: i32, count: usize) -> i32 {
    if parent < 0 {
        parent
    } else {
        parent + count as i32
    }
}
