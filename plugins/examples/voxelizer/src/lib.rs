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
        /// How many planes close in on the mesh. With more, the volume is nearer to its convex hull.
        planes: u32 = 100 => range(1, 200),
    }
}

impl ConvexFill {
    fn volume(&self) -> Volume {
        // Each plane is pushed in from a direction until it touches the mesh.
        let reach = |way: Vec3| {
            self.mesh
                .positions
                .iter()
                .map(|point| point.dot(way))
                .fold(f32::MIN, f32::max)
        };
        let ways = (0..self.planes).map(|plane| Seed(0).child(plane.into()).direction());
        let planes: Vec<(Vec3, f32)> = ways.map(|way| (way, reach(way))).collect();

        let (min, max) = self.mesh.bounds();
        let size = (max - min).max_element().max(1e-6) / self.resolution as f32;
        let counts = ((max - min) / size)
            .round()
            .max(Vec3::ONE)
            .as_uvec3()
            .to_array();
        Volume::from_fn(min, size, counts, |point| {
            planes.iter().all(|(way, reach)| point.dot(*way) <= *reach)
        })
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
    assert!(
        (165..333).contains(
            &ConvexFill {
                mesh,
                resolution: 10,
                planes: 200
            }
            .volume()
            .filled()
        )
    );
}
