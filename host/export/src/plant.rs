//! A plant as triangles: its wood, its leaves, and coarser levels of both.

use crate::material::Material;
use crate::model::{Model, Primitive};
use spinney_engine::Diagnostic;
use spinney_sdk::data::{self, Attributes, Leaf, Look, Plant, Section, WithExtras};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};
use spinney_sdk::surface::{Surface, Tube, Vertex, tubes};
use spinney_sdk::{Seed, Serial, bytemuck};
use spinney_texture::{BarkPictures, LeafPictures};

/// The finest surface strays from the true one by at most the plant's size divided by this.
const FINENESS: f32 = 3000.0;
/// Each level of detail has about this share of the triangles of the one before.
const LEVEL_RATIO: f32 = 0.35;

/// A plant with `lods` levels of detail, each an object.
pub fn model(plant: &WithExtras<Plant>, name: &str, lods: u32) -> Result<Model, Diagnostic> {
    let mut model = Model::empty(name);
    let mut mesher = SpeciesMesher::new(&plant.look, plant.extras.material(0), String::new());
    let geometry = Geometry::of(plant);
    for level in 0..lods {
        let primitives = mesher.primitives(&geometry, size(plant), level, &mut model)?;
        let object_name = if lods > 1 {
            format!("{name}_LOD{level}")
        } else {
            name.to_owned()
        };
        model.add(object_name, primitives, None);
    }
    Ok(model)
}

/// The longest side of a plant's box.
pub fn size(plant: &Plant) -> f32 {
    let (min, max) = plant.bounds();
    (max - min).max_element().max(1e-6)
}

/// The wood and the leaves of a plant or of a part, with their attributes.
pub struct Geometry<'a> {
    pub tubes: Vec<Tube>,
    pub leaves: &'a [Leaf],
    pub segment_attributes: Attributes,
    pub leaf_attributes: Attributes,
}

impl<'a> Geometry<'a> {
    pub fn of(plant: &'a WithExtras<Plant>) -> Self {
        Self {
            tubes: tubes(&plant.segments, &Section::column(&plant.extras.segments)),
            leaves: &plant.leaves,
            segment_attributes: plant.extras.segments.clone(),
            leaf_attributes: plant.extras.leaves.clone(),
        }
    }
}

/// The parts of a plant that have a material each.
#[derive(Clone, Copy, PartialEq)]
enum Organ {
    Leaves,
    Flowers,
    Fruits,
    /// The triangles of a polygon that a grammar drew.
    Facets,
    Bark,
}

impl Organ {
    const FOLIAGE: [Self; 4] = [Self::Leaves, Self::Flowers, Self::Fruits, Self::Facets];
    const COUNT: usize = 5;

    fn of(leaf: &Leaf) -> Self {
        match leaf.organ {
            Leaf::LEAF => Self::Leaves,
            Leaf::FLOWER => Self::Flowers,
            Leaf::FRUIT => Self::Fruits,
            _ => Self::Facets,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Leaves => "leaves",
            Self::Flowers => "flowers",
            Self::Fruits => "fruits",
            Self::Facets => "facets",
            Self::Bark => "bark",
        }
    }
}

/// A material that has been added to the model.
#[derive(Clone, Copy)]
struct AddedMaterial {
    index: usize,
    /// The width of its card, as a share of the length.
    card_width: f32,
}

/// Turns wood and leaves of one species into triangles. It adds each material to the model when it is first needed.
pub struct SpeciesMesher<'a> {
    look: &'a Look,
    /// What the species has beside its look.
    maps: data::Material,
    /// What the names of its materials start with.
    prefix: String,
    materials: [Option<AddedMaterial>; Organ::COUNT],
}

impl<'a> SpeciesMesher<'a> {
    pub fn new(look: &'a Look, maps: data::Material, prefix: String) -> Self {
        Self {
            look,
            maps,
            prefix,
            materials: [None; Organ::COUNT],
        }
    }

