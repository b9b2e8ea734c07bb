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
    // The pixels that a metre covers, a metre away.
    focal: f32,
    forward: vec3f,
    // How many samples a pixel has.
    samples: f32,
    // The direction toward the sun.
    sun: vec3f,
    // 1 while an atlas is baked.
    baking: f32,
}

// The tree whose segments or leaves are being drawn.
struct Tree {
    crown_center: vec3f,
    // The factor on leaves that makes up for those left out.
    enlarge: f32,
    crown_radii: vec3f,
    // A number from 0 to 1 that is the tree's own.
    random: f32,
    root: vec3f,
    bark_color: vec3f,
    leaf_color: vec3f,
}

@group(0) @binding(0) var<uniform> view: View;
@group(1) @binding(0) var<uniform> tree: Tree;

// The attributes of the three kinds of element. Location 0 is the level's own vertex.
struct Segment {
    @location(1) start_and_radius: vec4f,
    @location(2) end_and_radius: vec4f,
    // Each takes +Y to the tangent there, and +X to the seam.
    @location(3) start_rotation: vec4f,
    @location(4) end_rotation: vec4f,
    // The texture coordinate along the wood at its start and its end, in circumferences.
    @location(5) along: vec4f,
}

struct Leaf {
    @location(1) rotation: vec4f,
    @location(2) position_and_size: vec4f,
}

struct WholeTree {
    // The sphere that the tiles of its layer show.
    @location(1) center_and_radius: vec4f,
    // Its yaw in radians, its layer in the atlas, the factor that makes up for trees left out, and its own number.
    @location(2) yaw_layer_enlarge_random: vec4f,
}

// What a shader's `surface` returns.
struct Surface {
    position: vec3f,
    albedo: vec3f,
    // The share of the pixel that it covers.
    alpha: f32,
    normal: vec3f,
    // The shares of the sky and of the sun that reach it.
    sky: f32,
    sun: f32,
    // How much light from behind shines through it.
    translucency: f32,
    // A number from 0 to 1 that differs between overlapping elements. Only a surface with holes needs one.
    random: f32,
}

fn toward_eye(position: vec3f) -> vec3f {
    return normalize(view.eye.xyz - position * view.eye.w);
}

fn rotate(q: vec4f, v: vec3f) -> vec3f {
    return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

// A number from 0 to 1 for each point of the integer grid.
fn hash(point: vec2f) -> f32 {
    let cell = bitcast<vec2u>(vec2i(point));
    var bits = cell.x * 0x9e3779b1u ^ cell.y * 0x85ebca77u;
    bits = (bits ^ (bits >> 15u)) * 0x2c1b3c6du;
    return f32(bits >> 8u) / 16777216.0;
}

// Smooth noise from 0 to 1, with features a unit apart.
fn noise(point: vec2f) -> f32 {
    let cell = floor(point);
    let blend = smoothstep(vec2f(0.0), vec2f(1.0), point - cell);
    let near = mix(hash(cell), hash(cell + vec2f(1.0, 0.0)), blend.x);
    return mix(near, mix(hash(cell + vec2f(0.0, 1.0)), hash(cell + 1.0), blend.x), blend.y);
}

// The factor on a tree's colour: its own, and that of the stand around it.
fn tint(random: f32, place: vec3f) -> vec3f {
    let warmth = 0.55 * random + 0.45 * noise(place.xz / 90.0);
    let brightness = 0.8 + 0.4 * fract(random * 17.0);
    return mix(mix(vec3f(0.62, 0.8, 0.9), vec3f(1.4, 1.15, 0.9), warmth) * brightness, vec3f(1.0), view.baking);
}

// The share of light that reaches a point of the tree: least in the heart of its crown and under it.
fn crown_light(position: vec3f) -> f32 {
    let offset = (position - tree.crown_center) / tree.crown_radii;
    return mix(0.14, 1.0, smoothstep(0.25, 1.45, min(length(offset), 1.0) + 0.6 * max(offset.y, -1.0)));
}
