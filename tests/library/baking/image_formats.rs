//! Image files as cameras, renderers and terrain tools write them.

use std::io::Cursor;
use std::path::Path;
use std::process::Command;

use exr::prelude::{
    self as exr_file, AnyChannel, AnyChannels, FlatSamples, IntegerBounds, Layer, WritableImage,
};
use image::{DynamicImage, ImageFormat, RgbImage};
use noiseloom::Graph;
use test_support::{ENGINES, assert_close, baked_samples, linear, run, text};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

const SIZE: [u32; 2] = [53, 37];

fn photo() -> RgbImage {
    RgbImage::from_fn(SIZE[0], SIZE[1], |x, y| {
        [x * 255 / 53, y * 255 / 37, 255 - (x + y) * 255 / 90].map(|it| it as u8).into()
    })
}

fn numbers(image: impl Into<DynamicImage>) -> Vec<f32> {
    image.into().to_rgba32f().into_raw()
}

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// A graph that reads these bytes, with the outputs `out` for their numbers and `color`. The folder must outlive it.
fn reading(folder: &Path, name: &str, bytes: &[u8], fields: &str) -> Graph {
    std::fs::write(folder.join(name), bytes).unwrap();
    let nodes = format!(
        r#""a": Image(path: "{name}", filter: Nearest, {fields}), "out": Reroute(value: "a.packed")"#
    );
    std::fs::write(folder.join("a.ron"), text(&nodes)).unwrap();
    Graph::load(folder.join("a.ron")).unwrap().set_output("color", "a").unwrap().clone()
}

fn read(name: &str, bytes: &[u8], size: [u32; 2]) -> Vec<f32> {
    let folder = tempfile::tempdir().unwrap();
    baked_samples(&reading(folder.path(), name, bytes, ""), size, |it| it.region = Some([0.0, 0.0, 1.0, 1.0]))
}

fn refusal(name: &str, bytes: &[u8]) -> String {
    let folder = tempfile::tempdir().unwrap();
    reading(folder.path(), name, bytes, "").check().unwrap_err().to_string()
}

/// The photo, as libjpeg writes it with these flags.
fn by_libjpeg(flags: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.ppm"), [b"P6 53 37 255\n", photo().as_raw().as_slice()].concat())
        .unwrap();
    std::fs::write(folder.path().join("scans"), "0;\n1;\n2;\n").unwrap();
    let (status, _, log) = run(Command::new("cjpeg")
        .args(format!("-quality 95 {flags} -outfile a.jpg a.ppm").split_whitespace())
        .current_dir(&folder));
    assert_eq!(status, 0, "{log}");
    std::fs::read(folder.path().join("a.jpg")).unwrap()
}

#[test]
fn every_form_of_jpeg_gives_its_picture_and_none_that_is_cut_short_does() {
    let (plain, mut random) = (by_libjpeg(""), fastrand::Rng::with_seed(1));
    let video: Vec<u8> =
        b"\0\0\0\x18ftypmp42".iter().copied().chain((0..300_000).map(|_| random.u8(..))).collect();
    let forms =
        ["-scans scans", "-scans scans -restart 1", "-progressive", "-rgb", "-sample 4x1"].map(by_libjpeg);
    let with_stray_bytes = [&plain[..20], &[0; 5], &plain[20..]].concat();
    for (index, bytes) in [[plain.clone(), video].concat(), with_stray_bytes].iter().chain(&forms).enumerate()
    {
        assert_close(&read("a.jpg", bytes, SIZE), &numbers(photo()), 0.06, 0.0, &format!("form {index}"));
    }
    for bytes in forms.iter().chain([&plain]) {
        for share in [50, 80, 97] {
            assert!(refusal("a.jpg", &bytes[..bytes.len() * share / 100]).contains("cut short"));
        }
    }
}

#[test]
fn tiff_tga_webp_and_bmp_give_their_numbers() {
    let with_alpha =
        image::RgbaImage::from_fn(53, 37, |x, y| [x * 4, y * 6, 200, 10 + x + y].map(|it| it as u8).into());
    for format in [ImageFormat::Tiff, ImageFormat::Tga, ImageFormat::WebP, ImageFormat::Bmp] {
        let name = format!("a.{}", format.extensions_str()[0].to_uppercase());
        let images: [DynamicImage; 3] =
            [photo().into(), with_alpha.clone().into(), DynamicImage::from(photo()).to_luma8().into()];
        for image in images {
            let bytes = encoded(image.clone(), format);
            assert_close(&read(&name, &bytes, SIZE), &numbers(image), 1e-6, 0.0, &name);
            assert!(refusal(&name, &bytes[..bytes.len() / 2]).contains("cut short"), "{name}");
        }
    }
}

