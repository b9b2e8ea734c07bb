//! Files as other programs save them, files that are cut short or too large, and a machine that fails.

use crate::support::{Folder, Outcome, checkout, engine, registry};
use spinney_engine::Request;
use spinney_harness::Limit;
use std::process::{Command, Stdio};

const SCENE: &str = "// Été\nScene(\n    version: 1,\n    nodes: {\"main\": LSystem(angle: 25.5, generations: 3)},\n)\n";
const GRAMMAR: &str = "# Été\nangle: 25.5\ngenerations: 3\naxiom: A(1)\n\nA(s) : s > 0.1 = F(s) [+A(s*0.5)] [-A(s*0.5)] J\n";
const OBJ: &str = "# Été\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
const STL: &str = "solid Été\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 2\nendloop\nendfacet\nendsolid\n";
const PLY: &str = "ply\nformat ascii 1.0\ncomment Été\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
    element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n1 0 0\n0 1 2\n3 0 1 2\n";
const TEXTS: [(&str, &str); 5] = [
    ("ron", SCENE),
    ("lsys", GRAMMAR),
    ("obj", OBJ),
    ("stl", STL),
    ("ply", PLY),
];

#[test]
fn however_a_text_is_saved_it_gives_the_same() {
    let folder = Folder::new();
    let mut engine = engine(registry());
    let mut hash = |name: &str, bytes: &[u8]| {
        folder.write(name, bytes);
        let build = engine.build(&Request {
            scene: folder.path(name),
            ..Request::default()
        });
        assert!(build.ok(), "{}", build.diagnostics[0]);
        build.nodes[0].outputs[0].hash()
    };
    for (extension, text) in TEXTS {
        let clean = hash(&format!("clean.{extension}"), text.as_bytes());
        let marked = format!("\u{feff}{text}");
        let forms: [Vec<u8>; 9] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.chars().map(|c| c as u8).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace(' ', "\t").into(),
            text.replace('\n', "\n\n").into(),
            text.trim_end().into(),
        ];
        for (index, bytes) in forms.iter().enumerate() {
            assert_eq!(
                hash(&format!("{index}.{extension}"), bytes),
                clean,
                "form {index} of .{extension}"
            );
        }
        for name in [
            format!("UPPER.{}", extension.to_uppercase()),
            format!("my fôrêt/é x.{extension}"),
            format!("a\\b.{extension}"),
        ] {
            assert_eq!(hash(&name, text.as_bytes()), clean, "{name}");
        }
    }
}

