//! Tells Cargo what the package depends on beside its code.

fn main() {
    // The executable embeds these.
    for folder in ["shaders", "scenes", "plugins/examples", "plugins/sdk/src"] {
        println!("cargo::rerun-if-changed={folder}");
    }

    // Without the public test data, the tests that need it are listed as ignored.
    println!("cargo::rerun-if-env-changed=SPINNEY_CORPUS");
    println!("cargo::rustc-check-cfg=cfg(corpus)");
    if std::env::var_os("SPINNEY_CORPUS").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=corpus");
    }
}
