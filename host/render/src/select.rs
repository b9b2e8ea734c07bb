//! Chooses the trees that a view sees, and the levels that draw each.

use crate::camera::Frustum;
use crate::dress::{Dress, Expander};
use crate::expanded::Expanded;
use crate::ground::Fineness;
use crate::pass::{Run, Uniforms};
use crate::records::{DrawUniform, TreeRecord, WHOLE};
use crate::stage::Set;
use crate::{Gpu, Mode, season};
use rayon::prelude::*;
use spinney_sdk::data::{Elements, Level};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

/// A level dissolves from this many times the end of its range to that end divided by it.
const BAND: f32 = 1.1;
/// A tree is expanded for this many times the detail that it needs, so that a camera can come nearer for a while.
const HEADROOM: f32 = 1.5;
/// An expanded tree that has not been drawn for this many frames is dropped.
const PATIENCE: u64 = 30;
/// The most that a tree leans, in metres for each metre up.
const LEAN: f32 = 0.05;

/// What levels are chosen for.
pub struct Chooser<'a> {
    pub frustum: Frustum,
    pub fineness: &'a Fineness,
    /// The camera's focal length, times the quality.
    pub focal: f32,
    /// For a shadow map, the pixels for each metre that it has a use for.
    pub most_detail: Option<f32>,
    pub mode: Mode,
}

/// What each level draws.
pub struct Selection {
    pub runs: Vec<Vec<Run>>,
    pub expanded: usize,
    pub left_out: usize,
}

/// A tree that may be seen.
struct Visible {
    index: usize,
    distance: f32,
    /// The sizes on screen of the tree and of the forest's usual one there.
    pixels: f32,
    stand: f32,
    /// The pixels for each of its metres.
    detail: f32,
}

/// How far `pixels` is over `limit`, from 0 to 1 across the band.
#[inline]
fn over(pixels: f32, limit: f32) -> f32 {
    if limit == 0.0 {
        1.0
    } else {
        ((pixels / limit - 1.0 / BAND) / (BAND - 1.0 / BAND)).clamp(0.0, 1.0)
    }
}

impl Visible {
    /// The dither that `level` draws it in, if any. Two levels that meet share each pixel exactly.
    #[inline]
    fn fade(&self, level: &Level) -> Option<Vec2> {
        let ([low, high], [stand_low, stand_high]) = (level.tree_pixels, level.stand_pixels);
        let from = over(self.pixels, high).max(over(self.stand, stand_high));
        let to = over(self.pixels, low).min(over(self.stand, stand_low));
        (from < to && self.distance < level.max_distance)
            .then(|| Vec2::new(from, if to == 1.0 { WHOLE.y } else { to }))
    }
}

/// The colour of a level, by its index.
fn marking(level: usize, mode: Mode) -> Vec4 {
    const COLORS: [[f32; 3]; 8] = [
        [0.5, 0.5, 0.5],
        [0.5, 0.25, 0.02],
        [0.6, 0.02, 0.02],
        [0.6, 0.25, 0.01],
        [0.6, 0.55, 0.02],
        [0.03, 0.4, 0.05],
        [0.02, 0.15, 0.6],
        [0.35, 0.04, 0.5],
    ];
    match mode {
        Mode::Levels | Mode::Wireframe => Vec3::from(COLORS[level % COLORS.len()]).extend(0.9),
        Mode::Coverage => Vec4::ONE,
        _ => Vec4::ZERO,
    }
}

