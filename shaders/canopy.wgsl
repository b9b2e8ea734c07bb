// The far forest, merged: each cell of ground, lifted to the crowns and coloured as they are.
#include "ground.wgsl"
#include "attribute.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
}

@vertex
fn vertex(@location(0) grid: vec4f, cell: Cell) -> Fragment {
    let place = cell_place(cell, grid.xy);
    let position = vec3f(place.x, ground_height(place) + land_at(place).canopy + 0.05 * view.tree_height, place.y);
    return Fragment(view.to_clip * vec4f(position, 1.0), position);
}

fn surface(in: Fragment) -> Surface {
    let place = in.position.xz;
    let crowns = textureSampleBias(canopy_map, clamping, map_uv(place), -1.5);
    let slope = ground_normal(place);
    let toward = toward_eye(in.position);
    let chance = dither(in.clip.xy, 0.0);
    // From the side, crowns hide the gaps between them.
    let coverage = 1.0 - pow(1.0 - min(crowns.a, 0.99), 1.0 / max(dot(toward, slope), 0.2));
    let fade_in = saturate(3.0 * distance(view.chooser, in.position) / draw.reach - 2.0);
    let solid = chance.x < coverage * is_mapped(place) && chance.z < fade_in;
    // What is seen of a crown faces up and toward the camera.
    let normal = 0.5 * slope + 0.35 * toward;
    // Groups of higher and lower crowns, which the map has blurred away by here.
    let groups = textureSampleBias(normals, repeating, place / (90.0 * view.tree_height), 0, -1.5);
    let mottling = select(0.35 + 0.55 * groups.g + 0.55 * groups.r, 1.0, shows_attribute);
    let albedo = crowns.rgb / max(crowns.a, 0.004) * mottling;
    return Surface(in.position, albedo, solid, normal, 0.55, 1.0);
}
