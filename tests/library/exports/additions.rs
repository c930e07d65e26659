//! Combined outputs, a live seed, a far origin and attributes, run and compared with the CPU's samplers.

use noiseloom::{Error, ExportSettings, Graph, Grid, PerSample, Sampler, Target};
use test_support::draw::Drawing;
use test_support::random::{self, Style};
use test_support::{GPU, assert_close, everything, graph, on_grid};

use super::{HLSL, glslang, run_spirv};

const SPAN: f32 = 0.5;
const PIXEL: f32 = SPAN / 32.0;

fn settings(target: Target, additions: &str) -> ExportSettings {
    let mut settings = ExportSettings::new(target, "a");
    [settings.combined, settings.live_seed, settings.origin] =
        ["combined", "seed", "origin"].map(|name| additions.contains(name));
    settings
}

fn export(graph: &Graph, target: Target, additions: &str) -> String {
    graph.export_with(&settings(target, additions)).unwrap().code
}

fn grid() -> Grid {
    let step = f64::from(PIXEL);
    Grid::plane(32, 32).origin([step / 2.0, step / 2.0, 0.3_f32.into()]).step(step)
}

/// The first channel of 32² samples.
fn on_cpu(sampler: &Sampler) -> Vec<f32> {
    first_channel(on_grid(&sampler.with_time(1.25).with_pixel(PIXEL), grid()))
}

fn first_channel(samples: Vec<f32>) -> Vec<f32> {
    samples.iter().step_by(samples.len() / 1024).copied().collect()
}

/// Runs WGSL statements that have `p`, `time` and `pixel`, at the samples of [`on_cpu`].
fn drawn(code: &str, statements: &str) -> Vec<f32> {
    drawn_with(code, statements, &[])
}

fn drawn_with(code: &str, statements: &str, uniform: &[f32]) -> Vec<f32> {
    let main = format!(
        "@fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f {{
            let p = vec3f(at.xy * {PIXEL}, 0.3); let time = 1.25; let pixel = {PIXEL}; {statements} }}"
    );
    first_channel(Drawing::new(GPU.handles(), &format!("{code}{main}"), 32, uniform).pixels())
}

/// Draws a value that reads `params`. Their origin comes from a uniform, as in a game, so the driver cannot fold it.
fn drawn_from(origin: [f64; 3], code: &str, value: &str) -> Vec<f32> {
    let ([x, y, z], [a, b, c]) =
        (origin.map(|it| it as f32), origin.map(|it| (it - f64::from(it as f32)) as f32));
    drawn_with(
        &format!("{code}@group(0) @binding(0) var<uniform> given: array<vec4f, 2>;"),
        &format!(
            "var params = a_params(); params.origin = given[0].xyz; params.origin_low = given[1].xyz; return {value};"
        ),
        &[x, y, z, 0.0, a, b, c, 0.0],
    )
}

/// The statements that set the origin of `params`, with this name for the type of a vector.
fn placing(origin: [f64; 3], vector: &str) -> String {
    let (high, low) = (origin.map(|it| it as f32), origin.map(|it| (it - f64::from(it as f32)) as f32));
    let [high, low] = [high, low].map(|[x, y, z]| format!("{vector}({x:?}, {y:?}, {z:?})"));
    format!("params.origin = {high}; params.origin_low = {low};")
}

/// The code that makes a `vec4f` of a value, with its first channel first.
fn widened(value: &str, channels: usize) -> String {
    if channels == 3 { format!("vec4f({value}, 0.0)") } else { format!("vec4f({value})") }
}

#[test]
fn each_member_of_the_combined_outputs_is_that_output() {
    let mut checked = 0;
    for name in ["mountains", "brick_wall", "island"] {
        let graph = Graph::example(name).unwrap();
        if graph.export_with(&settings(Target::Wgsl, "")).unwrap().code.contains("textureLoad") {
            continue;
        }
        let code = export(&graph, Target::Wgsl, "combined");
        for output in graph.outputs() {
            let sampler = graph.sampler(output).unwrap();
            let member = widened(&format!("a_all(p, time, pixel).{output}"), sampler.channels());
            assert_close(&drawn(&code, &format!("return {member};")), &on_cpu(&sampler), 2e-3, 0.01, output);
            checked += 1;
        }
    }
    assert!(checked >= 9, "{checked}");
}

