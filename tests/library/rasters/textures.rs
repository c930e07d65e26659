//! Exported shaders, with their rasters bound as textures.

use noiseloom::{ExportSettings, Graph, Target};
use test_support::draw::Drawing;
use test_support::{GPU, assert_close, baked_samples, example, file_names};

use super::with_resolution;

/// Draws the first output of a WGSL export, with the textures read back from the files that it wrote.
fn draw(graph: &Graph, time: f64) -> Vec<f32> {
    let (folder, mut settings) = (tempfile::tempdir().unwrap(), ExportSettings::new(Target::Wgsl, "a"));
    settings.time = time;
    let files = graph.export_to(folder.path().join("my shader.wgsl"), &settings).unwrap();
    let (code, name) = (std::fs::read_to_string(&files[0]).unwrap(), graph.outputs().next().unwrap());
    assert_eq!(file_names(folder.path()).len(), files.len());
    let textures: Vec<_> = (files[1..].iter())
        .map(|file| {
            let line =
                code.lines().find(|line| line.contains(file.file_name().unwrap().to_str().unwrap())).unwrap();
            let picture = image::open(file).unwrap().into_rgba32f();
            (
                line.rsplit(' ').next().unwrap().parse().unwrap(),
                picture.dimensions().into(),
                picture.into_raw(),
            )
        })
        .collect();
    let main = format!(
        "@fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f {{ return vec4f(a_{name}(vec3f(at.xy / 48.0, 0.0), {time:?}, 1.0 / 48.0)); }}"
    );
    Drawing::new(GPU.handles(), &(code + &main), 48, &[]).with_textures(&textures).pixels()
}

#[test]
fn each_example_with_its_files_draws_its_bake() {
    for name in ["cracked_pavement", "embossed_logo", "photo_gravel"] {
        let mut graph = example(name);
        graph.keep_output("color").unwrap();
        assert_close(&draw(&graph, 0.0), &baked_samples(&graph, [48; 2], |_| {}), 1e-3, 0.005, name);
    }
}

#[test]
fn the_header_says_what_is_frozen_and_normalize_needs_no_texture() {
    let nodes = r#""size": Param(value: 3), "gain": Param(value: 2), "a": Perlin(scale: "size"), "moving": TimeScroll(source: "a"),
        "*/ edge": Bevel(mask: "moving", width: 0.2), "even": Normalize(source: "a", mode: Equalize),
        "out": Expression(code: "vec4f(a * b, c, 0.0, 1.0)", a: "*/ edge", b: "gain", c: "even")"#;
    let mut graph = with_resolution(nodes, 40);
    assert_close(
        &draw(&graph, 2.5),
        &baked_samples(&graph, [48; 2], |it| it.time = 2.5),
        1e-4,
        0.0,
        "a later time",
    );
    let exported = graph.export_with(&ExportSettings::new(Target::Glsl, "a")).unwrap();
    assert_eq!(
        Vec::from_iter(exported.rasters.iter().map(|it| (&*it.file, it.size(), it.channels()))),
        [("a_edge.exr", [40; 2], 1)]
    );
    let frozen = exported.code.split("frozen").nth(1).unwrap().split("\n\n").next().unwrap();
    assert!(
        frozen.contains("size = 3") && frozen.contains("time = 0") && !frozen.contains("gain ="),
        "{frozen}"
    );

    let exported = graph
        .set_output("out", "even")
        .unwrap()
        .export_with(&ExportSettings::new(Target::Wgsl, "a"))
        .unwrap();
    assert!(
        exported.rasters.is_empty()
            && !exported.code.contains("texture")
            && exported.code.contains("size = 3")
    );
}
