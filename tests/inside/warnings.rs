//! What `check` says when a graph works, but not as it was meant to.

use crate::suite::support::graph;

/// The node, a part of the message and a part of the remedy; or nothing, if there must be no warning.
type Expected = Option<[&'static str; 3]>;

fn expect(nodes: &str, tile: bool, loop_seconds: Option<f64>, expected: Expected) {
    let warnings =
        graph(nodes).set_tile(tile).set_loop_seconds(loop_seconds).unwrap().check().unwrap().warnings;
    let holds = match (&warnings[..], expected) {
        ([found], Some([node, cause, remedy])) => {
            found.node() == Some(node)
                && found.message().contains(cause)
                && found.help().unwrap().contains(remedy)
        }
        (found, expected) => found.is_empty() && expected.is_none(),
    };
    assert!(holds, "{nodes}: {warnings:?}");
}

#[test]
fn tiling_that_flattens_a_noise_or_changes_its_scale_by_much_is_named() {
    let flat = |node| Some([node, "flattened", "scale of 2 or more"]);
    for (nodes, expected) in [
        (r#""out": Value(scale: 1.3)"#, flat("out")),
        (r#""out": Hash(scale: (8, 1))"#, flat("out")),
        (r#""p": Param(value: 1), "out": Voronoi(scale: "p")"#, flat("out")),
        (r#""n": Value, "out": Transform(source: "n", scale: 0.3)"#, flat("n")),
        (r#""out": Perlin(scale: 0.4)"#, Some(["out", "0.4 becomes 1", "whole scale"])),
        (r#""out": Wave(scale: 0.5)"#, Some(["out", "0.5 becomes 1", "whole scale"])),
        (r#""out": Checker(scale: 1)"#, Some(["out", "1 becomes 2", "whole scale"])),
        (r#""out": Shape(shape: Box, radius: (9, 0.01), rotation: 20)"#, Some(["out", "seam", "smaller"])),
        (r#""n": Perlin(scale: 1), "out": OctaveSum(source: "n")"#, None),
        (r#""n": Value(scale: 3.4, dims: 1), "out": OctaveSum(source: "n")"#, None),
        (r#""out": Value(scale: (8, 0))"#, None),
    ] {
        expect(nodes, true, None, expected);
        expect(nodes, false, None, None);
    }
}

#[test]
fn a_loop_that_spoils_a_noise_or_a_speed_is_named() {
    let scroll = |noise: &str, velocity: &str| {
        format!(r#""p": Param(value: 4), "n": {noise}, "out": TimeScroll(source: "n", velocity: {velocity})"#)
    };
    for (nodes, tile, expected) in [
        (scroll("Perlin(dims: 3)", "(0, 0, 0.05)"), false, Some(["n", "barely moves", "two cells"])),
        (scroll(r#"Perlin(scale: "p")"#, "(0.02, 0)"), false, Some(["n", "stripes", "two cells"])),
        (
            scroll(r#"Value(scale: "p")"#, "(0, 0.06)"),
            false,
            Some(["n", "flattened by the loop", "two cells"]),
        ),
        (scroll("Perlin", "(0.02, 0)"), true, Some(["out", "(0.02, 0, 0) becomes (0.25, 0, 0)", "longer"])),
        (
            r#""t": Time(period: 10), "out": Math(a: "t.wave")"#.to_owned(),
            false,
            Some(["t", "10 becomes 4", "longer"]),
        ),
        (scroll("Perlin(dims: 3)", "(0, 0, 0.13)"), false, None),
        (scroll("Simplex(dims: 3)", "(0, 0, 0.06)"), false, None),
        (scroll("Perlin", "(0.27, 0)"), true, None),
    ] {
        expect(&nodes, tile, Some(4.0), expected);
        expect(&nodes, tile, None, None);
    }
}

#[test]
fn normals_and_flows_that_are_turned_without_their_vectors_are_named() {
    let turned = Some(["out", "not the directions", "last"]);
    for (last, expected) in [
        (r#"Transform(source: "normals", rotation: 90)"#, turned),
        (r#"Transform(source: "normals", scale: (-1, 1))"#, turned),
        (r#"Transform(source: "flow.flow", rotation: "angle")"#, turned),
        (r#"Transform(source: "mixed", rotation: 10)"#, turned),
        (r#"OctaveSum(source: "flow")"#, turned),
        (r#"Transform(source: "normals", scale: 2, offset: 0.5, rotation: 360)"#, None),
        (r#"Transform(source: "bent", rotation: 90)"#, None),
        (r#"Transform(source: "lit", rotation: 90)"#, None),
    ] {
        let nodes = r#""angle": Param(value: 30), "n": Perlin, "normals": NormalMap(height: "n"), "flow": Curl(source: "n"),
            "mixed": Mix(a: "n", b: "normals"), "bent": Warp(source: "n.vector", by: "flow"), "lit": Math(op: Dot, a: "normals", b: 1)"#;
        expect(&format!(r#"{nodes}, "out": {last}"#), false, None, expected);
    }
}
