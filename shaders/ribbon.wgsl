// A segment as a quad that swivels about its axis to face the camera, with normals that diverge as a cylinder's do
// (Malheiros and Walter 2011, 4.2). The vertex is -1 or 1 across, and how far along it is.
#instanced
#include "wood.wgsl"

@vertex
fn vertex(@location(0) corner: vec4f, segment: Segment) -> Fragment {
#if instanced
    unpack_draw(segment.packed_draw);
#endif
    let tree = draw.tree;
    let start = segment.start_and_radius;
    let tangent = normalize(segment.end_and_radius.xyz - start.xyz + vec3f(0.0, 1e-12, 0.0));
    // It starts a little early, which closes the joint.
    let ring = mix(start - vec4f(tangent * start.w * 0.4, 0.0), segment.end_and_radius, corner.y);
    let toward = turned(tree.turn * vec2f(1.0, -1.0), toward_eye(tree.root + turned(tree.turn, ring.xyz) * tree.scale));
    let side = normalize(cross(tangent, toward) + vec3f(1e-6, 0.0, 0.0));

    // Where few stand for many, they are widened, and narrow to nothing before they are left out.
    let mean = (start.w + segment.end_and_radius.w) / 2.0;
    let staying = saturate((segment.along_and_limit.z / max(draw.thinnest, 1e-12) - 1.0) * 4.0);
    let radius = select(ring.w, ring.w / max(mean, 1e-12) * mix(mean, 1.12 * draw.thinnest, staying), mean < draw.thinnest);
    let width = radius * f32(start.w < draw.thickest) * corner.x;
    return wood(segment, corner.y, 0.2 * corner.x, ring.xyz + side * width, side * corner.x * 0.85 + cross(side, tangent) * 0.53, tangent);
}
