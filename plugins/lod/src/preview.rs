//! Shows what has no trees yet.

use crate::levels;
use spinney_sdk::data::{
    Drawable, Elements, Forest, Level, Mesh, Plant, Segment, Site, Sites, Terrain, Volume,
};
use spinney_sdk::glam::{IVec3, Vec3};
use spinney_sdk::{Buffer, Context, Data, Node, Port, Result, Table, parameters};
use std::f32::consts::TAU;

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
        let (forest, level) = match self.input.kind().as_str() {
            Mesh::KIND => solid(&Mesh::from_table(&self.input)?),
            Volume::KIND => solid(&faces(&Volume::from_table(&self.input)?)),
            Sites::KIND => markers(Sites::from_table(&self.input)?),
            _ => {
                let terrain = Some(Terrain::from_table(&self.input)?);
                let mut none = Sites {
                    sites: Buffer::default(),
                    terrain,
                    ..Sites::origin()
                };
                none.cells.ends = vec![0].into();
                markers(none)
            }
        };
        cx.output(
            0,
            &Drawable {
                forest,
                levels: vec![level],
                bakes: Vec::new(),
                max_elements: 0,
                quality: Some(1.0),
            },
        );
        Ok(())
    }
}

/// A plant of one segment on each site. It is not drawn, but tells the renderer how large what stands there is.
fn stand_in(start: Vec3, end: Vec3, sites: Sites) -> Forest {
    let segments = vec![Segment {
        start,
        end,
        radius: 0.0,
        parent: -1,
    }]
    .into();
    Forest::of_plant(
        &Plant {
            segments,
            ..Plant::default()
        },
        sites,
    )
}

fn markers(sites: Sites) -> (Forest, Level) {
    let spacing = (sites.cells.size.element_product() / sites.sites.len().max(1) as f32).sqrt();
    let corner = |around: f32, up: f32| [(around * TAU).cos(), (around * TAU).sin(), up, 0.0];
    let level = Level {
        thin_below: 3.0,
        ..Level::grid(
            "markers",
            &levels::include("marker.wgsl"),
            Elements::Trees,
            [5, 2],
            corner,
        )
    };
    (
        stand_in(Vec3::ZERO, Vec3::Y * 0.8 * spacing.min(20.0), sites),
        level,
    )
}

fn solid(mesh: &Mesh) -> (Forest, Level) {
    let (min, max) = mesh.bounds();
    // One that is far from the ground gets a floor of its own.
    let floor = if (0.0..min.distance(max)).contains(&min.y) {
        0.0
    } else {
        min.y
    };
    let position = min.midpoint(max).with_y(floor);
    let mut sites = Sites {
        sites: vec![Site {
            position,
            yaw: 0.0,
            scale: 1.0,
        }]
        .into(),
        ..Sites::origin()
    };
    sites.cells.size += 2.0 * position.abs().max_element();
    let level = Level {
        vertices: mesh
            .positions
            .iter()
            .map(|point| point.extend(1.0).to_array())
            .collect(),
        indices: mesh.triangles.as_flattened().to_vec().into(),
        ..Level::grid(
            "solid",
            &levels::include("solid.wgsl"),
            Elements::Trees,
            [2, 2],
            |_, _| [0.0; 4],
        )
    };
    (stand_in(min - position, max - position, sites), level)
}

/// The faces between filled and empty voxels.
fn faces(volume: &Volume) -> Mesh {
    let mut positions = Vec::new();
    for (first, word) in volume.words() {
        for voxel in (0..64)
            .filter(|x| word >> x & 1 == 1)
            .map(|x| first.as_ivec3() + IVec3::X * x)
        {
            let outward = IVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
            for normal in outward
                .filter(|&normal| !volume.get((voxel + normal).as_uvec3()))
                .map(|n| n.as_vec3())
            {
                // The two axes along the face.
                let u = Vec3::new(normal.y, normal.z, normal.x);
                let v = Vec3::new(normal.z, normal.x, normal.y);
                let corner = |offset: Vec3| {
                    volume.origin
                        + (voxel.as_vec3() + 0.5 + (normal + offset) / 2.0) * volume.voxel_size
                };
                positions.extend([u + v, v - u, -u - v, u - v].map(corner));
            }
        }
    }
    let triangles = (0..positions.len() as u32)
        .step_by(4)
        .flat_map(|at| [[at, at + 1, at + 2], [at, at + 2, at + 3]]);
    Mesh {
        triangles: triangles.collect(),
        positions: positions.into(),
    }
}
