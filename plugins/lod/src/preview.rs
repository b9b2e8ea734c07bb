//! Shows what has no trees yet.

use crate::levels;
use spinney_sdk::data::{
    Drawable, Elements, Forest, Level, Mesh, Plant, Segment, Site, Sites, Terrain, Volume,
    WithExtras,
};
use spinney_sdk::glam::{IVec3, Vec3, Vec3Swizzles};
use spinney_sdk::{Buffer, Context, Data, Node, Port, Result, Table, parameters};
use std::f32::consts::TAU;

/// A marker is this share of the mean distance between sites high.
const MARKER_HEIGHT_IN_SPACINGS: f32 = 0.8;
/// Sites that are more metres apart than this get no larger markers.
const MAX_MARKER_SPACING: f32 = 20.0;
/// Smaller markers are thinned, since they would only flicker.
const MIN_MARKER_PIXELS: f32 = 3.0;

parameters! {
    pub struct Preview {
        /// What to show.
        input: Table => accepts(&[Terrain::KIND, Sites::KIND, Mesh::KIND, Volume::KIND]),
    }
}

impl Node for Preview {
    const NAME: &str = "Preview";
    const HELP: &str =
        "Draws a mesh, the voxels of a volume, or a terrain: bare, or with a marker on each site.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];
    const DEFAULT_VIEW: bool = true;

    fn run(&self, cx: &Context) -> Result<()> {
        let drawable = match self.input.kind().as_str() {
            Mesh::KIND => solid(Mesh::from_table(&self.input)?),
            Volume::KIND => solid(faces(&Volume::from_table(&self.input)?)),
            Sites::KIND => markers(WithExtras::from_table(&self.input)?),
            _ => markers(WithExtras::new(bare_ground(Terrain::from_table(
                &self.input,
            )?))),
        };
        cx.output(0, &drawable);
        Ok(())
    }
}

/// A Drawable whose one `level` draws something that is no tree on each of the `sites`.
///
/// Its plant is one segment, from `start` to `end`. That is not drawn, but tells the renderer how large the thing is.
/// An export has `mesh` in its place.
fn stand_in(
    level: Level,
    sites: Sites,
    [start, end]: [Vec3; 2],
    mesh: Mesh,
) -> WithExtras<Drawable> {
    let segment = Segment {
        start,
        end,
        radius: 0.0,
        parent: -1,
    };
    let plant = Plant {
        segments: vec![segment].into(),
        ..Plant::default()
    };
    let mut drawable = WithExtras::new(Drawable {
        forest: Forest::of_plant(&plant, sites),
        levels: vec![level],
        bakes: Vec::new(),
        max_elements: 0,
        quality: Some(1.0),
    });
    drawable.extras.mesh = Some(mesh);
    drawable
}

fn bare_ground(terrain: Terrain) -> Sites {
    let mut sites = Sites::origin();
    sites.sites = Buffer::default();
    sites.cells.ends = vec![0].into();
    sites.terrain = Some(terrain);
    sites
}

/// A cone of four sides on each site.
fn markers(sites: WithExtras<Sites>) -> WithExtras<Drawable> {
    let area_per_site = sites.cells.size.element_product() / sites.sites.len().max(1) as f32;
    let height = MARKER_HEIGHT_IN_SPACINGS * area_per_site.sqrt().min(MAX_MARKER_SPACING);

    let shader = levels::include("marker.wgsl");
    let corner = |around: f32, up: f32| [(around * TAU).cos(), (around * TAU).sin(), up, 0.0];
    let level = Level {
        thin_below: MIN_MARKER_PIXELS,
        ..Level::grid("markers", &shader, Elements::Trees, [5, 2], corner)
    };
    let nothing_to_export = Mesh {
        positions: Buffer::default(),
        triangles: Buffer::default(),
    };
    let mut drawable = stand_in(
        level,
        sites.data,
        [Vec3::ZERO, Vec3::Y * height],
        nothing_to_export,
    );
    drawable.extras.sites = sites.extras.sites;
    drawable
}

fn solid(mesh: Mesh) -> WithExtras<Drawable> {
    // A mesh that is far from the ground gets a floor of its own.
    let (min, max) = mesh.bounds();
    let is_near_ground = (0.0..min.distance(max)).contains(&min.y);
    let floor = if is_near_ground { 0.0 } else { min.y };
    let position = min.midpoint(max).with_y(floor);

    let mut sites = Sites::origin();
    sites.sites = vec![Site {
        position,
        yaw: 0.0,
        scale: 1.0,
    }]
    .into();
    sites.cells.size += 2.0 * position.abs().max_element();

    let vertices = mesh
        .positions
        .iter()
        .map(|point| point.extend(1.0).to_array());
    let level = levels::for_each_tree(
        "solid",
        &levels::include("solid.wgsl"),
        vertices.collect(),
        mesh.triangles.as_flattened().to_vec(),
    );
    stand_in(level, sites, [min - position, max - position], mesh)
}

/// The faces between filled and empty voxels.
fn faces(volume: &Volume) -> Mesh {
    let mut positions = Vec::new();
    let mut triangles = Vec::new();
    for voxel in filled_voxels(volume) {
        let center = voxel.as_vec3() + 0.5;
        for outward in IVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            if volume.get((voxel + outward).as_uvec3()) {
                continue;
            }
            let normal = outward.as_vec3();
            let u = normal.yzx();
            let v = normal.zxy();
            let first = positions.len() as u32;
            for offset in [u + v, v - u, -u - v, u - v] {
                let corner = center + (normal + offset) / 2.0;
                positions.push(volume.origin + corner * volume.voxel_size);
            }
            triangles.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
        }
    }
    Mesh {
        positions: positions.into(),
        triangles: triangles.into(),
    }
}

fn filled_voxels(volume: &Volume) -> impl Iterator<Item = IVec3> {
    volume.words().flat_map(|(first, word)| {
        let set_bits = (0..64).filter(move |bit| word >> bit & 1 == 1);
        set_bits.map(move |bit| first.as_ivec3() + IVec3::X * bit)
    })
}
