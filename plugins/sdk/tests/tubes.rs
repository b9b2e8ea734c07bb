//! Wood from near: collars, flares, closed ends and the scale of the bark.

use spinney_sdk::data::{Section, Segment};
use spinney_sdk::glam::{Vec3, Vec3Swizzles};
use spinney_sdk::surface::{Surface, Vertex, limbs, tubes};
use spinney_sdk::{Seed, Serial};

const TOLERANCE: f32 = 0.001;
const TRUNK_RADIUS: f32 = 0.3;

fn segment(start: Vec3, step: Vec3, radius: f32, parent: i32) -> Segment {
    Segment {
        start,
        end: start + step,
        radius,
        parent,
    }
}

/// An upright trunk, and from a height of 1 m a branch of `pieces` segments. The trunk has two segments
/// that meet at `joint`.
fn forked(joint: f32, heading: Vec3, pieces: i32) -> Vec<Segment> {
    let mut segments = vec![
        segment(Vec3::ZERO, Vec3::Y * joint, TRUNK_RADIUS, -1),
        segment(Vec3::Y * joint, Vec3::Y * 2.0, TRUNK_RADIUS, 0),
        segment(Vec3::Y * (joint + 2.0), Vec3::Y, TRUNK_RADIUS, 1),
    ];
    let step = heading.normalize() * 1.5 / pieces as f32;
    for piece in 0..pieces {
        let parent = if piece == 0 { 0 } else { 2 + piece };
        segments.push(segment(Vec3::Y + step * piece as f32, step, 0.08, parent));
    }
    let tip = segments[segments.len() - 1].end;
    segments.push(segment(tip, step, 0.08, 2 + pieces));
    segments
}

fn surface(segments: &[Segment], sections: &[Section]) -> Surface {
    Surface::of_tubes(&tubes(segments, sections), TOLERANCE, &Serial).unwrap()
}

fn corners(surface: &Surface) -> impl Iterator<Item = [Vertex; 3]> {
    let triangles = surface.triangles.iter();
    triangles.map(|corners| corners.map(|corner| surface.vertices[corner as usize]))
}

/// The places where an edge of `branch` goes through the bark of the trunk, with the normal there.
fn on_the_trunk(branch: &Surface, section: &Section) -> Vec<(Vec3, Vec3)> {
    let height = |vertex: &Vertex| {
        let angle = (-vertex.position.z).atan2(vertex.position.x);
        vertex.position.xz().length() - section.radius([TRUNK_RADIUS; 2], 0.0, angle)
    };
    let edges = corners(branch).flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
    let crossing = edges.filter(|[a, b]| height(a) < 0.0 && height(b) >= 0.0);
    crossing
        .map(|[a, b]| {
            let t = height(&a) / (height(&a) - height(&b));
            let normal = a.normal.lerp(b.normal, t).normalize();
            (a.position.lerp(b.position, t), normal)
        })
        .collect()
}

/// The greatest angle in degrees between a branch's normals and the trunk's, where they meet.
fn crease(branch: &Surface, section: &Section) -> f32 {
    let crossings = on_the_trunk(branch, section);
    assert!(crossings.len() > 10);
    let angle = |(position, normal): &(Vec3, Vec3)| {
        let around = (-position.z).atan2(position.x);
        let [before, after] = [around - 1e-3, around + 1e-3].map(|angle| {
            Vec3::new(angle.cos(), 0.0, -angle.sin()) * section.radius([1.0; 2], 0.0, angle)
        });
        normal.angle_between((after - before).cross(Vec3::Y))
    };
    crossings.iter().map(angle).fold(0.0, f32::max).to_degrees()
}

