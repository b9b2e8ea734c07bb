//! Heightmaps as people have them.

use crate::support::*;
use spinney_sdk::data::Terrain;

/// What the node made of a file, and all that it said.
struct Reading {
    terrain: Option<Terrain>,
    said: String,
}

impl Reading {
    /// Whether the ground is the ramp of [`ramp`], from `low` to `low + 80` m.
    #[track_caller]
    fn assert_ramp(&self, low: f32) {
        let terrain = self.terrain.as_ref().expect(&self.said);
        assert_eq!(terrain.samples, [9, 9], "{}", self.said);
        for (height, expected) in terrain.heights.iter().zip(ramp(low.into(), 10.0)) {
            let error = (f64::from(*height) - expected).abs();
            assert!(error < 0.01, "{height} for {expected}. {}", self.said);
        }
    }

    #[track_caller]
    fn assert_says(&self, words: &str) {
        assert!(self.said.contains(words), "{}", self.said);
    }

    #[track_caller]
    fn assert_refused(&self, words: &str) {
        assert!(self.terrain.is_none(), "{}", self.said);
        self.assert_says(words);
    }
}

struct Reader {
    folder: Folder,
}

impl Reader {
    fn new() -> Self {
        Self {
            folder: Folder::new(),
        }
    }

    /// Ground that is 80 m wide and high, unless `parameters` say otherwise.
    fn read(&self, name: &str, bytes: impl AsRef<[u8]>, parameters: &str) -> Reading {
        std::fs::write(self.folder.path(name), bytes).unwrap();
        let scene = format!(
            r#"Scene(nodes: {{"g": Terrain(size: 80, height: 80, heightmap: "{name}", {parameters})}})"#
        );
        std::fs::write(self.folder.path("scene.ron"), scene).unwrap();
        let build = engine(registry()).build(&self.folder.request());
        let said: Vec<String> = build.diagnostics.iter().map(ToString::to_string).collect();
        Reading {
            terrain: build.ok().then(|| output(&build, "g")),
            said: said.join("\n"),
        }
    }
}

/// 9 by 9 samples that rise from left to right.
fn ramp(low: f64, step: f64) -> Vec<f64> {
    (0..81).map(|at| low + f64::from(at % 9) * step).collect()
}

/// The bytes of `values` as a type such as `u16`.
fn samples(values: &[f64], sample_type: &str, is_big_endian: bool) -> Vec<u8> {
    let size = sample_type[1..].parse::<usize>().unwrap() / 8;
    let mut bytes = Vec::new();
    for &value in values {
        let mut sample = match sample_type {
            "f32" => (value as f32).to_le_bytes().to_vec(),
            "f64" => value.to_le_bytes().to_vec(),
            _ => (value as i64).to_le_bytes()[..size].to_vec(),
        };
        if is_big_endian {
            sample.reverse();
        }
        bytes.extend(sample);
    }
    bytes
}

#[derive(Clone)]
enum Field {
    Shorts(Vec<u16>),
    Longs(Vec<u32>),
    Doubles(Vec<f64>),
    Text(&'static str),
}

fn short(value: u16) -> Field {
    Field::Shorts(vec![value])
}

/// A little-endian TIFF of 9 by 9 pixels, in one strip that starts at byte 8. `tags` add to its own or replace them.
fn tiff(strip: &[u8], sample_type: &str, tags: &[(u16, Field)]) -> Vec<u8> {
    let format = 1 + "uif".find(&sample_type[..1]).unwrap() as u16;
    let mut fields = std::collections::BTreeMap::from([
        (256, short(9)),
        (257, short(9)),
        (258, short(sample_type[1..].parse().unwrap())),
        (262, short(1)),
        (273, Field::Longs(vec![8])),
        (279, Field::Longs(vec![strip.len() as u32])),
        (339, short(format)),
    ]);
    fields.extend(tags.iter().cloned());

    let mut file = [b"II*\0\0\0\0\0", strip].concat();
    let mut directory = (fields.len() as u16).to_le_bytes().to_vec();
    for (tag, field) in fields {
        let (kind, count, mut bytes): (u16, usize, Vec<u8>) = match field {
            Field::Text(text) => (2, text.len() + 1, [text.as_bytes(), b"\0"].concat()),
            Field::Shorts(all) => (
                3,
                all.len(),
                all.iter().flat_map(|n| n.to_le_bytes()).collect(),
            ),
            Field::Longs(all) => (
                4,
                all.len(),
                all.iter().flat_map(|n| n.to_le_bytes()).collect(),
            ),
            Field::Doubles(all) => (12, all.len(), samples(&all, "f64", false)),
        };
        if bytes.len() > 4 {
            let offset = file.len() as u32;
            file.append(&mut bytes);
            bytes.extend(offset.to_le_bytes());
        }
        bytes.resize(4, 0);
        directory.extend(tag.to_le_bytes());
        directory.extend(kind.to_le_bytes());
        directory.extend((count as u32).to_le_bytes());
        directory.extend(bytes);
    }
    let offset = file.len() as u32;
    file[4..8].copy_from_slice(&offset.to_le_bytes());
    [file, directory, vec![0; 4]].concat()
}

fn geotiff(values: &[f64], sample_type: &str, tags: &[(u16, Field)]) -> Vec<u8> {
    let pixel_scale = (33550, Field::Doubles(vec![30.0, 20.0, 0.0]));
    let strip = samples(values, sample_type, false);
    tiff(&strip, sample_type, &[&[pixel_scale], tags].concat())
}

fn ascii(values: &[f64]) -> String {
    let numbers: Vec<String> = values.iter().map(|value| format!("{value:.1}")).collect();
    let rows: Vec<String> = numbers.chunks(9).map(|row| row.join(" ")).collect();
    let header = "ncols 9\nnrows 9\nxllcorner 500000\nyllcorner 0\ncellsize 30\nNODATA_value -1";
    format!("{header}\n{}\n", rows.join("\n"))
}

fn png(picture: impl Into<image::DynamicImage>) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture
        .into()
        .write_to(&mut bytes, image::ImageFormat::Png)
        .unwrap();
    bytes.into_inner()
}

