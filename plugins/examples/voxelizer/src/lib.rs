//! A Spinney voxelizer: fills a mesh's outline, whatever holes and hollows it has.

use spinney_sdk::data::{Mesh, Volume};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Context, Node, Port, Result, Seed, export_plugin, parameters};

// Each field is a parameter in scenes and a slider in the inspector, with its comment as help.
parameters! {
    struct ConvexFill {
        /// What to fill.
        mesh: Mesh,
        /// The voxels along its longest side.
        resolution: u32 = 64 => range(2, 160),
        /// How many planes close in on the mesh. With more, the volume is nearer to its convex
        /// hull.
        planes: u32 = 100 => range(1, 200),
    }
}

/// Keeps the voxels of a mesh without extent from having no size.
const MIN_EXTENT: f32 = 1e-6;

/// A plane that has the whole mesh behind it.
struct BoundingPlane {
    normal: Vec3,
    /// Its distance from the origin, along the normal.
    offset: f32,
}

impl BoundingPlane {
    /// The plane with this normal that just touches the mesh.
    fn touching(mesh: &Mesh, normal: Vec3) -> Self {
        let offsets = mesh.positions.iter().map(|point| point.dot(normal));
        Self {
            normal,
            offset: offsets.fold(f32::MIN, f32::max),
        }
    }

    fn has_behind(&self, point: Vec3) -> bool {
        point.dot(self.normal) <= self.offset
    }
}

impl ConvexFill {
    fn volume(&self) -> Volume {
        // Close in on the mesh from random directions.
        let mut planes = Vec::new();
        for index in 0..self.planes {
            let normal = Seed(0).child(index.into()).direction();
            planes.push(BoundingPlane::touching(&self.mesh, normal));
        }

        // Lay a grid over the mesh, and fill what is behind every plane.
        let (min, max) = self.mesh.bounds();
        let extent = max - min;
        let voxel_size = extent.max_element().max(MIN_EXTENT) / self.resolution as f32;
        let counts = (extent / voxel_size).round().max(Vec3::ONE).as_uvec3();
        let is_inside = |point: Vec3| planes.iter().all(|plane| plane.has_behind(point));
        Volume::from_fn(min, voxel_size, counts.to_array(), is_inside)
    }
}

impl Node for ConvexFill {
    const NAME: &str = "ConvexFill";
    const HELP: &str = "Fills the convex outline of a mesh with voxels.";
    const OUTPUTS: &[Port] = &[Port::of::<Volume>("volume")];

    fn run(&self, cx: &Context) -> Result<()> {
        cx.output(0, &self.volume());
        Ok(())
    }
}

export_plugin!(ConvexFill);

#[test]
fn a_corner_of_a_cube_fills_from_its_own_sixth_to_a_third() {
    let mesh = Mesh {
        positions: vec![Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z].into(),
        triangles: vec![[1, 2, 3]].into(),
    };
    let node = ConvexFill {
        mesh,
        resolution: 10,
        planes: 200,
    };
    assert!((165..333).contains(&node.volume().filled()));
}
