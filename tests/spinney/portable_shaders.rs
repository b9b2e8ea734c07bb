//! Every shader must translate for Direct3D and Metal, which no test can run.

use crate::support::{Folder, checkout, output, shaders};
use naga::back::{hlsl, msl, pipeline_constants};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use spinney_render::{FrameParams, Gpu, Mode, Renderer, Target};

/// Translates each entry point as wgpu does, and returns their names.
fn translate(wgsl: &str) -> Vec<String> {
    let module = naga::front::wgsl::parse_str(wgsl).unwrap();
    let info = Validator::new(ValidationFlags::all(), Capabilities::all())
        .validate(&module)
        .unwrap();
    for entry in &module.entry_points {
        let (module, info) = pipeline_constants::process_overrides(
            &module,
            &info,
            Some((entry.stage, &entry.name)),
            &Default::default(),
        )
        .unwrap();

        let mut text = String::new();
        let options = hlsl::Options::default();
        let written = hlsl::Writer::new(&mut text, &options, &Default::default())
            .write(&module, &info, None)
            .unwrap();
        assert!(
            written.entry_point_names.iter().all(Result::is_ok),
            "{:?}",
            written.entry_point_names
        );

        let options = msl::Options {
            lang_version: (2, 1),
            ..Default::default()
        };
        let (_, written) =
            msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(
            written.entry_point_names.iter().all(Result::is_ok),
            "{:?}",
            written.entry_point_names
        );
    }
    module
        .entry_points
        .iter()
        .map(|entry| entry.name.clone())
        .collect()
}

#[test]
fn every_shader_translates_to_hlsl_and_msl() {
    let folder = Folder::new();
    let views = [
        r#""auto": AutoLod(forest: "forest")"#,
        r#""plant": AutoLod(forest: "tree")"#,
        r#""hybrid": HybridBillboards(forest: "forest", stamp_below: 4, pixels: 16, variants: 1)"#,
        r#""slices": SliceImpostors(forest: "forest", pixels: 16, variants: 1)"#,
        r#""markers": Preview(input: "sites")"#,
        r#""solid": Preview(input: "mesh")"#,
        r#""prop": Prop(path: "boulders.obj")"#,
    ];
    let forest = r#"WholeTreeInstances(sites: "sites", species: ["tree"]), "mesh": Mesh(path: "boulders.obj")"#;
    folder.forest(
        30_000,
        "broadleaf.lsys",
        &format!("{forest}, {}", views.join(", ")),
    );
    folder.edit(
        "scene.ron",
        "broadleaf.lsys\"",
        "broadleaf.lsys\", generations: 3",
    );
    let build = folder.build();

    let mut renderer = Renderer::new(Gpu::open().unwrap(), shaders());
    for view in [
        "auto", "plant", "hybrid", "slices", "markers", "solid", "prop",
    ] {
        let mut forest = renderer.upload(output(&build, view)).unwrap();
        let mut params = FrameParams::new(forest.camera(1.0), &Default::default());
        let target = Target::new(&renderer.gpu, [64, 64], view == "auto").unwrap();
        let atlases = (view == "auto").then_some(Mode::Atlases);
        for mode in [Mode::Lit, Mode::Overdraw].into_iter().chain(atlases) {
            params.mode = mode;
            renderer.draw(&mut forest, &params, &target).unwrap();
        }
    }
    assert_eq!(renderer.shader_problems(), []);

    let used = renderer.shader_files();
    for file in checkout("shaders").read_dir().unwrap() {
        let path = file.unwrap().path();
        assert!(
            used.iter()
                .any(|seen| seen.path.file_name() == path.file_name()),
            "{path:?} was not used"
        );
    }
    let texts = renderer.shader_texts();
    let entry_points: Vec<String> = texts.iter().flat_map(|text| translate(text)).collect();
    assert_eq!(
        entry_points.iter().filter(|name| *name == "expand").count(),
        2
    );
    assert!(
        texts
            .iter()
            .any(|text| text.contains("unpack_draw(in.packed_draw)"))
    );
}