    /// The triangles of some wood and leaves, at a level of detail. `plant_size` is the [`size`] of the whole plant.
    pub fn primitives(
        &mut self,
        geometry: &Geometry,
        plant_size: f32,
        level: u32,
        model: &mut Model,
    ) -> Result<Vec<Primitive>, Diagnostic> {
        let detail = LEVEL_RATIO.powi(level as i32);

        let mut wood = wood(geometry, plant_size, detail)?;
        wood.material = self.material(Organ::Bark, model)?.index;
        let mut primitives = vec![wood];
        for organ in Organ::FOLIAGE {
            primitives.extend(self.foliage(geometry, organ, detail, model)?);
        }

        for primitive in &mut primitives {
            let positions = primitive.positions.iter();
            primitive.branch_wind = positions
                .map(|&point| branch_wind(point, plant_size))
                .collect();
            // Wood does not flutter.
            primitive
                .leaf_wind
                .resize(primitive.positions.len(), Vec2::ZERO);
        }
        Ok(primitives)
    }

    /// The cards of one organ, if there are any. A random share `detail` of them is kept, and enlarged to the same area.
    fn foliage(
        &mut self,
        geometry: &Geometry,
        organ: Organ,
        detail: f32,
        model: &mut Model,
    ) -> Result<Option<Primitive>, Diagnostic> {
        let enlargement = detail.sqrt().recip();
        let mut primitive = Primitive::default();
        let mut leaf_of_vertex = Vec::new();
        for (index, leaf) in (0..).zip(geometry.leaves) {
            if Organ::of(leaf) != organ {
                continue;
            }
            // A polygon with a facet missing would have a hole.
            let is_kept = organ == Organ::Facets || Seed(index).child(0).unit() < detail;
            if is_kept {
                let material = self.material(organ, model)?;
                let phase = Seed(index).child(1).unit();
                primitive.material = material.index;
                add_leaf(
                    &mut primitive,
                    leaf,
                    material.card_width,
                    enlargement,
                    phase,
                );
                leaf_of_vertex.resize(primitive.positions.len(), index as u32);
            }
        }
        primitive.attributes = geometry.leaf_attributes.select(&leaf_of_vertex);
        Ok(Some(primitive).filter(|primitive| !primitive.triangles.is_empty()))
    }

    fn material(&mut self, organ: Organ, model: &mut Model) -> Result<AddedMaterial, Diagnostic> {
        if let Some(added) = self.materials[organ as usize] {
            return Ok(added);
        }
        let name = format!("{}{}", self.prefix, organ.name());
        let mut material = Material::plain(&name, self.look.palette.leaf);
        material.is_leaf = organ != Organ::Bark;
        let mut card_width = 1.0;
        match organ {
            Organ::Facets => {}
            Organ::Bark => {
                let pictures =
                    BarkPictures::of(self.look, &self.maps).map_err(Diagnostic::error)?;
                let bark = pictures.bark();
                material.color = bark.color.mean();
                material.texture = Some(pictures.color);
                material.normal_map =
                    Some(pictures.normals.unwrap_or_else(|| bark.normals.image()));
            }
            // These three have the numbers that `Leaf` gives them.
            Organ::Leaves | Organ::Flowers | Organ::Fruits => {
                let mut pictures = LeafPictures::of(self.look, &self.maps, organ as u32)
                    .map_err(Diagnostic::error)?;
                let card = pictures.card();
                pictures.fill_clear_pixels(&card);
                material.color = card.texture.mean();
                material.texture = Some(pictures.color);
                material.normal_map = pictures.normals;
                card_width = card.width;
            }
        }
        let added = AddedMaterial {
            index: model.materials.len(),
            card_width,
        };
        model.materials.push(material);
        self.materials[organ as usize] = Some(added);
        Ok(added)
    }
}

/// The trunk bends with the square of the height, and a branch sways with its distance from the trunk.
fn branch_wind(point: Vec3, plant_size: f32) -> Vec2 {
    let bend = (point.y / plant_size).powi(2);
    let sway = 2.0 * point.xz().length() / plant_size;
    Vec2::new(bend, sway).min(Vec2::ONE)
}

