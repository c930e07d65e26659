//! The standard library. Saved graphs depend on its pictures, so none may ever change.

use std::path::Path;

use noiseloom::{Graph, Target};
use test_support::{assert_close, deviation, file_names, on_cpu, on_gpu, patch};

use super::file;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A graph that imports a standard one, and has all its outputs but the whole material.
fn importing(path: &str, fields: &str, settings: &str) -> Graph {
    let mut graph: Graph = file(
        &format!("resolution: 64, {settings}"),
        &format!(r#""it": Import(path: "{path}", {fields})"#),
        "",
    )
    .parse()
    .unwrap();
    let names: Vec<String> =
        graph.node("it").unwrap().outputs().filter(|name| *name != "material").map(str::to_owned).collect();
    names.iter().for_each(|name| _ = graph.set_output(name, &format!("it.{name}")).unwrap());
    graph
}

#[test]
fn each_is_built_in_described_and_pictured() {
    let mut names: Vec<String> =
        Graph::standard_library().map(|(path, _)| format!("{}.ron", &path[4..])).collect();
    names.sort();
    assert!(names.len() >= 30 && names == file_names(&root().join("std")));
    for (path, text) in Graph::standard_library() {
        let graph = Graph::example(path).unwrap();
        let params: Vec<_> = graph.nodes().filter(|node| node.kind().name() == "Param").collect();
        assert!(
            (2..=6).contains(&params.len()) && params.iter().all(|param| !param.note().is_empty()),
            "{path}"
        );
        assert!(graph.description().lines().count() == 1 && graph.to_ron() == text, "{path}");
        assert!(root().join(format!("docs/images/library/{}.jpg", &path[4..])).is_file(), "{path}");
    }
}

#[test]
fn each_is_clean_tiles_and_exports() {
    for (path, _) in Graph::standard_library() {
        assert_eq!(importing(path, "", "").check().unwrap().warnings, [], "{path}");
        let mut graph = importing(path, "", "tile: true, seed: 3,");
        assert_eq!(graph.check().unwrap().warnings, [], "{path}");
        for target in [Target::Wgsl, Target::Glsl, Target::Hlsl, Target::Godot3, Target::Godot4] {
            graph.export(target, "a").unwrap_or_else(|error| panic!("{path}: {error}"));
        }
        // The engines wrap a position into the tile, so the graph itself must take the step.
        let (outputs, area) = (Vec::from_iter(graph.outputs().map(str::to_owned)), patch([0.0; 3], 1.0, 24));
        graph
            .add("moved", "Transform")
            .unwrap()
            .set("moved", "offset", [1, -1])
            .unwrap()
            .set_output("moved", "moved")
            .unwrap();
        for output in &outputs {
            let here = on_cpu(&graph, output, &area);
            assert!(*output != outputs[0] || deviation(&here) > 0.02, "{path} is flat");
            graph.connect(&format!("it.{output}"), "moved", "source").unwrap();
            assert_close(&on_cpu(&graph, "moved", &area), &here, 5e-3, 0.005, &format!("{path} {output}"));
        }
    }
}

#[test]
fn each_param_changes_the_picture_and_gives_no_warning_at_either_end() {
    let mut checked = 0;
    for (path, _) in Graph::standard_library() {
        for param in Graph::example(path).unwrap().param_info() {
            let ends = match param.value {
                noiseloom::Value::Color(_) => [r##""#ff0000""##.to_owned(), r##""#0000ff""##.to_owned()],
                _ => [param.min, param.max].map(|end| end.to_string()),
            };
            // The two ends of an angle can be the same direction, so the default is compared too.
            let [low, high] = ends.map(Some);
            let [low, high, usual] = [low, high, None].map(|end| {
                let inputs =
                    end.map(|end| format!("inputs: {{ {:?}: {end} }}", param.name)).unwrap_or_default();
                let graph = importing(path, &inputs, "tile: true,");
                assert_eq!(graph.check().unwrap().warnings, [], "{path} with {inputs}");
                let maps = graph.outputs().filter(|name| *name != "normal");
                Vec::from_iter(maps.flat_map(|output| on_cpu(&graph, output, &patch([0.0; 3], 1.0, 24))))
            });
            assert!(low != high || low != usual, "{path}: {} does nothing", param.name);
            checked += 1;
        }
    }
    assert!(checked > 110, "only {checked} Params");
}

#[test]
fn each_materials_height_fits_a_height_map() {
    let showpieces = ["mossy_wall", "worn_planks", "wicker_basket", "snowy_path"];
    let materials = Graph::standard_library().filter(|(_, text)| text.contains("outputs: { \"material\""));
    let mut checked = 0;
    for name in materials.map(|(path, _)| path).chain(showpieces) {
        let graph = Graph::example(name).unwrap();
        let with_set = |set: &str| graph.clone().apply_param_set(set).unwrap().clone();
        for graph in graph.param_sets().map(with_set).chain([graph.clone()]) {
            let heights = on_cpu(&graph, "height", &patch([0.0; 3], 1.0, 128));
            assert!(heights.iter().all(|height| (0.0..=1.0).contains(height)), "{name}");
            checked += 1;
        }
    }
    assert!(checked >= 45, "only {checked} materials");
}

#[test]
fn a_cover_that_is_turned_down_to_nothing_covers_nothing() {
    for (name, param) in [("moss", "growth"), ("rust", "spread"), ("snow", "depth"), ("sand", "depth")] {
        let graph = test_support::graph(&format!(
            r#""ground": Import(path: "std:cobbles"), "cover": Import(path: "std:{name}", inputs: {{ "{param}": 0 }}),
            "both": Layer(bottom: "ground", top: "cover"), "out": Reroute(value: "both.mask")"#
        ));
        assert!(on_cpu(&graph, "out", &patch([0.0; 3], 1.0, 64)).iter().all(|shown| *shown == 0.0), "{name}");
    }
}

/// To freeze a graph that is new, run this with `FREEZE=1`. That only adds lines.
#[test]
fn each_keeps_its_picture_on_both_engines() {
    let fixture = root().join("tests/fixtures/standard.txt");
    let (mut frozen, area) = (std::fs::read_to_string(&fixture).unwrap(), patch([0.03, 0.05, 0.0], 0.9, 4));
    let mut checked = 0;
    for (path, _) in Graph::standard_library() {
        let sets =
            Vec::from_iter(Graph::example(path).unwrap().param_sets().map(|set| format!("set: {set:?}")));
        for fields in [String::new()].into_iter().chain(sets) {
            let graph = importing(path, &fields, "");
            for output in graph
                .outputs()
                .filter(|output| fields.is_empty() || ["value", "color", "height"].contains(output))
            {
                let (label, found) = (format!("{path} {output} {fields}= "), on_cpu(&graph, output, &area));
                if !frozen.contains(&label) && std::env::var_os("FREEZE").is_some() {
                    frozen += &format!(
                        "{label}{}\n",
                        Vec::from_iter(found.iter().map(|value| format!("{value:.5}"))).join(" ")
                    );
                    std::fs::write(&fixture, &frozen).unwrap();
                }
                let line = frozen
                    .lines()
                    .find_map(|line| line.strip_prefix(&label))
                    .unwrap_or_else(|| panic!("{label}is not frozen"));
                let expected: Vec<f32> = line.split(' ').map(|value| value.parse().unwrap()).collect();
                assert_close(&found, &expected, 3e-4, 0.0, &label);
                if fields.is_empty() {
                    assert_close(&on_gpu(&graph, output, &area), &expected, 1e-3, 0.0, &label);
                }
                checked += 1;
            }
        }
    }
    assert_eq!(checked, frozen.lines().count());
}
