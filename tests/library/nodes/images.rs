//! Image files: their formats, their faults, and the paths to them.

use std::path::Path;

use image::{DynamicImage, ImageFormat, Rgba32FImage};
use noiseloom::{Error, Graph, Material, Pixels, Target};
use test_support::{ENGINES, assert_close, bake, baked_samples, graph, linear, settings, text, warnings_of};

fn reading(path: &str, folder: &Path) -> Graph {
    let file = folder.join("graph.ron");
    std::fs::write(&file, text(&format!(r#""out": Image(path: {path:?})"#))).unwrap();
    Graph::load(file).unwrap().set_output("packed", "out.packed").unwrap().clone()
}

fn picture() -> DynamicImage {
    let channel = |x: u32, y: u32, at: u32| (1 + (x * 7 + y * 13 + at * 5) % 23) as f32 / 24.0;
    Rgba32FImage::from_fn(5, 3, |x, y| [0, 1, 2, 3].map(|at| channel(x, y, at)).into()).into()
}

#[test]
fn every_kind_of_file_gives_its_stored_numbers_and_its_colours_on_both_engines() {
    let (folder, whole) = (tempfile::tempdir().unwrap(), picture());
    let pngs: [DynamicImage; 6] = [
        whole.to_luma8().into(),
        whole.to_luma_alpha8().into(),
        whole.to_rgb8().into(),
        whole.to_rgba8().into(),
        whole.to_luma16().into(),
        whole.to_rgba16().into(),
    ];
    for (stored, format) in
        pngs.into_iter().map(|it| (it, ImageFormat::Png)).chain([(whole, ImageFormat::OpenExr)])
    {
        stored.save_with_format(folder.path().join("image"), format).unwrap();
        let (graph, numbers) = (reading("image", folder.path()), stored.to_rgba32f().into_raw());
        let light = |at: usize| match (at % 4, format) {
            (3, _) => numbers[at],
            (_, ImageFormat::Png) => linear(numbers[at].into()) as f32,
            _ => numbers[at] / numbers[at | 3],
        };
        for backend in ENGINES {
            let [packed, color] = ["packed", "out"].map(|output| {
                baked_samples(&graph, [5, 3], |it| {
                    (it.output, it.backend, it.region) =
                        (Some(output.to_owned()), backend, Some([0.0, 0.0, 1.0, 1.0]))
                })
            });
            assert_close(&packed, &numbers, 2e-6, 0.0, &format!("{:?}", stored.color()));
            assert_close(&color, &(0..numbers.len()).map(light).collect::<Vec<_>>(), 1e-4, 0.0, "colour");
        }
    }

    let mut encoder =
        png::Encoder::new(std::fs::File::create(folder.path().join("palette.png")).unwrap(), 2, 1);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::One);
    encoder.set_palette(&[255, 0, 0, 0, 0, 255][..]);
    encoder.set_trns(&[255, 0][..]);
    encoder.write_header().unwrap().write_image_data(&[0b0100_0000]).unwrap();
    let palette = reading("palette.png", folder.path());
    assert_eq!(*palette.sampler("packed").unwrap().point([0.75, 0.5, 0.0]), [0.0, 0.0, 1.0, 0.0]);
    assert_close(
        &palette.sampler("out").unwrap().point([0.5; 3]),
        &[1.0, 0.0, 0.0, 0.5],
        1e-4,
        0.0,
        "no blue fringe",
    );

    // The gallery's pictures are of these graphs, and went through another program's encoder.
    let jpeg = reading(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/images/gallery/clouds.jpg"), folder.path());
    let [found, expected] =
        [jpeg, Graph::example("clouds").unwrap()].map(|graph| baked_samples(&graph, [192; 2], |_| {}));
    assert_close(&found, &expected, 0.06, 0.02, "JPEG");
}

#[test]
fn a_bad_file_is_named_with_its_node_and_the_graph_still_opens_and_saves() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    picture().resize_exact(64, 64, image::imageops::Triangle).to_rgba8().save(at("whole.png")).unwrap();
    picture().save(at("whole.exr")).unwrap();
    std::fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/images/gallery/granite.jpg"), at("whole.jpg"))
        .unwrap();
    for extension in ["png", "exr", "jpg"] {
        let bytes = std::fs::read(at(&format!("whole.{extension}"))).unwrap();
        std::fs::write(at(&format!("cut.{extension}")), &bytes[..bytes.len() * 9 / 10]).unwrap();
    }
    DynamicImage::new_luma8(8193, 1).save(at("wide.png")).unwrap();
    std::fs::write(at("words.png"), "words").unwrap();
    let cases = [
        ("gone.png", "there is no file"),
        ("cut.png", "cut short"),
        ("cut.exr", "cut short"),
        ("cut.jpg", "cut short"),
        ("wide.png", "8192"),
        ("words.png", "not a PNG"),
        ("..", "not a regular file"),
        ("builtin:moon", "builtin:island"),
    ];
    for (path, cause) in cases {
        let graph = reading(path, folder.path());
        for error in [
            graph.check().unwrap_err(),
            graph.sampler("out").unwrap_err(),
            graph.export(Target::Html, "a").unwrap_err(),
        ] {
            let found = error.into_diagnostics().remove(0);
            assert!(
                found.node() == Some("out")
                    && found.message().contains(path)
                    && found.message().contains(cause),
                "{found}"
            );
        }
        graph.save(at("copy.ron")).unwrap();
        assert_eq!(Graph::load(at("copy.ron")).unwrap().to_ron(), graph.to_ron());
    }
    let error =
        reading("whole.png", folder.path()).bake(at("whole.png"), &settings([4; 2], |_| {})).unwrap_err();
    assert!(error.to_string().contains("an image that the graph reads"));
}

#[test]
fn paths_stay_relative_and_true_wherever_the_graph_is_saved_and_whoever_wrote_them() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    ["art/Masks", "other/deep"].iter().for_each(|name| std::fs::create_dir_all(at(name)).unwrap());
    picture().to_rgba8().save(at("art/Masks/a b.png")).unwrap();
    let full = at("art/Masks/a b.png").display().to_string();
    for path in [
        "Masks/a b.png",
        r".\masks\A B.PNG",
        r"C:\Users\artist\Masks\a b.png",
        r"..\art\Masks\a b.png",
        &full,
    ] {
        let graph = reading(path, &at("art"));
        graph.save(at("other/deep/moved.ron")).unwrap();
        let moved = Graph::load(at("other/deep/moved.ron")).unwrap();
        assert_eq!(moved.image_paths().collect::<Vec<_>>(), ["../../art/Masks/a b.png"], "{path}");
        assert_eq!(baked_samples(&moved, [4; 2], |_| {}), baked_samples(&graph, [4; 2], |_| {}));
    }
    reading("gone.png", &at("art")).save(at("moved.ron")).unwrap();
    assert_eq!(Graph::load(at("moved.ron")).unwrap().image_paths().next(), Some("art/gone.png"));
}

#[test]
fn pixels_that_are_handed_in_are_checked_and_need_no_file() {
    let mut graph: Graph = text(r#""out": Image(path: "heights", filter: Nearest)"#).parse().unwrap();
    graph
        .set_output("out", "out.value")
        .unwrap()
        .set_image("heights", Pixels::from_f32([2, 1], 1, &[-412.5, f32::NAN]).unwrap());
    assert_eq!(baked_samples(&graph, [2, 1], |_| {}), [-412.5, 0.0]);
    assert!(matches!(Pixels::from_u8([2, 2], 3, &[0; 11]), Err(Error::BufferLength { expected: 12, .. })));
    assert!(
        [([0, 1], 1), ([1, 1], 5)].iter().all(|(size, channels)| matches!(
            Pixels::from_u16(*size, *channels, &[]),
            Err(Error::Argument(_))
        ))
    );
}

#[test]
fn every_export_declares_the_texture_and_says_how_to_bind_it() {
    let graph = Graph::example("painted_island").unwrap();
    for (target, declaration, advice) in [
        (Target::Wgsl, "@group(1) @binding(0) var a_island_texture: texture_2d<f32>;", "group 1, binding 0"),
        (Target::Glsl, "uniform highp sampler2D a_island_texture;", "the sampler2D a_island_texture"),
        (Target::Shadertoy, "#define a_island_texture iChannel0", "VFlip off"),
        (Target::Hlsl, "Texture2D<float4> a_island_texture;", "(128 x 128)"),
        (Target::Unity, "Texture2D<float4> a_island_texture;", "SetGlobalTexture"),
    ] {
        let code = graph.export(target, "a").unwrap();
        assert!(code.contains(declaration) && code.contains(advice), "{target:?}: {}", &code[..3000]);
    }
}

#[test]
fn a_name_is_found_whether_its_accents_are_composed_or_not() {
    let names = ["caf\u{e9}", "cafe\u{301}"];
    for (stored, typed) in [(0, 1), (1, 0)] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join(names[stored])).unwrap();
        picture().to_rgba8().save(folder.path().join(format!("{0}/{0}.png", names[stored]))).unwrap();
        std::fs::write(
            folder.path().join("a.ron"),
            text(&format!(r#""out": Image(path: "{0}/{0}.png")"#, names[typed])),
        )
        .unwrap();
        assert!(Graph::load(folder.path().join("a.ron")).unwrap().check().is_ok());
    }
}

#[test]
fn a_bake_comes_back_whole_through_fit_and_align_with_any_filter_and_wrap() {
    let (folder, noise) = (tempfile::tempdir().unwrap(), graph(r#""out": Perlin(scale: 7.3)"#));
    for (size, edges) in [([33, 9], true), ([7, 20], true), ([24, 10], false), ([1, 1], true)] {
        noise.bake(folder.path().join("a.exr"), &settings(size, |it| it.edges = edges)).unwrap();
        let (expected, align) =
            (baked_samples(&noise, size, |it| it.edges = edges), if edges { "Edges" } else { "Centers" });
        for (index, filter) in ["Linear", "Nearest", "Cubic"].into_iter().enumerate() {
            for wrap in ["Repeat", "Clamp", "Mirror"] {
                let nodes = format!(
                    r#""a": Image(path: "a.exr", fit: Width, align: {align}, filter: {filter}, wrap: {wrap}), "out": Reroute(value: "a.value")"#
                );
                std::fs::write(folder.path().join("a.ron"), text(&nodes)).unwrap();
                let found = baked_samples(&Graph::load(folder.path().join("a.ron")).unwrap(), size, |it| {
                    (it.edges, it.backend) = (edges, ENGINES[index % 2])
                });
                assert_close(&found, &expected, 1e-5, 0.0, &format!("{size:?}: {nodes}"));
            }
        }
    }
}

#[test]
fn a_wide_picture_tiles_and_loops_in_its_own_shape_or_says_why_not() {
    let wide = |fields: &str, last: &str| {
        let mut graph = graph(&format!(r#""a": Image(path: "wide", fit: Width, {fields}), "out": {last}"#));
        graph.set_image("wide", Pixels::from_u8([3, 2], 1, &[0, 90, 30, 255, 10, 200]).unwrap());
        graph
    };
    let mut plain = wide("", r#"Reroute(value: "a.value")"#);
    let expected = baked_samples(&plain, [30, 20], |_| {});
    assert!(plain.set_tile(true).check().unwrap().warnings[0].help().unwrap().contains("tile_height"));
    assert_eq!(warnings_of(plain.set_tile_height(2.0 / 3.0).unwrap()), "");
    assert_close(&baked_samples(&plain, [30, 20], |_| {}), &expected, 1e-5, 0.0, "tiling");
    let mut falling = wide("", r#"TimeScroll(source: "a.value", velocity: (0, 0.3))"#);
    assert_eq!(warnings_of(falling.set_loop_seconds(Some(2.0)).unwrap()), "");
    assert_close(
        &baked_samples(&falling, [30, 20], |it| it.time = 1.999_999),
        &expected,
        1e-4,
        0.0,
        "looping",
    );
    assert!(warnings_of(wide("wrap_y: Clamp", r#"Reroute(value: "a")"#).set_tile(true)).contains("clamped"));
    assert_eq!(warnings_of(&wide("wrap_y: Clamp", r#"Polar(source: "a")"#)), "");
}

#[test]
fn a_materials_data_is_written_as_data_though_an_image_gives_a_colour() {
    let (folder, levels) =
        (tempfile::tempdir().unwrap(), (0..1024).map(|at| 20_000 + at * 7).collect::<Vec<u16>>());
    let material = |outputs: &str, pixels: Pixels, extension: &str| {
        let nodes = r#""a": Image(path: "a"), "bend": Reroute(value: "a"), "moved": Transform(source: "a")"#;
        let mut graph: Graph =
            format!("Graph(version: 1, nodes: {{ {nodes} }}, outputs: {{ {outputs} }})").parse().unwrap();
        let settings = settings([32; 2], |it| it.material = Some(Material::Blender));
        graph
            .set_image("a", pixels)
            .bake(folder.path().join(format!("m.{extension}")), &settings)
            .unwrap()
            .warnings
    };
    for wire in ["a", "bend", "moved"] {
        let outputs = format!(r#""height": "{wire}", "roughness": "{wire}", "normal": "{wire}""#);
        assert_eq!(material(&outputs, Pixels::from_u16([32; 2], 1, &levels).unwrap(), "png"), []);
        for map in ["height", "roughness"] {
            assert!(
                image::open(folder.path().join(format!("m_{map}.png")))
                    .unwrap()
                    .as_luma16()
                    .unwrap()
                    .iter()
                    .eq(&levels),
                "{map} from {wire}"
            );
        }
        let normals = std::fs::read(folder.path().join("m_normal.png")).unwrap();
        assert!(
            !normals.windows(4).any(|chunk| chunk == b"sRGB")
                && image::load_from_memory(&normals).unwrap().as_rgb8().is_some()
        );
    }
    let metres = || Pixels::from_f32([1; 2], 1, &[250.0]).unwrap();
    assert_eq!(material(r#""height": "bend""#, metres(), "exr"), []);
    assert_eq!(image::open(folder.path().join("m_height.exr")).unwrap().to_rgb32f()[(0, 0)].0, [250.0; 3]);
    assert!(material(r#""height": "moved""#, metres(), "exr")[0].help().unwrap().contains("`value`"));
}

#[test]
fn an_images_colour_that_is_used_as_data_is_named() {
    let with = |node: &str, pixels: Pixels| {
        graph(&format!(r#""a": Image(path: "a"), "out": {node}"#)).set_image("a", pixels).clone()
    };
    let (floats, bytes) =
        (|| Pixels::from_f32([1; 2], 1, &[0.5]).unwrap(), || Pixels::from_u8([1; 2], 1, &[9]).unwrap());
    for node in [r#"NormalMap(height: "a")"#, r#"Expression(code: "a.x", a: "a")"#, r#"Split(value: "a")"#] {
        assert!(warnings_of(&with(node, floats())).contains("sRGB-encodes"), "{node}");
        assert_eq!(
            warnings_of(&with(node, bytes()))
                + &warnings_of(&with(&node.replace("\"a\")", "\"a.packed\")"), floats())),
            ""
        );
    }
    let mut plain = with(r#"Reroute(value: "a")"#, bytes());
    assert!(
        bake(plain.set_output("Height", "a").unwrap(), "a.png", [1; 2], |it| it.output =
            Some("Height".to_owned()))
        .1
        .contains("`value`")
    );
}

#[test]
fn a_terrains_tile_has_its_full_slope_on_its_borders_and_is_level_beyond_them() {
    let ramp: Vec<f32> = (0..35).map(|at| (at % 7) as f32 + 10.0 * (at / 7) as f32).collect();
    for filter in ["Linear", "Cubic"] {
        let mut graph = graph(&format!(
            r#""a": Image(path: "ramp", align: Edges, wrap: Clamp, fit: Width, filter: {filter}), "out": Reroute(value: "a.value")"#
        ));
        graph.set_image("ramp", Pixels::from_f32([7, 5], 1, &ramp).unwrap());
        let sampler = graph.gradient_sampler("out").unwrap();
        for [x, y] in [[0.0, 0.0], [1.0, 4.0 / 6.0], [0.05, 0.6], [0.5, 0.3]] {
            let found = sampler.point([x, y, 0.0]);
            assert_close(&found[..3], &[6.0 * x + 60.0 * y, 6.0, 60.0], 1e-4, 0.0, filter);
        }
        assert_close(&sampler.point([1.2, -0.5, 0.0])[..3], &[6.0, 0.0, 0.0], 1e-4, 0.0, filter);
    }
}