impl Chooser<'_> {
    pub fn select(
        &self,
        gpu: &Gpu,
        set: &Set,
        dress: &mut Dress,
        uniforms: &mut Uniforms,
    ) -> Selection {
        let levels = &set.drawable.levels;
        let seen = self.trees(set, dress);
        let near: Vec<&Visible> = seen
            .iter()
            .filter(|seen| {
                levels
                    .iter()
                    .any(|level| level.elements.are_expanded() && seen.fade(level).is_some())
            })
            .collect();
        let expanded = expand(gpu, set, dress, &near);
        let (drawn, beyond) = near.split_at(expanded);
        // What stands in for a tree that is past the limit.
        let fallback = (0..levels.len())
            .filter(|&index| levels[index].elements == Elements::Trees)
            .max_by(|&a, &b| levels[a].tree_pixels[1].total_cmp(&levels[b].tree_pixels[1]));
        let limit = beyond.first().map_or(f32::MAX, |seen| seen.distance);

        let mut runs = Vec::new();
        for (index, level) in levels.iter().enumerate() {
            if self.most_detail.is_some() && level.casts_shadow == 0 {
                runs.push(Vec::new());
                continue;
            }
            let marking = marking(index, self.mode);
            runs.push(match level.elements {
                Elements::Segments | Elements::Leaves => {
                    let run = |seen: &&Visible| {
                        let (tree, fade) =
                            (set.drawable.forest.trees[seen.index], seen.fade(level)?);
                        dress.expanded[&(tree.trunk, tree.seed)].0.run(
                            level,
                            seen.detail,
                            self.record(set, dress, seen, fade, None),
                            marking,
                            uniforms,
                        )
                    };
                    drawn.iter().filter_map(run).collect()
                }
                Elements::Trees => {
                    let record = |seen: &Visible| {
                        let stands_in = fallback == Some(index)
                            && seen.distance >= limit
                            && seen.pixels * BAND > level.tree_pixels[1];
                        let mut record = self.record(
                            set,
                            dress,
                            seen,
                            if stands_in { WHOLE } else { seen.fade(level)? },
                            level.bake,
                        );
                        let kept = (seen.stand / level.thin_below).powi(2).min(1.0);
                        record.scale /= kept.sqrt();
                        (record.random <= kept).then_some(record)
                    };
                    let records: Vec<TreeRecord> = seen
                        .iter()
                        .filter_map(record)
                        .take(
                            gpu.device.limits().max_buffer_size as usize / size_of::<TreeRecord>(),
                        )
                        .collect();
                    Vec::from_iter(Run::of(
                        gpu,
                        &records,
                        uniforms.push(&DrawUniform {
                            marking,
                            ..DrawUniform::plain()
                        }),
                    ))
                }
                Elements::Cells => {
                    let reach = set.usual.size() * self.focal / level.stand_pixels[1];
                    let (half, mut cells) = (
                        set.ground.terrain.size / 2.0,
                        set.ground
                            .cells(&self.frustum, self.fineness, 2.0 * set.largest.height),
                    );
                    cells.retain(|cell| {
                        let min = Vec2::new(cell.x, cell.y);
                        min.cmplt(half).all()
                            && (min + cell.z).cmpgt(-half).all()
                            && (cell.w + 1.5 * cell.z).hypot(
                                self.fineness.altitude + set.ground.range.1 - set.ground.range.0,
                            ) > reach / 1.5
                    });
                    Vec::from_iter(Run::of(
                        gpu,
                        &cells,
                        uniforms.push(&DrawUniform {
                            marking,
                            reach,
                            ..DrawUniform::plain()
                        }),
                    ))
                }
            });
        }
        Selection {
            runs,
            expanded,
            left_out: if fallback.is_some() { 0 } else { beyond.len() },
        }
    }

    /// The trees that some level may draw, nearest first.
    fn trees(&self, set: &Set, dress: &Dress) -> Vec<Visible> {
        let (forest, eye, usual) = (
            &set.drawable.forest,
            self.fineness.eye,
            set.usual.size() * self.focal,
        );
        let margin = (1.3 * set.largest.radius() + set.largest.center.length()) * set.largest_scale;
        let range = |level: &Level| level.max_distance.min(BAND * usual / level.stand_pixels[0]);
        let shown =
            set.drawable.levels.iter().filter(|level| {
                level.elements != Elements::Cells && level.tree_pixels != Level::NEVER
            });
        let farthest = shown.map(range).fold(0.0, f32::max);
        let (frustum, focal, most_detail, species) = (
            self.frustum,
            self.focal,
            self.most_detail.unwrap_or(f32::MAX),
            &dress.species,
        );
        let see = |index: usize| {
            let (site, extent) = (
                &forest.sites.sites[index],
                &species[forest.species(index)].extent,
            );
            let (center, radius) = (
                site.position + Vec3::Y * extent.center.y * site.scale,
                extent.radius() * site.scale,
            );
            let distance = eye.distance(center);
            let detail = |distance: f32| (focal / distance).min(most_detail) * site.scale;
            (distance < farthest
                && frustum.holds(
                    center,
                    1.3 * radius + extent.center.xz().length() * site.scale,
                ))
            .then(|| Visible {
                index,
                distance,
                pixels: extent.size() * detail(distance),
                stand: usual / distance,
                detail: detail((distance - 0.5 * radius).max(0.15 * radius)),
            })
        };
        let touched = |(_, (min, max)): &(usize, &(Vec3, Vec3))| {
            eye.distance(eye.clamp(*min, *max)) - margin < farthest
                && frustum.touches(min - margin, max + margin)
        };
        let mut seen: Vec<Visible> = set
            .cell_boxes
            .par_iter()
            .enumerate()
            .filter(touched)
            .flat_map_iter(|(cell, _)| forest.sites.cells.sites(cell).filter_map(see))
            .collect();
        seen.par_sort_unstable_by_key(|seen| (seen.distance.to_bits(), seen.index));
        seen
    }

    fn record(
        &self,
        set: &Set,
        dress: &Dress,
        seen: &Visible,
        fade: Vec2,
        bake: Option<u32>,
    ) -> TreeRecord {
        let forest = &set.drawable.forest;
        let (site, species) = (&forest.sites.sites[seen.index], forest.species(seen.index));
        let seed = season::seed(site);
        // A plant on its own is shown as it is.
        let [own, more] = [
            season::nature(site, dress.species[species].extent.height),
            seed.child(0).in_cube(),
        ]
        .map(|numbers| numbers * f32::from(forest.trees.len() > 1));
        let variants = bake.map_or(&[][..], |bake| {
            &dress.atlases[bake as usize].variants[species]
        });
        let itself = variants
            .iter()
            .find(|variant| variant.tree == forest.trees[seen.index]);
        let variant = itself.or(variants.get(seed.child(1).below(variants.len() as u32) as usize));
        let extent = variant.map_or(&dress.species[species].extent, |variant| &variant.extent);
        let place = site.position.xz();
        let sunk = forest.sites.terrain.as_ref().map_or(0.0, |terrain| {
            set.ground.drawn_height(place, self.fineness) - terrain.height_at(place)
        });
        TreeRecord {
            root: site.position + Vec3::Y * sunk,
            scale: site.scale,
            turn: Vec2::from_angle(site.yaw.to_radians()),
            lean: more.xy() * more.xy().length() * LEAN,
            center: extent.center,
            layer: variant.map_or(0.0, |variant| variant.layer as f32),
            radii: extent.radii,
            fade,
            tint: if dress.conditions.reuse.is_some() {
                Vec3::ONE
            } else {
                dress.species[species].tint(dress.conditions.season, own)
            },
            random: more.z / 2.0 + 0.5,
        }
    }
}