fn grey_png(columns: u32, values: &[f64]) -> Vec<u8> {
    let greys: Vec<u16> = values.iter().map(|&value| value as u16).collect();
    let rows = greys.len() as u32 / columns;
    png(image::ImageBuffer::<image::Luma<u16>, _>::from_raw(columns, rows, greys).unwrap())
}

/// A picture whose red, green and blue are the digits of `numbers`, in base 256.
fn tile(numbers: &[f64]) -> Vec<u8> {
    png(image::RgbImage::from_fn(9, 9, |x, y| {
        let [_, red, green, blue] = (numbers[(y * 9 + x) as usize] as u32).to_be_bytes();
        image::Rgb([red, green, blue])
    }))
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(checkout("tests/heightmaps").join(name)).unwrap()
}

#[test]
fn elevations_are_read_whatever_their_type() {
    let reader = Reader::new();
    for sample_type in [
        "u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64",
    ] {
        let reading = reader.read("map.tif", geotiff(&ramp(20.0, 10.0), sample_type, &[]), "");
        reading.assert_ramp(0.0);
        assert_eq!(reading.said, "");
    }
    let metres = ramp(400.0, 10.0);
    reader
        .read("N10E010.HGT", samples(&metres, "i16", true), "")
        .assert_ramp(0.0);
    reader.read("map.txt", ascii(&metres), "").assert_ramp(0.0);
}

#[test]
fn files_from_gdal_and_openexr_are_read() {
    let reader = Reader::new();
    for name in [
        "zstd-big.tif",
        "lzw-tiled.tif",
        "half-float.tif",
        "twelve-bit.tif",
        "palette.tif",
        "planes.tif",
        "one-channel.exr",
        "half-rgb.exr",
    ] {
        let reading = reader.read(name, fixture(name), "");
        assert_eq!(reading.said, "");
        reading.assert_ramp(0.0);
    }
}

#[test]
fn voids_are_filled_and_counted() {
    let reader = Reader::new();
    let with_voids = |mark: f64| {
        let mut values = ramp(400.0, 10.0);
        for void in [0, 30, 31, 39, 40, 44] {
            values[void] = mark;
        }
        values
    };
    let marked = |mark, sample_type, text| {
        geotiff(
            &with_voids(mark),
            sample_type,
            &[(42113, Field::Text(text))],
        )
    };
    for (name, bytes, parameters) in [
        ("map.tif", marked(0.0, "u16", "0"), ""),
        ("map.tif", marked(-99.9, "f32", " -99.9 "), ""),
        ("map.tif", marked(f64::NAN, "f32", "nan"), ""),
        (
            "map.tif",
            marked(f32::MIN.into(), "f32", "-3.40282e+38"),
            "",
        ),
        ("map.tif", marked(7.0, "i32", "400"), "no_data: 7"),
        ("map.tif", geotiff(&with_voids(-9999.0), "f32", &[]), ""),
        ("map.hgt", samples(&with_voids(-32768.0), "i16", true), ""),
        ("map.raw", samples(&with_voids(-32768.0), "i16", true), ""),
        ("map.asc", ascii(&with_voids(-1.0)).into_bytes(), ""),
    ] {
        let reading = reader.read(name, bytes, parameters);
        reading.assert_ramp(0.0);
        reading.assert_says("6 missing samples");
    }
    reader
        .read("map.asc", ascii(&[-1.0; 81]), "")
        .assert_refused("all its samples are missing");

    // Low numbers that join the rest are heights.
    let deep = geotiff(&ramp(-32768.0, 8000.0), "i16", &[]);
    reader.read("map.tif", deep, "").assert_ramp(0.0);
}

