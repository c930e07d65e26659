//! Imports, materials, sets and named inputs.

use eframe::egui::{Event, Key, pos2};
use noiseloom::Graph;
use test_support::{assert_close, baked_samples, text};

use crate::{CTRL, PLAIN, Window, window_on};

fn samples(window: &Window) -> Vec<f32> {
    baked_samples(window.editor().graph(), [8; 2], |_| {})
}

const PART: &str = r#""level": Param(value: 0.25), "out": Math(a: "level", b: 0.5)"#;

/// A window on a graph that imports `part.ron`, which does not exist yet.
fn importer() -> (tempfile::TempDir, Window) {
    window_on(
        r#""part": Import(path: "part.ron", inputs: { "level": 0.125 }), "half": Math(op: Multiply, a: "part.out", b: 0.5)"#,
        r#""out": "half""#,
    )
}

#[test]
fn moss_goes_over_a_wall_with_three_picks_from_the_menu() {
    let (_home, mut window) = window_on("", "");
    window.edit(|window| window.add("layer", pos2(700.0, 200.0)));
    for (input, name, place) in
        [("bottom", "std:bricks", pos2(300.0, 120.0)), ("top", "std:moss", pos2(300.0, 560.0))]
    {
        window.edit(|window| {
            window.drag(window.port("layer", input, false), place);
            window.enter(&name[4..]);
        });
        window.expect(&format!(r#"Import(path: "{name}")"#));
    }
    window.expect(r#"Layer(bottom: "bricks", top: "moss")"#);
    window.select("layer");
    window.press(PLAIN, Key::O);
    let maps: Vec<String> =
        window.editor().graph().check().unwrap().outputs.into_iter().map(|it| it.name).collect();
    assert_eq!(maps, ["color", "normal", "roughness", "height", "occlusion"]);
    window.press(CTRL, Key::B);
    window.click("glTF");
    assert!(window.shows("color, normal, roughness, height, occlusion"));
}

#[test]
fn an_import_follows_its_file_without_an_edit_and_keeps_its_wires_meanwhile() {
    let (home, mut window) = importer();
    let (file, before) = (home.path().join("part.ron"), window.text());
    window.wait("it says what is missing", |window| window.shows("there is no file"));
    window.edit(|window| window.add("perlin", pos2(500.0, 600.0)));
    for (nodes, expected) in [(PART, 0.3125), (&*PART.replace("0.5", "0.75"), 0.4375)] {
        std::fs::write(&file, text(nodes)).unwrap();
        window.select("half");
        let shade = (expected * 255.0_f32).round() as u8;
        window.wait("it reloads", |window| {
            window.editor().picture().is_some_and(|(image, ..)| image.pixels[0].r().abs_diff(shade) < 2)
        });
    }
    window.press(CTRL, Key::Z);
    assert_eq!(
        (window.text().replace("part.out", "part"), samples(&window)[0]),
        (before.replace("part.out", "part"), 0.4375)
    );
    std::fs::write(&file, text(r#""out": Perlin"#)).unwrap();
    window.select("part");
    window.wait("it misses the Param", |window| window.shows("has no Param"));
    window.expect(r#"inputs: { "level": 0.125 }"#);
}

#[test]
fn a_dropped_graph_replaces_the_missing_one_of_its_name() {
    let ((_home, mut window), elsewhere) = (importer(), tempfile::tempdir().unwrap());
    std::fs::write(elsewhere.path().join("Part.ron"), text(PART)).unwrap();
    window.drop_files(&[&elsewhere.path().join("Part.ron")]);
    assert_eq!(samples(&window)[0], 0.3125);
}

#[test]
fn an_import_is_opened_changed_and_left_again() {
    let (home, mut window) = importer();
    std::fs::write(home.path().join("part.ron"), text(PART)).unwrap();
    window.wait("it reloads", |window| window.shows("Reloaded an imported graph"));
    window.type_into("b of half", "0.25");
    window.press(CTRL, Key::S);
    window.select("part");
    window.double_click(window.title("part"));
    window.expect(r#""level": Param"#);
    window.type_into("b of out", "0.25");
    window.press(CTRL, Key::S);
    window.press(PLAIN, Key::U);
    window.expect(r#""part": Import"#);
    assert_eq!(samples(&window)[0], 0.09375);
    window.press(CTRL, Key::Z);
    assert_eq!(samples(&window)[0], 0.1875);
}

#[test]
fn an_import_turns_into_a_group_and_then_into_nodes_with_the_same_picture() {
    let wall = Graph::example("brick_wall").unwrap().to_ron();
    for (path, fields, output) in [
        ("std:puddles", r#"set: "flooded", inputs: { "murk": 0.9 }"#, "material"),
        ("wall.ron", "", "material"),
        ("std:levels", "", "value"),
    ] {
        let home = tempfile::tempdir().unwrap();
        std::fs::write(home.path().join("wall.ron"), &wall).unwrap();
        let graph = format!(
            r#"Graph(version: 1, tile: true, nodes: {{ "it": Import(path: "{path}", {fields}) }}, outputs: {{ "out": "it.{output}" }})"#
        );
        let mut window = Window::open(home.path(), Some(&graph));
        let expected = samples(&window);
        window.select("it");
        window.edit(|window| window.click("Turn into a group"));
        window.expect(r#""it": Group(group: "it""#);
        assert_close(&samples(&window), &expected, 1e-4, 0.0, path);
        window.edit(|window| window.press(CTRL.plus(eframe::egui::Modifiers::SHIFT), Key::G));
        assert_close(&samples(&window), &expected, 1e-4, 0.0, path);
    }
}

#[test]
fn a_pack_stays_a_pack_and_its_nodes_bring_their_files_when_pasted() {
    let (home, _) = importer();
    std::fs::write(home.path().join("part.ron"), text(PART)).unwrap();
    let pack = Graph::load(home.path().join("graph.ron")).unwrap().to_pack().unwrap();
    let elsewhere = tempfile::tempdir().unwrap();
    let mut window = Window::open(elsewhere.path(), Some(&pack));
    window.press(CTRL, Key::A);
    window.send([Event::Copy]);
    let mut other = Window::open(
        home.path(),
        Some(&pack.replace(
            "b: 0.5),\n    },\n    outputs: { \"out\": \"out\"",
            "b: 9),\n    },\n    outputs: { \"out\": \"out\"",
        )),
    );
    other.edit(|other| other.send([Event::Paste(window.clipboard.clone())]));
    other.expect(r#""part 2": Import(path: "part 2.ron""#);
    let mut pasted = other.editor().graph().clone();
    assert_eq!(samples(&other)[0], 4.5625);
    assert_eq!(
        pasted.set_output("out", "half 2").unwrap().sampler("out").unwrap().point([0.0; 3])[0],
        0.3125
    );
    other.select("part 2");
    other.edit(|other| other.press(PLAIN, Key::Delete));
    assert!(!other.text().contains("part 2.ron") && other.text().contains("pack: true"));
}

#[test]
fn a_group_that_an_earlier_release_kept_still_comes_with_its_inputs_and_outputs() {
    let (home, mut window) = window_on("", "");
    std::fs::create_dir(home.path().join("library")).unwrap();
    let kept = r#"Graph(version: 1, groups: { "pair": Group(nodes: { "size": Input(value: 3), "cells": Worley(scale: "size") }, outputs: { "near": "cells", "far": "cells.second" }) },
        nodes: { "pair": Group(group: "pair", inputs: { "size": 5 }) }, outputs: { "value": "pair" })"#;
    std::fs::write(home.path().join("library/pair.ron"), kept).unwrap();
    window.edit(|window| window.add("pair", pos2(400.0, 300.0)));
    window.expect(r#""pair": Group(group: "pair", inputs: { "size": 5 })"#);
    assert!(window.editor().graph().node("pair").unwrap().outputs().eq(["near", "far"]));
}

#[test]
fn sets_are_saved_renamed_picked_and_removed() {
    let (_home, mut window) = window_on(PART, r#""out": "out""#);
    window.click("Save as a set");
    window.enter("fresh");
    window.expect(r#""fresh": { "level": 0.25 }"#);
    window.edit(|window| window.type_into("Set name", "new"));
    window.edit(|window| window.click("Param level"));
    window.edit(|window| window.click("new"));
    assert_eq!(samples(&window)[0], 0.75);
    window.select("level");
    window.press(PLAIN, Key::F2);
    window.enter("depth");
    window.expect(r#""new": { "depth": 0.25 }"#);
    window.click("Graph");
    window.right_click(window.find("new").center());
    window.edit(|window| window.click("Remove the set"));
}

#[test]
fn an_expressions_input_is_added_renamed_in_its_code_and_removed() {
    let (_home, mut window) =
        window_on(r#""out": Expression(code: "min(min, 1.0)", inputs: { "min": 0.5 })"#, r#""out": "out""#);
    window.select("out");
    window.edit(|window| window.type_into("Input name", "wear"));
    window.expect(r#"Expression(code: "min(wear, 1.0)", inputs: { "wear": 0.5 })"#);
    window.type_into("Input name", "two words");
    assert!(window.shows("cannot refer"));
    window.edit(|window| window.click("Add an input"));
    window.expect(r#"inputs: { "wear": 0.5, "input1": 0 }"#);
    window.edit(|window| window.click("Remove the input input1"));
    assert_eq!(samples(&window)[0], 0.5);
}