#[test]
fn a_side_branch_meets_its_carrier_without_a_crease() {
    let mut lobed = Section::default();
    lobed.lobes = 5;
    lobed.lobe_depths = [0.1; 2];
    for section in [Section::default(), lobed] {
        // At a joint and midway, steep and level, of one long segment and of many short ones.
        for (joint, rise, pieces) in [(1.0, 0.0, 1), (1.0, 1.4, 1), (1.7, 0.5, 1), (1.0, 0.5, 12)] {
            let segments = forked(joint, Vec3::new(0.8, rise, 0.6), pieces);
            let all = tubes(&segments, &[section; 3]);
            let branch = Surface::of_tubes(&all[3..], TOLERANCE, &Serial).unwrap();
            let angle = crease(&branch, &section);
            assert!(angle < 12.0, "{joint} {rise} {pieces} {section:?}: {angle}");
        }
    }

    // Bare limbs do have one.
    let bare = &limbs(&forked(1.0, Vec3::X, 1))[3..];
    let bare = Surface::of(bare, TOLERANCE, &Serial).unwrap();
    assert!(crease(&bare, &Section::default()) > 45.0);
}

#[test]
fn a_collar_is_wider_than_its_branch_and_leaves_no_gap_between_short_segments() {
    let all = tubes(&forked(1.0, Vec3::X, 12), &[]);
    let branch = Surface::of_tubes(&all[3..], TOLERANCE, &Serial).unwrap();
    let crossings = on_the_trunk(&branch, &Section::default());
    let top = crossings.iter().map(|(at, _)| at.y).fold(0.0, f32::max);
    assert!((1.11..1.15).contains(&top), "{top}");

    for pair in all[3..15].windows(2) {
        let [first, second] =
            [0, 1].map(|index| Surface::of_tubes(&pair[index..][..1], TOLERANCE, &Serial).unwrap());
        let joint = pair[1].limb.points[0].x;
        let at_joint = |vertex: &&Vertex| (vertex.position.x - joint).abs() < 1e-5;
        for vertex in first.vertices.iter().filter(at_joint) {
            let is_shared = |other: &Vertex| other.position.distance(vertex.position) < 1e-4;
            assert!(second.vertices.iter().any(is_shared), "{joint}");
        }
    }
}

#[test]
fn every_end_is_closed_with_its_triangles_facing_out() {
    // A closed surface has no net area in any direction, and its volume is the wood's.
    let mut cut = Section::default();
    cut.end_radius = 1.0;
    let step = Vec3::new(0.3, 0.8, 0.5).normalize();
    let pole = [
        segment(Vec3::ONE, step, 0.2, -1),
        segment(Vec3::ONE + step, step, 0.2, 0),
    ];
    for (tolerance, least_share) in [(TOLERANCE, 0.98), (1.0, 0.4)] {
        let surface = Surface::of_tubes(&tubes(&pole, &[cut; 2]), tolerance, &Serial).unwrap();
        let mut area = Vec3::ZERO;
        let mut volume = 0.0;
        for [a, b, c] in corners(&surface) {
            let normal = (b.position - a.position).cross(c.position - a.position) / 2.0;
            assert!(normal.dot(a.normal + b.normal + c.normal) > 0.0);
            area += normal;
            volume += a.position.dot(normal) / 3.0;
        }
        assert!(area.length() < 1e-5, "{area}");
        let share = volume / (std::f32::consts::PI * 0.04 * 2.0);
        assert!((least_share..1.0).contains(&share), "{share}");
    }
}

#[test]
fn a_limb_that_loses_sides_as_it_tapers_has_no_cracks() {
    let mut segments: Vec<Segment> = Vec::new();
    for index in 0..12 {
        let start = segments.last().map_or(Vec3::ZERO, |last| last.end);
        let step = Vec3::Y + 0.3 * Seed(index as u64).direction();
        segments.push(segment(start, step, 0.3 * 0.7f32.powi(index), index - 1));
    }
    let surface = Surface::of_tubes(&tubes(&segments, &[]), 0.004, &Serial).unwrap();
    let edges: Vec<[Vec3; 2]> = corners(&surface)
        .flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]].map(|edge| edge.map(|end| end.position)))
        .collect();
    for [a, b] in &edges {
        let is_opposite = |[c, d]: &[Vec3; 2]| a.distance(*d).max(b.distance(*c)) < 1e-4;
        assert!(edges.iter().any(is_opposite), "{a} {b}");
    }
}

