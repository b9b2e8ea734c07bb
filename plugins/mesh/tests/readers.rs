//! Each format, written in its many ways, whole and damaged.

use base64::Engine;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;
use spinney_mesh::Fault;
use spinney_sdk::Data;
use spinney_sdk::data::Mesh;
use spinney_sdk::glam::Vec3;

type Soup = Vec<[[f32; 3]; 3]>;

fn read(extension: &str, bytes: impl AsRef<[u8]>) -> Result<Mesh, Fault> {
    spinney_mesh::read(extension, bytes.as_ref(), &|name| {
        Err(Fault::new(format!("no {name}")))
    })
}

fn soup(mesh: &Mesh) -> Soup {
    mesh.triangles
        .iter()
        .map(|corners| corners.map(|corner| mesh.positions[corner as usize].to_array()))
        .collect()
}

fn glb(document: serde_json::Value, chunk: &[u8]) -> Vec<u8> {
    let text = document.to_string();
    let words = |words: &[usize]| {
        words
            .iter()
            .flat_map(|&word| (word as u32).to_le_bytes())
            .collect::<Vec<u8>>()
    };
    let head = words(&[2, 28 + text.len() + chunk.len(), text.len()]);
    [
        b"glTF",
        &head[..],
        b"JSON",
        text.as_bytes(),
        &words(&[chunk.len()]),
        b"BIN\0",
        chunk,
    ]
    .concat()
}

/// A line of text for each corner of `triangle`.
fn corner_lines(prefix: &str, triangle: &[[f32; 3]; 3]) -> String {
    triangle
        .map(|[x, y, z]| format!("{prefix}{x} {y:e}\t{z}\r\n"))
        .concat()
}

fn little_endian_floats(soup: &Soup) -> Vec<u8> {
    let numbers = soup.as_flattened().as_flattened().iter();
    numbers.flat_map(|number| number.to_le_bytes()).collect()
}

fn obj(soup: &Soup) -> Vec<u8> {
    let mut text = String::new();
    for triangle in soup {
        text += &corner_lines("v ", triangle);
        text += "f -3/1 \\\r\n-2//1 -1 # face\n";
    }
    text.into()
}

fn text_stl(soup: &Soup) -> Vec<u8> {
    let mut text = "solid a vertex\n".to_owned();
    for triangle in soup {
        text += "facet normal 0 0 0\nouter loop\n";
        text += &corner_lines("vertex ", triangle);
        text += "endloop\n";
    }
    (text + "endsolid").into()
}

fn binary_stl(soup: &Soup) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid").into_bytes();
    bytes.extend((soup.len() as u32).to_le_bytes());
    for corners in little_endian_floats(soup).chunks(36) {
        bytes.extend([&[0; 12], corners, &[0; 2]].concat());
    }
    bytes
}

fn ply_header(soup: &Soup, format: &str, scalar: &str) -> String {
    let mut text = format!(
        "ply\nformat {format} 1.0\nelement vertex {}\n",
        3 * soup.len()
    );
    for axis in ["x", "y", "z"] {
        text += &format!("property {scalar} {axis}\n");
    }
    text += &format!("element face {}\n", soup.len());
    text + "property list uchar int vertex_indices\nend_header\n"
}

fn text_ply(soup: &Soup) -> Vec<u8> {
    let mut text = ply_header(soup, "ascii", "float");
    for triangle in soup {
        text += &corner_lines("", triangle);
    }
    for face in 0..soup.len() {
        text += &format!("3 {} {} {}\n", 3 * face, 3 * face + 1, 3 * face + 2);
    }
    text.into()
}

fn binary_ply_faces(soup: &Soup, encode: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for face in 0..soup.len() as u32 {
        bytes.push(3);
        bytes.extend((3 * face..3 * face + 3).flat_map(encode));
    }
    bytes
}

fn little_endian_ply(soup: &Soup) -> Vec<u8> {
    let mut bytes = ply_header(soup, "binary_little_endian", "float32").into_bytes();
    bytes.extend(little_endian_floats(soup));
    bytes.extend(binary_ply_faces(soup, u32::to_le_bytes));
    bytes
}

