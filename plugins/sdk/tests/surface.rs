//! Limbs and their triangles.

use spinney_sdk::data::Segment;
use spinney_sdk::glam::Vec3;
use spinney_sdk::surface::{Surface, limbs};
use spinney_sdk::{Seed, Serial};

/// A branch that wanders and thins.
fn branch() -> Vec<Segment> {
    let mut start = Vec3::ZERO;
    let mut heading = Vec3::Y;
    let segment = |index: i32| {
        heading = (heading + 0.6 * Seed(4).child(index as u64).direction()).normalize();
        start += heading;
        Segment {
            start: start - heading,
            end: start,
            radius: 0.2 * 0.97f32.powi(index),
            parent: index - 1,
        }
    };
    (0..40).map(segment).collect()
}

#[test]
fn a_limb_starts_with_the_ring_that_its_parent_ends_with() {
    for pair in limbs(&branch()).windows(2) {
        let end = pair[0].ring(pair[0].controls(), 1.0);
        let start = pair[1].ring(pair[1].controls(), 0.0);
        let gaps = [
            end.center - start.center,
            end.tangent - start.tangent,
            end.side - start.side,
        ];
        assert!(
            gaps.iter().all(|gap| gap.length() < 1e-3) && end.radius == start.radius,
            "{end:?} {start:?}"
        );
    }
}

#[test]
fn the_seam_does_not_twist_about_the_tangent() {
    for limb in limbs(&branch()) {
        let rings = (0..=16)
            .map(|step| limb.ring(limb.controls(), step as f32 / 16.0))
            .collect::<Vec<_>>();
        let twist: f32 = rings
            .windows(2)
            .map(|pair| pair[0].tangent.cross(pair[0].side).dot(pair[1].side))
            .sum();
        assert!(twist.abs() < 0.1, "{twist}");
    }
}

#[test]
fn triangles_face_outward_and_come_as_near_as_they_are_asked_to() {
    let limbs = limbs(&branch());
    let curve = limbs
        .iter()
        .flat_map(|limb| (0..=200).map(|step| limb.ring(limb.controls(), step as f32 / 200.0)));
    let rings: Vec<_> = curve.collect();
    let mut counts = Vec::new();
    for tolerance in [0.03, 0.004] {
        let surface = Surface::of(&limbs, tolerance, &Serial).unwrap();
        for corners in surface.triangles.iter().step_by(7) {
            let [a, b, c] = corners.map(|corner| surface.vertices[corner as usize]);
            assert!(
                (b.position - a.position)
                    .cross(c.position - a.position)
                    .dot(a.normal + b.normal + c.normal)
                    > 0.0
            );
            assert!(a.normal.is_normalized() && (0.0..=1.0).contains(&a.uv.x) && c.uv.y >= a.uv.y);
            let middle = (a.position + b.position + c.position) / 3.0;
            let depth = rings
                .iter()
                .map(|ring| ring.center.distance(middle) - ring.radius)
                .fold(f32::MAX, f32::min);
            assert!(depth.abs() < 2.5 * tolerance, "{depth}");
        }
        counts.push(surface.triangles.len());
    }
    assert!(counts[1] > 4 * counts[0]);
}