#[test]
fn what_a_sparse_file_leaves_out_is_missing_or_zero() {
    let reader = Reader::new();
    let strips = [
        (273, Field::Longs(vec![8, 0, 8])),
        (278, short(3)),
        (279, Field::Longs(vec![108, 0, 108])),
    ];
    let zeros = reader.read("map.tif", geotiff(&ramp(0.0, 10.0), "f32", &strips), "");
    zeros.assert_says("what it leaves out is 0");
    assert_eq!(
        zeros.terrain.unwrap().heights[26..54],
        [&[80.0][..], &[0.0; 27]].concat()
    );

    let marked = [&strips[..], &[(42113, Field::Text("-9999"))]].concat();
    let filled = reader.read("map.tif", geotiff(&ramp(0.0, 10.0), "f32", &marked), "");
    filled.assert_ramp(0.0);
    filled.assert_says("27 missing samples");
}

#[test]
fn the_true_scale_is_the_files() {
    let reader = Reader::new();
    let metres = ramp(400.0, 10.0);
    let keys = |entries: &[u16]| (34735, Field::Shorts([&[1, 1, 0, 2], entries].concat()));
    let in_degrees = [
        (33550, Field::Doubles(vec![0.001, 0.001, 0.0])),
        (
            33922,
            Field::Doubles(vec![0.0, 0.0, 0.0, 10.0, 60.0045, 0.0]),
        ),
        keys(&[1024, 0, 1, 2]),
    ];
    let in_feet = [keys(&[3076, 0, 1, 9002, 4099, 0, 1, 9002])];
    let scale = r#"<Item name="SCALE" sample="0" role="scale">0.1</Item>"#;
    let in_decimetres = [(42112, Field::Text(scale))];
    let feet = ramp(400.0 / 0.3048, 10.0 / 0.3048);
    // At 60° a degree is 55,800 m wide and 111,412 m high; at 10.5° it is 109,463 m and 110,611 m.
    for (name, bytes, parameters, size) in [
        ("map.tif", geotiff(&metres, "u16", &[]), "", [240.0, 160.0]),
        (
            "map.tif",
            geotiff(&metres, "u16", &[]),
            "cell_size: 2",
            [16.0, 16.0],
        ),
        (
            "map.tif",
            geotiff(&metres, "i16", &in_degrees),
            "",
            [446.4, 891.3],
        ),
        (
            "map.tif",
            geotiff(&feet, "f32", &in_feet),
            "",
            [73.152, 48.768],
        ),
        (
            "map.tif",
            geotiff(&ramp(4000.0, 100.0), "i16", &in_decimetres),
            "",
            [240.0, 160.0],
        ),
        (
            "N10E010.hgt",
            samples(&metres, "i16", true),
            "",
            [109_463.0, 110_611.0],
        ),
        ("map.asc", ascii(&metres).into_bytes(), "", [240.0, 240.0]),
        ("map.png", grey_png(9, &metres), "", [80.0, 80.0]),
    ] {
        let reading = reader.read(name, bytes, &format!("true_scale: true, {parameters}"));
        reading.assert_ramp(400.0);
        let found = reading.terrain.unwrap().size;
        let share = found / spinney_sdk::glam::Vec2::from(size);
        assert!((share - 1.0).abs().max_element() < 1e-4, "{name}: {found}");
    }
}

