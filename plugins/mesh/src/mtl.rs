//! Wavefront MTL: the library of materials beside an OBJ file. Only colours and cutouts are read.

use crate::details::{Cutout, Material, Picture};
use crate::fault::Fault;
use spinney_sdk::glam::{Affine2, Vec2, Vec3};

/// The options of a texture, each with the most words that follow it.
const OPTIONS: [(&str, usize); 14] = [
    ("-blendu", 1),
    ("-blendv", 1),
    ("-bm", 1),
    ("-boost", 1),
    ("-cc", 1),
    ("-clamp", 1),
    ("-colorspace", 1),
    ("-imfchan", 1),
    ("-mm", 2),
    ("-o", 3),
    ("-s", 3),
    ("-t", 3),
    ("-texres", 1),
    ("-type", 1),
];

#[derive(Default)]
pub struct Library {
    pub materials: Vec<Material>,
    /// The lines that were skipped, and why.
    pub faults: Vec<Fault>,
}

/// Reads a library. `folder` is put before the paths in it, and is empty or ends in a slash.
pub fn read(text: &str, folder: &str) -> Library {
    let mut library = Library::default();
    let mut start = 0;
    for line in text.split(['\n', '\r']) {
        if let Err(message) = read_line(line, folder, &mut library.materials) {
            library.faults.push(Fault {
                message,
                span: Some(start..start + line.len()),
            });
        }
        start += line.len() + 1;
    }
    library
}

/// The name or the path in the rest of a line. It may have spaces, and a `#` as in `Material #25`.
/// So only a `#` that stands alone starts a comment.
pub fn name(rest_of_line: &str) -> &str {
    let mut comments = rest_of_line.match_indices('#').filter(|&(index, _)| {
        let before = &rest_of_line[..index];
        let after = &rest_of_line[index + 1..];
        before.ends_with(char::is_whitespace) && !after.starts_with(|c: char| !c.is_whitespace())
    });
    let end = comments
        .next()
        .map_or(rest_of_line.len(), |(index, _)| index);
    rest_of_line[..end].trim_matches(is_blank).trim_matches('"')
}

/// The files in the rest of a line `mtllib`. Spaces separate them, but may also be in their names.
pub fn library_paths(rest_of_line: &str) -> Vec<String> {
    const ENDING: &str = ".mtl";

    let mut paths = Vec::new();
    let mut rest = name(rest_of_line);
    while !rest.is_empty() {
        let lower_case = rest.to_ascii_lowercase();
        let ends = lower_case
            .match_indices(ENDING)
            .map(|(index, _)| index + ENDING.len());
        let mut ends = ends.filter(|&end| rest[end..].starts_with([' ', '\t', '"']));
        let (path, later) = rest.split_at(ends.next().unwrap_or(rest.len()));
        paths.push(path.to_owned());
        rest = later.trim_start_matches([' ', '\t', '"']);
    }
    paths
}

/// Spaces of all kinds, and the control characters with which old programs pad or end a file.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || character.is_control()
}

/// The first word, and what follows it.
fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim_start_matches(is_blank);
    text.split_at(text.find(is_blank).unwrap_or(text.len()))
}

fn read_line(line: &str, folder: &str, materials: &mut Vec<Material>) -> Result<(), String> {
    let (keyword, rest) = split_word(line);
    let keyword = keyword.to_ascii_lowercase();
    if keyword == "newmtl" {
        materials.push(Material {
            name: name(rest).to_owned(),
            ..Material::default()
        });
    }
    let Some(material) = materials.last_mut() else {
        return Ok(());
    };
    match keyword.as_str() {
        "kd" => material.color = Some(color(rest)?),
        "map_kd" => {
            let map = Map::read(rest, folder)?;
            material.texture = Some(map.picture);
            material.uv_transform = map.uv_transform;
            material.forbids_repeating = map.is_clamped;
        }
        "map_d" => material.cutout = Cutout::Mask(Map::read(rest, folder)?.picture),
        _ => {}
    }
    Ok(())
}

