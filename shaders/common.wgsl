// What every shader can read. docs/shaders.md describes the contract.

const PI = 3.14159265;

struct View {
    to_clip: mat4x4f,
    // The camera's position with w = 1, or, for an orthographic one, the direction toward it with w = 0.
    eye: vec4f,
    // The directions of the picture's right and top edge from its middle, and of its middle.
    right: vec3f,
    // The metres of air that hide 63% of what is behind them.
    fog_distance: f32,
    up: vec3f,
    // The samples that a metre covers, a metre away; or anywhere, for an orthographic camera.
    focal: f32,
    forward: vec3f,
    // Seconds.
    time: f32,
    // The direction toward the sun.
    sun: vec3f,
    // From 0 in spring through 1 in summer to 4.
    season: f32,
    // Where the camera that chooses the levels is, and how high above the ground.
    chooser: vec3f,
    altitude: f32,
    // The wind's velocity along X and Z.
    wind: vec2f,
    // The extent of the ground's maps, which are centred on the origin.
    ground_size: vec2f,
    // The lowest ground; the height of the forest's usual tree; in how many of its own sides a patch of ground is
    // split; 1 if branches are coloured by their reuse.
    ground_low: f32,
    tree_height: f32,
    split: f32,
    shows_reuse: f32,
}

// A tree on its site. Its own frame has the root at the origin.
struct Tree {
    root: vec3f,
    scale: f32,
    // The cosine and sine of its yaw.
    turn: vec2f,
    // How far it is off the vertical, for each metre up.
    lean: vec2f,
    // In its own frame, the middle of the ellipsoid around it.
    center: vec3f,
    // Its layer in the level's atlas.
    layer: f32,
    // The ellipsoid's horizontal and vertical radius.
    radii: vec2f,
    // While one level gives way to another, this one has the pixels whose dither is from the first to the second.
    fade: vec2f,
    // The factor on the colour of its leaves.
    tint: vec3f,
    // A number from 0 to 1 that is its own.
    random: f32,
}

// What is the same for all the elements of a draw.
struct Draw {
    // The tree whose segments or leaves they are.
    tree: Tree,
    // The layers of its leaf, flower, fruit and bark in `colors`.
    layers: vec4f,
    // The colour of the level, and how much of it shows.
    marking: vec4f,
    // The layer of its bark in `normals`, plus a quarter if the next layer is its leaf's; and the width of its leaf's card.
    bark_normals: f32,
    leaf_width: f32,
    // The share of its leaves that are drawn.
    kept: f32,
    // For cells: the distance at which they have come in.
    reach: f32,
    // The mean colour of its leaves.
    leaf_color: vec3f,
    // For segments: the radius that thinner ones are widened to, and the least that belongs to another level.
    thinnest: f32,
    thickest: f32,
}

@group(0) @binding(0) var<uniform> view: View;
#if instanced
#include "instanced.wgsl"
#else
@group(1) @binding(0) var<uniform> draw: Draw;
#endif
@group(2) @binding(0) var clamping: sampler;
@group(2) @binding(1) var repeating: sampler;
@group(2) @binding(2) var colors: texture_2d_array<f32>;
@group(2) @binding(3) var normals: texture_2d_array<f32>;

// The attributes of the elements. Location 0 is the level's own vertex. Segments and leaves are in their tree's frame,
// or in the world's if they are instanced.
struct Segment {
    @location(1) start_and_radius: vec4f,
    @location(2) end_and_radius: vec4f,
    // Each takes +Y to the tangent there, and +X to the seam.
    @location(3) start_rotation: vec4f,
    @location(4) end_rotation: vec4f,
    // The texture coordinate along the wood at its start and its end, in circumferences; and the widening at which it
    // is left out.
    @location(5) along_and_limit: vec3f,
    // The share of the sky at its start and its end, its reuse, and its own number.
    @location(6) sky_reuse_random: vec4f,
#if instanced
    @location(7) packed_draw: vec4u,
#endif
}

struct Leaf {
    @location(1) position_and_size: vec4f,
    @location(2) rotation: vec4f,
    // Where most of its light comes from, and the share of the sky that it sees.
    @location(3) outward_and_sky: vec4f,
    // A facet's third corner; its place from 0 to 1 in the order of thinning; its reuse.
    @location(4) apex_rank_reuse: vec4f,
    // 0 for a leaf, 1 for a flower, 2 for a fruit and 3 for a facet; and its own number, up to 255.
    @location(5) organ_and_random: vec4u,
#if instanced
    // The direction to it from the middle of its crown, as if that were a ball.
    @location(6) from_center: vec4f,
    @location(7) packed_draw: vec4u,
#endif
}

