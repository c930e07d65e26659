//! A graph as a node.

use noiseloom::nodes::{Import, Layer};
use noiseloom::{Graph, Target};
use test_support::{GPU, assert_close, graph, on_cpu, on_gpu, patch, warnings_of};

use super::{Folder, error, file, samples, value};

#[test]
fn every_example_gives_its_own_picture_at_its_own_cost() {
    let (folder, mut checked) = (Folder::new(), 0);
    for (name, _) in Graph::examples() {
        let mut original = test_support::example(name);
        original
            .set_seed(name.len() as u32 % 3)
            .set_resolution(64)
            .unwrap()
            .save(folder.path("part.ron"))
            .unwrap();
        let mut importer = folder.main(r#""out": Import(path: "part.ron")"#);
        for output in original.check().unwrap().outputs {
            importer.set_output("out", &format!("out.{}", output.name)).unwrap();
            let what = format!("{name}.{}", output.name);
            assert_close(&samples(&importer, "out"), &samples(&original, &output.name), 1e-4, 0.0, &what);
            let alone = original.clone().keep_output(&output.name).unwrap().check().unwrap().outputs[0].cost;
            let report = importer.check().unwrap();
            let cost = report.outputs[0].cost;
            assert_eq!(cost.noise_evaluations, alone.noise_evaluations, "{what}");
            // Another seed and a loop of its own each take an operation or two in each function.
            assert!(
                cost.operations <= alone.operations + alone.operations / 20 + 8,
                "{what}: {cost:?} and {alone:?}"
            );
            checked += 1;
        }
    }
    assert!(checked > 140, "only {checked} outputs");
}

#[test]
fn what_the_importer_sets_applies_as_a_flag_would() {
    let folder = Folder::new();
    let nodes = r#""base": Perlin(scale: 3), "sum": OctaveSum(source: "base", octaves: 3), "cells": Voronoi, "varied": Reseed(source: "sum", seed: "cells"),
        "moving": TimeScroll(source: "varied", velocity: (0.7, 0)), "soft": Blur(source: "moving", method: Raster, resolution: 32), "out": Slope(height: "soft")"#;
    for own in ["", "seed: 7,"] {
        folder.write("part.ron", file(own, nodes, r#""out": "out""#));
        for settings in
            ["tile: true,", "loop_seconds: 3,", "world: (10, 2),", "extent: (0, 0, 2, 2),", "seed: 7,"]
        {
            folder.write("main.ron", file(settings, r#""out": Import(path: "part.ron")"#, r#""out": "out""#));
            let both = if own == settings { own.to_owned() } else { format!("{own} {settings}") };
            let expected = samples(&file(&both, nodes, r#""out": "out""#).parse().unwrap(), "out");
            assert_close(&samples(&folder.load("main.ron"), "out"), &expected, 1e-4, 0.0, &both);
        }
    }
    let (seeded, area) =
        (folder.main(r#""out": Import(path: "part.ron", seed: 5)"#), patch([0.0; 3], 1.0, 12));
    let expected = on_gpu(folder.load("part.ron").set_seed(5), "out", &area);
    for is_live in [false, true] {
        let found = GPU.sample(&seeded, "out", is_live, std::slice::from_ref(&area)).unwrap();
        assert_close(&found[0], &expected, 1e-3, 0.0, &format!("the node's own seed, live: {is_live}"));
    }
}

#[test]
fn a_wire_into_an_import_keeps_the_importers_seed_time_and_want_of_a_tile() {
    let folder = Folder::new();
    let inner = r#""given": Param, "moved": Transform(source: "given", offset: (0.25, 0)), "out": Derivative(source: "moved")"#;
    folder.write("part.ron", file("seed: 3, tile: true, loop_seconds: 1,", inner, r#""out": "out""#));
    let own =
        r#""noise": Perlin(scale: 2.5), "clock": Time, "mine": Math(op: Multiply, a: "noise", b: "clock")"#;
    let importer = folder.main(&format!(r#"{own}, "part": Import(path: "part.ron", inputs: {{ "given": "mine" }}), "out": OctaveSum(source: "part", octaves: 2)"#));
    let in_place = graph(&format!(
        r#"{own}, "moved": Transform(source: "mine", offset: (0.25, 0)), "part": Derivative(source: "moved"), "out": OctaveSum(source: "part", octaves: 2)"#
    ));
    for engine in [on_cpu, on_gpu] {
        let area = patch([0.0; 3], 2.0, 16);
        assert_close(
            &engine(&importer, "out", &area),
            &engine(&in_place, "out", &area),
            1e-4,
            0.0,
            "the wire",
        );
    }
    for target in [Target::Glsl, Target::Hlsl, Target::Godot4] {
        assert!(importer.export(target, "a").unwrap().contains('^'));
    }
}

#[test]
fn an_import_that_is_used_twice_with_the_same_inputs_is_computed_once() {
    let folder = Folder::new();
    folder.put("part.ron", r#""size": Param(value: 4), "base": Perlin(scale: "size"), "sum": OctaveSum(source: "base"), "soft": Cache(source: "base", resolution: 16), "out": Math(a: "sum", b: "soft")"#);
    let twice = |second: &str| {
        let graph = folder.main(&format!(
            r#""a": Import(path: "part.ron"), "b": Import({second}), "out": Math(a: "a", b: "b")"#
        ));
        let rasters =
            graph.export_with(&noiseloom::ExportSettings::new(Target::Wgsl, "a")).unwrap().rasters.len();
        (graph.check().unwrap().outputs[0].cost.noise_evaluations, rasters)
    };
    let once = folder.load("part.ron").check().unwrap().outputs[0].cost.noise_evaluations;
    assert_eq!(twice(r#"path: "./part.ron", inputs: { "size": 4 }"#), (once, 1));
    assert_eq!(twice(r#"path: "part.ron", inputs: { "size": 5 }"#), (2 * once, 2));
}

#[test]
fn params_take_values_wires_and_stand_ins_whatever_they_are_called() {
    let folder = Folder::new();
    let part = r#""path": Param(value: 1), "seed": Param(value: 20), "usual": Param(value: 300), "picture": Param(value: "usual"),
        "out": Expression(code: "a + b + c", a: "path", b: "seed", c: "picture")"#;
    folder.put("part.ron", part);
    assert!(folder.load("part.ron").params().map(|(name, _)| name.to_owned()).eq(["path", "seed", "usual"]));
    for (inputs, expected) in [
        ("", 321.0),
        (r#""path": 2, "seed": "mine""#, 342.0),
        (r#""usual": 500"#, 521.0),
        (r#""picture": "mine""#, 61.0),
    ] {
        let graph = folder.main(&format!(
            r#""mine": Param(value: 40), "out": Import(path: "part.ron", inputs: {{ {inputs} }})"#
        ));
        assert_eq!(value(&graph), expected, "{inputs}");
        assert!(graph.to_ron().contains(inputs) && graph.params().count() == 1);
        let moved = graph.sampler("out").unwrap().with_param("mine", 50).unwrap().point([0.0; 3])[0];
        assert_eq!(moved, expected + if inputs.contains("mine") { 10.0 } else { 0.0 });
    }
}

#[test]
fn the_typed_builder_gives_the_graph_that_a_file_does() {
    let mut built = Graph::new();
    let wall = built.insert("wall", Import::new().path("std:bricks").set("ruined")).unwrap();
    let moss = built.insert("moss", Import::new().path("std:moss").input("growth", 0.6)).unwrap();
    let layer = built.insert("layer", Layer::new().bottom(&wall).top(moss.output("material"))).unwrap();
    built.set_output("out", &layer.height()).unwrap();
    let nodes = r#""wall": Import(path: "std:bricks", set: "ruined"), "moss": Import(path: "std:moss", inputs: { "growth": 0.6 }), "layer": Layer(bottom: "wall", top: "moss")"#;
    assert_eq!(
        built.to_ron(),
        file("", nodes, r#""out": "layer.height""#).parse::<Graph>().unwrap().to_ron()
    );
    assert!(
        built
            .insert("bad", Import::new().path("std:moss").input("grwoth", 1))
            .unwrap_err()
            .to_string()
            .contains("`growth`")
    );
}

#[test]
fn paths_start_from_each_graphs_own_folder_and_follow_a_save_and_a_change() {
    let folder = Folder::new();
    folder.grey("parts/maps/a.png", 51);
    folder.grey("maps/a.png", 255);
    folder.put(
        "parts/inner.ron",
        r#""image": Image(path: "maps/a.png"), "out": Reroute(value: "image.value")"#,
    );
    folder.put("parts/Outer.ron", r#""out": Import(path: "inner.ron")"#);
    let graph = folder.main(r#""part": Import(path: "PARTS\\outer.ron"), "own": Image(path: "maps/a.png"), "out": Math(a: "part", b: "own.value")"#);
    assert_eq!(value(&graph), 1.2);
    let shader = graph.export(Target::Wgsl, "a").unwrap();
    assert!(shader.contains("parts/maps/a.png"), "{shader}");
    folder.write("elsewhere/copy.ron", "");
    graph.save(folder.path("elsewhere/copy.ron")).unwrap();
    assert_eq!(value(&folder.load("elsewhere/copy.ron")), 1.2);
    folder.put("parts/inner.ron", r#""out": Param(value: 2)"#);
    assert_eq!(value(&graph), 3.0);
    let refusal =
        graph.export_to(folder.path("parts/inner.ron"), &noiseloom::ExportSettings::new(Target::Wgsl, "a"));
    assert!(refusal.unwrap_err().to_string().contains("a graph that the input imports"));
}

#[test]
fn a_bad_import_names_its_chain_and_the_graph_is_saved_whole() {
    let folder = Folder::new();
    let nodes = r#""noise": Perlin, "part": Import(path: "a.ron", set: "old", inputs: { "size": "noise", "tint": (1, 2, 3) }), "layer": Layer(bottom: "part"), "out": Math(a: "part.rough", b: "part")"#;
    folder.put("a.ron", r#""out": Import(path: "b.ron")"#);
    let deep = |count: usize| {
        (0..count).for_each(|at| {
            folder.put(&format!("{at}.ron"), &format!(r#""out": Import(path: "{}.ron")"#, at + 1))
        });
        folder.put(&format!("{count}.ron"), r#""out": Param(value: 5)"#);
        test_support::text(r#""out": Import(path: "0.ron")"#)
    };
    for (second, cause) in [
        (None, "(main.ron → a.ron → b.ron): there is no file"),
        (
            Some(test_support::text(r#""out": Perlni"#)),
            "(main.ron → a.ron → b.ron): line 4: node \"out\": there is no kind",
        ),
        (Some("Graph(version: 1, nodes: {})".to_owned()), "b.ron): it has no outputs"),
        (
            Some(test_support::text(r#""out": Import(path: "a.ron")"#)),
            "(main.ron → a.ron → b.ron → a.ron): the imports form a cycle",
        ),
        (
            Some(test_support::text(r#""out": Import(path: "main.ron")"#)),
            "b.ron → main.ron): the imports form a cycle",
        ),
        (
            Some(test_support::text(r#""out": Import(path: "std:mos")"#)),
            "std:mos): there is no standard graph",
        ),
        (Some(deep(14)), "→ 13.ron → 14.ron): imports are nested past the limit of 16"),
        (Some(test_support::text(r#""out": Perlin"#)), "a.ron has no set \"old\""),
    ] {
        second.inspect(|text| folder.write("b.ron", text));
        let graph = folder.main(nodes);
        assert!(error(&graph).contains(cause), "{}", error(&graph));
        graph.save(folder.path("main.ron")).unwrap();
        let saved = std::fs::read_to_string(folder.path("main.ron")).unwrap().replace(",\n        ", ", ");
        assert!(saved.contains(nodes), "{saved}");
    }
    folder.write("b.ron", deep(13));
    assert_eq!(value(&folder.main(r#""out": Import(path: "a.ron")"#)), 5.0);

    folder.put("b.ron", r#""out": Expression(code: "1 +")"#);
    let inside = error(&folder.main(r#""out": Import(path: "a.ron")"#));
    assert!(inside.contains("(in main.ron → a.ron → b.ron)") && inside.contains("b.ron:4:"), "{inside}");
    folder.put("a.ron", r#""size": Param, "out": Perlin"#);
    assert!(
        error(&folder.main(r#""out": Import(path: "a.ron", inputs: { "sise": 1 })"#))
            .contains("did you mean `size`?")
    );
    assert!(
        error(&folder.main(r#""a": Import(path: "a.ron"), "out": Math(a: "a.gone")"#))
            .contains("a.ron has no output \"gone\"")
    );
    assert!(
        warnings_of(&folder.main(r#""unused": Import(path: "c.ron"), "out": Perlin"#))
            .contains("cannot import c.ron")
    );
}

#[test]
fn imports_that_multiply_past_the_node_limit_are_refused() {
    let folder = Folder::new();
    folder.put("0.ron", r#""out": Perlin"#);
    for level in 1..=15 {
        let uses: String =
            (0..20).map(|at| format!(r#""{at}": Import(path: "{}.ron", seed: {at}),"#, level - 1)).collect();
        folder.put(&format!("{level}.ron"), &format!(r#"{uses} "out": Math(a: "0", b: "1")"#));
    }
    assert!(error(&folder.load("15.ron")).contains("→ 3.ron): the graph passes the limit of 10000 nodes"));
    assert!(Graph::load(folder.path("3.ron")).unwrap_err().to_string().contains("with its imports expanded"));
}

#[test]
fn a_miswired_import_is_blamed_where_it_can_be_mended() {
    let ground =
        r#""ground": Import(path: "std:cobbles"), "out": Layer(bottom: "ground", top: 0.1, mask: "dirt"),"#;
    let warnings = |inputs: &str| {
        let graph = graph(&format!(r#"{ground} "dirt": Import(path: "std:dirt", inputs: {{ {inputs} }})"#));
        Vec::from_iter(
            graph
                .check()
                .unwrap()
                .warnings
                .iter()
                .map(|it| it.to_string().lines().next().unwrap().to_owned()),
        )
    };
    assert_eq!(
        warnings(""),
        [r#"warning: node "dirt": its input `height` has no wire, so it works on a sample picture"#]
    );
    assert_eq!(
        warnings(r#""height": "ground""#),
        [r#"warning: node "dirt", field `height`: it is given a whole material, and takes only its colour"#]
    );
    assert!(warnings(r#""height": "ground.height""#).is_empty());
}
