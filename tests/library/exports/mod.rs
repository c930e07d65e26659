//! Exported shaders: compiled by other people's compilers, run, and compared with the bake.

mod additions;
mod compute;
mod reading;

use std::process::Command;

use noiseloom::{Graph, Target};
use test_support::draw::Drawing;
use test_support::{GPU, Patch, assert_close, everything, graph, on_cpu, run, srgb};

/// 32² samples at time 1.25, from the corner to one unit, or two, further on.
fn baked(graph: &Graph, corner: f32, span: f32) -> Vec<f32> {
    let axis: Vec<f32> = (0..32).map(|at| corner + (at as f32 + 0.5) * span / 32.0).collect();
    on_cpu(graph, "out", &Patch { xs: axis.clone(), ys: axis, z: 0.0, time: 1.25, pixel: span / 32.0 })
}

fn shown(graph: &Graph) -> Vec<f32> {
    baked(graph, 0.0, 1.0).iter().map(|light| srgb((*light).into()) as f32).collect()
}

fn glslang(extension: &str, code: &str, flags: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(extension), code).unwrap();
    let (status, log, _) = run(Command::new("glslangValidator")
        .current_dir(&folder)
        .args(flags.split_whitespace())
        .arg(extension));
    assert_eq!(status, 0, "{log}");
    std::fs::read(folder.path().join("frag.spv")).unwrap_or_default()
}

fn run_spirv(spirv: &[u8]) -> Vec<f32> {
    let module = naga::front::spv::parse_u8_slice(spirv, &Default::default()).unwrap();
    let info = naga::valid::Validator::new(Default::default(), Default::default()).validate(&module).unwrap();
    Drawing::new(
        GPU.handles(),
        &naga::back::wgsl::write_string(&module, &info, naga::back::wgsl::WriterFlags::empty()).unwrap(),
        32,
        &[],
    )
    .pixels()
}

const HLSL: &str = "-D -V -Od -e main";

#[test]
fn two_wgsl_exports_share_a_module_whatever_their_nodes_are_called() {
    let other = graph(
        r#""mix": Value, "p": Fract(value: "mix"), "target": Param, "雲": Mix(a: "p", b: "target"), "a_mix_bits": Warp(source: "雲", by: "雲"), "out": Contour(value: "a_mix_bits")"#,
    );
    let [first, second] = [(everything(), "a"), (other, "a_b")]
        .map(|(graph, prefix)| graph.export(Target::Wgsl, prefix).unwrap());
    let main = "@fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f {
        var params = a_params(); params.input = 0.3;
        let p = vec3f(at.xy / 16.0 - 1.5, 0.0);
        return a_out_with(p, 1.25, 0.0625, params) + floor(0.5 * a_b_out(p, 0.0, 0.0625));
    }";
    let expected = baked(everything().set_param("input", 0.3).unwrap(), -1.5, 2.0);
    assert_close(
        &Drawing::new(GPU.handles(), &[&first, &second, main].concat(), 32, &[]).pixels(),
        &expected,
        1e-4,
        0.0,
        "WGSL",
    );
}

#[test]
fn the_whole_wgsl_shader_takes_the_uniform_that_its_header_describes() {
    let code = everything().export(Target::WgslFragment, "a").unwrap();
    assert!(code.contains("16: input") && code.contains("32: tint2") && code.contains("48 bytes"), "{code}");
    let found = Drawing::new(
        GPU.handles(),
        &code,
        32,
        &[32.0, 32.0, 1.25, 0.0, 0.3, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0],
    )
    .pixels();
    assert_close(
        &found,
        &shown(everything().set_param("input", 0.3).unwrap().set_param("tint2", "#00ff00").unwrap()),
        1e-4,
        0.0,
        "wgsl-fragment",
    );
}

