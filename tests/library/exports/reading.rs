//! Exported shaders as text: what their values are called, and what becomes of notes.

use noiseloom::{ExportSettings, Graph, Target};
use test_support::graph;

use super::{HLSL, glslang};

const LANGUAGES: [Target; 5] = [Target::Wgsl, Target::Glsl, Target::Hlsl, Target::Godot3, Target::Godot4];

fn words(code: &str) -> impl Iterator<Item = &str> {
    let statements = code.lines().filter_map(|line| line.split("//").next());
    statements.flat_map(|line| line.split(|it: char| !it.is_ascii_alphanumeric() && it != '_'))
}

#[test]
fn mountains_has_few_nameless_values_and_guards_in_each_language() {
    let far = [Target::Wgsl, Target::Glsl, Target::Hlsl, Target::Godot4].map(|target| (target, true));
    for (target, origin) in LANGUAGES.map(|target| (target, false)).into_iter().chain(far) {
        let mut settings = ExportSettings::new(target, "land");
        settings.origin = origin;
        let code = Graph::example("mountains").unwrap().export_with(&settings).unwrap().code;
        let is_nameless = |word: &&str| word.split('_').any(|part| part == "part") || word.starts_with("_e");
        let nameless: std::collections::HashSet<&str> = words(&code).filter(is_nameless).collect();
        let guards = words(&code).filter(|word| word.starts_with("land_guard")).count();
        assert!(nameless.len() + guards <= 25, "{target:?}: {guards} guards, and {nameless:?}");
        // With an origin, a loop's body is a function instead.
        assert!(words(&code).any(|word| word == if origin { "land_at_height_octave" } else { "for" }));
        assert!(words(&code).all(|word| word != "while"));
        assert!(!code.contains("loop {"));
        assert!(code.contains("// A two-round mixer"), "{target:?} keeps the comments of kernels");
    }
}

#[test]
fn a_node_is_a_statement_under_its_note() {
    let noted = graph(
        "\n// Höhe, 雲.\n\"ground\": Perlin,\n// Flat above half.\n\"out\": Math(a: \"ground\", b: 0.5, op: Min)",
    );
    let wgsl = noted.export(Target::Wgsl, "a").unwrap();
    assert!(wgsl.contains("    // Höhe, 雲.\n    let ground = a_perlin"), "{wgsl}");
    assert!(wgsl.contains("    // Flat above half.\n    let out"), "{wgsl}");
    for target in LANGUAGES {
        let code = noted.export(target, "a").unwrap();
        assert!(
            code.contains("// Flat above half.\n")
                && code.replace("ground_", "ground").contains("min(ground, 0.5);"),
            "{code}"
        );
    }
}

#[test]
fn a_masked_vector_has_one_branch() {
    let code = Graph::example("marble").unwrap().export(Target::Wgsl, "a").unwrap();
    assert_eq!(code.matches("if bend != 0.0").count(), 1, "{code}");
}

#[test]
fn a_note_stays_a_comment() {
    let notes = [
        "*/ BROKEN /*",
        "a\r// BROKEN",
        "a\u{2028}BROKEN",
        "a\u{85}BROKEN\u{b}BROKEN",
        "#error BROKEN",
        "a\\",
        "a??/",
        "a\\ ",
    ];
    let main = "void main() { o = vec4(a_out(vec3(0), 0.0, 0.0)); }";
    for note in notes {
        let mut noted = graph(
            r#""size": Param(value: 3), "ground": Perlin(scale: "size"), "out": Fract(value: "ground")"#,
        );
        for node in ["size", "ground", "out"] {
            let text =
                noted.to_ron().replacen(&format!("\"{node}\": "), &format!("// {note}\n\"{node}\": "), 1);
            noted = text.parse().unwrap();
        }
        for target in LANGUAGES.into_iter().chain([Target::Html, Target::Unity]) {
            let code = noted.export(target, "a").unwrap();
            let breaks = ['\n', '\r', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'];
            for line in code.split(breaks) {
                let ends_open = ["\\", "??/"].iter().any(|end| line.trim_end().ends_with(end));
                assert!(
                    !ends_open && !line.split("//").next().unwrap().contains("BROKEN"),
                    "{target:?}: {line}"
                );
            }
        }
        let [glsl, hlsl] = [Target::Glsl, Target::Hlsl].map(|target| noted.export(target, "a").unwrap());
        glslang("a.frag", &format!("#version 300 es\nprecision highp float; out vec4 o;\n{glsl}{main}"), "");
        glslang("a.frag", &format!("{hlsl}float4 main() : SV_Target {{ return a_out(0, 0, 0); }}"), HLSL);
    }
}
