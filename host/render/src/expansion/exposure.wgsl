// Estimates how much of a near tree is hidden behind foliage, so that it can be drawn with less detail.
//
// Hidden elements are not left out. They count as smaller on screen, so they are thinned and enlarged, or fall to a
// coarser level. Where the estimate is wrong, the crown is therefore coarser, but has no hole.
#include "ground.wgsl"

// A hidden element counts as this share of its size.
const HIDDEN_DETAIL = 0.4;
// The canopy is sampled this many times on the way to the viewpoint: first at one tree height, and then ever farther.
const HORIZON_SAMPLES = 4;
const HORIZON_SAMPLE_GROWTH = 1.8;
// An element is wholly hidden at this share of its tree's height under the horizon,
const HORIZON_DEPTH = 0.15;
// or at this share of the crown's radius behind the crown's middle.
const CROWN_DEPTH = 0.25;

// What hides parts of one tree. Its vectors are in the tree's frame.
struct Exposure {
    center: vec3f,
    // The direction from the viewpoint to the tree, over the distance at which the crown hides all.
    into_crown: vec3f,
    // The share of what is behind the crown that it hides.
    cover: f32,
    // The height under which other trees or the ground are in the way, and how far under it they hide all.
    horizon: f32,
    horizon_depth: f32,
}

// The height in the world under which a tree is hidden from the viewpoint by the canopy or the ground before it.
fn horizon_height(root: vec3f, height: f32) -> f32 {
    let viewpoint = dispatch.viewpoint;
    let across = viewpoint.xz - root.xz * viewpoint.w;
    let across_length = max(length(across), 1e-6);

    var horizon = root.y - height;
    var step = height;
    for (var index = 0; index < HORIZON_SAMPLES; index++) {
        let place = root.xz + across / across_length * step;
        let land = land_at(place);
        // A low plant is seen between the trunks of much higher ones.
        let top = land.ground + land.canopy * (1.0 - smoothstep(1.5, 2.5, land.canopy / height));

        // Follow the line from the viewpoint over that top, back to the tree. A sample fades out before it is half way
        // to the camera.
        let share_of_way = step * viewpoint.w / across_length;
        if share_of_way < 0.5 {
            let slope = (viewpoint.y - top * viewpoint.w) / (across_length - step * viewpoint.w);
            horizon = mix(max(horizon, top - slope * step), horizon, smoothstep(0.3, 0.5, share_of_way));
        }
        step *= HORIZON_SAMPLE_GROWTH;
    }
    return horizon;
}

// `cover` is the share of what is behind the tree's crown that it hides.
fn exposure_of(tree: Tree, cover: f32) -> Exposure {
    let height = max(tree.center.y + tree.radii.y, 1e-6);
    let center = tree.root + turned(tree.turn, tree.center) * tree.scale;
    let away = normalize(center * dispatch.viewpoint.w - dispatch.viewpoint.xyz + vec3f(0.0, 1e-6, 0.0));
    let own_away = turned(tree.turn * vec2f(1.0, -1.0), away);

    var exposure: Exposure;
    exposure.center = tree.center;
    exposure.into_crown = normalize(own_away / (tree.radii.xyx * tree.radii.xyx)) / (CROWN_DEPTH * tree.radii.x);
    exposure.cover = cover;
    exposure.horizon = (horizon_height(tree.root, height * tree.scale) - tree.root.y) / tree.scale;
    exposure.horizon_depth = HORIZON_DEPTH * height;
    return exposure;
}

// The factor on the size on screen of whatever is at a point of the tree.
fn detail_factor(exposure: Exposure, point: vec3f) -> f32 {
    let behind_crown = exposure.cover * saturate(dot(point - exposure.center, exposure.into_crown));
    let under_horizon = saturate((exposure.horizon - point.y) / exposure.horizon_depth);
    return mix(1.0, HIDDEN_DETAIL, max(behind_crown, under_horizon));
}