#[test]
fn glsl_and_hlsl_run_and_match_the_bake_at_negative_coordinates() {
    let (graph, expected) = (everything(), baked(&everything(), -1.5, 2.0));
    let twice = |target: Target| graph.export(target, "a").unwrap() + &graph.export(target, "b").unwrap();
    let glsl = |code: String, body: &str| {
        glslang(
            "a.frag",
            &format!(
                "#version 310 es\nprecision highp float;\nconst vec3 iResolution = vec3(32); const float iTime = 1.25;\n{code}\nlayout(location = 0) out vec4 o; void main() {{ {body} }}"
            ),
            "-V",
        )
    };
    assert_close(
        &run_spirv(&glsl(
            twice(Target::Glsl),
            "o = b_out(vec3(gl_FragCoord.xy / 16.0 - 1.5, 0), 1.25, 0.0625);",
        )),
        &expected,
        1e-4,
        0.0,
        "GLSL",
    );
    let shadertoy = glsl(
        graph.export(Target::Shadertoy, "a").unwrap(),
        "mainImage(o, vec2(gl_FragCoord.x, 32.0 - gl_FragCoord.y));",
    );
    assert_close(&run_spirv(&shadertoy), &shown(&graph), 1e-4, 0.0, "Shadertoy");
    let hlsl = |code: String, body: &str| {
        glslang(
            "a.frag",
            &format!(
                "{code}\nfloat4 main(float4 at : SV_Position) : SV_Target {{ float3 p = float3(at.xy / 16.0 - 1.5, 0); {body} }}"
            ),
            HLSL,
        )
    };
    assert_close(
        &run_spirv(&hlsl(twice(Target::Hlsl), "return b_out(p, 1.25, 0.0625);")),
        &expected,
        1e-4,
        0.0,
        "HLSL",
    );
    let unity = hlsl(
        twice(Target::Unity).repeat(2),
        "float4 o; a_out_float(p, 1.25, 0.0625, 0.6, b_params().tint2_value, o); return o;",
    );
    assert_close(&run_spirv(&unity), &expected, 1e-4, 0.0, "Unity");
}

#[test]
fn every_example_compiles_in_every_target() {
    use naga_oil::compose::{ComposableModuleDescriptor, Composer, NagaModuleDescriptor};
    for (name, _) in Graph::examples() {
        let graph = test_support::example(name);
        let (export, function) = (
            |target: Target| graph.export(target, name).unwrap(),
            format!("{name}_{}", graph.check().unwrap().outputs[0].name),
        );
        let page = export(Target::Html);
        let head = "#version 300 es\nprecision highp float; uniform vec3 iResolution; uniform float iTime; uniform sampler2D iChannel0, iChannel1, iChannel2, iChannel3; out vec4 o;\n";
        glslang(
            "a.frag",
            &format!(
                "{head}{}void main() {{ o = vec4(0); o.x = length({function}(vec3(0), 0.0, 0.0)); }}",
                export(Target::Glsl)
            ),
            "",
        );
        glslang(
            "a.frag",
            &format!("{head}{}void main() {{ mainImage(o, gl_FragCoord.xy); }}", export(Target::Shadertoy)),
            "",
        );
        glslang("a.frag", page[page.find("#version").unwrap()..].split("</script>").next().unwrap(), "");
        for target in [Target::Hlsl, Target::Unity] {
            glslang(
                "a.frag",
                &format!(
                    "{}float4 main() : SV_Target {{ return length({function}(0, 0, 0)); }}",
                    export(target)
                ),
                HLSL,
            );
        }
        assert!(export(Target::WgslFragment).contains("@fragment"));
        let mut composer = Composer::default();
        composer
            .add_composable_module(ComposableModuleDescriptor {
                source: &export(Target::Wgsl),
                file_path: name,
                as_name: Some("noise".to_owned()),
                ..Default::default()
            })
            .unwrap();
        let source = &format!(
            "#import noise\n@fragment fn main() -> @location(0) vec4f {{ return vec4f(length(noise::{function}(vec3f(0.0), 0.0, 0.0))); }}"
        );
        composer
            .make_naga_module(NagaModuleDescriptor { source, file_path: "main", ..Default::default() })
            .unwrap();
    }
}

