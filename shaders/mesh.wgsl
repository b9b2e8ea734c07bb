// A mesh with its own colours and textures. The vertex is its position in the scene, and its index in the mesh's look.
#include "common.wgsl"
#include "attribute.wgsl"

// A level without a bake finds the look of its layer's mesh in place of an atlas.
@group(3) @binding(0) var mesh_textures: texture_2d_array<f32>;
// A texel for each vertex, in rows, in each of these layers.
@group(3) @binding(1) var mesh_vertices: texture_2d_array<f32>;
// The root of its colour, and its texture's layer.
const VERTEX_COLOR = 0;
// Its normal, and 1 if it has one.
const VERTEX_NORMAL = 1;
// The bits of its texture coordinates.
const VERTEX_U = 2;
const VERTEX_V = 3;

const NO_TEXTURE = 255u;
// The share of the sky that a mesh is taken to leave its own surface.
const MESH_SKY = 0.9;

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) color: vec3f,
    @location(3) uv: vec2f,
    @location(4) @interpolate(flat) layer: u32,
}

@vertex
fn vertex(@location(0) point: vec4f) -> Fragment {
    let row_length = textureDimensions(mesh_vertices).x;
    let texel = vec2u(u32(point.w) % row_length, u32(point.w) / row_length);
    let color = textureLoad(mesh_vertices, texel, VERTEX_COLOR, 0);
    let normal = textureLoad(mesh_vertices, texel, VERTEX_NORMAL, 0);
    let u = pack4x8unorm(textureLoad(mesh_vertices, texel, VERTEX_U, 0));
    let v = pack4x8unorm(textureLoad(mesh_vertices, texel, VERTEX_V, 0));

    var out: Fragment;
    out.clip = view.to_clip * vec4f(point.xyz, 1.0);
    out.position = point.xyz;
    out.normal = (2.0 * normal.xyz - 1.0) * normal.w;
    out.color = color.rgb * color.rgb;
    out.uv = bitcast<vec2f>(vec2u(u, v));
    out.layer = u32(round(255.0 * color.a));
    return out;
}

fn surface(in: Fragment) -> Surface {
    // A triangle is seen from both sides, however it is wound.
    let across = cross(normalize(dpdy(in.position)), normalize(dpdx(in.position)));
    let face = normalize(across) * sign(dot(across, toward_eye(in.position)));
    let rounded = normalize(in.normal) * select(1.0, -1.0, dot(in.normal, face) < 0.0);
    let normal = select(face, rounded, length(in.normal) > 0.01);

    let has_texture = in.layer != NO_TEXTURE;
    let sampled = textureSample(mesh_textures, repeating, in.uv, select(0u, in.layer, has_texture));
    let texel = select(vec4f(1.0), sampled, has_texture);
    // The light is exposed for bark and leaves, which are dark. Bright colours are dimmed, or they would lose their shading.
    let color = in.color * texel.rgb;
    let dimmed = color / (1.0 + max(color.r, max(color.g, color.b)));
    // A mesh has no attributes.
    let albedo = select(dimmed, ATTRIBUTE_GREY, shows_attribute);
    return Surface(in.position, albedo, texel.a >= 0.5, normal, MESH_SKY, 0.0);
}
