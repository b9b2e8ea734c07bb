//! `spinney plugin new`: one of the examples under a new name, with a copy of the SDK.

use crate::arguments::Common;
use crate::installation;
use crate::report::Report;
use include_dir::{Dir, include_dir};
use spinney_engine::{Diagnostic, files};
use std::path::{Path, PathBuf};

static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/plugins/examples");
static SDK: Dir = include_dir!("$CARGO_MANIFEST_DIR/plugins/sdk/src");
const SDK_MANIFEST: &str = include_str!("../../../../plugins/sdk/Cargo.toml");
const WORKSPACE_MANIFEST: &str = include_str!("../../../../Cargo.toml");
/// Names that a crate or a struct in it cannot have, whatever the example holds.
const RESERVED: &[&str] = &[
    "alloc",
    "box",
    "core",
    "option",
    "result",
    "self",
    "spinney_sdk",
    "std",
    "string",
    "test",
    "vec",
];

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Kind {
    Generator,
    Voxelizer,
    Instancer,
    #[value(alias = "lod-scheme", alias = "scheme")]
    Lod,
}

impl Kind {
    /// The example's folder and its node type.
    fn example(self) -> (&'static str, &'static str) {
        match self {
            Self::Generator => ("generator", "Forking"),
            Self::Voxelizer => ("voxelizer", "ConvexFill"),
            Self::Instancer => ("instancer", "Copses"),
            Self::Lod => ("lod", "CrossedCards"),
        }
    }
}

fn all_files(folder: &'static Dir) -> Vec<&'static include_dir::File<'static>> {
    folder
        .files()
        .chain(folder.dirs().flat_map(all_files))
        .collect()
}

/// The SDK's manifest, with what it inherits from the workspace written out.
fn sdk_manifest() -> String {
    let shared = WORKSPACE_MANIFEST
        .split_once("[workspace.package]")
        .unwrap_or_default()
        .1;
    let inherited = |name: &str| {
        shared
            .lines()
            .find(|line| line.starts_with(&format!("{name} = ")))
    };
    let own = SDK_MANIFEST
        .split("\n[lints]")
        .next()
        .unwrap_or_default()
        .lines();
    own.flat_map(|line| {
        [
            line.strip_suffix(".workspace = true")
                .and_then(inherited)
                .unwrap_or(line),
            "\n",
        ]
    })
    .collect()
}

pub fn run(
    folder: &Path,
    kind: Kind,
    common: &Common,
    report: &mut Report,
) -> Result<(), Diagnostic> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let library = name.to_lowercase().replace('-', "_");
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !library
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_')
    {
        return Err(
            Diagnostic::error(format!("`{name}` cannot be a plugin's name"))
                .help("start with a letter, and use only letters, digits, `-` and `_`"),
        );
    } else if folder.exists()
        && folder
            .read_dir()
            .map_or(true, |mut entries| entries.next().is_some())
    {
        return Err(Diagnostic::error(format!(
            "`{}` exists already",
            folder.display()
        )));
    }
    let (example, old_node) = kind.example();
    let text = |file: &include_dir::File| file.contents_utf8().unwrap_or_default().to_owned();
    let own: Vec<(&Path, String)> = all_files(&EXAMPLES)
        .into_iter()
        .filter(|file| !file.path().ends_with("Cargo.toml"))
        .filter_map(|file| Some((file.path().strip_prefix(example).ok()?, text(file))))
        .collect();
    let node: String = library
        .split('_')
        .flat_map(|word| {
            word.char_indices()
                .map(|(at, c)| if at == 0 { c.to_ascii_uppercase() } else { c })
        })
        .collect();
    let words = own
        .iter()
        .flat_map(|file| file.1.split(|c: char| !c.is_alphanumeric()));
    let taken = RESERVED.contains(&library.as_str())
        || words
            .filter(|&word| word != old_node)
            .any(|word| word == node)
        || installation::linked(common)?
            .types()
            .any(|known| known.name == node);
    let (library, node) = if taken {
        (format!("my_{library}"), format!("My{node}"))
    } else {
        (library, node)
    };

    let manifest = format!(
        "[package]\nname = \"{library}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n[lib]\ncrate-type = [\"cdylib\"]\n\n\
         [dependencies]\nspinney-sdk = {{ path = \"sdk\" }}\n\n# Fast enough to grow trees, and quick to build.\n\
         [profile.dev]\nopt-level = 1\ndebug = \"line-tables-only\"\n\n# It belongs to no workspace above it.\n[workspace]\n"
    );
    let readme = format!(
        "# {name}\n\nA Spinney plugin with the node type `{node}`.\n\n    cargo build\n    spinney scene.ron --plugin-dir target/debug\n\n\
         Leave the window open, edit `src/lib.rs` and run `cargo build` again: the picture follows. Before you share it:\n\n    \
         cargo test\n    spinney plugin check target/debug/{}{library}{}\n\n\
         `sdk/` is a copy of the Spinney SDK; `cargo doc --open -p spinney-sdk` shows its manual.\n",
        std::env::consts::DLL_PREFIX,
        std::env::consts::DLL_SUFFIX
    );
    let mut texts: Vec<(PathBuf, String)> = [
        ("Cargo.toml", manifest),
        ("README.md", readme),
        (".gitignore", "/target\n".to_owned()),
        ("sdk/Cargo.toml", sdk_manifest()),
    ]
    .map(|(path, text)| (path.into(), text))
    .into();
    texts.extend(
        all_files(&SDK)
            .iter()
            .map(|file| (Path::new("sdk/src").join(file.path()), text(file))),
    );
    texts.extend(
        own.iter()
            .map(|(path, text)| (path.to_path_buf(), text.replace(old_node, &node))),
    );
    texts
        .iter()
        .try_for_each(|(path, text)| {
            files::write(&folder.join(path), |out| out.write_all(text.as_bytes()))
        })
        .map_err(Diagnostic::error)?;
    report.lines.push(format!("wrote {0}, with the node type {node}. Next:\n  cd {0}\n  cargo build\n  spinney scene.ron --plugin-dir target/debug", folder.display()));
    report.set("output", folder.to_string_lossy());
    report.set("node", node);
    Ok(())
}
