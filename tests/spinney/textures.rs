//! A user's own leaf and bark, from the file to an export.

use crate::exports::gltf;
use crate::support::Folder;
use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageEncoder, Rgb, RgbImage, Rgba, RgbaImage};

const OPAQUE: u8 = 255;

/// A folder with `one.lsys`, which has one segment and one leaf.
fn one_leaf() -> Folder {
    let folder = Folder::new();
    folder.write("one.lsys", "axiom: F(1,0.4)J(2)\ngenerations: 0");
    folder
}

/// A leaf that is clear left of its diagonal.
fn leaf() -> RgbaImage {
    RgbaImage::from_fn(30, 700, |x, y| {
        Rgba([40, 120, x as u8, if x * 23 > y { OPAQUE } else { 0 }])
    })
}

fn open(folder: &Folder, name: &str) -> RgbaImage {
    image::open(folder.path(name)).unwrap().into_rgba8()
}

#[test]
fn a_leaf_in_any_format_is_exported_at_its_own_size_with_a_grey_mask() {
    let folder = one_leaf();
    let leaf = leaf();
    for format in ["png", "tga", "webp", "tiff"] {
        leaf.save(folder.path(&format!("leaf.{format}"))).unwrap();
        let result = folder.json(&format!(
            "export one.lsys --set main.leaf_texture=leaf.{format} -o {format}.obj"
        ));
        assert!(result["warnings"][0].is_null(), "{result}");

        let exported = open(&folder, &format!("{format}_leaves.png"));
        let mask = open(&folder, &format!("{format}_leaves_opacity.png"));
        assert_eq!(exported.dimensions(), leaf.dimensions());
        for (x, y, pixel) in leaf.enumerate_pixels() {
            assert_eq!(mask[(x, y)].0, [pixel[3]; 4]);
            assert_eq!(exported[(x, y)][3], pixel[3]);
            assert!(pixel[3] == 0 || exported[(x, y)] == *pixel);
        }
    }
    let library = folder.read("png.mtl");
    assert!(
        library.contains("map_d png_leaves_opacity.png\n"),
        "{library}"
    );
    assert!(
        library.contains("map_Bump png_bark_normal.png\n"),
        "{library}"
    );
}

#[test]
fn a_photograph_is_turned_as_its_exif_says() {
    // A big-endian TIFF header, and one entry: orientation 6, a quarter turn clockwise.
    const TURNED: &[u8] = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let bright_on_top = RgbImage::from_fn(64, 32, |_, y| Rgb([if y < 16 { 230 } else { 20 }; 3]));
    let mut jpeg = Vec::new();
    let mut encoder = JpegEncoder::new(&mut jpeg);
    encoder.set_exif_metadata(TURNED.to_vec()).unwrap();
    bright_on_top.write_with_encoder(encoder).unwrap();

    let folder = one_leaf();
    folder.write("bark.jpg", jpeg);
    folder.json("export one.lsys --set main.bark_texture=bark.jpg -o tree.usda");
    let bark = open(&folder, "tree_bark.png");
    assert_eq!(bark.dimensions(), (32, 64));
    assert!(bark[(4, 4)][0] < 50 && bark[(28, 60)][0] > 200);
}

#[test]
fn a_leaf_that_is_not_cut_out_gets_a_warning() {
    let folder = one_leaf();
    DynamicImage::from(leaf())
        .into_rgb8()
        .save(folder.path("photo.jpg"))
        .unwrap();
    RgbaImage::from_pixel(8, 8, Rgba([OPAQUE; 4]))
        .save(folder.path("opaque.png"))
        .unwrap();
    RgbaImage::new(8, 8).save(folder.path("clear.png")).unwrap();
    folder.write("broken.tga", "no picture");
    for (file, says) in [
        ("photo.jpg", "no transparency"),
        ("opaque.png", "no transparency"),
        ("clear.png", "transparent all over"),
        ("broken.tga", "cannot read"),
    ] {
        let warning =
            &folder.json(&format!("check one.lsys --set main.leaf_texture={file}"))["warnings"][0];
        assert!(
            warning["message"].as_str().unwrap().contains(says),
            "{file}: {warning}"
        );
        assert_eq!(warning["node"], "main");
    }
}

#[test]
fn gltf_clamps_leaves_and_repeats_bark() {
    const CLAMP_TO_EDGE: u64 = 33071;
    let folder = one_leaf();
    folder.json("export one.lsys -o tree.glb");
    let gltf = gltf(&folder, "tree.glb");
    let wrapping = |name: &str| {
        let material = gltf["materials"]
            .as_array()
            .unwrap()
            .iter()
            .find(|material| material["name"] == name);
        let texture = material.unwrap()["pbrMetallicRoughness"]["baseColorTexture"]["index"]
            .as_u64()
            .unwrap();
        let sampler =
            &gltf["samplers"][gltf["textures"][texture as usize]["sampler"].as_u64()? as usize];
        Some([sampler["wrapS"].as_u64()?, sampler["wrapT"].as_u64()?])
    };
    assert_eq!(wrapping("leaves"), Some([CLAMP_TO_EDGE; 2]));
    assert_eq!(wrapping("bark"), None);
}