/// Expands the trees of `near`, in order, as far as the limit on elements allows. Returns how many that is.
fn expand(gpu: &Gpu, set: &Set, dress: &mut Dress, near: &[&Visible]) -> usize {
    let (levels, trees) = (&set.drawable.levels, &set.drawable.forest.trees);
    let key = |seen: &Visible| (trees[seen.index].trunk, trees[seen.index].seed);
    let frame = dress.frame;
    dress
        .expanded
        .retain(|_, (_, last)| *last + PATIENCE > frame);
    let (expander, mut room, mut count) = (
        Expander::new(set, &dress.conditions),
        set.drawable.max_elements as usize,
        0,
    );
    for chunk in near.chunks(16) {
        let mut missing: Vec<&Visible> = chunk
            .iter()
            .copied()
            .filter(|seen| {
                dress
                    .expanded
                    .get(&key(seen))
                    .is_none_or(|known| known.0.detail < seen.detail)
            })
            .collect();
        missing.sort_by(|a, b| key(a).cmp(&key(b)).then(b.detail.total_cmp(&a.detail)));
        missing.dedup_by_key(|seen| key(seen));
        let make = |seen: &&Visible| {
            let shown = levels
                .iter()
                .filter(|level| level.tree_pixels != Level::NEVER);
            let thinned = shown.clone().any(|level| {
                level.elements.are_expanded() && level.thin_below + level.segment_pixels[0] > 0.0
            });
            (
                key(seen),
                (
                    Expanded::new(
                        gpu,
                        &expander.specimen(seen.index),
                        shown,
                        if thinned {
                            HEADROOM * seen.detail
                        } else {
                            f32::MAX
                        },
                    ),
                    frame,
                ),
            )
        };
        dress.expanded.par_extend(missing.par_iter().map(make));
        for seen in chunk {
            let Some((expanded, last)) = dress.expanded.get_mut(&key(seen)) else {
                return count;
            };
            let drawing = levels
                .iter()
                .filter(|level| level.elements.are_expanded() && seen.fade(level).is_some());
            let Some(left) = room.checked_sub(
                drawing
                    .map(|level| expanded.count(level, seen.detail))
                    .sum(),
            ) else {
                return count;
            };
            (room, *last, count) = (left, frame, count + 1);
        }
    }
    count
}
