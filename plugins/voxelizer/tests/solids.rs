//! Shapes whose voxels are known, whole and spoilt.

use spinney_sdk::data::{Mesh, Volume};
use spinney_sdk::glam::{UVec3, Vec3};
use spinney_sdk::{Data, Seed, Serial};
use std::f32::consts::{PI, TAU};

/// Triangles that share no vertices.
type Soup = Vec<[Vec3; 3]>;

fn try_voxelize(soup: &Soup, resolution: u32) -> spinney_sdk::Result<Volume> {
    let triangles = (0..soup.len() as u32)
        .map(|index| [3 * index, 3 * index + 1, 3 * index + 2])
        .collect();
    spinney_voxelizer::voxelize(
        &Mesh {
            positions: soup.concat().into(),
            triangles,
        },
        resolution,
        &Serial,
    )
}

fn voxelize(soup: &Soup, resolution: u32) -> Volume {
    let volume = try_voxelize(soup, resolution).unwrap();
    volume.check().unwrap();
    volume
}

fn cube(center: Vec3, half: f32) -> Soup {
    let face = |normal: Vec3| {
        let u = Vec3::new(normal.y, normal.z, normal.x);
        let [a, b, c, d] = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)]
            .map(|(s, t)| center + (normal + u * s + normal.cross(u) * t) * half);
        [[a, b, c], [a, c, d]]
    };
    Vec3::AXES
        .into_iter()
        .flat_map(|axis| [axis, -axis])
        .flat_map(face)
        .collect()
}

fn sphere() -> Soup {
    let point = |ring: u32, side: u32| {
        let down = PI * ring as f32 / 48.0;
        let around = TAU * (side % 96) as f32 / 96.0;
        Vec3::new(
            down.sin().max(0.0) * around.cos(),
            down.cos(),
            down.sin().max(0.0) * around.sin(),
        )
    };
    let mut soup = Soup::new();
    for ring in 0..48 {
        for side in 0..96 {
            let [upper_left, upper_right] = [side, side + 1].map(|side| point(ring, side));
            let [lower_left, lower_right] = [side, side + 1].map(|side| point(ring + 1, side));
            soup.push([upper_left, upper_right, lower_left]);
            soup.push([upper_right, lower_right, lower_left]);
        }
    }
    soup
}

fn inverted(soup: Soup) -> Soup {
    soup.into_iter().map(|[a, b, c]| [a, c, b]).collect()
}

/// Every voxel must be right whose centre is farther than `margin` from the surface, where `depth`
/// is 0.
#[track_caller]
fn assert_fills(volume: &Volume, margin: f32, depth: impl Fn(Vec3) -> f32) {
    let [columns, rows, layers] = volume.counts;
    for at in 0..columns * rows * layers {
        let voxel = UVec3::new(at % columns, at / columns % rows, at / columns / rows);
        let depth = depth(volume.center(voxel));
        assert!(
            depth.abs() <= margin || volume.get(voxel) == (depth > 0.0),
            "{voxel} of {columns}, {depth} deep"
        );
    }
}

fn in_cube(point: Vec3, center: Vec3, half: f32) -> f32 {
    half - (point - center).abs().max_element()
}

#[test]
fn a_cube_fills_every_voxel_though_rays_pass_through_its_diagonals() {
    for resolution in [1, 2, 3, 5, 8, 17, 63, 64, 65, 129] {
        for soup in [
            cube(Vec3::new(3.0, -7.0, 0.1), 0.7),
            inverted(cube(Vec3::ZERO, 1.0)),
        ] {
            assert_eq!(
                voxelize(&soup, resolution).filled(),
                u64::from(resolution).pow(3)
            );
        }
    }
}

#[test]
fn a_sphere_is_right_though_rays_pass_through_its_vertices() {
    for resolution in [1, 2, 3, 4, 7, 15, 33, 64, 71] {
        assert_fills(&voxelize(&sphere(), resolution), 0.002, |point| {
            1.0 - point.length()
        });
    }
}

#[test]
fn holes_and_wrong_winding_leave_no_streak() {
    let mut perforated = Soup::new();
    let mut half_flipped = Soup::new();
    for (index, [a, b, c]) in (0..).zip(sphere()) {
        let random = Seed(5).child(index).unit();
        if random >= 0.1 {
            perforated.push([a, b, c]);
        }
        half_flipped.push(if random < 0.5 { [a, c, b] } else { [a, b, c] });
    }
    let mut cut_open = sphere();
    cut_open.retain(|triangle| triangle[0].x < 0.98);
    let two_sided = [sphere(), inverted(sphere())].concat();

    for soup in [perforated, half_flipped, cut_open, two_sided] {
        assert_fills(&voxelize(&soup, 45), 0.035, |point| 1.0 - point.length());
    }
}

#[test]
fn loose_sheets_enclose_what_is_between_them() {
    let shrunk = |triangle: [Vec3; 3]| {
        triangle.map(|corner| corner.lerp(triangle.iter().sum::<Vec3>() / 3.0, 0.002))
    };
    let volume = voxelize(&sphere().into_iter().map(shrunk).collect(), 40);
    let expected = voxelize(&sphere(), 40).filled() as f32;
    assert!((volume.filled() as f32 / expected - 1.0).abs() < 0.01);
    assert_eq!(
        voxelize(&cube(Vec3::ZERO, 1.0)[2..].to_vec(), 21).filled(),
        21 * 21 * 21,
        "a box with no lid"
    );
}

#[test]
fn overlapping_bodies_are_joined_whichever_way_they_are_wound() {
    let a = Vec3::ZERO;
    let b = Vec3::new(1.0, 0.6, 0.4);
    for second in [
        cube(b, 1.0),
        inverted(cube(b, 1.0)),
        cube(b, 1.0)[2..].to_vec(),
    ] {
        let volume = voxelize(&[cube(a, 1.0), second].concat(), 31);
        assert_fills(&volume, 1e-3, |point| {
            in_cube(point, a, 1.0).max(in_cube(point, b, 1.0))
        });
    }
}

#[test]
fn a_surface_that_faces_inward_within_another_is_a_cavity() {
    let volume = voxelize(
        &[cube(Vec3::ZERO, 1.0), inverted(cube(Vec3::ZERO, 0.5))].concat(),
        20,
    );
    assert_eq!(volume.filled(), 20 * 20 * 20 - 10 * 10 * 10);
}

#[test]
fn what_has_no_inside_is_refused() {
    for (soup, cause) in [
        (vec![], "empty"),
        (vec![[Vec3::ZERO, Vec3::X, Vec3::Y]], "flat"),
        (vec![Vec3::AXES], "encloses no voxel"),
    ] {
        assert!(
            try_voxelize(&soup, 16).unwrap_err().message.contains(cause),
            "{cause}"
        );
    }
}
