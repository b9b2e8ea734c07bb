//! Meshes and volumes, from files to exports.

use crate::support::{Folder, corpus_file, output};
use spinney_sdk::data::{Mesh, Volume};
use spinney_sdk::glam::{UVec3, Vec3};

const TETRAHEDRON: &str =
    "v 0 0 0\nv 2 0 0\nv 0 1 0\nv 0 0 4\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

/// A mesh of the corpus, with the values that its manifest gives.
struct KnownMesh {
    file: String,
    triangles: usize,
    min: Vec3,
    max: Vec3,
    is_watertight: bool,
    volume: Option<f32>,
}

fn known_meshes() -> Vec<KnownMesh> {
    let point = |text: &str| {
        let numbers: Vec<f32> = text
            .split(' ')
            .map(|number| number.parse().unwrap())
            .collect();
        Vec3::from_slice(&numbers)
    };
    let manifest = std::fs::read_to_string(corpus_file("MANIFEST.tsv")).unwrap();
    let mut meshes = Vec::new();
    for line in manifest.lines().skip(1) {
        let cells: Vec<&str> = line.split('\t').collect();
        // The manifest lists heightmaps too, which have no triangles.
        if let [
            file,
            _,
            _,
            _,
            _,
            triangles,
            min,
            max,
            watertight,
            volume,
            ..,
        ] = cells[..]
            && !triangles.is_empty()
        {
            meshes.push(KnownMesh {
                file: file.to_owned(),
                triangles: triangles.parse().unwrap(),
                min: point(min),
                max: point(max),
                is_watertight: watertight == "yes",
                volume: volume.parse().ok(),
            });
        }
    }
    meshes
}

/// Whether 12 voxels along `axis`, from `start` on, each differ from all four of their neighbours across it.
fn is_streak(volume: &Volume, start: UVec3, axis: usize) -> bool {
    let across = [1, 2].map(|turn| UVec3::AXES[(axis + turn) % 3]);
    let stands_out = |at: UVec3| {
        let mut neighbours = across.iter().flat_map(|&step| [at + step, at - step]);
        neighbours.all(|neighbour| volume.get(neighbour) != volume.get(at))
    };
    (0..12).all(|step| stands_out(start + UVec3::AXES[axis] * step))
}

fn find_streak(volume: &Volume) -> Option<UVec3> {
    let [columns, rows, layers] = volume.counts;
    let mut voxels = (1..layers)
        .flat_map(|z| (1..rows).flat_map(move |y| (1..columns).map(move |x| UVec3::new(x, y, z))));
    voxels.find(|&at| (0..3).any(|axis| at[axis] % 8 == 1 && is_streak(volume, at, axis)))
}

#[test]
#[cfg_attr(not(corpus), ignore = "skipped: SPINNEY_CORPUS is not set")]
fn every_public_mesh_has_the_triangles_box_and_volume_of_its_manifest() {
    let folder = Folder::new();
    let meshes = known_meshes();
    assert!(meshes.len() > 20);
    for known in meshes {
        let file = &known.file;
        let mesh_node = format!(r#""mesh": Mesh(path: {:?})"#, corpus_file(file));
        let mut nodes = vec![mesh_node.as_str()];
        if known.volume.is_some() {
            nodes.push(r#""solid": Voxelize(mesh: "mesh", resolution: 256)"#);
        }
        folder.scene(&nodes, "");
        let build = folder.build();

        let mesh: Mesh = output(&build, "mesh");
        let (min, max) = mesh.bounds();
        assert_eq!(mesh.triangles.len(), known.triangles, "{file}");
        assert!(
            min.distance(known.min) + max.distance(known.max) < 1e-5 * min.distance(max),
            "{file}"
        );

        let Some(expected) = known.volume else {
            continue;
        };
        let volume: Volume = output(&build, "solid");
        let error = volume.filled() as f32 * volume.voxel_size.powi(3) / expected - 1.0;
        let tolerance = if known.is_watertight { 0.02 } else { 0.05 };
        assert!(error.abs() < tolerance, "{file}: {error}");
        // The crowns have no thin rods of their own, so a streak in one is the voxelizer's.
        if file.starts_with("crowns") {
            assert_eq!(find_streak(&volume), None, "{file}");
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
fn each_shape_of_known_volume_has_its_size_and_is_exported_whole() {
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
            stats["shape"]["stats"]["min"].to_string(),
            "[-2.0,1.0,-2.0]"
        );
        assert_eq!(stats["shape"]["stats"]["max"].to_string(), "[2.0,7.0,2.0]");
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