/// Three numbers, or one for a grey.
fn color(text: &str) -> Result<Vec3, String> {
    let (numbers, _comment) = text.split_once('#').unwrap_or((text, ""));
    let words = numbers.split(is_blank).filter(|word| !word.is_empty());
    let channels: Result<Vec<f32>, _> = words.map(str::parse).collect();
    let color = match channels.as_deref() {
        Ok(&[grey]) => Vec3::splat(grey),
        Ok(&[red, green, blue] | &[red, green, blue, _]) => Vec3::new(red, green, blue),
        _ if numbers.contains(',') => {
            return Err("`Kd` needs three numbers with spaces between them, and a decimal comma must be written as a point".to_owned());
        }
        _ => Vec3::NAN,
    };
    // A little over 1 is a bright colour. Much more is a count up to 255, which is no part of MTL.
    let is_in_range = |channel: &f32| (0.0..=2.0).contains(channel);
    if !color.to_array().iter().all(is_in_range) {
        return Err("`Kd` needs three numbers from 0 to 1".to_owned());
    }
    Ok(color.min(Vec3::ONE))
}

/// A texture with its options.
struct Map {
    picture: Picture,
    uv_transform: Affine2,
    is_clamped: bool,
}

impl Map {
    fn read(mut text: &str, folder: &str) -> Result<Self, String> {
        let mut scale = Vec2::ONE;
        let mut offset = Vec2::ZERO;
        let mut is_clamped = false;
        while let Some((option, values)) = take_option(&mut text) {
            let number = |index: usize| values.get(index)?.parse::<f32>().ok();
            let pair = |usual| Vec2::from([0, 1].map(|index| number(index).unwrap_or(usual)));
            match option {
                "-s" => scale = pair(1.0),
                "-o" => offset = pair(0.0),
                "-clamp" => is_clamped = values == ["on"],
                _ => {}
            }
        }

        let path = name(text);
        if path.is_empty() {
            return Err("this texture has no file".to_owned());
        }
        // The file counts V up from the bottom, and the model down from the top.
        offset.y = 1.0 - scale.y - offset.y;
        Ok(Self {
            picture: Picture::file(&format!("{folder}{path}")),
            uv_transform: Affine2::from_scale_angle_translation(scale, 0.0, offset),
            is_clamped,
        })
    }
}

/// If `text` starts with an option, removes that and returns it with its values.
fn take_option<'a>(text: &mut &'a str) -> Option<(&'static str, Vec<&'a str>)> {
    let (word, mut rest) = split_word(text);
    let &(option, most_values) = OPTIONS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(word))?;
    let mut values = Vec::new();
    while values.len() < most_values {
        let (value, later) = split_word(rest);
        // Only numbers may be left out.
        if !values.is_empty() && value.parse::<f32>().is_err() {
            break;
        }
        values.push(value);
        rest = later;
    }
    *text = rest;
    Some((option, values))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_keep_their_spaces_and_numbers_and_lose_their_comments() {
        assert_eq!(name(" Material #25 "), "Material #25");
        assert_eq!(name(" \"old stone\" # mossy"), "old stone");
        assert_eq!(library_paths(" a b.mtl\tc.MTL"), ["a b.mtl", "c.MTL"]);
    }

    #[test]
    fn a_texture_follows_its_options() {
        let text = "newmtl a\r\n\tmap_Kd -bm 1 -s 2 4 -o 0.5 0.25 0 -clamp on my stone.png\r\n";
        let library = read(text, "maps/");
        let material = &library.materials[0];
        assert_eq!(
            material.texture.as_ref().unwrap().name,
            "`maps/my stone.png`"
        );
        assert!(material.forbids_repeating && library.faults.is_empty());
        // The file's (1, 0) becomes (2.5, 0.25). The model counts V from the top.
        let moved = material.uv_transform.transform_point2(Vec2::ONE);
        assert_eq!(moved, Vec2::new(2.5, 0.75));
    }

    #[test]
    fn a_bad_colour_is_skipped_with_a_fault_at_its_line() {
        for (line, says) in [
            ("Kd 0,5 0,5 0,5", "decimal comma"),
            ("Kd 200 30 30", "0 to 1"),
        ] {
            let text = format!("newmtl a\n{line}\nnewmtl b\nKd 0.5");
            let library = read(&text, "");
            assert_eq!(library.materials[0].color, None);
            assert_eq!(library.materials[1].color, Some(Vec3::splat(0.5)));
            assert!(library.faults[0].message.contains(says));
            assert_eq!(&text[library.faults[0].span.clone().unwrap()], line);
        }
    }
}