#[test]
fn no_condition_is_a_vector_which_hlsl_2021_would_refuse() {
    use naga::{BinaryOperator, Expression, TypeInner};
    for graph in crate::conformance::graphs() {
        for tile in [false, true] {
            let module = naga::front::wgsl::parse_str(
                &graph.clone().set_tile(tile).export(Target::Wgsl, "a").unwrap(),
            )
            .unwrap();
            let info = naga::valid::Validator::new(Default::default(), Default::default())
                .validate(&module)
                .unwrap();
            for (handle, function) in module.functions.iter() {
                for (_, expression) in function.expressions.iter() {
                    if let Expression::Select { condition, .. }
                    | Expression::Binary {
                        op: BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr,
                        left: condition,
                        ..
                    } = *expression
                    {
                        assert!(
                            matches!(
                                info[handle][condition].ty.inner_with(&module.types),
                                TypeInner::Scalar(_)
                            ),
                            "{:?}",
                            function.name
                        );
                    }
                }
            }
        }
    }
    let exact = graph(r#""out": Hash(cells: false, dims: 3)"#).export(Target::Hlsl, "a").unwrap();
    assert!(exact.contains("a_exact_hash_3d") && !exact.contains('?'), "{exact}");
}

#[test]
fn exported_wgsl_reads_well() {
    let code = Graph::example("clouds").unwrap().export(Target::Wgsl, "sky").unwrap();
    insta::assert_snapshot!(code);
}

#[test]
fn a_node_or_a_param_may_have_the_name_of_a_type_or_a_built_in() {
    let names = "vec4f vec3f vec2f vec2i vec3u mat2x2f f32 u32 array select clamp floor texture_2d float3 lerp saturate vec4 texelFetch";
    let mut checked = 0;
    for name in names.split(' ') {
        let mut graph = graph(&format!(
            r#""{name}": Param(value: 0.5), "a": Image(path: "builtin:island"), "b": Voronoi(jitter: "{name}", dims: 3), "c": Blend(a: "a", b: "b.color"), "out": NormalMap(height: "c")"#
        ));
        graph.set_output(name, "c").unwrap();
        for target in [Target::Wgsl, Target::WgslFragment, Target::Glsl, Target::Hlsl, Target::Godot4] {
            checked += usize::from(
                graph.export(target, name).unwrap_or_else(|error| panic!("{error}")).contains("_out"),
            );
        }
    }
    assert_eq!(checked, 90);
}

#[test]
fn hlsl_may_be_included_twice_but_two_graphs_with_one_prefix_still_clash() {
    let (first, other) = (
        everything().export(Target::Hlsl, "a").unwrap(),
        graph(r#""out": Value"#).export(Target::Hlsl, "a").unwrap(),
    );
    glslang("a.frag", &format!("{first}{first}float4 main() : SV_Target {{ return a_out(0, 0, 0); }}"), HLSL);
    let guard = |code: &str| code.lines().find(|line| line.starts_with("#ifndef")).unwrap().to_owned();
    assert_ne!(guard(&first), guard(&other));
}

/// A chain of nodes that each move the value a little, with an output on every `gap`th.
fn chain(length: usize, gap: usize) -> Graph {
    let link = |at: usize| {
        format!(
            r#""n{}": Expression(code: "fract(a * 1.0001 + 0.001) * 0.999 + b * 0.001", a: "n{at}", b: "size"), "#,
            at + 1
        )
    };
    let mut graph = graph(&format!(
        r#""size": Param(value: 0.5), "n0": Perlin, {} "out": Reroute(value: "n{length}")"#,
        (0..length).map(link).collect::<String>()
    ));
    (gap..length)
        .step_by(gap)
        .for_each(|at| _ = graph.set_output(&format!("o{at}"), &format!("n{at}")).unwrap());
    graph
}

/// naga's time grows with the square of a function's length, so these three sizes are what keep an export's time linear.
#[test]
fn code_grows_with_the_graph_in_functions_that_stay_short_and_shallow() {
    for gap in [usize::MAX, 1] {
        let [short, long] = [200, 2000].map(|length| chain(length, gap).export(Target::Wgsl, "a").unwrap());
        assert!(long.len() < 12 * short.len(), "{} and {} bytes", short.len(), long.len());
        let module = naga::front::wgsl::parse_str(&long).unwrap();
        let mut depths: Vec<usize> = Vec::new();
        for (_, function) in module.functions.iter() {
            assert!(function.expressions.len() < 10_000);
            let callees = function.expressions.iter().filter_map(|(_, it)| {
                if let naga::Expression::CallResult(callee) = it {
                    Some(depths[callee.index()])
                } else {
                    None
                }
            });
            depths.push(1 + callees.max().unwrap_or(0));
        }
        assert!(depths.iter().all(|depth| *depth < 128));
    }
    for graph in [chain(700, usize::MAX), chain(100, 1)] {
        let main = "@fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f { return vec4f(a_out(vec3f(at.xy / 32.0, 0.0), 0.0, 0.0)); }";
        let found =
            Drawing::new(GPU.handles(), &(graph.export(Target::Wgsl, "a").unwrap() + main), 32, &[]).pixels();
        assert_close(
            &found.iter().step_by(4).copied().collect::<Vec<_>>(),
            &baked(&graph, 0.0, 1.0),
            1e-3,
            0.01,
            "a long chain",
        );
    }
}
