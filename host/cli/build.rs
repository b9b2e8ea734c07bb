//! Has the executable built again when a file that it embeds is added, changed or removed.

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    println!("cargo::rerun-if-changed=scenes");
}