#[test]
fn greys_run_from_black_to_white_and_a_narrow_range_gets_a_warning() {
    let reader = Reader::new();
    let greys: Vec<f64> = (0..81).map(|at| f64::from(1000 + 601 * at)).collect();
    let expected: Vec<f32> = greys
        .iter()
        .map(|&grey| grey as f32 / 65535.0 * 80.0)
        .collect();
    for (name, bytes) in [
        ("map.png", grey_png(9, &greys)),
        ("map.tif", tiff(&samples(&greys, "u16", false), "u16", &[])),
        ("map.tif", geotiff(&greys, "u16", &[])),
        ("map.raw", samples(&greys, "u16", false)),
        ("map.r16", samples(&greys, "u16", true)),
    ] {
        let reading = reader.read(name, bytes, "");
        assert!(!reading.said.contains("warning"), "{}", reading.said);
        assert_eq!(*reading.terrain.unwrap().heights, expected, "{name}");
    }

    let metres = grey_png(9, &ramp(400.0, 10.0));
    reader
        .read("map.png", &metres, "")
        .assert_says("only 0.1% of the range");
    reader
        .read("map.png", &metres, "stretch: true")
        .assert_ramp(0.0);
    assert_eq!(reader.read("map.png", &metres, "stretch: false").said, "");
}

#[test]
fn an_eight_bit_slope_has_no_terraces() {
    let slope = image::GrayImage::from_fn(200, 200, |x, _| image::Luma([50 + (x / 12) as u8]));
    let terrain = Reader::new()
        .read("map.png", png(slope), "")
        .terrain
        .unwrap();
    let row = &terrain.heights[20_040..20_160];
    let step = 80.0 / 255.0 / 12.0;
    assert!(
        row.windows(2)
            .all(|pair| ((pair[1] - pair[0]) / step - 1.0).abs() < 0.25),
        "{row:?}"
    );
}

#[test]
fn map_tiles_are_decoded_and_other_colours_get_a_warning() {
    let reader = Reader::new();
    let terrarium = tile(&ramp((500.0 + 32768.0) * 256.0, 2560.0));
    let terrain_rgb = tile(&ramp((500.0 + 10_000.0) * 10.0, 100.0));
    for (bytes, name) in [(&terrarium, "Terrarium"), (&terrain_rgb, "Terrain-RGB")] {
        let reading = reader.read("tile.png", bytes, "true_scale: true");
        reading.assert_ramp(500.0);
        reading.assert_says(name);
    }
    let sea_floor = tile(&ramp(50_000.0, 100.0));
    reader
        .read(
            "tile.png",
            sea_floor,
            "encoding: terrain_rgb, true_scale: true",
        )
        .assert_ramp(-5000.0);

    // Its reds are those of a Terrarium tile.
    let browns = tile(&ramp(f64::from(0x64_40_20), f64::from(0x05_04_02)));
    reader
        .read("map.png", &browns, "")
        .assert_says("its brightness is taken as the height");
    assert_eq!(reader.read("map.png", &browns, "encoding: grey").said, "");
    let greys = tile(&ramp(f64::from(0x60_60_60), f64::from(0x05_05_05)));
    assert_eq!(reader.read("map.png", greys, "").said, "");
}

#[test]
fn a_raw_file_is_read_in_the_way_that_gives_smooth_ground() {
    let reader = Reader::new();
    for (values, sample_type, described) in [
        (ramp(0.0, 65535.0 / 8.0), "u16", "unsigned 16-bit"),
        (ramp(-20.0, 10.0), "i16", "signed 16-bit"),
        (ramp(-32000.0, 8000.0), "i16", "signed 16-bit"),
        (ramp(-2000.0, 30_001.0), "i32", "signed 32-bit"),
        (ramp(0.0, 0.125), "f32", "32-bit floating-point"),
        (ramp(400.0, 10.0), "f64", "64-bit floating-point"),
    ] {
        for (is_big_endian, order) in [(false, "little"), (true, "big")] {
            let reading = reader.read("map.raw", samples(&values, sample_type, is_big_endian), "");
            reading.assert_says(&format!("9 by 9 {described} samples, {order}-endian"));
            reading.assert_ramp(0.0);
        }
    }

    // As many bytes as a square has.
    let hill = |at: u32| {
        30_000.0 + 9000.0 * (f64::from(at % 64) / 9.0).sin() * (f64::from(at / 64) / 7.0).cos()
    };
    let wide = samples(&(0..64 * 16).map(hill).collect::<Vec<f64>>(), "u16", false);
    assert_eq!(
        reader.read("map.raw", &wide, "").terrain.unwrap().samples,
        [64, 16]
    );
    let half = &wide[..wide.len() / 2];
    reader
        .read("map.r16", half, "")
        .assert_refused("`raw_columns: 64`");
    assert_eq!(
        reader
            .read("map.r16", half, "raw_columns: 64")
            .terrain
            .unwrap()
            .samples,
        [64, 8]
    );
    reader
        .read("map.r16", half, "raw_columns: 60")
        .assert_refused("not whole rows");

    let told = "raw_type: u32, raw_byte_order: big, raw_columns: 9";
    let reading = reader.read("map.raw", samples(&ramp(0.0, 5e8), "u32", true), told);
    reading.assert_ramp(0.0);
    assert_eq!(reading.said, "");
}

