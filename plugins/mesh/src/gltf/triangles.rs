//! Adds the triangles of every placed mesh to the builder.

use super::container::Container;
use super::data::{Data, item};
use super::document::Primitive;
use super::materials::Materials;
use super::scene::placements;
use super::transform::Transform;
use super::vertices::VertexDetails;
use crate::builder::Builder;
use crate::fault::Fault;

/// How a primitive's indices form triangles.
#[derive(Clone, Copy)]
enum Topology {
    List,
    Strip,
    Fan,
}

impl Topology {
    /// That of a primitive's `mode`, unless it draws points or lines.
    fn of_mode(mode: Option<u32>) -> Option<Self> {
        match mode {
            None | Some(4) => Some(Self::List),
            Some(5) => Some(Self::Strip),
            Some(6) => Some(Self::Fan),
            Some(_) => None,
        }
    }

    fn triangle_count(self, index_count: usize) -> usize {
        match self {
            Self::List => index_count / 3,
            Self::Strip | Self::Fan => index_count.saturating_sub(2),
        }
    }

    /// Where among the indices the corners of triangle `n` are.
    fn corners(self, n: usize) -> [usize; 3] {
        match self {
            Self::List => [3 * n, 3 * n + 1, 3 * n + 2],
            Self::Strip => [n + n % 2, n + 1 - n % 2, n + 2],
            Self::Fan => [0, n + 1, n + 2],
        }
    }
}

/// `sibling` gives the bytes of a file that this one names.
pub fn read(
    bytes: &[u8],
    sibling: &dyn Fn(&str) -> Result<Vec<u8>, Fault>,
    builder: &mut Builder,
) -> Result<(), Fault> {
    let container = Container::new(bytes)?;
    let document = container.document()?;
    let mut data = Data::new(&document, container.binary, sibling);
    let mut materials = Materials::default();
    for placement in placements(&document)? {
        let transforms = placement.transforms(&mut data)?;
        let mesh = item(&document.meshes, placement.mesh, "mesh")?;
        for primitive in &mesh.primitives {
            let mut vertex_details = VertexDetails::default();
            if let Some(details) = &mut builder.details {
                let uv_set = materials.select(&primitive.material, &mut data, details);
                vertex_details = VertexDetails::read(primitive, uv_set, &mut data, details);
            }
            add_primitive(primitive, &vertex_details, &transforms, &mut data, builder)?;
        }
    }
    Ok(())
}

/// Adds a copy of `primitive` for each of `transforms`.
fn add_primitive(
    primitive: &Primitive,
    vertex_details: &VertexDetails,
    transforms: &[Transform],
    data: &mut Data,
    builder: &mut Builder,
) -> Result<(), Fault> {
    let Some(topology) = Topology::of_mode(primitive.mode) else {
        return Ok(());
    };
    let Some(position_accessor) = primitive.attributes.position else {
        return Ok(());
    };
    let positions = data.items::<3>(position_accessor)?;
    let indices: Vec<usize> = match primitive.indices {
        Some(accessor) => {
            let numbers = data.items::<1>(accessor)?;
            numbers.into_iter().map(|[index]| index as usize).collect()
        }
        None => (0..positions.len()).collect(),
    };

    // Primitives often share one array of vertices, so only the run that this one uses is copied.
    let Some(&lowest) = indices.iter().min() else {
        return Ok(());
    };
    let highest = indices.iter().copied().fold(lowest, usize::max);
    item(&positions, highest, "vertex")?;
    let used = &positions[lowest..=highest];
    let size_of_one_copy = used.len().max(indices.len() / 3);
    builder.check_room_for(size_of_one_copy.saturating_mul(transforms.len()))?;

    for transform in transforms {
        let first = builder.positions.len();
        let origin = builder.origin;
        let moved = used
            .iter()
            .map(|&point| transform.apply(point.into(), origin));
        builder.positions.extend(moved);
        if let Some(details) = &mut builder.details {
            vertex_details.add(lowest..highest + 1, transform, details);
        }

        let is_mirrored = transform.mirrors();
        for triangle in 0..topology.triangle_count(indices.len()) {
            let mut corners = topology.corners(triangle);
            // A mirror would turn the triangle over.
            if is_mirrored {
                corners.swap(1, 2);
            }
            builder.polygon(&corners.map(|corner| (first + indices[corner] - lowest) as u32))?;
        }
    }
    Ok(())
}