fn big_endian_ply(soup: &Soup) -> Vec<u8> {
    let mut bytes = ply_header(soup, "binary_big_endian", "double").into_bytes();
    for &number in soup.as_flattened().as_flattened() {
        bytes.extend(f64::from(number).to_be_bytes());
    }
    bytes.extend(binary_ply_faces(soup, u32::to_be_bytes));
    bytes
}

fn gltf_document(soup: &Soup, buffer: serde_json::Value) -> serde_json::Value {
    json!({
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3 * soup.len()}],
        "bufferViews": [{"byteLength": size_of_val(soup.as_slice())}],
        "buffers": [buffer],
    })
}

/// The same triangles in every format and encoding, each with its extension.
fn files(soup: &Soup) -> Vec<(&'static str, Vec<u8>)> {
    let floats = little_endian_floats(soup);
    let digits = base64::engine::general_purpose::STANDARD.encode(&floats);
    let embedded = gltf_document(soup, json!({"uri": format!("data:;base64,{digits}")}));
    vec![
        ("obj", obj(soup)),
        ("stl", text_stl(soup)),
        ("stl", binary_stl(soup)),
        ("ply", text_ply(soup)),
        ("ply", little_endian_ply(soup)),
        ("ply", big_endian_ply(soup)),
        ("gltf", embedded.to_string().into()),
        ("glb", glb(gltf_document(soup, json!({})), &floats)),
    ]
}

fn soups() -> impl Strategy<Value = Soup> {
    prop::collection::vec(
        prop::array::uniform3(prop::array::uniform3(-1e6f32..1e6)),
        1..5,
    )
}

/// Where in a file a byte is replaced, and by what.
fn damages() -> impl Strategy<Value = Vec<(usize, u8)>> {
    prop::collection::vec(any::<(usize, u8)>(), 1..4)
}

/// The corners of a star-shaped polygon in a tilted plane.
fn stars() -> impl Strategy<Value = Vec<Vec3>> {
    prop::collection::vec(0.2f32..1.0, 4..30).prop_map(|radii| {
        let corner = |index: usize| {
            let angle = std::f32::consts::TAU * index as f32 / radii.len() as f32;
            Vec3::new(angle.sin(), angle.cos(), angle.sin()) * radii[index]
        };
        (0..radii.len()).map(corner).collect()
    })
}

fn polygon_obj(corners: &[Vec3]) -> String {
    let mut text = String::new();
    for corner in corners {
        text += &format!("v {} {} {}\n", corner.x, corner.y, corner.z);
    }
    text += "f";
    for index in 1..=corners.len() {
        text += &format!(" {index}");
    }
    text + "\n"
}

/// A polygon's normal, whose length is twice its area.
fn area_vector(corners: &[Vec3]) -> Vec3 {
    let edge = |index: usize| corners[index].cross(corners[(index + 1) % corners.len()]);
    (0..corners.len()).map(edge).sum()
}

fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_encoding_gives_back_the_triangles(triangles in soups()) {
        for (extension, bytes) in files(&triangles) {
            let mesh = read(extension, bytes).unwrap();
            prop_assert_eq!(&soup(&mesh), &triangles, "{}", extension);
        }
    }

    #[test]
    fn a_damaged_file_is_refused_or_sound(triangles in soups(), damage in damages()) {
        for (extension, mut bytes) in files(&triangles) {
            let length = bytes.len();
            for &(position, byte) in &damage {
                bytes[position % length] = byte;
            }
            match read(extension, bytes) {
                Ok(mesh) => prop_assert!(mesh.check().is_ok()),
                Err(fault) => {
                    prop_assert!(!fault.message.is_empty());
                    prop_assert!(fault.span.is_none_or(|span| span.end <= length));
                }
            }
        }
    }

    #[test]
    fn a_concave_polygon_keeps_its_area_and_its_side(corners in stars()) {
        let triangles = soup(&read("obj", polygon_obj(&corners)).unwrap());
        prop_assert_eq!(triangles.len(), corners.len() - 2);

        let mut signed_area = Vec3::ZERO;
        let mut total_area = 0.0;
        for triangle in triangles {
            let area = area_vector(&triangle.map(Vec3::from));
            signed_area += area;
            total_area += area.length();
        }
        let expected = area_vector(&corners);
        prop_assert!(signed_area.distance(expected) < 1e-4);
        prop_assert!((total_area - expected.length()).abs() < 1e-4);
    }
}

