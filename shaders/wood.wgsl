// The surface of bark, whatever shape carries it.
#include "common.wgsl"
#include "attribute.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) tangent: vec3f,
    // The texture coordinates around and along the wood; the share of the sky; the reuse.
    @location(3) uv_sky_reuse: vec4f,
#if instanced
    @location(4) @interpolate(flat) packed_draw: vec4u,
#endif
}

// A vertex `t` along a segment and `around` it. The rest is in the tree's frame.
fn wood(segment: Segment, t: f32, around: f32, point: vec3f, normal: vec3f, tangent: vec3f) -> Fragment {
    let along = mix(segment.along_and_limit.x, segment.along_and_limit.y, t);
    let sky = mix(segment.sky_reuse_random.x, segment.sky_reuse_random.y, t);

    var out: Fragment;
    out.position = placed(draw.tree, point);
    out.clip = view.to_clip * vec4f(out.position, 1.0);
    out.normal = turned(draw.tree.turn, normal);
    out.tangent = turned(draw.tree.turn, tangent);
    out.uv_sky_reuse = vec4f(around, -along, sky, segment.sky_reuse_random.z);
#if instanced
    out.packed_draw = segment.packed_draw;
#endif
    return out;
}

fn surface(in: Fragment) -> Surface {
    let uv = in.uv_sky_reuse.xy;
    // The same pattern, much smaller, is the grain that shows from near. A user's normal map has an alpha of 0, and no grain.
    let fine = textureSample(normals, repeating, uv * vec2f(5.0, 9.0), i32(draw.bark_normals));
    let grain = mix(vec3f(0.0, 0.0, 1.0), 2.0 * fine.xyz - 1.0, fine.a);
    let albedo = textureSample(colors, repeating, uv, i32(draw.layers.w)).rgb * (0.3 + 0.75 * grain.z * grain.z + 0.25 * grain.x);
    let bump = 2.0 * textureSample(normals, repeating, uv, i32(draw.bark_normals)).xyz - 1.0 + vec3f(0.45 * grain.xy, 0.0);
    let smooth_normal = normalize(in.normal);
    // Where the texture is mirrored, so are its bumps.
    let facing = dot(cross(dpdx(in.position), dpdy(in.position)), smooth_normal);
    let handedness = select(1.0, -1.0, facing * determinant(mat2x2f(dpdx(uv), dpdy(uv))) > 0.0);
    let normal = normalize(cross(in.tangent, smooth_normal) * bump.x * handedness + in.tangent * bump.y + smooth_normal * bump.z);
    if shows_attribute {
        return Surface(in.position, attribute_color(in.uv_sky_reuse.w, draw.tree.tint), true, smooth_normal, in.uv_sky_reuse.z, 0.0);
    }
    return Surface(in.position, mix(albedo, reuse_color(in.uv_sky_reuse.w), view.shows_reuse), true, normal, in.uv_sky_reuse.z, 0.0);
}
