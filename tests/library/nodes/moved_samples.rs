//! Scattering, blurring, and the maps that carry a pixel's size and a period through.

use std::f32::consts::TAU;

use test_support::{assert_close, baked_samples, error_of, graph, on_cpu, on_gpu, patch, text, warnings_of};

#[test]
fn copies_are_whole_at_every_size_and_rotation_and_lie_on_voronois_points() {
    let (patch, mut random) = (patch([-0.6, 0.2, 0.0], 1.0, 48), fastrand::Rng::with_seed(1));
    for index in 0..24 {
        let (size, degrees, jitter) = (
            [3.0, 0.3, 1.0, 2.13][index % 4],
            random.f32() * 360.0 * (index / 4).min(1) as f32,
            [1.0, 0.0, 0.5][index % 3],
        );
        let mut graph = graph(&format!(
            r#""ramp": Expression(code: "1.0 + p.x + 2.0 * p.y"), "sites": Voronoi(scale: 5, jitter: {jitter}, seed: 3),
            "out": Scatter(source: "ramp", scale: 5, jitter: {jitter}, size: {size}, rotation: {degrees}, seed: 3, blend: Add)"#
        ));
        graph.set_tile(index % 2 == 1).set_output("sites", "sites.center").unwrap();
        assert!(!warnings_of(graph.clone().keep_output("out").unwrap()).contains("breaks"));
        let mut sites: Vec<[f32; 2]> = Vec::new();
        for site in on_cpu(&graph, "sites", &test_support::patch([-1.4, -0.6, 0.0], 2.6, 260)).chunks(3) {
            sites.extend(
                sites
                    .iter()
                    .all(|known| (known[0] - site[0]).hypot(known[1] - site[1]) > 1e-4)
                    .then_some([site[0], site[1]]),
            );
        }
        let (sin, cos) = degrees.to_radians().sin_cos();
        let copy =
            |x: f32, y: f32| [x * cos + y * sin, y * cos - x * sin].map(|part| part * 5.0 / size + 0.5);
        let sum = |x: f32, y: f32| {
            let copies = sites.iter().map(|site| copy(x - site[0], y - site[1]));
            copies
                .filter(|at| at.iter().all(|part| (0.0..1.0).contains(part)))
                .map(|[u, v]| 1.0 + u + 2.0 * v)
                .sum()
        };
        let expected: Vec<f32> = patch.ys.iter().flat_map(|y| patch.xs.iter().map(|x| sum(*x, *y))).collect();
        assert_close(
            &[on_cpu, on_gpu][index / 2 % 2](&graph, "out", &patch),
            &expected,
            1e-4,
            0.001,
            &graph.to_ron(),
        );
    }
}

#[test]
fn each_copy_and_each_reseeded_cell_has_its_own_seed_on_both_engines() {
    for source in [
        "Hash(scale: 1)",
        "Value(scale: 0)",
        "Voronoi(scale: 0)",
        "Gabor(scale: 0)",
        "Worley(scale: 0, dims: 3)",
    ] {
        for user in [r#"Scatter(source: "a", jitter: 0)"#, r#"Reseed(source: "a", seed: "cells")"#] {
            let graph = graph(&format!(
                r#""a": {source}, "cells": Expression(code: "dot(floor(p.xy * 4.0), vec2f(0.001, -70.0))"), "out": {user}"#
            ));
            let samples = on_cpu(&graph, "out", &patch([0.0; 3], 1.0, 32));
            assert_close(&on_gpu(&graph, "out", &patch([0.0; 3], 1.0, 32)), &samples, 1e-4, 0.0, source);
            let distinct: std::collections::BTreeSet<u32> =
                samples.iter().map(|value| value.to_bits()).collect();
            assert_eq!(distinct.len(), 16, "{source} in {user}");
        }
    }
}

#[test]
fn density_is_read_at_the_point_so_that_no_copy_is_cut_by_it() {
    let graph = graph(
        r#""left": Expression(code: "step(p.x, 0.5)"), "out": Scatter(source: 1, density: "left", jitter: 0, size: 2)"#,
    );
    let sampler = graph.sampler("out").unwrap();
    assert_eq!([0.62, 0.63].map(|x| sampler.point([x, 0.4, 0.0])[0]), [1.0, 0.0]);
}

