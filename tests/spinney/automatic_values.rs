//! A node reports the value that it uses for a parameter which was left unset.

use crate::support::Folder;

#[test]
fn terrain_and_branch_cache_report_their_automatic_values() {
    let folder = Folder::new();
    folder.scene(
        &[
            r#""ground": Terrain(size: 400, height: 10)"#,
            r#""sites": Scatter(terrain: "ground", count: 100)"#,
            r#""tree": LSystem(grammar: "broadleaf.lsys")"#,
            r#""forest": BranchCache(sites: "sites", species: ["tree"], budget_mb: 1)"#,
        ],
        "",
    );
    let result = folder.json("build scene.ron");
    let automatic = |node: &str, name: &str| {
        let value = &result["nodes"][node]["stats"]["automatic"][name];
        value.as_f64().unwrap_or_else(|| panic!("{name}: {result}"))
    };

    // A sample every 2 m, and hills 7 heights apart.
    assert_eq!(automatic("ground", "resolution"), 201.0);
    assert_eq!(automatic("ground", "hill_size"), 70.0);

    // The mean of a probability that rises from 0.2 to at most 0.5.
    let probability = automatic("forest", "probability");
    assert!(probability > 0.2 && probability <= 0.351, "{probability}");
    let heroes = result["nodes"]["forest"]["stats"]["heroes"].as_f64();
    assert_eq!(Some(automatic("forest", "heroes")), heroes);
    // Twice the mean spacing of 40 m, rounded up by at most 9%.
    assert!((80.0..87.3).contains(&automatic("forest", "twin_distance")));
}
