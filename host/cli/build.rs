//! Has the executable built again when a file that it embeds is added, changed or removed.

fn main() {
    for folder in ["shaders", "scenes", "plugins/examples", "plugins/sdk/src"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
