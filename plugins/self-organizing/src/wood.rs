//! Makes the segments of a tree, with their radii by the pipe model.

use crate::metamer::Role;
use crate::tree::Tree;
use spinney_sdk::data::{Section, Segment};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{parameters, portable};

/// The height over which the flare falls to 1/e, in radii of the trunk.
const FLARE_HEIGHT: f32 = 1.6;
/// Above this many times that height, the trunk is round.
const FLARE_REACH: f32 = 4.0;
/// How many buttresses the foot has.
const LOBES: u32 = 5;
/// How far they stand out, as a share of the flare.
const LOBE_DEPTH: f32 = 0.2;

parameters! {
    /// How thick the wood is.
    #[derive(Clone, Debug)]
    pub struct Thickness {
        /// The radius of a shoot that has never branched.
        pub twig_radius: f32 = 0.005 => range(0.0001, 1).unit("m").group("Wood"),
        /// The parent's radius to this power is the sum of its children's, with those that it has
        /// shed. A smaller exponent gives a thicker trunk.
        pub pipe_exponent: f32 = 2.5 => range(1.5, 4).group("Wood"),
        /// How much wider the trunk is at the ground, as a share of its radius.
        pub flare: f32 = 0.5 => range(0, 2).group("Wood"),
    }
}

/// The wood of a tree, part of the way through its last cycle.
pub struct Wood {
    pub segments: Vec<Segment>,
    pub sections: Vec<Section>,
    /// For each segment, the index of its metamer.
    pub metamers: Vec<u32>,
}

impl Wood {
    /// The wood of `tree` when the share `progress` of its last cycle has passed.
    pub fn of(tree: &Tree, progress: f32, thickness: &Thickness) -> Self {
        let mut wood = Self::without_radii(tree, progress);
        let pipes = pipe_counts(tree, progress);
        let exponent = thickness.pipe_exponent.recip();
        for (segment, &metamer) in wood.segments.iter_mut().zip(&wood.metamers) {
            let pipes = pipes[metamer as usize];
            segment.radius = thickness.twig_radius;
            // Most segments have one pipe, and a power is slow.
            if pipes > 1.0 {
                segment.radius *= portable::pow(pipes, exponent);
            }
        }
        wood.flare_foot(tree, thickness.flare);
        wood
    }

    fn without_radii(tree: &Tree, progress: f32) -> Self {
        let count = tree.metamers.len();
        let mut wood = Self {
            segments: Vec::with_capacity(count),
            sections: Vec::new(),
            metamers: Vec::with_capacity(count),
        };
        let mut segment_of_metamer = vec![-1; count];
        for (index, metamer) in tree.metamers.iter().enumerate() {
            let internode = &tree.internodes[metamer.internode as usize];
            if internode.cycle == tree.cycles && internode.progress > progress {
                continue;
            }

            // The first metamer is its own parent, which has no segment yet.
            let parent = segment_of_metamer[metamer.parent as usize];
            let start = usize::try_from(parent).map_or(Vec3::ZERO, |at| wood.segments[at].end);
            segment_of_metamer[index] = wood.segments.len() as i32;
            wood.segments.push(Segment {
                start,
                end: internode.tip * tree.habit.internode,
                radius: 0.0,
                parent,
            });
            wood.metamers.push(index as u32);
        }
        wood.sections = vec![Section::default(); wood.segments.len()];
        wood
    }

    /// Widens the foot of the trunk, and gives it buttresses.
    fn flare_foot(&mut self, tree: &Tree, flare: f32) {
        let flare_height = FLARE_HEIGHT * self.segments[0].radius;
        let flare_at = |point: Vec3| flare * portable::exp(-point.length() / flare_height);
        for (index, segment) in self.segments.iter_mut().enumerate() {
            if segment.start.length() > FLARE_REACH * flare_height {
                continue;
            }
            let metamer = &tree.metamers[self.metamers[index] as usize];
            if flare == 0.0 || tree.internodes[metamer.internode as usize].order > 0 {
                continue;
            }
            let flares = [segment.start, segment.end].map(flare_at);
            segment.radius *= 1.0 + flares[0];
            let section = &mut self.sections[index];
            section.lobes = LOBES;
            section.lobe_depths = flares.map(|flare| LOBE_DEPTH * flare);
            section.unevenness = 1.0;
        }
    }
}

/// For each metamer, how many pipes run through it. Each side shoot of the last cycle adds the
/// share `progress` of one, so that the wood thickens steadily.
fn pipe_counts(tree: &Tree, progress: f32) -> Vec<f32> {
    // Every axis has one pipe of its own, which is added last.
    let mut pipes: Vec<f32> = tree
        .metamers
        .iter()
        .map(|metamer| metamer.shed_pipes as f32)
        .collect();
    for (index, metamer) in tree.metamers.iter().enumerate().skip(1).rev() {
        let mut handed_down = pipes[index];
        if metamer.role != Role::Continuation {
            let is_new = tree.internodes[metamer.internode as usize].cycle == tree.cycles;
            handed_down += if is_new { progress } else { 1.0 };
        }
        pipes[metamer.parent as usize] += handed_down;
    }
    pipes.iter().map(|others| others + 1.0).collect()
}
