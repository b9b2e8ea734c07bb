//! What only a graphics card does, tried on the software driver under `vulkan_shim.c`; and what its limits allow.

use crate::support::{
    Folder, Outcome, coverage, difference, magenta, output, render, shaders, share,
};
use eframe::wgpu;
use spinney_harness::Watch;
use spinney_render::{FrameParams, Gpu, Mode, RenderedFrame, Renderer, Target};
use spinney_sdk::data::Drawable;

const FOREST: &str = r#"BranchCache(sites: "sites", species: ["tree"], budget_mb: 1), "view": AutoLod(forest: "forest", quality: 1)"#;

#[test]
fn a_card_draws_impostors_as_solid_as_the_software_driver_does() {
    let folder = Folder::new();
    let arguments = "schemes.ron --node octahedral --size 320x240 --set tree.leaf_color=#c020c0";
    let (software, _) = render(&folder, arguments);
    for device_type in ["1", "2"] {
        let mut command = folder.shimmed(
            &format!("render {arguments} -o card.png"),
            &[("DEVICE_TYPE", device_type)],
        );
        assert_eq!(Outcome::of(&mut command).status, 0);
        let card = image::open(folder.path("card.png")).unwrap().into_rgb8();
        let leaves = share(&card, magenta) / share(&software, magenta);
        let difference = difference(&card, &software);
        // The ground is filtered otherwise, which shows that the shim is in use.
        assert!(
            (leaves - 1.0).abs() < 0.02 && difference > 0.0 && difference < 3.0,
            "{leaves} {difference}"
        );
    }
}

#[test]
fn a_card_gets_a_higher_quality_and_frames_report_both_times() {
    let folder = Folder::new();
    let frame = |device_type: &str| {
        let arguments = "render schemes.ron --node auto --size 200x150 --frames 3 --camera approach -o f.png --json";
        let outcome = Outcome::of(&mut folder.shimmed(arguments, &[("DEVICE_TYPE", device_type)]));
        outcome.json()["frame"].clone()
    };
    let [software, card] = ["0", "2"].map(frame);
    assert!(card["expanded_trees"].as_u64() > software["expanded_trees"].as_u64());

    let figure = |name: &str| card[name].as_f64().unwrap();
    assert!(figure("cpu_seconds") > 0.0 && figure("worst_cpu_seconds") >= figure("cpu_seconds"));
    assert!(figure("gpu_seconds") > 0.0 && figure("uploaded_bytes") > 0.0);
    let text = folder
        .run("render honda.lsys --size 32x32 --frames 2 --time 1 -o f.png")
        .out;
    assert!(
        text.contains("processor ") && text.contains("GPU "),
        "{text}"
    );
}

#[test]
fn render_ends_with_a_clear_error_wherever_the_device_is_lost() {
    let folder = Folder::new();
    folder.forest(3, "honda.lsys", FOREST);
    for moment in ["LOSE_AT_WAIT", "LOSE_AT_SUBMIT"] {
        let mut command = folder.shimmed("render scene.ron --size 400x300 -o out.png", &[]);
        let mut losses = 0;
        for call in 1.. {
            let outcome = Outcome::of(command.env(moment, call.to_string()));
            if outcome.status == 0 {
                break;
            }
            assert!(
                outcome.status == 1
                    && outcome.err.contains("the graphics device was lost")
                    && !outcome.err.contains("panicked"),
                "{moment}={call}: {}",
                outcome.err
            );
            losses += 1;
        }
        assert!(losses > 4, "{moment}: {losses}");
    }
}

#[test]
fn watch_opens_a_lost_device_again() {
    let folder = Folder::new();
    let mut command = folder.shimmed(
        "watch broadleaf.lsys -o live.png --size 96x96",
        &[("LOSE_IF_FILE", "lose")],
    );
    let watch = Watch::start(&mut command).unwrap();
    assert_eq!(watch.next_build().unwrap()["ok"], true);

    folder.write("lose", "");
    folder.edit(
        "broadleaf.lsys",
        "angle: 30",
        "angle: 30\nleaf_color: #c020c0",
    );
    let result = watch.next_build().unwrap();
    assert!(
        result["ok"] == true && !folder.path("lose").exists(),
        "{result}"
    );
    assert!(
        share(
            &image::open(folder.path("live.png")).unwrap().into_rgb8(),
            magenta
        ) > 0.03
    );
}

#[test]
fn compare_measures_a_case_again_on_a_new_device() {
    let folder = Folder::new();
    folder.forest(3, "honda.lsys", FOREST);
    let results = |name: &str, settings: &[(&str, &str)]| {
        let arguments =
            format!("compare scene.ron --size 64x48 -o {name} --sweep view.quality=1,2");
        let outcome = Outcome::of(&mut folder.shimmed(&arguments, settings));
        assert!(
            outcome.status == 0 && !outcome.err.contains("lost"),
            "{}",
            outcome.err
        );

        let csv = folder.read(&format!("{name}/results.csv"));
        let rows: Vec<Vec<&str>> = csv.lines().map(|row| row.split(',').collect()).collect();
        let column = rows[0]
            .iter()
            .position(|name| *name == "pixel_error_percent")
            .unwrap();
        Vec::from_iter(
            rows[1..]
                .iter()
                .map(|row| row[column].parse::<f64>().unwrap()),
        )
    };
    let sound = results("sound", &[]);
    assert_eq!(sound.len(), 2);
    for call in ["3", "12"] {
        assert_eq!(results(call, &[("LOSE_AT_SUBMIT", call)]), sound);
    }
}

