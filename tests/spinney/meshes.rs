//! Meshes and volumes, from files to exports.

use crate::support::{Folder, corpus, output};
use spinney_sdk::data::{Mesh, Volume};
use spinney_sdk::glam::{UVec3, Vec3};

const TETRAHEDRON: &str =
    "v 0 0 0\nv 2 0 0\nv 0 1 0\nv 0 0 4\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

#[test]
fn every_public_mesh_has_the_triangles_box_and_volume_of_its_manifest() {
    let Some(root) = corpus("") else { return };
    let (folder, manifest) = (
        Folder::new(),
        std::fs::read_to_string(root.join("MANIFEST.tsv")).unwrap(),
    );
    let rows: Vec<Vec<&str>> = manifest
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    let rows: Vec<_> = rows.into_iter().filter(|row| !row[5].is_empty()).collect();
    assert!(rows.len() > 20);
    for row in rows {
        let nodes = [
            &format!(r#""mesh": Mesh(path: {:?})"#, root.join(row[0])),
            r#""solid": Voxelize(mesh: "mesh", resolution: 256)"#,
        ];
        folder.scene(&nodes[..if row[9].is_empty() { 1 } else { 2 }], "");
        let build = folder.build();
        let mesh: Mesh = output(&build, "mesh");
        let point = |text: &str| {
            Vec3::from_slice(
                &text
                    .split(' ')
                    .map(|n| n.parse().unwrap())
                    .collect::<Vec<f32>>(),
            )
        };
        let (min, max) = mesh.bounds();
        assert_eq!(mesh.triangles.len().to_string(), row[5], "{}", row[0]);
        assert!(
            min.distance(point(row[6])) + max.distance(point(row[7])) < 1e-5 * min.distance(max),
            "{}",
            row[0]
        );
        if let Ok(expected) = row[9].parse::<f32>() {
            let volume: Volume = output(&build, "solid");
            let error = volume.filled() as f32 * volume.voxel_size.powi(3) / expected - 1.0;
            assert!(
                error.abs() < if row[8] == "yes" { 0.02 } else { 0.05 },
                "{}: {error}",
                row[0]
            );
            if !row[0].starts_with("crowns") {
                continue;
            }
            // These have no thin rods of their own. A streak is a line of voxels that differ from all four of their neighbours across it.
            let streak = |voxel: UVec3, along: usize| {
                let across = [1, 2].map(|turn| UVec3::AXES[(along + turn) % 3]);
                let alone = |at: UVec3| {
                    across.iter().all(|&by| {
                        volume.get(at + by) != volume.get(at)
                            && volume.get(at - by) != volume.get(at)
                    })
                };
                (0..12).all(|step| alone(voxel + UVec3::AXES[along] * step))
            };
            let [columns, rows, layers] = volume.counts;
            let mut voxels = (1..layers).flat_map(|z| {
                (1..rows).flat_map(move |y| (1..columns).map(move |x| UVec3::new(x, y, z)))
            });
            assert_eq!(
                voxels.find(|&at| (0..3).any(|axis| at[axis] % 8 == 1 && streak(at, axis))),
                None,
                "{}",
                row[0]
            );
        }
    }
}

#[test]
fn a_mesh_is_turned_up_scaled_and_centred() {
    let folder = Folder::new();
    folder.write("a.OBJ", TETRAHEDRON);
    folder.scene(
        &[r#""mesh": Mesh(path: "a.OBJ", up: Z, height: 8, base: 3)"#],
        "",
    );
    assert_eq!(
        output::<Mesh>(&folder.build(), "mesh").bounds(),
        (Vec3::new(-2.0, 3.0, -1.0), Vec3::new(2.0, 11.0, 1.0))
    );
}

#[test]
fn a_bad_index_is_shown_in_its_file() {
    let folder = Folder::new();
    folder.write("a.obj", TETRAHEDRON.replace("f 2 3 4", "f 2 9 4"));
    let outcome = folder.run("build a.obj");
    assert!(
        outcome.status == 1
            && outcome
                .err
                .contains("a.obj:8:5: error: the index 9 is out of range"),
        "{}",
        outcome.err
    );
}

#[test]
fn every_shape_has_its_size_and_is_exported_whole() {
    let folder = Folder::new();
    for (kind, share) in [
        ("sphere", std::f32::consts::FRAC_PI_6),
        ("cone", 0.2618),
        ("box", 1.0),
        ("torus", 0.5483),
    ] {
        let shape = format!(r#""shape": Shape(kind: {kind}, width: 4, height: 6, base: 1)"#);
        folder.scene(
            &[
                &shape,
                r#""solid": Voxelize(mesh: "shape", resolution: 90)"#,
            ],
            "",
        );
        let stats = folder.json("build scene.ron")["nodes"].clone();
        assert_eq!(
            (
                stats["shape"]["stats"]["min"].to_string(),
                stats["shape"]["stats"]["max"].to_string()
            ),
            ("[-2.0,1.0,-2.0]".into(), "[2.0,7.0,2.0]".into())
        );
        folder.json("export scene.ron --node solid -o a.npy");
        let array = std::fs::read(folder.path("a.npy")).unwrap();
        assert!(
            String::from_utf8_lossy(&array[..128]).contains("(60, 90, 60)")
                && array.len() == 128 + 60 * 90 * 60
        );
        let filled = array[128..].iter().filter(|&&byte| byte == 1).count();
        assert!(
            stats["solid"]["stats"]["filled"] == filled
                && (filled as f32 / 324_000.0 / share - 1.0).abs() < 0.01,
            "{kind}"
        );
        folder.json("export scene.ron --node shape -o a.obj");
        assert_eq!(
            folder.json("build a.obj")["nodes"]["main"]["stats"],
            stats["shape"]["stats"]
        );
    }
}