fn tiff_of<C: colortype::ColorType>(numbers: &[C::Inner], tags: &[(Tag, u16)]) -> Vec<u8>
where
    [C::Inner]: tiff::encoder::TiffValue,
{
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap().with_compression(tiff::encoder::Compression::Lzw);
    let mut image = encoder.new_image::<C>(2, 1).unwrap();
    tags.iter().for_each(|(tag, value)| image.encoder().write_tag(*tag, *value).unwrap());
    image.write_data(numbers).unwrap();
    bytes.into_inner()
}

#[test]
fn a_tiff_of_heights_keeps_every_bit_and_its_metres() {
    for (bytes, heights) in [
        (tiff_of::<colortype::Gray16>(&[1, 65_534], &[]), [1.0 / 65_535.0, 65_534.0 / 65_535.0]),
        (tiff_of::<colortype::Gray32Float>(&[-412.25, 8848.5], &[]), [-412.25, 8848.5]),
        (tiff_of::<colortype::Gray64Float>(&[-412.25, 0.125], &[]), [-412.25, 0.125]),
        (tiff_of::<colortype::GrayI16>(&[-412, 8848], &[]), [-412.0, 8848.0]),
    ] {
        assert_eq!(
            read("a.tif", &bytes, [2, 1]),
            heights.map(|height| [height, height, height, 1.0]).concat()
        );
    }
}

#[test]
fn a_tiffs_colour_follows_its_kind_of_alpha() {
    let folder = tempfile::tempdir().unwrap();
    for (bytes, red) in [
        (tiff_of::<colortype::RGBA8>(&[51, 0, 0, 102, 0, 0, 0, 0], &[(Tag::ExtraSamples, 1)]), linear(0.5)),
        (tiff_of::<colortype::RGBA8>(&[51, 0, 0, 102, 0, 0, 0, 0], &[(Tag::ExtraSamples, 2)]), linear(0.2)),
        (
            tiff_of::<colortype::RGBA32Float>(
                &[0.2, 0.0, 0.0, 0.4, 0.0, 0.0, 0.0, 0.0],
                &[(Tag::ExtraSamples, 1)],
            ),
            0.5,
        ),
        (
            tiff_of::<colortype::RGBA32Float>(
                &[0.2, 0.0, 0.0, 0.4, 0.0, 0.0, 0.0, 0.0],
                &[(Tag::ExtraSamples, 2)],
            ),
            0.2,
        ),
    ] {
        let found =
            reading(folder.path(), "a.tif", &bytes, "").sampler("color").unwrap().point([0.2, 0.5, 0.0]);
        assert_close(&found, &[red as f32, 0.0, 0.0, 0.4], 1e-4, 0.0, "red");
    }
}

/// Each part has its name, and each channel the one number that fills it. A data window lies at `corner`.
fn exr_of(parts: &[(&str, &[(&str, f32)])], corner: [i32; 2], data: [usize; 2]) -> Vec<u8> {
    let layer = |(name, channels): &(&str, &[(&str, f32)])| {
        let channel = |(name, value): &(&str, f32)| {
            AnyChannel::new(*name, FlatSamples::F32(vec![*value; data[0] * data[1]]))
        };
        let mut attributes =
            if name.is_empty() { Default::default() } else { exr_file::LayerAttributes::named(*name) };
        attributes.layer_position = (corner[0], corner[1]).into();
        Layer::new(
            (data[0], data[1]),
            attributes,
            exr_file::Encoding::SMALL_LOSSLESS,
            AnyChannels::sort(channels.iter().map(channel).collect()),
        )
    };
    let (window, mut bytes) =
        (exr_file::ImageAttributes::new(IntegerBounds::new((0, 0), (4, 3))), Cursor::new(Vec::new()));
    exr_file::Image::from_layers(window, parts.iter().map(layer).collect::<Vec<_>>())
        .write()
        .to_buffered(&mut bytes)
        .unwrap();
    bytes.into_inner()
}