#[test]
fn a_blurred_step_is_a_gaussians_at_any_angle() {
    let gaussian = |z: f32| {
        (0..4000).map(|at| z - (at as f32 + 0.5) / 400.0).map(|z| (-z * z / 2.0).exp()).sum::<f32>()
            / 400.0
            / TAU.sqrt()
    };
    let places: Vec<f32> = (-300..=300).map(|at| at as f32 / 100.0).collect();
    let expected: Vec<f32> = places.iter().map(|z| gaussian(*z)).collect();
    for (quality, tolerance) in [("", 0.04), ("quality: 4", 0.015)] {
        for degrees in (0..180).step_by(7) {
            let (sin, cos) = (degrees as f32).to_radians().sin_cos();
            let graph = graph(&format!(
                r#""step": Expression(code: "step(0.0, p.x * {cos:?} + p.y * {sin:?})"), "out": Blur(source: "step", radius: 2, {quality})"#
            ));
            let mut found = vec![0.0; places.len()];
            graph
                .sampler("out")
                .unwrap()
                .points(&places.iter().map(|z| [z * cos, z * sin, 0.0]).collect::<Vec<_>>(), &mut found)
                .unwrap();
            assert_close(&found, &expected, tolerance, 0.0, &format!("{degrees}° {quality}"));
        }
    }
    let edge = graph(
        r##""left": Expression(code: "step(p.x, 0.0)"), "both": Mix(a: "#00ff0000", b: "#ff0000", amount: "left"), "out": Blur(source: "both")"##,
    );
    assert_close(
        &edge.sampler("out").unwrap().point([0.0; 3]),
        &[1.0, 0.0, 0.0, 0.5],
        0.02,
        0.0,
        "clear green adds no colour",
    );
}

