//! Each format, written in its many ways, whole and damaged.

use base64::Engine;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;
use spinney_mesh::{Fault, Outcome};
use spinney_sdk::Data;
use spinney_sdk::data::Mesh;
use spinney_sdk::glam::Vec3;

type Soup = Vec<[[f32; 3]; 3]>;

fn read(extension: &str, bytes: impl AsRef<[u8]>) -> Outcome<Mesh> {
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

/// The same triangles in every format and encoding.
fn files(soup: &Soup) -> Vec<(&'static str, Vec<u8>)> {
    let (count, numbers) = (soup.len(), soup.as_flattened().as_flattened());
    let lines = |prefix: &str, triangle: &[[f32; 3]; 3]| {
        triangle
            .map(|[x, y, z]| format!("{prefix}{x} {y:e}\t{z}\r\n"))
            .concat()
    };
    let little: Vec<u8> = numbers
        .iter()
        .flat_map(|number| number.to_le_bytes())
        .collect();
    let ply = |format: &str, scalar: &str| {
        let vertex = ["x", "y", "z"]
            .map(|axis| format!("property {scalar} {axis}\n"))
            .concat();
        let face = format!("element face {count}\nproperty list uchar int vertex_indices");
        format!(
            "ply\nformat {format} 1.0\nelement vertex {}\n{vertex}{face}\nend_header\n",
            3 * count
        )
        .into_bytes()
    };
    let faces = |bytes: fn(u32) -> [u8; 4]| -> Vec<u8> {
        (0..count as u32)
            .flat_map(|f| {
                [
                    &[3][..],
                    &bytes(3 * f),
                    &bytes(3 * f + 1),
                    &bytes(3 * f + 2),
                ]
                .concat()
            })
            .collect()
    };
    let gltf = |buffer: serde_json::Value| {
        json!({"nodes": [{"mesh": 0}], "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
            "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3 * count}],
            "bufferViews": [{"byteLength": little.len()}], "buffers": [buffer]})
    };
    let uri = format!(
        "data:;base64,{}",
        base64::engine::general_purpose::STANDARD.encode(&little)
    );
    let facets: String = soup
        .iter()
        .map(|t| {
            format!(
                "facet normal 0 0 0\nouter loop\n{}endloop\n",
                lines("vertex ", t)
            )
        })
        .collect();
    let records: Vec<u8> = little
        .chunks(36)
        .flat_map(|corners| [&[0; 12], corners, &[0; 2]].concat())
        .collect();
    let listed: String = (0..count)
        .map(|f| format!("3 {} {} {}\n", 3 * f, 3 * f + 1, 3 * f + 2))
        .collect();
    let doubles = numbers
        .iter()
        .flat_map(|&number| f64::from(number).to_be_bytes())
        .collect();
    vec![
        (
            "obj",
            soup.iter()
                .map(|t| lines("v ", t) + "f -3/1 \\\r\n-2//1 -1 # face\n")
                .collect::<String>()
                .into(),
        ),
        ("stl", format!("solid a vertex\n{facets}endsolid").into()),
        (
            "stl",
            [
                format!("{:80}", "solid").as_bytes(),
                &(count as u32).to_le_bytes(),
                &records,
            ]
            .concat(),
        ),
        (
            "ply",
            [
                ply("ascii", "float"),
                (soup.iter().map(|t| lines("", t)).collect::<String>() + &listed).into(),
            ]
            .concat(),
        ),
        (
            "ply",
            [
                ply("binary_little_endian", "float32"),
                little.clone(),
                faces(u32::to_le_bytes),
            ]
            .concat(),
        ),
        (
            "ply",
            [
                ply("binary_big_endian", "double"),
                doubles,
                faces(u32::to_be_bytes),
            ]
            .concat(),
        ),
        ("gltf", gltf(json!({"uri": uri})).to_string().into()),
        ("glb", glb(gltf(json!({})), &little)),
    ]
}

fn soups() -> impl Strategy<Value = Soup> {
    prop::collection::vec(
        prop::array::uniform3(prop::array::uniform3(-1e6f32..1e6)),
        1..5,
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_encoding_gives_back_the_triangles(triangles in soups()) {
        for (extension, bytes) in files(&triangles) {
            prop_assert_eq!(&soup(&read(extension, bytes).unwrap()), &triangles, "{}", extension);
        }
    }

    #[test]
    fn a_damaged_file_is_refused_or_sound(triangles in soups(), damage in prop::collection::vec(any::<(usize, u8)>(), 1..4)) {
        for (extension, mut bytes) in files(&triangles) {
            let length = bytes.len();
            damage.iter().for_each(|&(at, byte)| bytes[at % length] = byte);
            match read(extension, bytes) {
                Ok(mesh) => prop_assert!(mesh.check().is_ok()),
                Err(fault) => prop_assert!(!fault.message.is_empty() && fault.span.is_none_or(|span| span.end <= length)),
            }
        }
    }

    #[test]
    fn a_concave_polygon_keeps_its_area_and_its_side(radii in prop::collection::vec(0.2f32..1.0, 4..30)) {
        let turn = |index: usize| (std::f32::consts::TAU * index as f32 / radii.len() as f32).sin_cos();
        let points: Vec<Vec3> = (0..radii.len()).map(|i| Vec3::new(turn(i).0, turn(i).1, turn(i).0) * radii[i]).collect();
        let vertices: String = points.iter().map(|p| format!("v {} {} {}\n", p.x, p.y, p.z)).collect();
        let face: String = (1..=points.len()).map(|index| format!(" {index}")).collect();
        let triangles = soup(&read("obj", format!("{vertices}f{face}\n")).unwrap());
        let normal: Vec3 = (0..points.len()).map(|i| points[i].cross(points[(i + 1) % points.len()])).sum();
        let normals = triangles.iter().map(|t| t.map(Vec3::from)).map(|[a, b, c]| (b - a).cross(c - a));
        prop_assert_eq!(triangles.len(), points.len() - 2);
        prop_assert!(normals.clone().sum::<Vec3>().distance(normal) < 1e-4);
        prop_assert!((normals.map(Vec3::length).sum::<f32>() - normal.length()).abs() < 1e-4);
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
    let at = |offset: u32, count: u32| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5121, "count": count});
    let mut positions = at(0, 3);
    positions["normalized"] = true.into();
    positions["sparse"] = json!({"count": 1, "indices": at(9, 1), "values": at(10, 1)});
    let instancing = json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 1}}});
    let document = json!({"nodes": [{"children": [1], "scale": [-2, 1, 1]}, {"mesh": 0, "extensions": instancing}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 6}]}],
        "accessors": [positions, at(13, 2)], "bufferViews": [{"byteLength": 19}], "buffers": [{}]});
    let expected = [0.0, 5.0].map(|z| [[0.0, 0.0, z], [0.0, 1.0, z], [-2.0, 0.0, z]]);
    assert_eq!(soup(&read("glb", glb(document, &chunk)).unwrap()), expected);
}
