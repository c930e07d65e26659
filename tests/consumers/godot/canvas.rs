//! Whole shaders, drawn on a ColorRect.

use noiseloom::{ExportSettings, ExportedRaster, Graph, Target};
use test_support::{assert_close, bake, everything, graph, text};

use super::Godot::{self, Compatibility, ForwardPlus, Three};
use super::{Project, SIDE, TWO_BYTES, indented};

struct Case {
    shader: String,
    /// Lines of script that set the shader's `material`.
    setting: &'static str,
    is_hdr: bool,
    rasters: Vec<ExportedRaster>,
    /// What it should then look like.
    graph: Graph,
}

impl Case {
    fn new(graph: Graph, target: Target, prefix: &str) -> Self {
        let exported = graph.export_with(&ExportSettings::new(target, prefix)).unwrap();
        Self { shader: exported.code, rasters: exported.rasters, setting: "", is_hdr: false, graph }
    }
}

fn own_target(godot: Godot) -> Target {
    if godot == Three { Target::Godot3 } else { Target::Godot4 }
}

fn expect_to_draw(godot: Godot, cases: &[Case]) {
    let project = Project::new(godot);
    let mask = graph(r#""a": Image(path: "builtin:island"), "out": Reroute(value: "a.value")"#);
    project.write("mask.png", bake(&mask, "a.png", [128; 2], |it| it.depth = Some(8)).0);
    let texture = match godot {
        Three => "ImageTexture.new()\nmask.create_from_image(pixels, 0)",
        _ => "ImageTexture.create_from_image(pixels)",
    };
    let mut body =
        format!("var pixels = Image.new()\npixels.load(\"res://mask.png\")\nvar mask = {texture}\n");
    for (index, Case { shader, setting, is_hdr, rasters, .. }) in cases.iter().enumerate() {
        let file = project.shader_file(&index.to_string());
        // Without blending, so that alpha is read back as it was written.
        project.write(&file, shader.replace("canvas_item;", "canvas_item; render_mode blend_disabled;"));
        let uniform = |kind: &str, end: &str| {
            let mut names =
                shader.lines().filter_map(|line| line.strip_prefix(kind)?.split([' ', ';']).next());
            names.rfind(|name| name.contains(end)).unwrap_or("none").to_owned()
        };
        let (time, speed, image) = (
            uniform("uniform float ", "_time"),
            uniform("uniform float ", "_speed"),
            uniform("uniform sampler2D ", ""),
        );
        let bind = |raster: &ExportedRaster| {
            let ([width, height], name, file) =
                (raster.size(), &raster.name, format!("{index}_{}", raster.file));
            project.write(&file, raster.to_exr().unwrap());
            if godot != Three {
                return format!(
                    "material.set_shader_parameter(\"{name}\", ImageTexture.create_from_image(Image.load_from_file(\"res://{file}\")))\n"
                );
            }
            // Godot 3 reads an EXR file as 16-bit floats, so it gets the numbers themselves.
            project.write(&file, bytemuck::cast_slice(raster.values()));
            let format = if raster.channels() == 1 { "RF" } else { "RGBAF" };
            format!(
                "if true:\n    var raw = File.new(); raw.open(\"res://{file}\", File.READ)\n    \
                var texels = Image.new(); texels.create_from_data({width}, {height}, false, Image.FORMAT_{format}, raw.get_buffer(raw.get_len()))\n    \
                var texture = ImageTexture.new(); texture.create_from_image(texels, 0)\n    material.set_shader_parameter(\"{name}\", texture)\n"
            )
        };
        let rasters = String::from_iter(rasters.iter().map(bind));
        let lines = project.translated(&format!(
            r#"var material = ShaderMaterial.new()
material.shader = load("res://{file}")
material.set_shader_parameter("{time}", 1.25)
material.set_shader_parameter("{speed}", 0.0)
material.set_shader_parameter("{image}", mask)
{rasters}{setting}
var rect = ColorRect.new()
rect.size = Vector2({SIDE}, {SIDE})
rect.material = material
"#
        ));
        let snapshot = project.snapshot("rect", &format!("{index}.rgba"), *is_hdr);
        body += &format!("if true:\n{}", indented(&(lines + &snapshot)));
    }
    project.run(&body);
    for (index, Case { shader, graph, .. }) in cases.iter().enumerate() {
        let baked = bake(graph, "a.png", [SIDE; 2], |it| (it.depth, it.time) = (Some(8), 1.25)).0;
        let expected = image::load_from_memory(&baked).unwrap().to_rgba32f().into_raw();
        let what = format!("{godot:?}, case {index}: {}", shader.lines().next().unwrap());
        // Samples that fall on a step may fall either way.
        assert_close(&project.read_picture(&format!("{index}.rgba")), &expected, TWO_BYTES, 0.01, &what);
    }
}

fn expect_every_example(godot: Godot, target: Target) {
    let case = |(name, _)| Case::new(test_support::example(name), target, name);
    expect_to_draw(godot, &Graph::examples().map(case).collect::<Vec<_>>());
}

#[test]
fn godot_3_draws_every_example() {
    expect_every_example(Three, Target::Godot);
}

#[test]
fn compatibility_draws_every_example() {
    expect_every_example(Compatibility, Target::Godot4);
}

#[test]
fn forward_plus_draws_every_example() {
    expect_every_example(ForwardPlus, Target::Godot4);
}

#[test]
fn each_takes_every_kernel_with_its_slopes_and_any_name() {
    let mut cases = Vec::new();
    for (kind, dims) in ["Hash", "Value", "Perlin", "Simplex", "Worley", "Voronoi"]
        .into_iter()
        .flat_map(|kind| (1..=4).map(move |dims| (kind, dims)))
    {
        let nodes = format!(
            r#""a": {kind}(dims: {dims}, scale: 3), "b": Derivative(source: "a"), "out": Mix(a: "a", b: "b", amount: 0.1)"#
        );
        if let Ok(mut graph) = text(&nodes).parse::<Graph>() {
            graph.set_tile(dims % 2 == 1);
            let shader = graph.export_with_gradients(Target::Godot, "a").unwrap();
            cases.push(Case { shader, ..Case::new(graph, Target::Godot, "a") });
        }
    }
    assert!(cases.len() >= 20);
    let mut named = graph(
        r##""color": Param(value: "#336699"), "out": Param(value: 0.3), "time": Param(value: (0.1, 0.2, 0.3)), "range": Param(value: -2, min: 1, max: 0),
        "mode": Param(value: 0), "keep_grey": Param(value: 0),
        "uniform": Mix(a: "color", b: "time", amount: "out"), "UV": Math(a: "uniform", b: "range", op: Max)"##,
    );
    named.set_output("out", "UV").unwrap();
    cases.push(Case::new(everything(), Target::Godot, "a"));
    let shared = cases.len();
    for godot in [Three, Compatibility, ForwardPlus] {
        cases.truncate(shared);
        let prefixes = ["hint", "source", "stencil", "SCREEN", "*/ 9"];
        cases.extend(prefixes.map(|prefix| Case::new(named.clone(), own_target(godot), prefix)));
        expect_to_draw(godot, &cases);
    }
}

/// Godot 4 prints each number of a shader again, with 14 decimal places.
#[test]
fn tiny_and_huge_numbers_survive() {
    let with = |code: &str| {
        graph(&format!(
            r#""zero": Param(value: 0), "one": Param(value: 1), "out": Expression(code: "{code}", a: "zero", b: "one")"#
        ))
    };
    let codes = [
        "0.5 + 1.0 / a",
        "b * 0.5e-16 / (b * 1e-16 + a)",
        "(b * 1.23456e-12 + a) * 0.405e12",
        "(b * 1e17 + a) * 0.5e-17",
    ];
    let mut cases: Vec<_> = codes.iter().map(|code| Case::new(with(code), Target::Godot, "a")).collect();
    let tiny = graph(r#""tiny": Param(value: 5e-16), "out": Expression(code: "a * 1e15", a: "tiny")"#);
    cases.push(Case::new(tiny, Target::Godot, "a"));
    for case in &mut cases {
        case.graph = graph(r#""out": Param(value: 0.5)"#);
    }
    for godot in [Three, Compatibility, ForwardPlus] {
        expect_to_draw(godot, &cases);
    }
}

#[test]
fn a_uniform_sets_its_param_with_and_without_hdr_2d() {
    let saved = graph(
        r##""tint": Param(value: "#3060c0"), "size": Param(value: 2, min: 1, max: 9), "a": Perlin(scale: "size"), "out": Mix(a: "tint", b: "a")"##,
    );
    let changed = saved.clone().set_param("tint", "#ff8040").unwrap().set_param("size", 5.5).unwrap().clone();
    let as_color = "material.set_shader_parameter(\"sky_tint\", Color(\"#ff8040\"))\nmaterial.set_shader_parameter(\"sky_size\", 5.5)";
    let as_vector = "material.set_shader_parameter(\"sky_tint\", Vector4(255, 128, 64, 255) / 255)\nmaterial.set_shader_parameter(\"sky_size\", 5.5)";
    let plain = |target| Case::new(saved.clone(), target, "sky");
    let set = |target, setting| Case { setting, graph: changed.clone(), ..plain(target) };
    assert!(plain(Target::Godot).shader.contains("uniform float sky_size : hint_range(1.0, 9.0) = 2.0;"));
    assert!(plain(Target::Godot3).shader.contains("uniform vec4 sky_tint : hint_color"));
    assert!(plain(Target::Godot4).shader.contains("uniform vec4 sky_tint : source_color"));
    expect_to_draw(Three, &[set(Target::Godot, as_color), set(Target::Godot3, as_color)]);
    for godot in [Compatibility, ForwardPlus] {
        let cases = [
            plain(Target::Godot),
            set(Target::Godot, as_vector),
            plain(Target::Godot4),
            set(Target::Godot4, as_color),
            Case { is_hdr: true, ..plain(Target::Godot4) },
            Case { is_hdr: true, ..set(Target::Godot4, as_color) },
        ];
        expect_to_draw(godot, &cases);
    }
}

#[test]
fn uniforms_set_the_seed_and_the_origin() {
    let nodes = r#""a": Simplex, "b": OctaveSum(source: "a", octaves: 3), "out": Transform(source: "b", offset: OFFSET)"#;
    let placed = |offset| graph(&nodes.replace("OFFSET", offset));
    let case = |target, has_origin, setting, offset| {
        let mut settings = ExportSettings::new(target, "a");
        (settings.live_seed, settings.combined, settings.origin) = (true, has_origin, has_origin);
        let shader = placed("(0, 0, 0)").export_with(&settings).unwrap().code;
        Case { shader, setting, ..Case::new(placed(offset).set_seed(0xdead_beef).clone(), target, "a") }
    };
    let seed = "material.set_shader_parameter(\"a_seed\", 0xdeadbeef)";
    let both = "material.set_shader_parameter(\"a_seed\", 0xdeadbeef)\n\
        material.set_shader_parameter(\"a_origin\", Vector3(12, -7, 0))\n\
        material.set_shader_parameter(\"a_origin_low\", Vector3(0.25, 0, 0))";
    expect_to_draw(Three, &[case(Target::Godot3, false, seed, "(0, 0, 0)")]);
    for godot in [Compatibility, ForwardPlus] {
        expect_to_draw(godot, &[case(Target::Godot4, true, both, "(12.25, -7, 0)")]);
    }
}