#[test]
fn a_live_seed_gives_the_picture_of_that_seed_for_each_of_its_bits() {
    let code = export(&everything(), Target::WgslFragment, "seed");
    assert!(code.contains("48: seed"), "{code}");
    let mut pictures = Vec::new();
    for seed in (0..32).map(|bit| 1_u32 << bit).chain([0, u32::MAX, 0xdead_beef]) {
        let mut uniform = [0.0; 16];
        uniform[..5].copy_from_slice(&[32.0, 32.0, 1.25, 0.0, 0.6]);
        uniform[8..13].copy_from_slice(&[0.0, 1.0, 0.0, 1.0, f32::from_bits(seed)]);
        let found = Drawing::new(GPU.handles(), &code, 32, &uniform).pixels();
        assert_close(
            &found,
            &super::shown(everything().set_param("tint2", "#00ff00").unwrap().set_seed(seed)),
            1e-4,
            0.0,
            &format!("seed {seed}"),
        );
        assert!(!pictures.contains(&found), "seed {seed} repeats another's picture");
        pictures.push(found);
    }
}

#[test]
fn a_million_cells_out_a_shader_is_as_exact_as_the_cpu() {
    let mut checked = 0;
    let noises = ["Value", "Perlin", "Simplex", "Worley", "Gabor"]
        .into_iter()
        .flat_map(|kind| [2, 3].map(|dims| format!(r#""out": {kind}(dims: {dims}, scale: 4)"#)));
    let composed = [
        r#""a": Perlin(scale: 4), "out": OctaveSum(source: "a", octaves: 5)"#,
        r#""s": Param(value: 3.7), "a": Simplex(scale: "s"), "b": Perlin, "out": Warp(source: "a", by: "b.vector", amount: 0.2)"#,
        r#""a": Perlin, "t": Transform(source: "a", rotation: 31, scale: 1.3), "out": TimeScroll(source: "t", velocity: (0.3, 0, 0))"#,
        r#""a": Perlin, "out": Erosion(height: "a", octaves: 3)"#,
        r#""a": Voronoi, "out": Reroute(value: "a.edge")"#,
        // Loops whose count is a uniform, and loops within loops.
        r#""n": Param(value: 3.5, min: 1, max: 6), "a": Perlin, "out": OctaveSum(source: "a", octaves: "n")"#,
        r#""a": Value, "b": OctaveSum(source: "a", octaves: 2, lacunarity: 1.3), "out": OctaveSum(source: "b", octaves: 3)"#,
        // One function, read from several places, and from within a loop.
        r#""a": Perlin, "b": Value, "w": Warp(source: "a", by: "b.vector", amount: 0.1), "t": Transform(source: "w", rotation: 20),
        "u": Transform(source: "w", offset: (0.3, 7, 0)), "s": OctaveSum(source: "w", octaves: 2), "m": Math(a: "t", b: "u", op: Multiply),
        "out": Math(a: "m", b: "s")"#,
        r#""a": Perlin(scale: 1), "out": CellLookup(source: "a", scale: 8)"#,
        r#""a": Perlin(scale: 1), "out": Scatter(source: "a", scale: 4, size: 1.5, blend: Add)"#,
    ];
    for nodes in noises.chain(composed.map(str::to_owned)) {
        for tile in [false, true] {
            let graph = graph(&nodes).set_tile(tile).clone();
            let (code, sampler) = (export(&graph, Target::Wgsl, "origin"), graph.sampler("out").unwrap());
            for origin in [[250_000.123_456, -249_999.654_321, 1_234.567], [-0.25, 3.5, 0.0]] {
                let found = drawn_from(origin, &code, "vec4f(a_out_with(p, time, pixel, params))");
                let expected = on_cpu(&sampler.with_origin(origin).unwrap());
                assert!(test_support::deviation(&expected) > 0.01, "{nodes}");
                assert_close(&found, &expected, 1e-4, 0.0, &format!("{nodes}, tile {tile}, {origin:?}"));
                checked += 1;
            }
        }
    }
    assert_eq!(checked, 80);
}

#[test]
fn a_param_that_the_gpu_turns_into_an_angle_is_named() {
    let code = |nodes: &str| {
        export(&graph(&format!(r#""turn": Param(value: 30), "a": Perlin, {nodes}"#)), Target::Glsl, "origin")
    };
    let turned = code(r#""out": Transform(source: "a", rotation: "turn")"#);
    assert!(turned.contains("plain numbers for them:\n//   turn\n"), "{turned}");
    assert!(!code(r#""out": Transform(source: "a", scale: "turn", rotation: 30)"#).contains("plain numbers"));
}

#[test]
fn far_out_a_random_graph_matches_the_cpu() {
    let (origin, mut checked) = ([3_000.123_456, -2_000.654_321, 70.7], 0);
    for seed in 0..50 {
        let graph = random::with_float(random::graph(seed, Style::Gentle));
        let graph = if seed % 2 == 0 { random::with_params(graph, seed) } else { graph };
        // Two kinds of graph round differently on each engine. `check` names the one, and the shader's comment the other.
        let code = export(&graph, Target::Wgsl, "origin");
        if code.contains("may round it unlike the CPU")
            || graph.check().unwrap().warnings.iter().any(|warning| warning.message().contains("64 bits"))
        {
            continue;
        }
        let found = drawn_from(origin, &code, "vec4f(a_float_with(p, time, pixel, params))");
        let expected = on_cpu(&graph.sampler("float").unwrap().with_origin(origin).unwrap());
        let size = expected.iter().fold(1.0, |most: f32, value| most.max(value.abs()));
        assert_close(&found, &expected, 1e-4 * size, 0.01, &graph.to_ron());
        checked += 1;
    }
    assert!(checked >= 30, "{checked}");
}

#[test]
fn far_out_every_example_matches_the_cpu_in_code_of_about_its_usual_length() {
    let (origin, mut checked) = ([20_000.123_456, -30_000.654_321, 0.0], 0);
    for (name, _) in Graph::examples() {
        let graph = test_support::example(name);
        let [near, far] = ["seed", "origin"].map(|addition| export(&graph, Target::Wgsl, addition));
        let [usual, length] = [&near, &far].map(|code| code.lines().count());
        assert!(length < 2 * usual + 200, "{name} grows from {usual} to {length} lines");
        // Where the origin has no anchors to give, the graph tiles, and other tests have it.
        let takes_attributes = !far.contains("pixel: f32, params: a_Params) ->");
        if far.contains("textureLoad") || takes_attributes || !far.contains("fn a_anchors") {
            continue;
        }
        let output = graph.outputs().next().unwrap();
        let sampler = graph.sampler(output).unwrap();
        let value = widened(&format!("a_{output}_with(p, time, pixel, params)"), sampler.channels());
        let found = drawn_from(origin, &far, &value);
        assert_close(&found, &on_cpu(&sampler.with_origin(origin).unwrap()), 2e-3, 0.01, name);
        checked += 1;
    }
    assert!(checked >= 20, "{checked}");
}

#[test]
fn all_of_them_work_together_with_an_attribute_in_each_language() {
    let graph = graph(
        r#""wet": Attribute(value: 0.2), "a": Simplex(dims: 3), "b": OctaveSum(source: "a", octaves: 3), "out": Mix(a: "b", b: 1, amount: "wet")"#,
    );
    let (origin, additions) = ([1e5 + 0.3, -7e4 - 0.1, 3e3], "combined seed origin");
    let sampler = graph.sampler("out").unwrap().with_seed(0xdead_beef).unwrap().with_origin(origin).unwrap();
    let wet: Vec<f32> = (0..1024).map(|at| (at % 32) as f32 * PIXEL + PIXEL / 2.0).collect();
    let mut expected = vec![0.0; 1024];
    sampler.grid_with(&grid(), &PerSample::new().attribute("wet", &wet), &mut expected).unwrap();
    let statements = |vector| format!("params.seed = 0xdeadbeefu; {}", placing(origin, vector));
    let member = |code: &str| {
        let outputs = code.split("struct a_Outputs {").nth(1).unwrap();
        outputs
            .split(|it: char| !it.is_alphanumeric() && it != '_')
            .find(|word| word.contains("out"))
            .unwrap()
            .to_owned()
    };
    let [wgsl, glsl, hlsl] =
        [Target::Wgsl, Target::Glsl, Target::Hlsl].map(|target| export(&graph, target, additions));
    let call = |code: &str| format!("a_all_with(p, 0.0, 0.0, params, p.x).{}", member(code));
    let found = drawn(
        &wgsl,
        &format!("var params = a_params(); {} return vec4f({});", statements("vec3f"), call(&wgsl)),
    );
    assert_close(&found, &expected, 1e-4, 0.0, "WGSL");
    let main = format!(
        "layout(location = 0) out vec4 o; void main() {{ vec3 p = vec3(gl_FragCoord.xy * {PIXEL}, 0.3);
        a_Params params = a_params(); {} o = vec4({}); }}",
        statements("vec3"),
        call(&glsl)
    );
    let spirv = glslang(
        "a.frag",
        &format!("#version 310 es\nprecision highp float; precision highp int;\n{glsl}{main}"),
        "-V",
    );
    assert_close(&first_channel(run_spirv(&spirv)), &expected, 1e-4, 0.0, "GLSL");
    let main = format!(
        "float4 main(float4 at : SV_Position) : SV_Target {{ float3 p = float3(at.xy * {PIXEL}, 0.3);
        a_Params params = a_params(); {} return {}; }}",
        statements("float3"),
        call(&hlsl)
    );
    assert_close(
        &first_channel(run_spirv(&glslang("a.frag", &(hlsl + &main), HLSL))),
        &expected,
        1e-4,
        0.0,
        "HLSL",
    );
}

#[test]
fn every_example_exports_with_all_of_them() {
    let mut checked = 0;
    for (name, _) in Graph::examples() {
        let graph = test_support::example(name);
        // An export is validated before it is returned.
        match graph.export_with(&settings(Target::Wgsl, "combined seed origin")) {
            Ok(exported) => checked += usize::from(exported.code.contains("fn a_all_with(")),
            Err(error) => panic!("{name}: {error}"),
        }
    }
    assert_eq!(checked, Graph::examples().count());
}

#[test]
fn a_target_that_cannot_hold_one_says_what_to_use() {
    for (target, instead) in [(Target::Html, "glsl"), (Target::Godot, "godot4"), (Target::Godot3, "godot4")] {
        for addition in ["combined", "origin"] {
            let error = everything().export_with(&settings(target, addition)).unwrap_err();
            assert!(
                matches!(&error, Error::Unsupported(text) if text.contains(addition) && text.contains(instead))
            );
        }
        assert!(export(&everything(), target, "seed").contains("seed"));
    }
}

#[test]
fn many_slopes_of_gabor_noise_compile() {
    // As one flat loop at each of its 21 calls, the kernel would keep a software driver busy for over ten minutes.
    let graph = graph(r#""a": Gabor(dims: 3), "b": Erosion(height: "a"), "out": Curvature(height: "b")"#);
    let found = drawn(&export(&graph, Target::Wgsl, ""), "return vec4f(a_out(p, time, pixel));");
    assert!(found.iter().all(|value| value.is_finite()) && test_support::deviation(&found) > 0.0);
}
