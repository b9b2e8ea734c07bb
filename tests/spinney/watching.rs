use crate::support::{Folder, PATIENCE, Running, checkout, magenta, share};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

/// Starts `spinney watch`, and returns it with a function that waits for its next line.
fn watch(folder: &Folder, arguments: &str) -> (Running, impl Fn() -> Value + use<>) {
    let mut child = folder
        .command(&format!("watch {arguments} --json"))
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (out, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), crossbeam_channel::unbounded());
    std::thread::spawn(move || out.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    (Running(child), move || serde_json::from_str(&lines.recv_timeout(PATIENCE).unwrap()).unwrap())
}

#[test]
fn watch_prints_a_line_for_each_change_and_outlives_broken_saves() {
    let folder = Folder::new();
    folder.forest(100, "broadleaf.lsys", r#"BranchCache(sites: "sites", species: ["tree"])"#);
    let (_running, next) = watch(&folder, "scene.ron");
    assert_eq!(next()["ran"], json!(["ground", "sites", "tree", "forest"]));
    folder.edit("broadleaf.lsys", "angle: 30", "angle: 40");
    assert_eq!(next()["ran"], json!(["tree", "forest"]));
    folder.edit("scene.ron", "count: 100", "count: 50 50");
    assert_eq!(next()["errors"][0]["line"], 3);
    folder.edit("scene.ron", "50 50", "50");
    assert_eq!(next()["ran"], json!(["sites", "forest"]));
    folder.edit("scene.ron", "broadleaf.lsys", "later.lsys");
    assert_eq!(next()["ok"], false);
    folder.write("later.lsys", "axiom: FF");
    assert_eq!(next()["nodes"]["tree"]["stats"]["segments"], 2);
}

#[test]
fn watch_draws_again_when_a_shader_changes_and_keeps_the_picture_when_it_breaks() {
    let folder = Folder::new();
    folder.write("mine/foliage.wgsl", std::fs::read(checkout("shaders/foliage.wgsl")).unwrap());
    let (_running, next) = watch(&folder, "broadleaf.lsys -o live.png --size 96x96 --shader-dir mine");
    let picture = || image::open(folder.path("live.png")).unwrap().into_rgb8();
    assert_eq!((next()["ok"].clone(), share(&picture(), magenta)), (json!(true), 0.0));

    folder.edit("mine/foliage.wgsl", "texel.rgb", "vec3f(1.0, 0.0, 1.0)");
    assert_eq!(next()["ran"], json!([]));
    let good = picture();
    assert!(share(&good, magenta) > 0.05);

    folder.edit("mine/foliage.wgsl", "vec3f(1.0, 0.0, 1.0)", "nonsense");
    let line = folder.read("mine/foliage.wgsl").lines().position(|line| line.contains("nonsense")).unwrap() + 1;
    let error = &next()["errors"][0];
    assert!(error["file"].as_str().unwrap().ends_with("foliage.wgsl") && error["line"] == line, "{error}");
    assert!(picture() == good);

    folder.edit("mine/foliage.wgsl", "nonsense", "texel.rgb");
    assert_eq!((next()["ok"].clone(), share(&picture(), magenta)), (json!(true), 0.0));
}
