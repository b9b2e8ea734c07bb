// A tree as a quad that faces the camera and shows the nearest baked view. The vertex is from 0 to 1 both ways.
#include "common.wgsl"

@group(3) @binding(0) var atlas_albedo: texture_2d_array<f32>;
@group(3) @binding(1) var atlas_normal: texture_2d_array<f32>;
@group(2) @binding(2) var smooth_sampler: sampler;

// The atlas has a column for each quarter turn, and rows for 10, 40 and 70 degrees up.
const TILES = vec2f(4.0, 3.0);

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) uv: vec2f,
    @location(2) @interpolate(flat) tint_and_layer: vec4f,
    // The cosine and sine of the turn from the baked view to this one.
    @location(3) @interpolate(flat) turn: vec2f,
    @location(4) @interpolate(flat) random: f32,
}

@vertex
fn vertex(@location(0) corner: vec4f, whole: WholeTree) -> Fragment {
    let center = whole.center_and_radius.xyz;
    let own = whole.yaw_layer_enlarge_random;
    let forward = toward_eye(center);
    let right = normalize(vec3f(forward.z + 1e-6, 0.0, -forward.x));
    // A tree that stands for several grows wider, and from above also longer, but never taller.
    let extent = (corner.xy * 2.0 - 1.0) * whole.center_and_radius.w * vec2f(own.z, mix(1.0, own.z, abs(forward.y)));
    let position = center + right * extent.x + cross(forward, right) * extent.y;

    let azimuth = atan2(-right.z, right.x);
    let column = floor(fract((azimuth - own.x) / (2.0 * PI) + 0.5 / TILES.x) * TILES.x);
    let row = clamp(round((degrees(asin(forward.y)) - 10.0) / 30.0), 0.0, TILES.y - 1.0);
    let turn = azimuth - column * 2.0 * PI / TILES.x;
    let uv = (vec2f(column, row) + vec2f(corner.x, 1.0 - corner.y)) / TILES;
    return Fragment(view.to_clip * vec4f(position, 1.0), position, uv, vec4f(tint(own.w, center), own.y), vec2f(cos(turn), sin(turn)), own.w);
}

fn surface(in: Fragment) -> Surface {
    let layer = i32(in.tint_and_layer.w);
    let albedo = textureSample(atlas_albedo, smooth_sampler, in.uv, layer);
    let rest = textureSample(atlas_normal, smooth_sampler, in.uv, layer) / max(albedo.a, 1e-3);
    let baked = rest.xyz * 2.0 - 1.0;
    let normal = vec3f(in.turn.x * baked.x + in.turn.y * baked.z, baked.y, in.turn.x * baked.z - in.turn.y * baked.x);
    let color = albedo.rgb / max(albedo.a, 1e-3);
    let leafy = smoothstep(0.8, 1.2, color.g / max(color.r, 1e-4));
    return Surface(in.position, color * mix(vec3f(1.0), in.tint_and_layer.rgb, leafy), albedo.a, normal, rest.w, rest.w, leafy, in.random);
}
