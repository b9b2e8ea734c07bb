//! A plant as triangles: its wood, its leaves, and coarser levels of both.

use crate::model::{Material, Model, Piece};
use spinney_engine::Diagnostic;
use spinney_sdk::data::{Leaf, Look, Plant};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};
use spinney_sdk::surface::{Limb, Surface, limbs};
use spinney_sdk::{Seed, Serial, bytemuck};
use spinney_texture::{Bark, Card};

/// The surface is within the plant's size over this of the true one.
const FINENESS: f32 = 3000.0;
/// Each level of detail has about this share of the triangles of the one before.
const COARSER: f32 = 0.35;
/// The materials of a species, in the order of the organs.
const MATERIALS: [&str; 5] = ["leaves", "flowers", "fruits", "facets", "bark"];
const FACETS: u32 = 3;
const BARK: usize = 4;

/// The materials of one species, each made when it is first needed.
pub struct Wardrobe<'a> {
    look: &'a Look,
    prefix: String,
    /// The index of each in the model, and the width of its card.
    made: [Option<(usize, f32)>; 5],
}

impl<'a> Wardrobe<'a> {
    pub fn new(look: &'a Look, prefix: String) -> Self {
        Self {
            look,
            prefix,
            made: [None; 5],
        }
    }

    fn material(&mut self, which: usize, model: &mut Model) -> Result<(usize, f32), Diagnostic> {
        if let Some(made) = self.made[which] {
            return Ok(made);
        }
        let name = format!("{}{}", self.prefix, MATERIALS[which]);
        let (material, width) = match MATERIALS[which] {
            "bark" => Bark::of(self.look).map(|bark| {
                (
                    Material::textured(name, &bark.color, Some(&bark.normals), false),
                    1.0,
                )
            }),
            "facets" => Ok((
                Material {
                    leafy: true,
                    ..Material::plain(&name, self.look.palette.leaf.into())
                },
                1.0,
            )),
            _ => Card::of(self.look, which as u32).map(|card| {
                (
                    Material::textured(name, &card.texture, None, true),
                    card.width,
                )
            }),
        }
        .map_err(Diagnostic::error)?;
        model.materials.push(material);
        Ok(*self.made[which].insert((model.materials.len() - 1, width)))
    }

    /// The pieces of some wood and leaves, at a level of detail. `size` is the height of the whole plant.
    pub fn pieces(
        &mut self,
        limbs: &[Limb],
        leaves: &[Leaf],
        size: f32,
        level: u32,
        model: &mut Model,
    ) -> Result<Vec<Piece>, Diagnostic> {
        let share = COARSER.powi(level as i32);
        let mut pieces = vec![wood(limbs, size, share)?];
        pieces[0].material = self.material(BARK, model)?.0;
        for organ in 0..=FACETS {
            let kept = |(index, leaf): &(u64, &Leaf)| {
                leaf.organ.min(FACETS) == organ
                    && (organ == FACETS || Seed(*index).child(0).unit() < share)
            };
            let mut kept = (0..).zip(leaves).filter(kept).peekable();
            if kept.peek().is_some() {
                let (material, width) = self.material(organ as usize, model)?;
                let mut piece = Piece {
                    material,
                    ..Piece::default()
                };
                kept.for_each(|(index, leaf)| {
                    add_leaf(
                        &mut piece,
                        leaf,
                        width,
                        share.sqrt().recip(),
                        Seed(index).child(1).unit(),
                    )
                });
                pieces.push(piece);
            }
        }
        for piece in &mut pieces {
            let weights = |point: &Vec3| {
                Vec2::new((point.y / size).powi(2), 2.0 * point.xz().length() / size).min(Vec2::ONE)
            };
            piece.wind[0] = piece.positions.iter().map(weights).collect();
            piece.wind[1].resize(piece.positions.len(), Vec2::ZERO);
        }
        Ok(pieces)
    }
}

fn wood(limbs: &[Limb], size: f32, share: f32) -> Result<Piece, Diagnostic> {
    // A coarser level leaves out the thinnest limbs, and meshopt simplifies the rest.
    let mut limbs = limbs.to_vec();
    if share < 1.0 {
        limbs.sort_by(|a, b| b.radii[0].total_cmp(&a.radii[0]));
        limbs.truncate((limbs.len() as f32 * share).ceil() as usize);
    }
    let Surface {
        mut vertices,
        mut triangles,
    } = Surface::of(&limbs, size / FINENESS / share, &Serial)
        .map_err(|error| Diagnostic::error(error.message))?;
    if share < 1.0 && !triangles.is_empty() {
        let adapter = meshopt::VertexDataAdapter::new(
            bytemuck::cast_slice(&vertices),
            size_of_val(&vertices[0]),
            0,
        )
        .map_err(|error| Diagnostic::error(error.to_string()))?;
        let options = meshopt::SimplifyOptions::LockBorder;
        let mut indices = meshopt::simplify(
            triangles.as_flattened(),
            &adapter,
            triangles.len() * 2,
            2.0 / FINENESS / share,
            options,
            None,
        );
        let used = meshopt::optimize_vertex_fetch(
            &mut indices,
            bytemuck::cast_slice::<_, [f32; 8]>(&vertices),
        );
        (vertices, triangles) = (
            bytemuck::cast_slice(&used).to_vec(),
            indices.as_chunks().0.to_vec(),
        );
    }
    Ok(Piece {
        positions: vertices.iter().map(|vertex| vertex.position).collect(),
        normals: vertices
            .iter()
            .map(|vertex| vertex.normal.normalize_or(Vec3::Y))
            .collect(),
        uvs: vertices.iter().map(|vertex| vertex.uv).collect(),
        triangles,
        ..Piece::default()
    })
}

/// Adds a leaf that is `enlarged` about its middle.
fn add_leaf(piece: &mut Piece, leaf: &Leaf, width: f32, enlarged: f32, phase: f32) {
    let first = piece.positions.len() as u32;
    let card = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|uv| {
        (
            ((uv - 0.5) * Vec2::new(width, 1.0) * enlarged + Vec2::Y / 2.0).extend(0.0),
            uv,
        )
    });
    let corners = leaf.apex().map_or(card.to_vec(), |apex| {
        [Vec3::ZERO, apex, Vec3::Y]
            .map(|corner| (corner, corner.xy()))
            .to_vec()
    });
    piece
        .triangles
        .extend((2..corners.len() as u32).map(|last| [first, first + last - 1, first + last]));
    for (corner, uv) in corners {
        piece.positions.push(leaf.frame.point(corner));
        piece
            .normals
            .push((leaf.frame.quat() * Vec3::Z).normalize_or(Vec3::Z));
        piece.uvs.push(uv);
        piece.wind[1].push(Vec2::new(uv.y, phase));
    }
}

/// The longest side of a plant's box.
pub fn size(plant: &Plant) -> f32 {
    let (min, max) = plant.bounds();
    (max - min).max_element().max(1e-6)
}

pub fn model(plant: &Plant, name: &str, lods: u32) -> Result<Model, Diagnostic> {
    let (mut model, mut wardrobe) = (
        Model {
            name: name.to_owned(),
            ..Model::default()
        },
        Wardrobe::new(&plant.look, String::new()),
    );
    let limbs = limbs(&plant.segments);
    for level in 0..lods {
        let pieces = wardrobe.pieces(&limbs, &plant.leaves, size(plant), level, &mut model)?;
        model.add(
            if lods > 1 {
                format!("{name}_LOD{level}")
            } else {
                name.to_owned()
            },
            pieces,
            None,
        );
    }
    Ok(model)
}