#[test]
fn no_truncation_panics_and_none_of_a_counted_format_is_misread() {
    let folder = Folder::new();
    let mut engine = engine(registry());
    folder.write("whole.obj", OBJ);
    let mut samples: Vec<(String, Vec<u8>)> = TEXTS
        .map(|(extension, text)| (extension.to_owned(), text.into()))
        .into();
    for format in ["glb", "ply"] {
        folder.json(&format!("export whole.obj -o whole.{format}"));
    }
    let heights =
        image::ImageBuffer::from_fn(4, 4, |x, y| image::Luma([(x * 9000 + y * 5000) as u16]));
    heights.save(folder.path("whole.png")).unwrap();
    samples.extend(["glb", "ply", "png"].map(|format| {
        (
            format.to_owned(),
            std::fs::read(folder.path(&format!("whole.{format}"))).unwrap(),
        )
    }));
    samples.push((
        "xml".to_owned(),
        std::fs::read(checkout("tests/compatibility/1/truelsen.xml")).unwrap(),
    ));
    folder.scene(&[r#""main": Terrain(heightmap: "cut.png")"#], "");
    for (extension, bytes) in samples {
        let name = format!("cut.{extension}");
        let scene = folder.path(if extension == "png" {
            "scene.ron"
        } else {
            &name
        });
        let mut whole = None;
        for length in (0..=bytes.len()).rev() {
            std::fs::write(folder.path(&name), &bytes[..length]).unwrap();
            let build = engine.build(&Request {
                scene: scene.clone(),
                ..Request::default()
            });
            assert!(
                build
                    .diagnostics
                    .iter()
                    .all(|said| !said.message.contains("panicked")),
                "{name} at {length}"
            );
            let hash = build.ok().then(|| build.nodes[0].outputs[0].hash());
            whole = Some(
                whole
                    .or(hash)
                    .unwrap_or_else(|| panic!("{}", build.diagnostics[0])),
            );
            // A shorter grammar or OBJ is a file in its own right.
            assert!(
                hash.is_none() || hash == whole || ["lsys", "obj"].contains(&&*extension),
                "{name} at {length}"
            );
        }
    }
}

#[cfg(unix)]
#[test]
fn input_past_a_limit_is_refused_under_2_gb() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.obj"))
        .unwrap()
        .set_len(3 << 30)
        .unwrap();
    folder.write(
        "deep.ron",
        format!(
            "Scene(nodes: {{\"a\": LSystem(angle: {})}})",
            "[".repeat(100_000)
        ),
    );
    folder.write(
        "deep.lsys",
        format!("axiom: {}F{}", "[".repeat(100_000), "]".repeat(100_000)),
    );
    folder.write("counted.ply", PLY.replace("vertex 3", "vertex 4000000000"));

    folder.write("newer.ron", "Scene(version: 2, novelty: true)");
    for (arguments, says) in [
        ("build huge.obj", "limit"),
        ("build deep.ron", "nest"),
        ("build deep.lsys", "depth of 1000"),
        ("build counted.ply", "counted.ply"),
        ("build newer.ron", "newer"),
        (
            "build generators.ron --set crown.resolution=100000",
            "resolution",
        ),
        ("build million.ron --set sites.count=1e12", "count"),
        (
            "build million.ron --set sites.count=None --set sites.spacing=0.01",
            "limit",
        ),
        ("render broadleaf.lsys -o x.png --size 99999x99999", "8192"),
    ] {
        let outcome = folder.run_limited(Limit::TWO_GIGABYTES, arguments);
        assert!(
            outcome.status > 0 && outcome.err.contains(says),
            "{arguments}: {}",
            outcome.err
        );
    }
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    folder.write("out/trees.csv", "old");
    // With room for the copies of the plugins' libraries.
    let outcome = folder.run_limited(
        Limit::FileBlocks(30000),
        "export million.ron --node sites -o out/trees.csv",
    );
    assert!(
        outcome.status == 1 && outcome.err.contains("trees.csv"),
        "{}",
        outcome.err
    );
    assert_eq!(folder.read("out/trees.csv").as_str(), "old");
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_no_half_written_file() {
    let folder = Folder::new();
    folder.write("out/trees.csv", "old");
    let mut command = folder
        .command("export million.ron --node sites --set sites.count=6000000 -o out/trees.csv");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    while folder.path("out").read_dir().unwrap().count() == 1 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(130)
            && String::from_utf8_lossy(&output.stderr).contains("interrupted")
    );
    assert_eq!(folder.read("out/trees.csv").as_str(), "old");
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 1);
}

#[test]
fn a_closed_pipe_and_a_missing_adapter_are_named_and_no_color_is_obeyed() {
    let folder = Folder::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let outcome = Outcome::of(folder.command("plugin list").stdout(writer));
    assert!(
        outcome.status == 1 && outcome.err.contains("pipe") && !outcome.err.contains("panicked"),
        "{}",
        outcome.err
    );
    let mut command = folder.command("render broadleaf.lsys -o x.png");
    let outcome = Outcome::of(
        command
            .env("WGPU_ADAPTER_NAME", "none such")
            .env("NO_COLOR", "1")
            .env("FORCE_COLOR", "1"),
    );
    assert!(
        outcome.status == 1 && outcome.err.contains("adapter") && !outcome.err.contains('\x1b'),
        "{}",
        outcome.err
    );
    assert!(
        !folder.path("x.png").exists()
            && folder.run("completions bash").out.contains("--shader-dir")
    );
}
