//! A real window, on a display of its own.

use crate::desktop::{BANNER, Desktop, PICTURE, STATUS, has_red};
use crate::support::{Folder, PATIENCE, checkout, difference, green, magenta, share};
use std::process::Command;
use std::time::{Duration, Instant};

#[test]
fn a_save_updates_the_window_and_a_broken_one_keeps_the_last_good_picture() {
    let folder = Folder::new();
    folder.scene(&[r#""tree": LSystem(grammar: "broadleaf.lsys")"#], "");
    folder.write(
        "mine/foliage.wgsl",
        std::fs::read(checkout("shaders/foliage.wgsl")).unwrap(),
    );
    let mut desktop = Desktop::open(folder, "scene.ron --shader-dir mine");
    desktop.wait("the tree", PICTURE, |picture| share(picture, green) > 0.05);

    desktop.folder.edit(
        "broadleaf.lsys",
        "angle: 30",
        "angle: 30\nleaf_color: #c020c0",
    );
    let good = desktop.wait("the grammar's colour", PICTURE, |picture| {
        share(picture, magenta) > 0.03
    });

    for (file, old, new) in [
        ("broadleaf.lsys", "FFFFA", "FFFF[A"),
        ("scene.ron", "LSystem(", "LSystem(,"),
        ("mine/foliage.wgsl", "texel.rgb", "nonsense"),
    ] {
        desktop.folder.edit(file, old, new);
        desktop.wait(&format!("the error in {file}"), BANNER, has_red);
        desktop.wait("the last good picture", PICTURE, |picture| *picture == good);
        desktop.folder.edit(file, new, old);
        desktop.wait("the error to go", BANNER, |banner| !has_red(banner));
    }

    desktop
        .folder
        .edit("mine/foliage.wgsl", "texel.rgb", "vec3f(0.0, 0.5, 0.0)");
    desktop.wait("the shader's leaves", PICTURE, |picture| {
        share(picture, magenta) < 0.001
    });

    // An idle window draws nothing, so it takes next to none of the processor's ticks.
    let ticks = |desktop: &Desktop| -> u64 {
        let stat =
            std::fs::read_to_string(format!("/proc/{}/stat", desktop.window.child.id())).unwrap();
        stat.split(' ')
            .skip(13)
            .take(2)
            .map(|field| field.parse::<u64>().unwrap())
            .sum()
    };
    let rests = (0..20).any(|_| {
        let before = ticks(&desktop);
        std::thread::sleep(Duration::from_secs(1));
        ticks(&desktop) <= before + 1
    });
    assert!(rests);
}

#[test]
fn the_million_open_and_the_camera_orbits_flies_and_returns() {
    let mut desktop = Desktop::open(Folder::new(), "million.ron --set view.quality=0.25");
    desktop.wait("the forest", PICTURE, |picture| share(picture, green) > 0.3);
    desktop.focus();
    // On a busy machine, the first to stand still may be the draft.
    desktop.act("sleep 2");
    let home = desktop.wait("the good picture", PICTURE, |_| true);
    let orbit = "mousemove 400 300 sleep 0.5 mousedown 1 sleep 0.5 mousemove 440 320 sleep 0.5 mousemove 600 360 sleep 0.5 mouseup 1";
    for (what, actions) in [
        ("the orbit", orbit),
        ("the flight", "keydown e sleep 3 keyup e"),
        ("the zoom", "click --repeat 4 5"),
    ] {
        desktop.act(actions);
        desktop.wait(what, PICTURE, |picture| difference(picture, &home) > 3.0);
        desktop.act("sleep 2 key Home");
        desktop.wait("the first view", PICTURE, |picture| *picture == home);
    }
}

const FOREST: &str = r#"BranchCache(sites: "sites", species: ["tree"], budget_mb: 1)"#;

#[test]
fn a_card_draws_the_panes_on_the_windows_device_and_a_screenshot_reads_them() {
    let folder = Folder::new();
    folder.forest(12, "broadleaf.lsys", FOREST);
    let arguments = "scene.ron --set tree.leaf_color=#c020c0";
    let on_card = folder.shimmed(arguments, &[("DEVICE_TYPE", "2")]);
    let mut desktop = Desktop::run(folder, on_card);
    desktop.wait("the forest", PICTURE, |picture| {
        share(picture, magenta) > 0.02
    });
    desktop.focus();
    desktop.act("sleep 2");
    let shown = desktop.wait("the good picture", PICTURE, |_| true);

    // The software driver starts one rasterising thread of each name for each device.
    let threads = std::fs::read_dir(format!("/proc/{}/task", desktop.window.child.id())).unwrap();
    let names: Vec<String> = threads
        .map(|thread| std::fs::read_to_string(thread.unwrap().path().join("comm")).unwrap())
        .collect();
    assert_eq!(
        names
            .iter()
            .filter(|name| name.trim() == "llvmpipe-0")
            .count(),
        1,
        "{names:?}"
    );

    // The screen shows the very values that the renderer drew.
    desktop.act("key F12");
    desktop.wait("the word that it is written", STATUS, |status| {
        share(status, green) > 0.0
    });
    let written = image::open(desktop.folder.path("scene.png"))
        .unwrap()
        .into_rgb8();
    let is_shown_at = |top: u32| {
        let part = image::imageops::crop_imm(&written, 0, top, shown.width(), shown.height());
        difference(&part.to_image(), &shown) < 1.0
    };
    assert!((20..50).any(is_shown_at));
}

#[test]
fn a_window_that_loses_its_device_says_so_and_keeps_the_edits() {
    for (device_type, thread) in [("2", "render"), ("2", "spinney"), ("0", "spinney")] {
        let folder = Folder::new();
        let settings = [
            ("DEVICE_TYPE", device_type),
            ("LOSE_IF_FILE", "lose"),
            ("LOSE_ON_THREAD", thread),
        ];
        let mut command = folder.shimmed("broadleaf.lsys", &settings);
        command.stderr(std::fs::File::create(folder.path("errors")).unwrap());
        let mut desktop = Desktop::run(folder, command);
        desktop.wait("the tree", PICTURE, |picture| share(picture, green) > 0.05);
        desktop.focus();

        // The journal waits for a pause, and a held button is none.
        desktop.click(88, 544);
        desktop.click(700, 700);
        desktop.act("key ctrl+End sleep 0.5 type #kept");
        desktop.act("mousemove 400 300 mousedown 1 sleep 0.3");
        desktop.folder.write("lose", "");
        let start = Instant::now();
        let status = loop {
            desktop.act("mousemove_relative 3 0 sleep 0.2");
            if let Some(status) = desktop.window.child.try_wait().unwrap() {
                break status;
            }
            assert!(start.elapsed() < PATIENCE, "the window stays open");
        };

        let errors = desktop.folder.read("errors");
        assert!(
            status.code() == Some(1)
                && errors.contains("graphics device was lost")
                && !errors.contains("panicked"),
            "{device_type} {thread}: {status}: {errors}"
        );
        let mut grep = Command::new("grep");
        assert!(
            grep.args(["-rq", "#kept"])
                .arg(desktop.folder.path("home"))
                .status()
                .unwrap()
                .success()
        );
    }
}

#[test]
fn the_panes_open_their_own_device_again_when_it_is_lost() {
    let folder = Folder::new();
    let command = folder.shimmed(
        "broadleaf.lsys",
        &[("LOSE_IF_FILE", "lose"), ("LOSE_ON_THREAD", "render")],
    );
    let mut desktop = Desktop::run(folder, command);
    desktop.wait("the tree", PICTURE, |picture| share(picture, green) > 0.05);

    desktop.folder.write("lose", "");
    desktop.folder.edit(
        "broadleaf.lsys",
        "angle: 30",
        "angle: 30\nleaf_color: #c020c0",
    );
    desktop.wait("the new colour", PICTURE, |picture| {
        share(picture, magenta) > 0.03
    });
    assert!(!desktop.folder.path("lose").exists() && !has_red(&desktop.look(BANNER)));
}

/// The walk of docs/workbench.md, whose screenshots it takes.
#[test]
fn a_designer_swaps_a_generator_mends_a_rule_paints_undoes_saves_and_reopens() {
    let folder = Folder::new();
    ["birch", "spruce"].iter().for_each(|name| {
        folder.write(
            &format!("species/{name}.lsys"),
            folder.read(&format!("{name}.lsys")),
        )
    });
    let mut desktop = Desktop::open(folder, "generators.ron");
    let three = desktop.wait("three trees", PICTURE, |picture| {
        share(picture, green) > 0.4
    });
    desktop.screenshot("workbench");
    desktop.focus();
    desktop.click(1050, 94);
    desktop.click(1020, 168);
    desktop.wait("another generator", PICTURE, |picture| {
        difference(picture, &three) > 2.0
    });
    desktop.save("generators.ron", r#""colonized": LSystem(crown: "crown"),"#);

    desktop.reopen("broadleaf.lsys");
    let tree = desktop.wait("the tree", PICTURE, |picture| share(picture, green) > 0.05);
    desktop.click(88, 544);
    desktop.click(700, 700);
    desktop.act("key ctrl+End sleep 0.5 type J=[&(70)FK");
    desktop.wait("the open bracket's error", BANNER, has_red);
    desktop.screenshot("editor");
    desktop.act("type ]");
    desktop.wait("the error to go", BANNER, |banner| !has_red(banner));
    desktop.wait("the new rule", PICTURE, |picture| {
        difference(picture, &tree) > 0.5
    });
    desktop.save("broadleaf.lsys", "0.4\nJ=[&(70)FK]");

    desktop.reopen("grove.ron");
    let meadow = desktop.wait("the meadow", PICTURE, |picture| share(picture, green) > 0.3);
    desktop.click(178, 11);
    let drag = |y: u32| {
        let moves = [0, 1, 2, 3]
            .map(|step| format!("mousemove {} {} sleep 0.7", 300 + 100 * step, y - 12 * step));
        format!(
            "{} mousedown 1 sleep 0.7 {} mouseup 1 sleep 0.5 mousemove 1100 790",
            moves[0],
            moves[1..].join(" ")
        )
    };
    desktop.act(&drag(300));
    let grove = desktop.wait("the grove", PICTURE, |picture| {
        difference(picture, &meadow) > 3.0
    });
    desktop.act("mousemove 620 370");
    desktop.screenshot("painting");
    desktop.act(&drag(420));
    desktop.wait("a second grove", PICTURE, |picture| {
        difference(picture, &grove) > 3.0
    });
    desktop.act("key ctrl+z");
    desktop.wait("the undoing", PICTURE, |picture| {
        difference(picture, &grove) < 1.0
    });
    desktop.save("grove.ron", "Stroke(");
    assert_eq!(
        desktop.folder.read("grove.ron").matches("Stroke(").count(),
        1
    );
    desktop.reopen("grove.ron");
    desktop.wait("the same grove", PICTURE, |picture| {
        difference(picture, &grove) < 1.0
    });
    assert!(
        desktop.folder.json("build grove.ron")["nodes"]["forest"]["stats"]["trees"]
            .as_u64()
            .unwrap()
            > 25
    );
}

/// The walk that docs/first-tree.md starts with, whose screenshot it takes.
#[test]
fn a_designer_chooses_a_preset_drags_three_sliders_removes_a_limb_and_exports() {
    let amber = |[r, g, b]: [i32; 3]| r > 170 && g > 120 && r > g + 25 && g > b + 60;
    let segments = |desktop: &Desktop, node: &str| {
        let build = desktop.folder.json("build tree.ron");
        build["nodes"][node]["stats"]["segments"].as_u64().unwrap()
    };
    let mut desktop = Desktop::open(Folder::new(), "tree.ron");
    let mut last = desktop.wait("the aspen", PICTURE, |picture| share(picture, green) > 0.05);
    desktop.focus();

    desktop.click(1160, 234);
    desktop.click(1120, 374);
    last = desktop.wait("the maple", PICTURE, |now| difference(now, &last) > 1.0);
    for (x, y) in [(1107, 328), (1118, 400), (1133, 472)] {
        let drag = format!("mousedown 1 sleep 0.5 mousemove {x} {y} sleep 0.5 mouseup 1");
        desktop.act(&format!("mousemove {} {y} sleep 0.5 {drag}", x + 2));
        last = desktop.wait("the slider's tree", PICTURE, |now| {
            difference(now, &last) > 0.1
        });
    }
    desktop.act("mousemove 700 100 key Home sleep 1");
    let whole = desktop.wait("the whole tree", PICTURE, |_| true);

    desktop.click(420, 340);
    desktop.click(1075, 71);
    desktop.wait("the highlight", PICTURE, |picture| {
        share(picture, amber) > share(&whole, amber) + 0.0005
    });
    desktop.screenshot("limb");
    desktop.act("key Delete sleep 1");
    desktop.wait("the limb to go", PICTURE, |picture| {
        share(picture, amber) < share(&whole, amber) + 0.0001 && *picture != whole
    });
    desktop.save("tree.ron", "remove: true");
    let scene = desktop.folder.read("tree.ron");
    for written in ["preset: maple", "scale: ", "base_size: ", "attraction_up: "] {
        assert!(scene.contains(written), "{scene}");
    }
    assert!(segments(&desktop, "edits") + 20 < segments(&desktop, "tree"));

    desktop.act("key ctrl+e sleep 1");
    desktop.click(446, 463);
    let exported = desktop.folder.path("edits.glb");
    desktop.wait("the export", STATUS, |_| exported.exists());
    desktop.folder.json("export tree.ron -o same.glb");
    assert!(
        std::fs::read(exported).unwrap() == std::fs::read(desktop.folder.path("same.glb")).unwrap()
    );
}