/// The coverage of a Drawable, on a device with these limits and no optional feature.
fn coverage_within(limits: wgpu::Limits, drawable: &Drawable, size: [u32; 2]) -> RenderedFrame {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let descriptor = wgpu::DeviceDescriptor {
        required_limits: limits,
        ..Default::default()
    };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    let mut renderer = Renderer::new(Gpu::on_device(device, queue), shaders());

    let mut forest = renderer.upload(drawable.clone()).unwrap();
    let mut params = FrameParams::new(forest.camera(1.0), &Default::default());
    params.mode = Mode::Coverage;
    let target = Target::new(&renderer.gpu, size, true).unwrap();
    let frame = renderer.render(&mut forest, &params, &target).unwrap();
    assert_eq!(renderer.shader_problems(), []);
    frame
}

#[test]
fn a_cube_of_1024_voxels_a_side_is_shown_within_the_default_limits() {
    let folder = Folder::new();
    let corners =
        (0..8).map(|corner| format!("v {} {} {}\n", corner & 1, corner >> 1 & 1, corner >> 2));
    let faces = "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n";
    folder.write("cube.obj", corners.collect::<String>() + faces);
    let shown = |resolution: u32| {
        let voxels = format!(r#""voxels": Voxelize(mesh: "cube", resolution: {resolution})"#);
        folder.scene(
            &[
                r#""cube": Mesh(path: "cube.obj")"#,
                &voxels,
                r#""view": Preview(input: "voxels")"#,
            ],
            "",
        );
        coverage_within(
            wgpu::Limits::default(),
            &output(&folder.build(), "view"),
            [96, 96],
        )
    };
    let [coarse, fine] = [64, 1024].map(shown);
    assert!(fine.stats.triangles > 12_000_000 && fine.cost.gpu_seconds.is_none());
    assert!(coverage(&fine.image) > 0.1 && difference(&fine.image, &coarse.image) < 3.0);
}

#[test]
fn a_plant_with_more_segments_than_a_buffer_holds_loses_none() {
    let folder = Folder::new();
    folder.write("many.lsys", "generations: 22\naxiom: FFA\nA = F[+A][-A]");
    folder.scene(
        &[
            r#""tree": LSystem(grammar: "many.lsys")"#,
            r#""view": FullGeometry(forest: "tree", max_elements: 5000000)"#,
        ],
        "",
    );
    let mut drawable: Drawable = output(&folder.build(), "view");
    let segments = drawable.forest.parts.segments.len() as u64;
    assert!(segments * 64 > wgpu::Limits::default().max_buffer_size);

    // One triangle for each is quicker than a tube.
    drawable.levels[0].indices = vec![0, 1, 7].into();
    let frame = coverage_within(wgpu::Limits::default(), &drawable, [32, 32]);
    assert!(
        (segments..segments + 100_000).contains(&frame.stats.triangles),
        "{}",
        frame.stats.triangles
    );
}

#[test]
fn a_forest_that_is_too_large_for_the_devices_buffers_is_drawn_by_the_processors_paths() {
    let folder = Folder::new();
    let nodes = [
        r#""ground": Terrain(size: 4000, height: 60, resolution: 65)"#,
        r#""sites": Scatter(terrain: "ground", count: 1200000)"#,
        r#""tree": LSystem(grammar: "broadleaf.lsys")"#,
        r#""forest": BranchCache(sites: "sites", species: ["tree"], budget_mb: 1)"#,
        r#""view": OctahedralImpostors(forest: "forest", views: 2, pixels: 32)"#,
    ];
    folder.scene(&nodes, "");
    let drawable: Drawable = output(&folder.build(), "view");
    let small = wgpu::Limits {
        max_storage_buffer_binding_size: 16_000_000,
        ..Default::default()
    };
    let [on_gpu, on_processor] = [wgpu::Limits::default(), small]
        .map(|limits| coverage_within(limits, &drawable, [256, 64]));

    // A site takes 32 bytes in the pool, and only the trees that thinning keeps take a record.
    let [pool, records] = [&on_gpu, &on_processor].map(|frame| frame.cost.uploaded_bytes);
    assert!(pool > records + 8_000_000, "{pool} {records}");
    assert!(
        on_gpu
            .stats
            .triangles
            .abs_diff(on_processor.stats.triangles)
            < 20
    );
    assert!(coverage(&on_gpu.image) > 0.3 && difference(&on_gpu.image, &on_processor.image) < 1.0);
}
