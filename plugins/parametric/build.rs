//! Without the public test data, the tests that need it are listed as ignored.

fn main() {
    println!("cargo::rerun-if-env-changed=SPINNEY_CORPUS");
    println!("cargo::rustc-check-cfg=cfg(corpus)");
    if std::env::var("SPINNEY_CORPUS").is_ok_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=corpus");
    }
}
