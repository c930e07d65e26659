//! Variations, fitted numbers and the library.

use eframe::egui::pos2;
use noiseloom::Value;
use test_support::{on_cpu, patch};

use super::*;

#[test]
fn a_click_adopts_the_variation_that_it_shows() {
    let nodes = r#""level": Param(value: 0.5, min: 0.1, max: 0.9), "out": Mix(a: "level", amount: 0)"#;
    let (_home, mut window) = window_on(nodes, r#""out": "out""#);
    window.press(PLAIN, Key::V);
    let screen = window.screen();
    let greys: Vec<u8> =
        (1..=12).map(|index| screen(window.find(&format!("Variation {index}")).center())[0]).collect();
    assert!(greys.iter().any(|grey| *grey != greys[0]) && greys.iter().all(|grey| grey.abs_diff(128) <= 63));
    window.edit(|window| window.click("Variation 7"));
    let level = |window: &Window| window.editor().graph().params().next().unwrap().1;
    let (Value::Number(adopted), seed) = (level(&window), window.editor().graph().seed()) else { panic!() };
    assert!((adopted * 255.0 - f64::from(greys[6])).abs() <= 1.0 && seed != 0);
    window.click("Params");
    window.picture();
    window.click("Variation 2");
    assert!(level(&window) == Value::Number(adopted) && window.editor().graph().seed() != seed);
}

fn fitted(kind: &str, button: &str) -> Vec<f32> {
    let nodes = format!(r#""a": Perlin(scale: 9), "b": OctaveSum(source: "a"), "out": {kind}"#);
    let (_home, mut window) = window_on(&nodes, r#""out": "out""#);
    window.select("out");
    window.edit(|window| {
        window.click(button);
        window.picture();
    });
    assert_eq!(window.editor().graph().nodes().len(), 3);
    let mut values = on_cpu(window.editor().graph(), "out", &patch([0.0; 3], 1.0, 400));
    values.sort_by(f32::total_cmp);
    values
}

#[test]
fn a_remap_is_fitted_to_its_input_and_a_curve_makes_it_uniform() {
    let spread = fitted(r#"Remap(value: "b", clamp: false)"#, "Fit to the input");
    assert!(spread[0].abs() < 0.02 && (spread[spread.len() - 1] - 1.0).abs() < 0.02);
    let even = fitted(r#"Curve(value: "b", blend: Constant)"#, "Make it uniform");
    assert!(
        even.iter().enumerate().all(|(rank, value)| (value - rank as f32 / even.len() as f32).abs() < 0.01)
    );
}

#[test]
fn a_flat_or_unwired_input_is_not_fitted() {
    let (_home, mut window) = window_on(r#""a": Param, "flat": Remap(value: "a"), "bare": Curve"#, "");
    let text = window.text();
    for (node, button, cause) in
        [("flat", "Fit to the input", "the same all over"), ("bare", "Make it uniform", "no wired input")]
    {
        window.select(node);
        window.click(button);
        window.wait("it says why", |window| window.shows(cause));
    }
    assert_eq!(window.text(), text);
}

#[test]
fn a_group_goes_through_the_library_into_another_graph_and_a_broken_file_is_named() {
    let (home, mut window) = window_on_chain();
    window.select("sum");
    window.press(CTRL, Key::G);
    window.press(PLAIN, Key::F2);
    window.enter("two/layers");
    for _ in 0..2 {
        window.choose("Nodes", "Keep the group in my library");
        window.press(PLAIN, Key::Enter);
    }
    assert!(window.shows("two_layers.ron will be replaced"));
    std::fs::write(home.path().join("library/torn.ron"), "Graph(").unwrap();

    let mut other =
        Window::open(home.path(), Some(r#"Graph(version: 1, nodes: { "cells": Worley }, outputs: {})"#));
    other.edit(|other| {
        other.drag(other.port("cells", "gap", true), pos2(750.0, 300.0));
        assert!(other.shows("Skipped torn.ron"));
        other.enter("two_layers");
    });
    other.expect(r#""two layers": Import(path: "library/two_layers.ron", inputs: { "base": "cells.gap" })"#);
    let kept = std::fs::read_to_string(home.path().join("library/two_layers.ron")).unwrap();
    assert!(
        kept.contains(r#""sum": OctaveSum(source: "base", octaves: 2)"#) && kept.contains(r#""base": Param"#)
    );
}