#[test]
fn an_ascii_grid_may_be_written_in_many_ways() {
    let reader = Reader::new();
    let text = ascii(&ramp(400.0, 10.0));
    let utf16: Vec<u8> = format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    reader.read("map.asc", utf16, "").assert_ramp(0.0);
    for variant in [
        text.to_uppercase().replace('\n', "\r\n"),
        format!("\u{feff}{}", text.replace(' ', "\t")),
        text.replace("corner", "center")
            .replace("NODATA_value -1\n", ""),
        text.replace(".0 ", ".0\n"),
        text.replace('.', ","),
    ] {
        reader.read("map.asc", variant, "").assert_ramp(0.0);
    }
    for (wrong, words) in [
        (text.replace("410.0", "4l0"), "`4l0` in line 7"),
        (text.replace("nrows 9", "nrows 10"), "ends after 81"),
        (text.replace("nrows 9", "nrows 8"), "more than the 9 by 8"),
        ("1 2 3\n4 5 6\n".to_owned(), "no `ncols`"),
    ] {
        reader.read("map.asc", wrong, "").assert_refused(words);
    }
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let reader = Reader::new();
    let mut huge_exr = fixture("one-channel.exr");
    let window = b"dataWindow\0box2i\0";
    let at = huge_exr
        .windows(window.len())
        .position(|bytes| bytes == window)
        .unwrap();
    // The attribute's length and the window's corner come before its right edge.
    huge_exr[at + window.len() + 12..][..4].copy_from_slice(&9000u32.to_le_bytes());
    let many_bands = [(256, short(8193)), (257, short(8193)), (277, short(999))];
    for (name, bytes, words) in [
        ("map.png", grey_png(1, &[0.0; 2]), "2 by 2"),
        ("map.png", grey_png(9000, &[0.0; 18_000]), "8193"),
        ("map.tif", tiff(&[], "f32", &[(256, short(8194))]), "8193"),
        ("map.tif", tiff(&[], "f32", &many_bands), "1 GiB"),
        ("map.exr", huge_exr, "8193"),
        ("map.asc", b"ncols 1e12 nrows 2".to_vec(), "8193"),
        ("map.raw", vec![0; 2 * 8194 * 8194], "8193"),
        ("map.hgt", Vec::new(), "2 by 2"),
    ] {
        reader.read(name, bytes, "").assert_refused(words);
    }
}

#[test]
fn the_largest_map_of_floats_is_read() {
    // Every strip is the same row, so the file is small.
    let row: Vec<f64> = (0..8193).map(f64::from).collect();
    let layout = [
        (256, short(8193)),
        (257, short(8193)),
        (273, Field::Longs(vec![8; 8193])),
        (278, short(1)),
        (279, Field::Longs(vec![4 * 8193; 8193])),
    ];
    let reading = Reader::new().read("map.tif", geotiff(&row, "f32", &layout), "");
    let terrain = reading.terrain.expect(&reading.said);
    assert_eq!(terrain.samples, [8193; 2]);
    assert_eq!(terrain.heights[8193 * 8192 + 4096], 40.0);
}

#[test]
fn a_file_that_is_cut_short_is_refused_or_still_whole() {
    let reader = Reader::new();
    let metres = ramp(400.0, 10.0);
    let text = ascii(&metres).into_bytes();
    for (name, bytes) in [
        ("map.tif", geotiff(&metres, "i16", &[])),
        ("map.tif", fixture("lzw-tiled.tif")),
        ("map.tif", fixture("zstd-big.tif")),
        ("map.exr", fixture("one-channel.exr")),
        ("map.png", tile(&ramp(105_000.0, 100.0))),
        // Nothing tells that the last number of a text has lost a digit.
        ("map.asc", text[..text.len() - "480.0\n".len()].to_vec()),
    ] {
        for length in 0..bytes.len() {
            let reading = reader.read(name, &bytes[..length], "");
            match reading.terrain {
                Some(_) => reading.assert_ramp(0.0),
                None => reading.assert_says("no usable heightmap"),
            }
        }
    }

    // A file with no header may be a smaller square by chance.
    let bytes = samples(&metres, "i16", true);
    for name in ["map.hgt", "map.raw"] {
        for length in 0..bytes.len() {
            let reading = reader.read(name, &bytes[..length], "");
            match reading.terrain {
                Some(terrain) => assert!(terrain.heights.len() <= length),
                None => reading.assert_says("no usable heightmap"),
            }
        }
    }
}
