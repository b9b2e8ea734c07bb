//! Heroes: plants in parts.

use crate::support::{LIMITS, compile, plant, segment_ends};
use spinney_sdk::Seed;
use spinney_sdk::data::{Frame, Hero, HeroRequest, Leaf};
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

/// A part of a hero, and where it stands in the tree.
struct Placement {
    part: usize,
    frame: Frame,
}

/// The ends of a hero's segments and leaves, with each exit filled by the first part that was grown
/// for its slot.
fn assemble(hero: &Hero) -> Vec<Vec3> {
    let mut first_part_of_slot = HashMap::new();
    for fill in hero.fills.iter() {
        first_part_of_slot
            .entry(fill.slot)
            .or_insert(fill.part as usize);
    }

    // The fills are in the order of the parts' exits.
    let mut fills_of_part = Vec::new();
    let mut start = 0;
    for part in hero.parts.iter() {
        fills_of_part.push(&hero.fills[start..][..part.exits.len()]);
        start += part.exits.len();
    }

    let trunk = Placement {
        part: fills_of_part.len() - 1,
        frame: Frame::IDENTITY,
    };
    let mut pending = vec![trunk];
    let mut points = Vec::new();
    while let Some(placement) = pending.pop() {
        let part = hero.parts.get(placement.part);
        let frame = placement.frame;
        points.extend(part.segments.iter().map(|segment| frame.point(segment.end)));
        points.extend(part.leaves.iter().map(|leaf| frame.point(leaf_tip(leaf))));
        for (exit, fill) in part.exits.iter().zip(fills_of_part[placement.part]) {
            pending.push(Placement {
                part: first_part_of_slot[&fill.slot],
                frame: frame.frame(&exit.frame),
            });
        }
    }
    points
}

fn leaf_tip(leaf: &Leaf) -> Vec3 {
    leaf.frame.point(Vec3::Y)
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
        let hero = compile(&text)
            .hero(Seed(0), &request, LIMITS, &|| false)
            .unwrap();
        assert_eq!(hero.parts.ends.len() > 1, shares, "{rules}");

        let plant = plant(&text, 0);
        let mut expected = segment_ends(&plant);
        expected.extend(plant.leaves.iter().map(leaf_tip));
        let mut found = assemble(&hero);
        assert_eq!(found.len(), expected.len(), "{rules}");

        // Keep only the points that the plant does not have.
        found.retain(|point| expected.iter().all(|other| other.distance(*point) > 0.02));
        assert!(found.is_empty(), "{rules}: {found:?}");
    }
}
