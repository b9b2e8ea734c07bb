//! What plugins that are already built rely on.

use crate::support::{Folder, checkout};
use spinney_sdk::abi::{Column, Host, Node, Parameter, Plugin, Port, Receiver, Report, Str};
use spinney_sdk::data::{Hero, Leaf, Plant, Segment, Text};
use spinney_sdk::{Data, Table};
use std::mem::offset_of;

#[test]
#[cfg(target_pointer_width = "64")]
fn no_field_of_the_abi_moves() {
    macro_rules! pin {
        ($type:ty, $size:literal: $($field:ident $offset:literal),*) => {
            assert_eq!(size_of::<$type>(), $size, stringify!($type));
            $(assert_eq!(offset_of!($type, $field), $offset, stringify!($type.$field));)*
        };
    }
    pin!(Str, 16: items 0, count 8);
    pin!(Column, 72: name 0, layout 16, bytes 32, owner 48, retain 56, release 64);
    pin!(Plugin, 56: size 0, abi_version 4, name 8, version 24, nodes 40);
    pin!(Node, 112: size 0, default_view 4, name 8, help 24, opens 40, parameters 56, outputs 72, prepare 88, run 96, destroy 104);
    pin!(Parameter, 120: size 0, kind 4, name 8, help 24, unit 40, default 56, options 72, min 88, max 96, fields 104);
    pin!(Port, 40: size 0, name 8, kind 24);
    pin!(Host, 88: size 0, context 8, read_file 16, parallel_for 24, progress 32, cancelled 40, report 48, stat 56, wants 64, output 72, grow 80);
    pin!(Receiver, 16: target 0, receive 8);
    pin!(Report, 88: size 0, severity 4, message 8, help 24, parameter 40, file 56, start 72, end 80);
    pin!(Segment, 32: start 0, end 12, radius 24, parent 28);
    pin!(Leaf, 40: frame 0, parent 32, organ 36);
}

/// C has no modules, so a constant gets the name of its group; and a comment names what C sees.
fn in_c(line: &str) -> String {
    if let Some(rest) = line.strip_prefix("#define Spinney") {
        let group = match rest.split(' ').next().unwrap() {
            "MEMORY_PORT" => "",
            "VERSION" => "ABI_",
            "ERROR" | "WARNING" | "NOTE" => "SEVERITY_",
            name if name.starts_with("Leaf_") => "ORGAN_",
            _ => "KIND_",
        };
        return format!(
            "#define SPINNEY_{group}{}",
            rest.trim_start_matches("Leaf_")
        );
    }
    let names = [
        ("[`parameter_kind`]", "`SPINNEY_KIND_*`"),
        ("[`severity`]", "`SPINNEY_SEVERITY_*`"),
        ("[`VERSION`](super::VERSION)", "`SPINNEY_ABI_VERSION`"),
        (
            "what [`Leaf::facet`] packs",
            "a facet, as docs/data.md describes",
        ),
        ("`Leaf::", "`SPINNEY_ORGAN_"),
        ("(super::Host::read_file)", ""),
        ("(super::Host::grow)", ""),
        ("`Host::", "`SpinneyHost."),
        ("[`", "`"),
        ("`]", "`"),
    ];
    names
        .iter()
        .fold(line.to_owned(), |line, (rust, c)| line.replace(rust, c))
}

#[test]
fn every_column_of_every_kind_is_in_the_manual_with_its_layout() {
    let folder = Folder::new();
    folder.forest(
        20,
        "broadleaf.lsys",
        r#"JitteredTrees(sites: "sites", species: ["tree"])"#,
    );
    let more = r#", "shape": Shape(), "crown": Voxelize(mesh: "shape"), "far": OctahedralImpostors(forest: "forest"),
        "leaf": PaintedLeaf(), "bark": PaintedBark(),
        "mapped": Material(plant: "tree", leaf: "leaf", bark: "bark",
            leaf_opacity: "map.png", leaf_normal: "map.png", bark_normal: "map.png")}, "#;
    image::GrayImage::new(1, 1)
        .save(folder.path("map.png"))
        .unwrap();
    folder.edit("scene.ron", "\n}, ", more);
    let manual = std::fs::read_to_string(checkout("docs/data.md")).unwrap();
    let mut outputs: Vec<Table> = folder
        .build()
        .nodes
        .iter()
        .map(|node| node.outputs[0].table.clone())
        .collect();
    outputs.extend([
        Hero::from(&Plant::default()).to_table(),
        Text {
            bytes: Default::default(),
        }
        .to_table(),
    ]);
    for table in outputs {
        for column in table.columns.iter().filter(|column| column.name != "kind") {
            // Each step of a name is a row, which names the section of the next.
            let mut section = table.kind();
            let mut steps = column
                .name
                .split('.')
                .filter(|step| step.parse::<u32>().is_err());
            let last = steps.try_fold(String::new(), |_, step| {
                let text = manual
                    .split(&format!("## {section}\n"))
                    .nth(1)?
                    .split("\n## ")
                    .next()?;
                let row = text.lines().find(|row| {
                    [format!("| `{step}` |"), format!("| `{step}.N` |")]
                        .iter()
                        .any(|start| row.starts_with(start))
                })?;
                section = row.split('|').nth(2)?.trim().trim_matches('`').to_owned();
                Some(section.clone())
            });
            assert_eq!(
                last.as_deref(),
                Some(&*column.layout),
                "{} of a {}",
                column.name,
                table.kind()
            );
        }
    }
}

#[test]
fn the_c_header_is_current() {
    let config = cbindgen::Config::from_file(checkout("plugins/sdk/cbindgen.toml")).unwrap();
    let mut builder = cbindgen::Builder::new().with_config(config);
    for source in ["abi/mod.rs", "data/plant.rs"] {
        builder = builder.with_src(checkout("plugins/sdk/src").join(source));
    }
    let mut header = Vec::new();
    builder.generate().unwrap().write(&mut header);
    let header = String::from_utf8(header).unwrap().replace("______", "_");
    let header: String = header.lines().map(|line| in_c(line) + "\n").collect();
    let path = checkout("plugins/sdk/include/spinney.h");
    if std::env::var_os("SPINNEY_REWRITE").is_some() {
        std::fs::write(&path, &header).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == header,
        "run ./dev docs"
    );
}
