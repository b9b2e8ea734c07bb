//! `spinney watch`.

use crate::support::{Folder, checkout, magenta, share, watch};
use serde_json::json;

#[test]
fn watch_prints_a_line_for_each_change_and_outlives_broken_saves() {
    let folder = Folder::new();
    folder.forest(
        100,
        "broadleaf.lsys",
        r#"BranchCache(sites: "sites", species: ["tree"])"#,
    );
    let (_, next) = watch(&folder, "scene.ron");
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
    folder.write(
        "mine/foliage.wgsl",
        std::fs::read(checkout("shaders/foliage.wgsl")).unwrap(),
    );
    let (_, next) = watch(
        &folder,
        "broadleaf.lsys -o live.png --size 96x96 --shader-dir mine",
    );
    let picture = || image::open(folder.path("live.png")).unwrap().into_rgb8();
    assert_eq!(next()["ok"].clone(), json!(true));
    assert_eq!(share(&picture(), magenta), 0.0);

    folder.edit("mine/foliage.wgsl", "texel.rgb", "vec3f(1.0, 0.0, 1.0)");
    assert_eq!(next()["ran"], json!([]));
    let good = picture();
    assert!(share(&good, magenta) > 0.05);

    folder.edit("mine/foliage.wgsl", "vec3f(1.0, 0.0, 1.0)", "nonsense");
    let line = folder
        .read("mine/foliage.wgsl")
        .lines()
        .position(|line| line.contains("nonsense"))
        .unwrap()
        + 1;
    let error = &next()["errors"][0];
    assert!(
        error["file"].as_str().unwrap().ends_with("foliage.wgsl") && error["line"] == line,
        "{error}"
    );
    assert!(picture() == good);

    folder.edit("mine/foliage.wgsl", "nonsense", "texel.rgb");
    assert_eq!(next()["ok"].clone(), json!(true));
    assert_eq!(share(&picture(), magenta), 0.0);
}

#[cfg(unix)]
#[test]
fn watch_follows_every_way_in_which_editors_save() {
    let folder = Folder::new();
    let grammar = |segments: usize| format!("axiom: {}", "F".repeat(segments));
    folder.write("elsewhere/real.lsys", grammar(1));
    std::os::unix::fs::symlink("elsewhere/real.lsys", folder.path("link.lsys")).unwrap();
    let (_, next) = watch(&folder, "link.lsys");
    let sees = |segments: usize| while next()["nodes"]["main"]["stats"]["segments"] != segments {};
    let real = folder.path("elsewhere/real.lsys");
    let pause = || std::thread::sleep(std::time::Duration::from_millis(200));
    let in_place = |text: &str| std::fs::write(&real, text).unwrap();
    sees(1);
    in_place(&grammar(2));
    sees(2);
    folder.write("elsewhere/real.lsys", grammar(3));
    sees(3);
    in_place("");
    pause();
    in_place(&grammar(4));
    sees(4);
    std::fs::remove_file(&real).unwrap();
    pause();
    in_place(&grammar(5));
    sees(5);
    for segments in 6..=55 {
        in_place(&grammar(segments));
    }
    sees(55);
    std::fs::remove_dir_all(folder.path("elsewhere")).unwrap();
    pause();
    folder.write("elsewhere/real.lsys", grammar(56));
    sees(56);
}