/// The bark's triangles. Below full `detail`, the thinnest tubes are left out and the rest are simplified.
fn wood(geometry: &Geometry, plant_size: f32, detail: f32) -> Result<Primitive, Diagnostic> {
    let is_reduced = detail < 1.0;
    let mut rows: Vec<u32> = (0..geometry.tubes.len() as u32).collect();
    if is_reduced {
        let radius = |row: u32| geometry.tubes[row as usize].limb.radii[0];
        rows.sort_by(|&a, &b| radius(b).total_cmp(&radius(a)));
        rows.truncate((rows.len() as f32 * detail).ceil() as usize);
    }
    let tubes: Vec<Tube> = rows
        .iter()
        .map(|&row| geometry.tubes[row as usize])
        .collect();

    let tolerance = plant_size / FINENESS / detail;
    let mut surface = Surface::of_tubes(&tubes, tolerance, &Serial)
        .map_err(|error| Diagnostic::error(error.message))?;
    let mut attributes = geometry.segment_attributes.select(&rows);
    if !attributes.is_empty() {
        attributes = attributes.select(&Surface::tubes_of_vertices(&tubes, tolerance));
    }
    if is_reduced && !surface.triangles.is_empty() {
        let kept_vertices = simplify(&mut surface, detail)?;
        attributes = attributes.select(&kept_vertices);
    }

    let vertices = || surface.vertices.iter();
    Ok(Primitive {
        positions: vertices().map(|vertex| vertex.position).collect(),
        normals: vertices()
            .map(|vertex| vertex.normal.normalize_or(Vec3::Y))
            .collect(),
        uvs: vertices().map(|vertex| vertex.uv).collect(),
        attributes,
        triangles: surface.triangles,
        ..Primitive::default()
    })
}

/// Removes up to a third of a surface's triangles with meshopt. Returns the old index of each vertex that is left.
fn simplify(surface: &mut Surface, detail: f32) -> Result<Vec<u32>, Diagnostic> {
    let bytes = bytemuck::cast_slice(&surface.vertices);
    let positions = meshopt::VertexDataAdapter::new(bytes, size_of::<Vertex>(), 0)
        .map_err(|error| Diagnostic::error(error.to_string()))?;
    let target_index_count = surface.triangles.len() * 2;
    let relative_error = 2.0 / FINENESS / detail;
    let mut indices = meshopt::simplify(
        surface.triangles.as_flattened(),
        &positions,
        target_index_count,
        relative_error,
        meshopt::SimplifyOptions::LockBorder,
        None,
    );

    let old_indices: Vec<u32> = (0..surface.vertices.len() as u32).collect();
    let kept = meshopt::optimize_vertex_fetch(&mut indices, &old_indices);
    let (triangles, _) = indices.as_chunks();
    surface.triangles = triangles.to_vec();
    surface.vertices = kept
        .iter()
        .map(|&old| surface.vertices[old as usize])
        .collect();
    Ok(kept)
}

/// Adds a card that is enlarged about its middle, or a facet as it is.
fn add_leaf(primitive: &mut Primitive, leaf: &Leaf, width: f32, enlargement: f32, phase: f32) {
    let first = primitive.positions.len() as u32;
    let normal = (leaf.frame.quat() * Vec3::Z).normalize_or(Vec3::Z);
    let mut add_corner = |corner: Vec3, uv: Vec2| {
        primitive.positions.push(leaf.frame.point(corner));
        primitive.normals.push(normal);
        primitive.uvs.push(uv);
        primitive.leaf_wind.push(Vec2::new(uv.y, phase));
    };

    if let Some(apex) = leaf.apex() {
        for corner in [Vec3::ZERO, apex, Vec3::Y] {
            add_corner(corner, corner.xy());
        }
        primitive.triangles.push([first, first + 1, first + 2]);
    } else {
        let middle = Vec2::Y / 2.0;
        for uv in [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y] {
            let corner = (uv - 0.5) * Vec2::new(width, 1.0) * enlargement + middle;
            add_corner(corner.extend(0.0), uv);
        }
        primitive.triangles.push([first, first + 1, first + 2]);
        primitive.triangles.push([first, first + 2, first + 3]);
    }
}
