// A segment's flare and lobes. It mirrors `Section` in the SDK, which says what the fields are.

struct Section {
    flare: f32,
    flare_length: f32,
    lobes: f32,
    lobe_depths: vec2f,
    unevenness: f32,
}

// Undoes the renderer's `pack_section`. A plain section is 0.
fn unpack_section(packed: u32) -> Section {
    let length_step = f32(extractBits(packed, 6u, 6u));
    var section: Section;
    section.flare = f32(extractBits(packed, 0u, 6u)) / 64.0;
    section.flare_length = select(exp2((length_step - 48.0) / 6.0), 0.0, length_step == 0.0);
    section.lobes = f32(extractBits(packed, 12u, 5u));
    section.lobe_depths = vec2f(vec2u(extractBits(packed, 17u, 6u), extractBits(packed, 23u, 6u))) / 100.0;
    section.unevenness = f32(extractBits(packed, 29u, 3u)) / 7.0;
    return section;
}

// The bits of a packed section that hold this flare.
fn pack_flare(flare: f32, flare_length: f32) -> u32 {
    let length_step = clamp(round(48.0 + 6.0 * log2(flare_length)), 1.0, 63.0);
    return u32(round(flare * 64.0)) | (u32(length_step) << 6u);
}

// The share of the flare that is left at `t`.
fn flare_left(section: Section, t: f32) -> f32 {
    let flare_length = max(section.flare_length, 1e-3);
    let at_end = exp(-1.0 / flare_length);
    return select((exp(-t / flare_length) - at_end) / (1.0 - at_end), 1.0 - t, section.flare_length == 0.0);
}

// The radius at `t`, without the lobes.
fn mean_radius(section: Section, radii: vec2f, t: f32) -> f32 {
    let flare = radii.x * section.flare;
    return mix(radii.x - flare, radii.y, t) + flare * flare_left(section, t);
}

// The factor by which the lobes change the radius where this share of the flare is `left`. `angle` is in radians from the
// seam.
fn lobe_factor(section: Section, left: f32, angle: f32) -> f32 {
    let depth = mix(section.lobe_depths.y, section.lobe_depths.x, left);
    let shift = section.unevenness * (0.2 * sin(angle + 1.0) + 0.15 * sin(2.0 * angle + 4.0));
    return 1.0 + depth * cos(section.lobes * (angle + shift));
}

// The radius at `t` with the lobes.
fn lobed_radius(section: Section, radii: vec2f, t: f32, angle: f32) -> f32 {
    return mean_radius(section, radii, t) * lobe_factor(section, flare_left(section, t), angle);
}

// The packed section without a flare whose lobes are everywhere as those of `packed` are at `t`.
fn lobes_at(packed: u32, t: f32) -> u32 {
    let section = unpack_section(packed);
    let depth = u32(round(100.0 * mix(section.lobe_depths.y, section.lobe_depths.x, flare_left(section, t))));
    return insertBits(insertBits(packed, 0u, 0u, 12u), depth | (depth << 6u), 17u, 12u);
}
