//! Heroes: plants in parts.

use crate::*;
use spinney_sdk::data::{Frame, Hero, HeroRequest};
use spinney_sdk::glam::Vec3;
use std::collections::HashMap;

#[test]
fn a_valid_branch_holds_a_predecessor_and_equal_ones_share_an_id() {
    for (rules, ids) in [
        // The brackets of a leaf are no branch.
        ("A = [&FLA]/[^FLA]/[&FLA]\nL = [^^f+f]", 2),
        ("A = [+A]\nB = F[+A]", 1),
        // The matching bracket ends a branch, not the first.
        ("A = [[+f]A]", 1),
        ("A = [[A]+A]", 2),
        // What depends on its surroundings cannot be moved.
        ("A = [+A][-B]\nF < A = F\nB = F[+B]", 2),
        ("A : y < 3 = F[+A]", 0),
        ("A = [{A].}", 0),
    ] {
        assert_eq!(
            compile(&format!("axiom: A\n{rules}")).branch_ids(),
            ids,
            "{rules}"
        );
    }
}

/// The ends of a hero's segments and leaves, with each exit filled by the first part that was grown for its slot.
fn assemble(hero: &Hero) -> Vec<Vec3> {
    let mut first = HashMap::new();
    let (mut fills, mut points) = (hero.fills.iter(), Vec::new());
    let slots: Vec<Vec<u64>> = hero
        .parts
        .iter()
        .map(|part| {
            fills
                .by_ref()
                .take(part.exits.len())
                .map(|fill| fill.slot)
                .collect()
        })
        .collect();
    hero.fills
        .iter()
        .for_each(|fill| _ = first.entry(fill.slot).or_insert(fill.part as usize));
    let mut open = vec![(slots.len() - 1, Frame::IDENTITY)];
    while let Some((index, frame)) = open.pop() {
        let part = hero.parts.get(index);
        points.extend(part.segments.iter().map(|segment| frame.point(segment.end)));
        points.extend(
            part.leaves
                .iter()
                .map(|leaf| frame.point(leaf.frame.point(Vec3::Y))),
        );
        open.extend(
            part.exits
                .iter()
                .zip(&slots[index])
                .map(|(exit, slot)| (first[slot], frame.frame(&exit.frame))),
        );
    }
    points
}

#[test]
fn with_every_feature_a_branch_fits_wherever_its_slot_does() {
    for (rules, shares) in [
        ("A = F[+A]/(90)[&\"A]", true),
        ("A = F[+A][&A]\ngenerations: 3.4", true),
        ("A = FJ[+A][&A]\ngrowth: 0.5", true),
        ("A = F[&A]/(180)[&A]\ntropism: 0, -1, 0", true),
        ("A = F[&A]/(180)[&A]\ntropism: 1, 0, 0.3", true),
        ("A = F[+$TA]/(70)[&A]\ngravity: 20", true),
        ("A = F[+A%F][&A]B\nB = %", true),
        ("A = F[+A][&A]{.f.+f.}", true),
        ("A = F[+B][&A]{[+A.]f.-f.}\nB = F[-B]", true),
        (
            "A = F[+A][&A]L(t)\ndecomposition\nL(n) : n > 0 = [^FL(n-1)A]\ninterpretation\nA = J\ngenerations: 3",
            true,
        ),
        ("A = F[+A][&FA]\n&F = &F/F\ndialect: forestgen", true),
        ("A > F = [+AF][&AF]", true),
        ("A = F[+A]F[&B]\nF < B = [A]\nB = F", false),
        ("A : y < 3 = F[+A][&A]", false),
    ] {
        let text = format!("axiom: AF\n{rules}");
        let request = HeroRequest {
            probability: 0.0,
            filled: Default::default(),
        };
        let (hero, plant) = (
            compile(&text)
                .hero(Seed(0), &request, LIMITS, &|| false)
                .unwrap(),
            plant(&text, 0),
        );
        let expected = plant
            .segments
            .iter()
            .map(|segment| segment.end)
            .chain(plant.leaves.iter().map(|leaf| leaf.frame.point(Vec3::Y)));
        let (mut found, expected): (_, Vec<Vec3>) = (assemble(&hero), expected.collect());
        assert_eq!(
            (found.len(), hero.parts.ends.len() > 1),
            (expected.len(), shares),
            "{rules}"
        );
        found.retain(|point| expected.iter().all(|other| other.distance(*point) > 0.02));
        assert!(found.is_empty(), "{rules}: {found:?}");
    }
}