#[test]
fn bark_has_one_scale_on_the_trunk_and_on_its_branches() {
    let mut segments = forked(1.0, Vec3::ONE, 3);
    segments[2].radius = 0.2;
    segments.push(segment(segments[4].end, Vec3::NEG_Z, 0.02, 4));
    let all = tubes(&segments, &[]);
    for (index, tube) in all.iter().enumerate() {
        let surface = Surface::of_tubes(&[*tube], TOLERANCE, &Serial).unwrap();
        let mut area = 0.0;
        let mut texture_area = 0.0;
        for [a, b, c] in corners(&surface) {
            area += (b.position - a.position)
                .cross(c.position - a.position)
                .length();
            texture_area += (b.uv - a.uv).perp_dot(c.uv - a.uv).abs();
        }
        let scale = (area / texture_area).sqrt() / (std::f32::consts::PI * TRUNK_RADIUS);
        // A collar stretches it a little, mostly inside the carrier.
        let slack = if tube.carrier.is_some() { 0.3 } else { 0.02 };
        assert!((scale - 1.0).abs() < slack, "{index}: {scale}");
    }
}

#[test]
fn a_flare_and_its_lobes_are_meshed_within_one_long_segment() {
    let mut section = Section::default();
    section.flare = 0.5;
    section.flare_length = 0.05;
    section.lobes = 4;
    section.lobe_depths = [0.3, 0.0];
    section.end_radius = 1.0;
    let surface = surface(&[segment(Vec3::ZERO, Vec3::Y * 5.0, 0.4, -1)], &[section]);
    let radii = |low: f32, high: f32| {
        let positions = surface.vertices.iter().map(|vertex| vertex.position);
        let band = positions.filter(|at| (low..high).contains(&at.y) && at.xz().length() > 0.0);
        band.fold([f32::MAX, 0.0f32], |[least, most], at| {
            [least.min(at.xz().length()), most.max(at.xz().length())]
        })
    };
    let [valley, buttress] = radii(-0.01, 0.01);
    assert!((valley - 0.28).abs() < 0.02 && (buttress - 0.52).abs() < 0.01);
    assert!(radii(0.2, 0.3)[1] < 0.34 && radii(0.2, 0.3)[1] > 0.26);
    assert!(
        radii(1.5, 5.1)
            .iter()
            .all(|radius| (radius - 0.2).abs() < 0.002)
    );
}

#[test]
fn a_branch_that_starts_midway_starts_inside_its_curved_carrier() {
    let zigzag = [
        segment(Vec3::ZERO, Vec3::Y, 0.01, -1),
        segment(Vec3::Y, Vec3::new(0.5, 0.8, 0.0), 0.01, 0),
        segment(Vec3::new(0.5, 1.8, 0.0), Vec3::X, 0.01, 1),
        segment(Vec3::new(0.25, 1.4, 0.0), Vec3::Z, 0.004, 1),
    ];
    let carrier = tubes(&zigzag, &[])[3].carrier.unwrap();
    let gap = carrier.center.distance(zigzag[3].start);
    assert!(gap > 0.001 && gap < 0.007, "{gap}");
}

#[test]
fn any_skeleton_gives_finite_vertices() {
    for case in 0..200 {
        let mut segments: Vec<Segment> = Vec::new();
        let mut sections = Vec::new();
        for index in 0..12 {
            let seed = Seed(case).child(index);
            let often_zero = |salt| (seed.child(salt).unit() - 0.25).max(0.0);
            let parent = seed.child(0).below(index as u32 + 1) as i32 - 1;
            let start = segments.get(parent as usize).map_or(Vec3::ZERO, |parent| {
                parent.end.lerp(parent.start, often_zero(1).powi(4))
            });
            let step = seed.direction().round() * often_zero(2);
            segments.push(segment(start, step, 0.3 * often_zero(3), parent));
            let mut section = Section::default();
            section.flare = often_zero(4);
            section.flare_length = often_zero(5).powi(9);
            section.lobes = (8.0 * often_zero(6)) as u32;
            section.lobe_depths = [0.5 * often_zero(7); 2];
            sections.push(section);
        }
        let surface = Surface::of_tubes(&tubes(&segments, &sections), 0.01, &Serial).unwrap();
        for vertex in surface.vertices {
            let is_finite = vertex.position.is_finite() && vertex.uv.is_finite();
            assert!(
                is_finite && vertex.normal.is_normalized(),
                "{case}: {vertex:?}"
            );
        }
    }
}
