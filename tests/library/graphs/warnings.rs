//! What `check` says when a graph works, but not as it was meant to.

use noiseloom::Pixels;
use test_support::{assert_close, baked_samples, graph, warnings_of};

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

#[test]
fn a_bond_that_a_tile_changes_gets_advice_that_helps() {
    for (asked, advice, followed) in [
        ("Bricks(bond: Herringbone, scale: (3, 6))", "(4, 8)", "Bricks(bond: Herringbone, scale: (4, 8))"),
        ("Bricks(bond: Basket, scale: (3, 9))", "(2, 6)", "Bricks(bond: Basket, scale: (2, 6))"),
        ("Bricks(scale: (2, 3))", "even number of rows", "Bricks(scale: (2, 4))"),
        ("Checker(scale: 3)", "even", "Checker(scale: 4)"),
    ] {
        expect(&format!(r#""out": {asked}"#), true, None, Some(["out", "becomes", advice]));
        expect(&format!(r#""out": {followed}"#), true, None, None);
    }
}

#[test]
fn an_offset_from_a_cells_own_centre_is_known_to_tile_and_does() {
    let nodes = |last: &str| {
        format!(
            r#""cells": Voronoi(scale: 6), "wall": Bricks, "here": Position, "noise": Perlin, "out": {last}"#
        )
    };
    for last in [
        r#"Math(a: "here", b: "cells.center", op: Subtract)"#,
        r#"Math(a: "wall.center", b: "here", op: Subtract)"#,
        r#"Math(a: "wall.center", b: "cells.center", op: Subtract)"#,
        r#"Expression(code: "length((p - a).xy) * 6.0", a: "cells.center")"#,
        r#"Expression(code: "let d = a.xy * 4.0 - 4.0 * b.xy; atan2(d.y, d.x) * c.x + d.x", a: "here", b: "wall.center", c: "noise.vector")"#,
    ] {
        expect(&nodes(last), true, None, None);
        let mut graph = graph(&nodes(last));
        // A Transform hands the period on, and keeps the engine from taking the whole tiles off first.
        graph
            .set_tile(true)
            .add("next", "Transform")
            .unwrap()
            .connect("out", "next", "source")
            .unwrap()
            .set("next", "offset", [2, -1, 0])
            .unwrap();
        let [here, next] =
            ["out", "next"].map(|node| baked_samples(&graph, [41; 2], |it| it.node = Some(node.to_owned())));
        assert_close(&next, &here, 1e-4, 0.03, last);
    }
    for last in [
        r#"Math(a: "here", b: "cells.center")"#,
        r#"Expression(code: "p - 2.0 * a", a: "cells.center")"#,
        r#"Expression(code: "p.x - a.y", a: "cells.center")"#,
        r#"Expression(code: "p * b - a * b * b", a: "cells.center", b: "noise")"#,
    ] {
        assert!(warnings_of(graph(&nodes(last)).set_tile(true)).contains("breaks tiling"), "{last}");
    }
}

#[test]
fn creases_under_curvature_and_erosion_are_named() {
    let smooth = r#""noise": Perlin, "hills": OctaveSum(source: "noise", octaves: 9)"#;
    for (height, has_creases) in [
        ("Bricks(scale: (3, 5), mortar: 0.2, bevel: 0.1)", true),
        ("Worley", true),
        ("Wave(profile: Triangle)", true),
        (r#"Remap(value: "noise", from_min: 0.45, from_max: 0.55)"#, true),
        (r#"Expression(code: "abs(a - 0.5)", a: "noise")"#, true),
        (r#"Remap(value: "hills")"#, false),
        ("Shape(softness: 0.2)", false),
        ("Simplex(scale: 0.01)", false),
    ] {
        for (node, remedy) in [("Curvature", "Smoothstep"), ("Erosion", "smooth height")] {
            let nodes = format!(r#"{smooth}, "a": {height}, "out": {node}(height: "a")"#);
            expect(&nodes, false, None, has_creases.then_some(["out", "creases", remedy]));
        }
    }
}

#[test]
fn both_remedies_for_a_blank_curvature_make_a_bevels_edge_light() {
    for nodes in [
        r#""round": Easing(value: "a", curve: Smoothstep), "out": Curvature(height: "round")"#,
        r#""soft": Blur(source: "a", radius: 0.01), "out": Expression(code: "0.5 + a - b", a: "a", b: "soft")"#,
    ] {
        let graph = graph(&format!(
            r#""a": Bricks(scale: (3, 5), mortar: 0.2, bevel: 0.1, roundness: 0.5), {nodes}"#
        ));
        assert_eq!(warnings_of(&graph), "");
        // The first brick's bevel rises from x = 0.02 to 0.04.
        let [foot, edge, top] =
            [0.021, 0.039, 0.15].map(|x| graph.sampler("out").unwrap().point([x, 0.1, 0.0])[0]);
        assert!(foot < 0.47 && edge > 0.53 && (top - 0.5).abs() < 1e-3, "{foot}, {edge}, {top}: {nodes}");
    }
}

#[test]
fn erosion_of_an_image_names_the_filter_that_leaves_no_cliffs() {
    let angle = |at: u32| (at as f32 + 0.5) / 64.0 * std::f32::consts::TAU;
    let hills: Vec<u16> = (0..4096)
        .map(|at| ((0.5 + 0.15 * (angle(at % 64) + 1.0).sin() * angle(at / 64).cos()) * 65_535.0) as u16)
        .collect();
    for (filter, has_cliffs) in [("Linear", true), ("Cubic", false)] {
        let mut graph =
            graph(&format!(r#""a": Image(path: "a", filter: {filter}), "out": Erosion(height: "a.value")"#));
        graph.set_image("a", Pixels::from_u16([64; 2], 1, &hills).unwrap());
        let row =
            baked_samples(&graph, [32_768, 1], |it| it.region = Some([0.05, 0.45, 0.9, 0.9 / 32_768.0]));
        assert_eq!(row.windows(2).any(|pair| (pair[1] - pair[0]).abs() > 0.002), has_cliffs);
        assert_eq!(
            graph.check().unwrap().warnings.iter().filter(|it| it.help().unwrap().contains("Cubic")).count(),
            usize::from(has_cliffs)
        );
    }
}

#[test]
fn a_colour_that_an_expression_turns_into_data_is_named_at_a_colour_output() {
    let mut graph = graph(
        r##""ramp": ColorRamp, "a": Expression(code: "a", a: "ramp"), "out": Transform(source: "a"), "again": Blend(a: "#000000", b: "out")"##,
    );
    assert_eq!(warnings_of(&graph), "");
    assert!(
        warnings_of(graph.set_output("color", "out").unwrap()).starts_with("a: it makes data of a colour")
    );
    assert_eq!(warnings_of(graph.set_output("color", "again").unwrap()), "");
    assert_eq!(graph.sampler("color").unwrap().value_type(), noiseloom::Type::Color);
}

#[test]
fn erosion_that_is_lost_on_a_height_in_metres_says_so_and_its_remedy_carves_the_same_land() {
    let land = r#""noise": Perlin, "metres": Math(a: "noise", b: 2000, op: Multiply)"#;
    let eroded = |fields: &str| graph(&format!(r#"{land}, "out": Erosion({fields})"#));
    assert!(warnings_of(&eroded(r#"height: "metres", level: 1000, relief: 400"#)).contains("does not show"));
    let mended = eroded(r#"height: "metres", level: 1000, relief: 400, strength: 500, flat: 2000"#);
    assert_eq!(warnings_of(&mended), "");
    let samples = |graph| test_support::baked_samples(graph, [32; 2], |_| {});
    let shares: Vec<f32> = samples(&mended).iter().map(|metres| metres / 2000.0).collect();
    test_support::assert_close(&shares, &samples(&eroded(r#"height: "noise""#)), 1e-3, 0.01, "the land");
}
