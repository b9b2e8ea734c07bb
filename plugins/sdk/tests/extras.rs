//! Bare ground and the species of looks are checked like any other column.

use spinney_sdk::Data;
use spinney_sdk::data::{Forest, Look, Plant, Sites, Strip, WithExtras};
use spinney_sdk::glam::Vec2;

#[test]
fn bare_ground_must_be_finite_and_have_no_negative_radius() {
    let check = |radius: f32| {
        let mut sites = WithExtras::new(Sites::origin());
        let strip = Strip {
            from: Vec2::ZERO,
            to: Vec2::ONE,
            radius,
        };
        sites.extras.bare = vec![strip].into();
        WithExtras::<Sites>::from_table(&sites.to_table())?.check()
    };
    assert!(check(0.0).is_ok());
    assert!(check(-1.0).unwrap_err().message.contains("negative radius"));
    assert!(check(f32::NAN).unwrap_err().message.contains("not finite"));
}

#[test]
fn each_look_must_belong_to_a_species_that_has_its_own() {
    let is_valid = |look_species: &[u16]| {
        let mut forest = WithExtras::new(Forest::of_plant(&Plant::default(), Sites::origin()));
        forest.looks = vec![Look::default(); 3];
        forest.extras.look_species = look_species.to_vec().into();
        forest.check().is_ok()
    };
    assert!(is_valid(&[]) && is_valid(&[0, 1, 0]));
    assert!(!is_valid(&[0, 1]) && !is_valid(&[0, 1, 7]) && !is_valid(&[0, 0, 1]));
}
