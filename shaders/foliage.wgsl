// The surface of a leaf, whichever way it faces.
#include "common.wgsl"
#include "attribute.wgsl"

// The organ that is a flat triangle of a polygon, with no texture.
const FACET = 3u;

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) uv: vec2f,
    @location(2) @interpolate(flat) normal_and_sky: vec4f,
    @location(3) @interpolate(flat) tint_and_layer: vec4f,
    // 1 for a leaf; and 1 if the tint is the whole colour, and if it is a facet.
    @location(4) @interpolate(flat) foliage_plain_facet: vec3f,
#if instanced
    @location(5) @interpolate(flat) packed_draw: vec4u,
#endif
}

// The corner of a leaf's card in its own frame. `corner` is from -1 to 1 across and from 0 to 1 along.
fn card(leaf: Leaf, corner: vec2f) -> vec3f {
    let organ = leaf.organ_and_random.x;
    let facet = select(vec2f(0.0, corner.y), leaf.apex_rank_reuse.xy, corner.x > 0.0);
    let point = select(corner * vec2f(select(0.5, draw.leaf_width / 2.0, organ == 0u), 1.0), facet, organ == FACET);
    // Where few stand for many, they grow about their middles, and shrink to nothing before they are left out.
    let fringe = min(0.3 * draw.kept, 1.0 - draw.kept) + 1e-6;
    let area = saturate((draw.kept - leaf.apex_rank_reuse.z) / fringe) / (draw.kept - fringe / 2.0);
    let middle = vec2f(0.0, 0.5);
    return vec3f(middle + (point - middle) * sqrt(area), 0.0) * leaf.position_and_size.w * draw.tree.scale;
}

// A vertex that is `offset` from its leaf's stalk. `offset` and `normal` are in the world's frame.
fn foliage(leaf: Leaf, corner: vec2f, offset: vec3f, normal: vec3f, brightness: f32) -> Fragment {
    let organ = leaf.organ_and_random.x;
    let random = f32(leaf.organ_and_random.y) / 255.0;
    let flutter = sin(view.time * vec3f(6.1, 7.9, 7.0) + random * vec3f(50.0, 90.0, 140.0)) * min(length(view.wind) * 0.02, 0.25);
    let position = placed(draw.tree, leaf.position_and_size.xyz) + offset + cross(flutter, offset) * f32(organ != FACET);

    let is_foliage = organ == 0u || organ == FACET;
    let leaf_tint = mix(vec3f(0.8, 0.86, 0.95), vec3f(1.2, 1.14, 1.05), random) * draw.tree.tint;
    var tint = select(vec3f(1.0), leaf_tint, is_foliage) * select(vec3f(1.0), draw.leaf_color, organ == FACET) * brightness;
    tint = mix(tint, reuse_color(leaf.apex_rank_reuse.w), view.shows_reuse);
    var flags = vec3f(select(0.0, 1.0, is_foliage), max(view.shows_reuse, f32(organ == FACET)), f32(organ == FACET));
    if shows_attribute {
        tint = attribute_color(leaf.apex_rank_reuse.w, draw.tree.tint);
        flags.y = 1.0;
    }

    var out: Fragment;
    out.clip = view.to_clip * vec4f(position, 1.0);
    out.position = position;
    out.uv = vec2f(0.5 + 0.5 * corner.x, 1.0 - corner.y);
    out.normal_and_sky = vec4f(normal, leaf.outward_and_sky.w);
    out.tint_and_layer = vec4f(tint, draw.layers[min(organ, 2u)]);
    out.foliage_plain_facet = flags;
#if instanced
    out.packed_draw = leaf.packed_draw;
#endif
    return out;
}

// The normal of a leaf whose species has a normal map. The map tilts the normal that the leaf has without it.
fn normal_from_leaf_map(in: Fragment) -> vec3f {
    let texel = textureSample(normals, clamping, in.uv, i32(draw.bark_normals) + 1);
    let tilt = 2.0 * texel.xyz - 1.0;

    // The directions of the picture's right and top edge, from how position and uv change across the screen.
    let uv_x = dpdx(in.uv);
    let uv_y = dpdy(in.uv);
    let position_x = dpdx(in.position);
    let position_y = dpdy(in.position);
    let mirror = sign(uv_x.x * uv_y.y - uv_y.x * uv_x.y);
    let right = mirror * (position_x * uv_y.y - position_y * uv_x.y);
    let up = mirror * (position_x * uv_y.x - position_y * uv_x.x);
    let sideways = tilt.x * right / max(length(right), 1e-18) + tilt.y * up / max(length(up), 1e-18);

    // A bump on the front of a leaf is a dent in its back.
    let normal = in.normal_and_sky.xyz;
    let side = select(-1.0, 1.0, dot(cross(right, up), toward_eye(in.position)) >= 0.0);
    let tilted = normal * tilt.z + side * sideways;

    // Flowers, fruit and facets have no map.
    let is_leaf = in.foliage_plain_facet.x > in.foliage_plain_facet.z;
    return select(normal, tilted / max(length(tilted), 1e-6), is_leaf);
}

fn surface(in: Fragment) -> Surface {
    let texel = textureSample(colors, clamping, in.uv, i32(in.tint_and_layer.w + 0.5));
    let albedo = mix(texel.rgb, vec3f(1.0), in.foliage_plain_facet.y) * in.tint_and_layer.rgb;
    let solid = texel.a + in.foliage_plain_facet.z >= 0.5;
    var normal = in.normal_and_sky.xyz;
    if fract(draw.bark_normals) > 0.0 {
        normal = normal_from_leaf_map(in);
    }
    return Surface(in.position, albedo, solid, normal, in.normal_and_sky.w, in.foliage_plain_facet.x);
}