#[test]
fn every_tap_and_copy_is_counted_and_adds_no_code() {
    for (node, cases) in [
        ("Blur", [("quality: 1", 32), ("quality: 4", 512)]),
        ("Scatter", [("size: 1, rotation: 45", 2 * 9), ("size: 3, rotation: 45", 2 * 36)]),
    ] {
        let [small, large] = cases.map(|(fields, evaluations)| {
            let mut graph = graph(&format!(r#""a": Perlin, "out": {node}(source: "a", {fields})"#));
            assert_eq!(graph.check().unwrap().outputs[0].cost.noise_evaluations, evaluations);
            graph.set_tile(true).export(noiseloom::Target::Wgsl, "a").unwrap().len()
        });
        assert!(large < small + 400, "{node}: {small} and {large}");
    }
    let nested = r#""a": Perlin, "b": Scatter(source: "a", size: 3), "c": Blur(source: "b"), "d": Blur(source: "c"), "out": Fract(value: "d")"#;
    assert!(error_of(&text(nested)).contains(r#"node "d": output "out" takes 294912 noise evaluations"#));
}

#[test]
fn occlusion_is_one_on_a_slope_and_a_peak_and_less_in_a_hollow() {
    let [slope, peak, hollow] = ["9.0 * p.x", "-9.0 * length(p)", "10.0 * length(p)"].map(|code| {
        graph(&format!(r#""a": Expression(code: "{code}"), "out": Occlusion(height: "a")"#))
            .sampler("out")
            .unwrap()
            .point([0.0; 3])[0]
    });
    assert_close(&[slope, peak, hollow], &[1.0, 1.0, 1.0 - 0.5_f32.sqrt()], 1e-5, 0.0, "a cone of 45°");
    let plane = graph(r#""a": Expression(code: "0.7 * p.x - 0.3 * p.y"), "out": Occlusion(height: "a")"#);
    assert_eq!(on_cpu(&plane, "out", &patch([0.0; 3], 1.0, 32)), [1.0; 32 * 32]);
}

#[test]
fn a_planet_of_four_nodes_has_no_seam_and_no_pinch() {
    let planet = graph(
        r#""a": Perlin(dims: 3), "b": OctaveSum(source: "a", octaves: 3), "c": Project(source: "b"), "out": ColorRamp(value: "c")"#,
    );
    assert_eq!(warnings_of(&planet), "");
    let map = baked_samples(&planet, [129, 65], |it| it.edges = true);
    let rows: Vec<&[f32]> = map.chunks(129 * 4).collect();
    rows.iter().for_each(|row| assert_close(&row[..4], &row[128 * 4..], 1e-5, 0.0, "the seam"));
    [rows[0], rows[64]]
        .iter()
        .for_each(|pole| assert_close(pole, &pole[..4].repeat(129), 1e-5, 0.0, "a pole"));
    assert!(warnings_of(&graph(r#""a": Perlin, "out": Project(source: "a")"#)).contains("along z"));
}

#[test]
fn lines_keep_their_width_in_pixels_through_every_map() {
    let maps = [
        r#"Project(source: "lines", radius: 0.3)"#,
        r#"Project(source: "lines", radius: 0.1, onto: Cylinder)"#,
        r#"Polar(source: "lines")"#,
        r#"Mirror(source: "lines", folds: 3)"#,
        r#"SampleAt(source: "lines", position: "bent")"#,
        r#"Transform(source: "lines", scale: 2, axis: (1, 0.2, 0), rotation: 70)"#,
        r#"Scatter(source: "lines", scale: 1, jitter: 0)"#,
    ];
    for map in maps {
        // Lines that are drawn after the map measure the image's own pixels.
        let shared = r#""a": Perlin(dims: 3, scale: 2), "bent": Expression(code: "vec3f(p.x * p.y * 2.0, p.x, p.y * 3.0)")"#;
        let [before, after] = [
            format!(r#"{shared}, "lines": Contour(value: "a", width: 3), "out": {map}"#),
            format!(
                r#"{shared}, "mapped": {}, "out": Contour(value: "mapped", width: 3)"#,
                map.replace("lines", "a")
            ),
        ]
        .map(|nodes| baked_samples(&graph(&nodes), [256; 2], |it| it.region = Some([0.05, 0.05, 0.9, 0.9])));
        assert!(before.iter().sum::<f32>() > 500.0);
        assert_close(&before, &after, 0.1, 0.01, map);
    }
}

#[test]
fn a_transform_turns_about_any_axis() {
    let turned = graph(r#""a": Position, "out": Transform(source: "a", rotation: 120, axis: (2, 2, 2))"#);
    assert_close(
        &turned.sampler("out").unwrap().point([1.0, 2.0, 3.0]),
        &[2.0, 3.0, 1.0],
        1e-5,
        0.0,
        "the long diagonal",
    );
}

#[test]
fn polar_has_no_seam_and_the_rest_tile_or_say_why_not() {
    let polar = graph(
        r#""a": Perlin(scale: 3.2), "b": OctaveSum(source: "a"), "fade": Gradient(rotation: 90), "c": Mix(a: "b", b: "fade"), "out": Polar(source: "c")"#,
    );
    let sampler = polar.sampler("out").unwrap();
    assert_close(
        &sampler.point([0.8, 0.499_999, 0.0]),
        &sampler.point([0.8, 0.500_001, 0.0]),
        1e-4,
        0.0,
        "Polar",
    );
    assert_eq!(warnings_of(&polar), "");
    assert!(warnings_of(&graph(r#""a": Gradient, "out": Polar(source: "a")"#)).contains("seam"));
    for (node, tiles) in [
        (r#"Mirror(source: "a")"#, true),
        (r#"Mirror(source: "ramp", folds: 4, center: (0.2, 0.7))"#, true),
        (r#"Mirror(source: "a", folds: 3)"#, false),
        (r#"Mirror(source: "a", rotation: 30)"#, false),
        (r#"Project(source: "a", onto: Cylinder)"#, true),
        (r#"Project(source: "a", onto: Ground)"#, true),
        (r#"Transform(source: "a", axis: (1, 0, 0), rotation: 90)"#, true),
        (r#"Transform(source: "a", axis: (1, 0, 0), rotation: 30)"#, false),
        (r#"SampleAt(source: "ramp", position: "a.vector")"#, true),
        (r#"Polar(source: "a")"#, false),
    ] {
        let mut graph =
            graph(&format!(r#""a": Perlin(dims: 3, scale: 3.3), "ramp": Gradient, "out": {node}"#));
        assert_eq!(!warnings_of(graph.set_tile(true)).contains("out: breaks tiling"), tiles, "{node}");
        let sampler = graph.sampler("out").unwrap();
        let jump = |[x, y, z]: [f32; 3]| {
            (sampler.point([x, y, z])[0] - sampler.point([x, y, z].map(|at| (at + 2e-5) % 1.0))[0]).abs()
        };
        let borders = [[0.99999, 0.3, 0.4], [0.3, 0.99999, 0.4], [0.3, 0.2, 0.99999], [0.69999, 0.4, 0.1]];
        assert_eq!(borders.into_iter().all(|at| jump(at) < 1e-3), tiles, "{node}");
        assert!(!tiles || warnings_of(&graph).is_empty(), "{node}");
    }
}
