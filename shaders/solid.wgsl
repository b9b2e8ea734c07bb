// A mesh in plain clay, with flat faces. The vertex is its position in the scene.
#include "common.wgsl"
#include "attribute.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
}

@vertex
fn vertex(@location(0) point: vec4f) -> Fragment {
    return Fragment(view.to_clip * vec4f(point.xyz, 1.0), point.xyz);
}

fn surface(in: Fragment) -> Surface {
    let face = normalize(cross(normalize(dpdy(in.position)), normalize(dpdx(in.position))));
    let normal = face * sign(dot(face, toward_eye(in.position)));
    // A mesh has no attributes.
    let albedo = select(vec3f(0.36, 0.24, 0.16), ATTRIBUTE_GREY, shows_attribute);
    return Surface(in.position, albedo, true, normal, 0.8, 0.0);
}
