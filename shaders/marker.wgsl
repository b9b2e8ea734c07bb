// A site as a small pyramid. The vertex is the cosine and sine of its angle, and how far up it is.
#include "common.wgsl"
#include "attribute.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) @interpolate(flat) albedo: vec3f,
}

@vertex
fn vertex(@location(0) tube: vec4f, whole: WholeTree) -> Fragment {
    let tree = unpack(whole);
    let width = 0.45 * (1.0 - tube.z);
    let position = tree.root + vec3f(tube.x * width, 2.0 * tube.z, tube.y * width) * tree.radii.y * tree.scale;
    let albedo = select(vec3f(0.5, 0.13, 0.02), tree.tint, shows_attribute);
    return Fragment(view.to_clip * vec4f(position, 1.0), position, vec3f(tube.x, 0.4, tube.y), albedo);
}

fn surface(in: Fragment) -> Surface {
    return Surface(in.position, in.albedo, true, normalize(in.normal), 1.0, 0.0);
}
