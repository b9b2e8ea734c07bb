//! Describes a mesh with a look to the renderer.

use spinney_sdk::data::{
    Drawable, Elements, Forest, Level, Mesh, MeshLook, Pixels, Plant, Segment, Site, Sites,
    Terrain, WithExtras,
};

/// A Drawable of one tree, whose one level draws `mesh`, in the world's coordinates, in its place.
///
/// The tree is one segment across the box around the mesh. That is not drawn, but tells the
/// renderer how large the mesh is.
pub fn drawable(mesh: Mesh, look: &MeshLook, terrain: Option<&Terrain>) -> WithExtras<Drawable> {
    // Without a terrain, the floor is drawn at the site's height.
    let (min, max) = mesh.bounds();
    let position = min.midpoint(max).with_y(terrain.map_or(0.0, |_| min.y));
    let site = Site {
        position,
        yaw: 0.0,
        scale: 1.0,
    };
    let mut sites = Sites::origin();
    sites.sites = vec![site].into();
    sites.cells.size += 2.0 * position.abs().max_element();
    sites.terrain = terrain.cloned();

    let diagonal = Segment {
        start: min - position,
        end: max - position,
        radius: 0.0,
        parent: -1,
    };
    let stand_in = Plant {
        segments: vec![diagonal].into(),
        ..Plant::default()
    };

    let mut drawable = WithExtras::new(Drawable {
        forest: Forest::of_plant(&stand_in, sites),
        levels: vec![level(&mesh)],
        bakes: Vec::new(),
        max_elements: 0,
        quality: Some(1.0),
    });
    drawable.extras.mesh = Some(mesh);
    look.store(&mut drawable.extras);

    // Without these, the renderer would take time to paint a leaf and a bark that are never drawn.
    let blank = Pixels::from_fn(1, 1, |_, _| [u8::MAX; 4]);
    let material = drawable.extras.material_mut(0);
    material.set_leaf(&blank);
    material.set_bark(&blank);
    drawable
}

fn level(mesh: &Mesh) -> Level {
    let shader = "#include \"mesh.wgsl\"\n";
    let numbered = mesh.positions.iter().enumerate();
    let vertices = numbered.map(|(index, position)| position.extend(index as f32).to_array());
    Level {
        vertices: vertices.collect(),
        indices: mesh.triangles.as_flattened().to_vec().into(),
        ..Level::grid("prop", shader, Elements::Trees, [2, 2], |_, _| [0.0; 4])
    }
}
