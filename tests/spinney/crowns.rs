//! Crowns from files in a map's coordinates, or in other units.

use crate::support::{Folder, output};
use serde_json::json;
use spinney_sdk::data::Mesh;
use spinney_sdk::glam::{DVec3, Vec3};

/// An octahedron that is 2.4 wide and 4 tall, with its lowest corner at the origin.
const CORNERS: [[f64; 3]; 6] = [
    [0.0, 0.0, 0.0],
    [1.2, 2.0, 0.0],
    [0.0, 2.0, 1.2],
    [-1.2, 2.0, 0.0],
    [0.0, 2.0, -1.2],
    [0.0, 4.0, 0.0],
];
const FACES: [[usize; 3]; 8] = [
    [0, 2, 1],
    [0, 3, 2],
    [0, 4, 3],
    [0, 1, 4],
    [5, 1, 2],
    [5, 2, 3],
    [5, 3, 4],
    [5, 4, 1],
];

/// The corners of each face in turn, scaled and then moved.
fn points(scale: f64, offset: DVec3) -> Vec<DVec3> {
    let corners = FACES.as_flattened().iter();
    corners
        .map(|&corner| DVec3::from(CORNERS[corner]) * scale + offset)
        .collect()
}

fn lines(keyword: &str, points: &[DVec3]) -> String {
    points
        .iter()
        .map(|point| format!("{keyword}{} {} {}\n", point.x, point.y, point.z))
        .collect()
}

fn obj(points: &[DVec3]) -> String {
    points
        .chunks(3)
        .map(|face| lines("v ", face) + "f -3 -2 -1\n")
        .collect()
}

/// Writes the octahedron at `offset` in every format that can hold such numbers. Returns the files' names.
fn write_everywhere(folder: &Folder, offset: DVec3) -> [&'static str; 6] {
    let placed = points(1.0, offset);
    folder.write("crown.obj", obj(&placed));

    let facet = |face: &[DVec3]| {
        format!(
            "facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n",
            lines("vertex ", face)
        )
    };
    folder.write(
        "crown.stl",
        format!(
            "solid\n{}endsolid\n",
            placed.chunks(3).map(facet).collect::<String>()
        ),
    );

    let header = |format: &str| {
        format!(
            "ply\nformat {format} 1.0\nelement vertex 24\nproperty double x\nproperty double y\nproperty double z\n\
             element face 8\nproperty list uchar uchar vertex_indices\nend_header\n"
        )
    };
    let faces: Vec<u8> = (0..8)
        .flat_map(|face| [3, 3 * face, 3 * face + 1, 3 * face + 2])
        .collect();
    let face_words: String = faces.iter().map(|number| format!("{number} ")).collect();
    folder.write(
        "text.ply",
        header("ascii") + &lines("", &placed) + &face_words,
    );
    let doubles: Vec<u8> = placed
        .iter()
        .flat_map(DVec3::to_array)
        .flat_map(f64::to_le_bytes)
        .collect();
    folder.write(
        "binary.ply",
        [header("binary_little_endian").into_bytes(), doubles, faces].concat(),
    );

    let local = points(1.0, DVec3::ZERO);
    let floats: Vec<u8> = local
        .iter()
        .flat_map(|point| point.as_vec3().to_array())
        .flat_map(f32::to_le_bytes)
        .collect();
    folder.write("crown.bin", &floats);
    let matrix = spinney_sdk::glam::DMat4::from_translation(offset).to_cols_array();
    for (name, nodes) in [
        (
            "moved.gltf",
            json!([{"translation": offset.to_array(), "mesh": 0}]),
        ),
        (
            "nested.gltf",
            json!([{"matrix": matrix, "children": [1]}, {"mesh": 0}]),
        ),
    ] {
        let document = json!({
            "nodes": nodes,
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
            "accessors": [{"bufferView": 0, "componentType": 5126, "count": 24}],
            "bufferViews": [{"buffer": 0, "byteLength": floats.len()}],
            "buffers": [{"uri": "crown.bin"}],
        });
        folder.write(name, document.to_string());
    }
    [
        "crown.obj",
        "crown.stl",
        "text.ply",
        "binary.ply",
        "moved.gltf",
        "nested.gltf",
    ]
}

#[test]
fn a_mesh_far_from_the_origin_keeps_its_shape_when_it_is_centred() {
    let folder = Folder::new();
    for offset in [
        DVec3::new(400_000.1, 2.0, 6_000_000.3),
        DVec3::new(-3e9, 7e8, 0.0),
    ] {
        for file in write_everywhere(&folder, offset) {
            folder.scene(
                &[&format!(r#""mesh": Mesh(path: "{file}", height: 4)"#)],
                "",
            );
            let mesh: Mesh = output(&folder.build(), "mesh");
            let corners = mesh.triangles.as_flattened().iter();
            for (&corner, expected) in corners.zip(points(1.0, DVec3::ZERO)) {
                let position = mesh.positions[corner as usize];
                assert!(
                    position.distance(expected.as_vec3()) < 1e-4,
                    "{file}: {position} is not {expected}"
                );
            }
        }
    }
}

#[test]
fn a_mesh_near_the_origin_is_centred_in_single_precision_to_the_last_bit() {
    let folder = Folder::new();
    for file in write_everywhere(&folder, DVec3::new(10.1, 2.3, -7.7)) {
        let nodes = [
            format!(r#""read": Mesh(path: "{file}")"#),
            format!(r#""centred": Mesh(path: "{file}", height: 7)"#),
        ];
        folder.scene(&[&nodes[0], &nodes[1]], "");
        let build = folder.build();
        let read: Mesh = output(&build, "read");
        let (min, max) = read.bounds();
        let centre =
            |&point: &Vec3| (point - min.midpoint(max).with_y(min.y)) * (7.0 / (max.y - min.y));
        let expected: Vec<Vec3> = read.positions.iter().map(centre).collect();
        assert_eq!(
            *output::<Mesh>(&build, "centred").positions,
            expected,
            "{file}"
        );
    }
}

#[test]
fn a_crown_of_an_unlikely_size_or_place_gets_a_note_that_names_height() {
    let folder = Folder::new();
    let notes = |parameters: &str| -> Vec<String> {
        let mesh = format!(r#""mesh": Mesh(path: "crown.obj", {parameters})"#);
        folder.scene(
            &[&mesh, r#""crown": Voxelize(mesh: "mesh", resolution: 8)"#],
            "",
        );
        folder
            .build()
            .diagnostics
            .into_iter()
            .map(|note| note.message)
            .collect()
    };
    for (scale, offset, finding) in [
        (100.0, DVec3::Y * 200.0, "measures 400 m"),
        (0.001, DVec3::ZERO, "only 4.00 mm"),
        (1.0, DVec3::Y * -2.0, "2.00 m below the ground"),
        (1.0, DVec3::Y * -30.0, "30.00 m below the ground"),
        (1.0, DVec3::X * 31.2, "lies 30.0 m from the origin"),
        (1.0, DVec3::Y * 350.0, "lies 350.0 m from the origin"),
    ] {
        folder.write("crown.obj", obj(&points(scale, offset)));
        let said = notes("");
        assert!(
            said.len() == 1 && said[0].contains(finding) && said[0].contains("`height`"),
            "{said:?}"
        );
        assert_eq!(notes("height: 4, base: 2"), [""; 0]);
    }

    folder.write("crown.obj", obj(&points(10.0, DVec3::new(5.0, 30.0, 0.0))));
    assert_eq!(notes(""), [""; 0]);
}
