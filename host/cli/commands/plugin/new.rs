//! `spinney plugin new`: one of the examples under a new name, with a copy of the SDK.

use crate::common::Common;
use crate::installation::{self, all_files};
use crate::report::Report;
use include_dir::{Dir, include_dir};
use spinney_engine::{Diagnostic, files};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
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
    Modifier,
    Voxelizer,
    Sites,
    Instancer,
    #[value(alias = "lod-scheme", alias = "scheme")]
    Lod,
    Measure,
    Exporter,
}

/// One of `plugins/examples`.
struct Example {
    folder: &'static str,
    node_type: &'static str,
}

impl Kind {
    /// The command that shows a built plugin of this kind at work.
    fn command(self, node_type: &str) -> String {
        let arguments = match self {
            Self::Measure => format!("compare scene.ron -o report --measure {node_type}"),
            Self::Exporter => "export scene.ron -o tree.swc".to_owned(),
            _ => "scene.ron".to_owned(),
        };
        format!("spinney {arguments} --plugin-dir target/debug")
    }

    fn example(self) -> Example {
        match self {
            Self::Generator => Example {
                folder: "generator",
                node_type: "Forking",
            },
            Self::Modifier => Example {
                folder: "modifier",
                node_type: "StormDamage",
            },
            Self::Sites => Example {
                folder: "sites",
                node_type: "Orchard",
            },
            Self::Voxelizer => Example {
                folder: "voxelizer",
                node_type: "ConvexFill",
            },
            Self::Instancer => Example {
                folder: "instancer",
                node_type: "Copses",
            },
            Self::Measure => Example {
                folder: "measure",
                node_type: "TimberVolume",
            },
            Self::Exporter => Example {
                folder: "exporter",
                node_type: "SwcFile",
            },
            Self::Lod => Example {
                folder: "lod",
                node_type: "CrossedCards",
            },
        }
    }
}

/// A file of the new plugin.
struct TextFile {
    /// Within the plugin's folder.
    path: PathBuf,
    text: String,
}

impl TextFile {
    fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            text: text.into(),
        }
    }
}

/// What the new plugin's crate and node type are called.
struct Names {
    library: String,
    node_type: String,
}

pub fn run(
    folder: &Path,
    kind: Kind,
    common: &Common,
    report: &mut Report,
) -> Result<(), Diagnostic> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    check_name(&name)?;
    let is_empty = folder
        .read_dir()
        .is_ok_and(|mut entries| entries.next().is_none());
    if folder.exists() && !is_empty {
        return Err(Diagnostic::error(format!(
            "`{}` exists already",
            folder.display()
        )));
    }

    let example = kind.example();
    let mut new_files = example_files(&example);
    let names = choose_names(&name, &example, &new_files, common)?;
    for file in &mut new_files {
        file.text = file.text.replace(example.node_type, &names.node_type);
    }
    new_files.push(TextFile::new("Cargo.toml", manifest(&names)));
    let command = kind.command(&names.node_type);
    new_files.push(TextFile::new("README.md", readme(&name, &names, &command)));
    new_files.push(TextFile::new(".gitignore", "/target\n"));
    new_files.extend(sdk_files());
    for TextFile { path, text } in &new_files {
        files::write(&folder.join(path), |out| out.write_all(text.as_bytes()))
            .map_err(Diagnostic::error)?;
    }

    report.lines.extend([
        format!(
            "wrote {}, with the node type {}. Next:",
            folder.display(),
            names.node_type
        ),
        format!("  cd {}", folder.display()),
        "  cargo build".to_owned(),
        format!("  {command}"),
    ]);
    report.set("output", folder.to_string_lossy());
    report.set("node", names.node_type);
    Ok(())
}

fn check_name(name: &str) -> Result<(), Diagnostic> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(is_allowed) {
        return Ok(());
    }
    let error = Diagnostic::error(format!("`{name}` cannot be a plugin's name"));
    Err(error.help("start with a letter, and use only letters, digits, `-` and `_`"))
}

/// `my_tree` and `MyTree` for the folder `my-tree`. Where those would clash with another name, "my" is put before them.
fn choose_names(
    name: &str,
    example: &Example,
    example_files: &[TextFile],
    common: &Common,
) -> Result<Names, Diagnostic> {
    let library = name.to_lowercase().replace('-', "_");
    let node_type: String = library.split('_').map(capitalized).collect();

    let mut words = example_files
        .iter()
        .flat_map(|file| file.text.split(|c: char| !c.is_alphanumeric()));
    let is_in_example = node_type != example.node_type && words.any(|word| word == node_type);
    let is_built_in = installation::linked_registry(common)?
        .types()
        .any(|known| known.name == node_type);
    if RESERVED.contains(&library.as_str()) || is_in_example || is_built_in {
        return Ok(Names {
            library: format!("my_{library}"),
            node_type: format!("My{node_type}"),
        });
    }
    Ok(Names { library, node_type })
}

/// `word` is ASCII.
fn capitalized(word: &str) -> String {
    let (first, rest) = word.split_at(word.len().min(1));
    first.to_uppercase() + rest
}

/// An example's files, without its manifest, which belongs to Spinney's workspace.
fn example_files(example: &Example) -> Vec<TextFile> {
    let mut own = Vec::new();
    for file in all_files(&EXAMPLES) {
        if let Ok(path) = file.path().strip_prefix(example.folder)
            && path != Path::new("Cargo.toml")
        {
            own.push(TextFile::new(
                path,
                file.contents_utf8().unwrap_or_default(),
            ));
        }
    }
    own
}

fn sdk_files() -> Vec<TextFile> {
    let mut sdk = vec![TextFile::new("sdk/Cargo.toml", sdk_manifest())];
    for file in all_files(&SDK) {
        let path = Path::new("sdk/src").join(file.path());
        sdk.push(TextFile::new(
            path,
            file.contents_utf8().unwrap_or_default(),
        ));
    }
    sdk
}

/// The SDK's manifest, with what it inherits from the workspace written out.
fn sdk_manifest() -> String {
    let (_, workspace) = WORKSPACE_MANIFEST
        .split_once("[workspace.package]")
        .unwrap_or_default();
    let workspace_line = |key: &str| {
        workspace
            .lines()
            .find(|line| line.starts_with(&format!("{key} = ")))
    };
    let without_lints = SDK_MANIFEST.split("\n[lints]").next().unwrap_or_default();

    let mut manifest = String::new();
    for line in without_lints.lines() {
        let inherited = line
            .strip_suffix(".workspace = true")
            .and_then(workspace_line);
        manifest += inherited.unwrap_or(line);
        manifest += "\n";
    }
    manifest
}

fn manifest(Names { library, .. }: &Names) -> String {
    format!(
        r#"[package]
name = "{library}"
version = "0.1.0"
edition = "2024"

[lib]
crate-type = ["cdylib"]

[dependencies]
spinney-sdk = {{ path = "sdk" }}

# Fast enough to grow trees, and quick to build.
[profile.dev]
opt-level = 1
debug = "line-tables-only"

# It belongs to no workspace above it.
[workspace]
"#
    )
}

fn readme(title: &str, Names { library, node_type }: &Names, command: &str) -> String {
    format!(
        "# {title}

A Spinney plugin with the node type `{node_type}`.

    cargo build
    {command}

Edit `src/lib.rs` and run `cargo build` again. A window that is open on `scene.ron` takes up the new build at once. Before you share it:

    cargo test
    spinney plugin check target/debug/{DLL_PREFIX}{library}{DLL_SUFFIX}

`sdk/` is a copy of the Spinney SDK; `cargo doc --open -p spinney-sdk` shows its manual.
"
    )
}
