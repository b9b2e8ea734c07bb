// A segment as a tapering tube. The vertex is the cosine and sine of its angle, and how far it is along and around.
#include "common.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    // Around, in furrows, and along, in radii.
    @location(2) uv: vec2f,
    @location(3) light: f32,
}

@vertex
fn vertex(@location(0) tube: vec4f, segment: Segment) -> Fragment {
    let start = segment.start_and_radius;
    let end = segment.end_and_radius;
    let axis = normalize(end.xyz - start.xyz + vec3f(0.0, 1e-9, 0.0));
    let side = normalize(cross(axis, select(vec3f(0.0, 0.0, 1.0), vec3f(1.0, 0.0, 0.0), abs(axis.z) > 0.9)));
    let normal = side * tube.x + cross(axis, side) * tube.y;
    // It starts a little early, which closes the joint with its parent.
    let ring = mix(start - vec4f(axis * start.w * 0.6, 0.0), end, tube.z);
    let position = ring.xyz + normal * ring.w;
    let uv = vec2f(tube.w * 22.0, dot(position - tree.root, axis) / max(start.w, 1e-4));
    return Fragment(view.to_clip * vec4f(position, 1.0), position, normal, uv, crown_light(position));
}

fn surface(in: Fragment) -> Surface {
    let furrow = mix(noise(in.uv * vec2f(1.0, 0.7)), 0.5, clamp(fwidth(in.uv.x), 0.0, 1.0));
    let light = 0.25 + 0.75 * in.light;
    return Surface(in.position, tree.bark_color * (0.55 + 0.9 * furrow), 1.0, normalize(in.normal), light, light, 0.0, 0.0);
}
