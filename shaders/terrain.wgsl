// The ground: grass in the open, fallen leaves under crowns, rock where it is steep, trodden earth on paths, and snow in winter.
#include "ground.wgsl"
#include "bare.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
}

@vertex
fn vertex(@location(0) grid: vec4f, cell: Cell) -> Fragment {
    let place = cell_place(cell, grid.xy);
    let position = vec3f(place.x, ground_height(place), place.y);
    return Fragment(view.to_clip * vec4f(position, 1.0), position);
}

fn surface(in: Fragment) -> Surface {
    let place = in.position.xz;
    // One detail texture at three scales, which hides its repeats. Its channels are the heights of grass, of
    // fallen leaves and of rock, and a cloudy noise.
    let fine = textureSample(normals, repeating, place / 3.1, 0);
    let middle = textureSample(normals, repeating, vec2f(place.x + place.y, place.x - place.y) / 61.0, 0);
    let broad = textureSample(normals, repeating, place.yx / 640.0, 0).a;
    let bumps = 2.0 * textureSample(normals, repeating, place / 3.1, 1) - 1.0;
    let cover = textureSample(canopy_map, clamping, map_uv(place)).a * is_mapped(place);
    let face = normalize(cross(dpdy(in.position), dpdx(in.position)));
    let slope = select(face * sign(face.y), ground_normal(place), is_mapped(place) > 0.0);

    // The colour of each material.
    let high = smoothstep(250.0, 1500.0, in.position.y - view.ground_low);
    let dry = saturate(2.2 * (0.5 * middle.a + 0.5 * broad) - 0.72 + 0.6 * high + 0.6 * smoothstep(1.2, 2.4, view.season));
    let grass = mix(vec3f(0.058, 0.105, 0.026), vec3f(0.15, 0.15, 0.055), dry) * (0.3 + 1.0 * fine.r + 0.4 * middle.r);
    let fallen = mix(vec3f(0.035, 0.03, 0.018), vec3f(0.16, 0.12, 0.055), fine.g * (0.55 + 0.9 * fine.a));
    let mossy = smoothstep(0.42, 0.6, 0.6 * middle.r + 0.4 * fine.a + 0.25 * (fine.r - fine.g));
    let litter = mix(fallen, vec3f(0.05, 0.085, 0.018) * (0.5 + fine.r), mossy);
    let rock = vec3f(0.135, 0.135, 0.125) * (0.15 + 0.6 * fine.b + 1.1 * middle.b);
    let earth = vec3f(0.2, 0.15, 0.095) * (0.25 + 0.3 * fine.r + 0.2 * fine.g + 0.5 * fine.a + 0.4 * middle.b);
    // How much of each shows. Grass and fallen leaves fray the edge of a path.
    let trodden = 1.0 - smoothstep(-0.45, 0.25, distance_from_bare(place) + 0.7 * (fine.r + fine.g - 0.9) + 1.2 * (fine.a - 0.5));
    let littered = smoothstep(0.15, 0.6, min(cover, 1.2 * land_at(place).canopy / view.tree_height) * (3.0 * middle.a - 0.4) + 0.5 * (fine.g - fine.r) * cover);
    let rocky = 1.0 - smoothstep(0.72, 0.8, slope.y + 0.3 * (middle.a - 0.5) - 0.22 * high);
    let snowy = 1.0 - smoothstep(0.2, 0.5, abs(view.season - 3.05) + 0.35 * (middle.a - 0.5) + 0.3 * rocky);
    let albedo = mix(mix(mix(mix(grass, litter, littered), rock, rocky), earth, trodden), vec3f(0.55, 0.58, 0.62), snowy);
    let bump = mix(bumps.xy, bumps.zw, max(littered, rocky));
    let normal = normalize(slope + vec3f(bump.x, 0.0, -bump.y) * (0.8 - 0.65 * max(snowy, 0.6 * trodden)));
    return Surface(in.position, albedo, true, normal, 1.0 - 0.25 * cover, 0.0);
}