#[test]
fn an_exr_gives_its_finished_picture_whatever_else_it_holds() {
    let rgb = [0.1, 0.2, 0.3, 1.0];
    let blender = [
        ("ViewLayer.AO.R", 9.0),
        ("ViewLayer.AO.G", 9.0),
        ("ViewLayer.AO.B", 9.0),
        ("ViewLayer.AO.A", 0.5),
        ("ViewLayer.Combined.R", 0.1),
        ("ViewLayer.Combined.G", 0.2),
        ("ViewLayer.Combined.B", 0.3),
        ("Z", 7.0),
    ];
    let nuke = [
        ("depth.Z", 9.0),
        ("diffuse.red", 9.0),
        ("diffuse.green", 9.0),
        ("rgba.red", 0.1),
        ("rgba.green", 0.2),
        ("rgba.blue", 0.3),
        ("rgba.alpha", 0.5),
    ];
    let (plain, other) = ([("R", 0.1), ("G", 0.2), ("B", 0.3)], [("R", 9.0), ("G", 9.0), ("B", 9.0)]);
    type Part<'a> = (&'a str, &'a [(&'a str, f32)]);
    let cases: [(&[Part], _); 8] = [
        (&[("", &blender)], rgb),
        (&[("", &nuke)], [0.1, 0.2, 0.3, 0.5]),
        (&[("albedo", &other), ("beauty", &plain)], rgb),
        (&[("", &[("R", 0.1), ("G", 0.2)])], [0.1, 0.2, 0.0, 1.0]),
        (&[("", &[("N.X", 0.1), ("N.Y", 0.2), ("N.Z", 0.3)])], rgb),
        (&[("", &[("Y", 0.4), ("Z", 9.0), ("A", 0.5)])], [0.4, 0.4, 0.4, 0.5]),
        (&[("", &[("R", 250.0)])], [250.0, 250.0, 250.0, 1.0]),
        (&[("", &[("height", -3.0)])], [-3.0, -3.0, -3.0, 1.0]),
    ];
    for (parts, expected) in cases {
        assert_eq!(read("a.exr", &exr_of(parts, [0, 0], [4, 3]), [4, 3]), expected.repeat(12), "{parts:?}");
    }
}

#[test]
fn an_exrs_picture_is_its_display_window() {
    for (corner, data, reds) in [
        ([1, 1], [2, 1], [0, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0]),
        ([-2, -1], [4, 40], [1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0]),
    ] {
        let found = read("a.exr", &exr_of(&[("", &[("R", 1.0), ("G", 0.5)])], corner, data), [4, 3]);
        assert!(found.iter().step_by(4).copied().eq(reds.map(|red: u8| f32::from(red))), "{found:?}");
    }
}

#[test]
fn a_valid_file_that_cannot_be_read_is_called_unsupported_and_not_damaged() {
    for (name, bytes) in [
        ("a.jpg", by_libjpeg("-arithmetic")),
        ("a.gif", encoded(DynamicImage::from(photo()).to_rgba8(), ImageFormat::Gif)),
        ("a.tif", tiff_of::<colortype::Gray64>(&[1, 2], &[])),
        ("a.tif", tiff_of::<colortype::RGB64Float>(&[0.0; 6], &[])),
        ("a.exr", exr_of(&[("", &[("Y", 1.0), ("RY", 0.0), ("BY", 0.0)])], [0, 0], [4, 3])),
        ("a.heic", b"\0\0\0\x18ftypheic\0\0\0\0mif1heic".to_vec()),
    ] {
        let found = refusal(name, &bytes);
        assert!(found.contains("unsupported") && !found.contains("damaged"), "{found}");
    }
}

#[test]
fn an_upright_photo_is_turned_as_each_exif_tag_says_and_keeps_its_shape() {
    let folder = tempfile::tempdir().unwrap();
    for tag in 1..=8_u8 {
        let exif = [
            b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0".as_slice(),
            &[tag, 0, 0, 0, 0, 0, 0],
        ]
        .concat();
        let plain = by_libjpeg("");
        let mut turned = DynamicImage::from(photo());
        turned.apply_orientation(image::metadata::Orientation::from_exif(tag).unwrap());
        let bytes = [&plain[..2], &exif, &plain[2..]].concat();
        let graph = reading(folder.path(), "a.jpg", &bytes, "upright: true, fit: Width");
        let found = baked_samples(&graph, [turned.width(), turned.height()], |it| {
            it.backend = ENGINES[usize::from(tag % 2)]
        });
        assert_close(&found, &numbers(turned), 0.06, 0.0, &format!("tag {tag}"));
        assert_close(&read("a.jpg", &bytes, SIZE), &numbers(photo()), 0.06, 0.0, "as saved graphs have it");
    }
}