// A `Tree` as vertex attributes. `unpack` gives its fields their names.
struct WholeTree {
    @location(1) a: vec4f,
    @location(2) b: vec4f,
    @location(3) c: vec4f,
    @location(4) d: vec4f,
    @location(5) e: vec4f,
}

fn unpack(whole: WholeTree) -> Tree {
    return Tree(whole.a.xyz, whole.a.w, whole.b.xy, whole.b.zw, whole.c.xyz, whole.c.w, whole.d.xy, whole.d.zw, whole.e.xyz, whole.e.w);
}

// What a shader's `surface` returns.
struct Surface {
    position: vec3f,
    albedo: vec3f,
    // Whether it covers the sample.
    solid: bool,
    // It may be shorter than 1, as the mean of several is.
    normal: vec3f,
    // The share of the sky that its own tree leaves it.
    sky: f32,
    // 1 for a leaf, which lets light through.
    foliage: f32,
}

// The unit direction from `position` toward the camera, whether that is perspective or orthographic.
fn toward_eye(position: vec3f) -> vec3f {
    return normalize(view.eye.xyz - position * view.eye.w);
}

// The metres that a sample covers at `position`.
fn footprint(position: vec3f) -> f32 {
    return mix(1.0, distance(view.eye.xyz, position), view.eye.w) / view.focal;
}

// `v` rotated by the unit quaternion `q`.
fn rotate(q: vec4f, v: vec3f) -> vec3f {
    return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

// A direction in a tree's frame, in the world's.
fn turned(turn: vec2f, v: vec3f) -> vec3f {
    return vec3f(turn.x * v.x + turn.y * v.z, v.y, turn.x * v.z - turn.y * v.x);
}

// Where a point of a tree is. The wind's push is a smooth function of the point alone, so no joint can open.
fn placed(tree: Tree, point: vec3f) -> vec3f {
#if instanced
    return point;
#else
    let still = turned(tree.turn, point) * tree.scale;
    let height = max((tree.center.y + tree.radii.y) * tree.scale, 1e-6);
    let speed = length(view.wind);
    let phase = view.time * 4.0 * inverseSqrt(height + 1.0) + 2.0 * tree.random - dot(tree.root.xz, view.wind) * 0.05 / (speed + 1e-6);
    // The wind bends the trunk more with height, and sways the branches more with distance from the trunk.
    let trunk = view.wind * (0.6 + 0.4 * sin(phase)) * 0.006 * still.y * still.y / height;
    let wave = sin(view.time * vec3f(2.1, 2.9, 2.5) + (point.zxy * 9.0 + point.yzx * 6.0) / (tree.radii.x + tree.radii.y) + 40.0 * tree.random);
    let push = trunk + tree.lean * still.y;
    return tree.root + still + vec3f(push.x, 0.0, push.y) + wave * speed * 0.005 * length(still.xz);
#endif
}

// Three unrelated numbers from 0 to 1. The four samples of a square get one from each quarter of the range.
fn dither(pixel: vec2f, random: f32) -> vec3f {
    let at = vec2u(pixel);
    var bits = (at.x >> 1u) * 0x9e3779b1u ^ (at.y >> 1u) * 0x85ebca77u ^ u32(random * 4096.0) * 0xc2b2ae3du;
    bits = (bits ^ (bits >> 15u)) * 0x2c1b3c6du;
    let shift = vec3f((vec3u(bits ^ (bits >> 13u)) >> vec3u(2u, 12u, 22u)) & vec3u(1023u)) / 1024.0;
    return fract(shift + vec2f(at & vec2u(1u)) * mat3x2f(0.5, 0.25, 0.25, 0.5, 0.5, 0.75));
}

// Whether a tree shows in this level, at a pixel with this `dither`.
fn is_shown(fade: vec2f, chance: vec3f) -> bool {
    return chance.z >= fade.x && chance.z < fade.y;
}

// Grey for a branch that stands once in the forest, and red for the most reused.
fn reuse_color(reuse: f32) -> vec3f {
    return mix(vec3f(0.3), vec3f(0.55, 0.005, 0.005), reuse);
}
