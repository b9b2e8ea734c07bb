//! Any bytes, read as each mesh format, are refused or give a sound mesh.
#![no_main]

use spinney_sdk::Data;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for extension in ["obj", "stl", "ply", "glb"] {
        match spinney_mesh::read(extension, bytes, &|_| Ok(bytes.to_vec())) {
            Ok(mesh) => mesh.check().expect("the mesh is sound"),
            Err(fault) => assert!(fault.span.is_none_or(|span| span.end <= bytes.len())),
        }
    }
});