#[test]
fn every_truncation_is_refused() {
    for (extension, bytes) in files(&vec![[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]]) {
        // What follows the last number of a text file says nothing.
        let needed = bytes.len()
            - if extension == "obj" {
                " # face\n".len()
            } else {
                usize::from(bytes.ends_with(b"\n"))
            };
        for length in 0..needed {
            assert!(
                read(extension, &bytes[..length]).is_err(),
                "{extension} cut to {length}"
            );
        }
    }
}

#[test]
fn a_refusal_names_its_cause() {
    let ply = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
               element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0 1 0 0 0 1 0 3 0 1 2\n";
    let cases: [(&str, Vec<u8>, &str); 12] = [
        (
            "obj",
            "v 0 0 0\nf 1 2 7\n".into(),
            "index 7 is out of range",
        ),
        (
            "obj",
            "v 0 0 0\nf 1 1 -2\n".into(),
            "index -2 is out of range",
        ),
        ("obj", "v 0 0 0\n".into(), "no faces"),
        ("obj", "v 0,5 0 0\n".into(), "decimal comma"),
        ("obj", "v nan 0 0\nf 1 1 1\n".into(), "not finite"),
        ("obj", " \n".into(), "empty"),
        (
            "ply",
            ply.replace("0 1 2", "0 1 3").into(),
            "index 3 is out of range",
        ),
        (
            "ply",
            ply.replace("vertex 3", "vertex 4000000000").into(),
            "claims 4000000000",
        ),
        (
            "stl",
            [[0; 80].as_slice(), &[255; 4], &[0; 50]].concat(),
            "claims 4294967295 triangles, and it holds 1",
        ),
        (
            "gltf",
            r#"{"extensionsRequired": ["KHR_draco_mesh_compression"]}"#.into(),
            "compressed",
        ),
        (
            "gltf",
            r#"{"scenes": [{"nodes": [0]}], "nodes": [{"children": [0]}]}"#.into(),
            "its own ancestor",
        ),
        ("fbx", "x".into(), ".obj, .stl"),
    ];
    for (extension, bytes, cause) in cases {
        let message = read(extension, bytes).unwrap_err().message;
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn gltf_is_read_quantised_sparse_instanced_and_mirrored() {
    // Three positions as normalised bytes; a sparse index and its value; two translations as bytes.
    let chunk = [0, 0, 0, 255, 0, 0, 0, 0, 0, 2, 0, 255, 0, 0, 0, 0, 0, 0, 5];
    let accessor = |offset: u32, count: u32| {
        json!({
            "bufferView": 0,
            "byteOffset": offset,
            "componentType": 5121,
            "count": count,
        })
    };
    let mut positions = accessor(0, 3);
    positions["normalized"] = true.into();
    positions["sparse"] = json!({"count": 1, "indices": accessor(9, 1), "values": accessor(10, 1)});
    let instancing = json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 1}}});
    let document = json!({
        "nodes": [{"children": [1], "scale": [-2, 1, 1]}, {"mesh": 0, "extensions": instancing}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 6}]}],
        "accessors": [positions, accessor(13, 2)],
        "bufferViews": [{"byteLength": 19}],
        "buffers": [{}],
    });
    let expected = [0.0, 5.0].map(|z| [[0.0, 0.0, z], [0.0, 1.0, z], [-2.0, 0.0, z]]);
    assert_eq!(soup(&read("glb", glb(document, &chunk)).unwrap()), expected);
}
