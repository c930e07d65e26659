//! Blur, Curvature, Occlusion, Normalize, SlopeBlur, MakeTile and Cache.

use noiseloom::{Graph, Grid};
use test_support::{assert_close, deviation, graph, mean, on_grid, warnings_of};

use super::{center, texels, with_resolution, worst};

/// The direct sum of a Gaussian with these σ in texels, at one texel.
fn gaussian(
    source: &[f32],
    side: i32,
    wraps: bool,
    [along, across, degrees]: [f64; 3],
    [x, y]: [i32; 2],
) -> f64 {
    let (reach, (sin, cos), mut sums) = ((5.0 * along) as i32 + 1, degrees.to_radians().sin_cos(), [0.0; 2]);
    let inside = |at: i32| if wraps { at.rem_euclid(side) } else { at.clamp(0, side - 1) };
    for (dx, dy) in (-reach..=reach).flat_map(|dy| (-reach..=reach).map(move |dx| (dx, dy))) {
        let [u, v] = [f64::from(dx) * cos + f64::from(dy) * sin, f64::from(dy) * cos - f64::from(dx) * sin];
        let weight = (-0.5 * ((u / along).powi(2) + (v / across).powi(2))).exp();
        sums = [
            sums[0] + weight * f64::from(source[(inside(y + dy) * side + inside(x + dx)) as usize]),
            sums[1] + weight,
        ];
    }
    sums[0] / sums[1]
}

#[test]
fn a_blur_of_any_width_and_direction_is_a_gaussian_and_so_are_its_normals() {
    let (side, mut checked) = (150, 0);
    let shapes = [
        (0.8, 0.0, 0.0),
        (4.0, 0.0, 0.0),
        (37.0, 0.0, 0.0),
        (12.0, 0.6, 90.0),
        (12.0, 0.6, 30.0),
        (15.0, 0.75, -65.0),
        (9.0, 0.5, 135.0),
    ];
    for ((sigma, anisotropy, degrees), wraps) in
        shapes.into_iter().flat_map(|shape| [(shape, false), (shape, true)])
    {
        let nodes = format!(
            r#""cells": Hash(scale: 6), "slope": Derivative(source: "out"),
            "out": Blur(source: "cells", method: Raster, radius: {}, anisotropy: {anisotropy}, rotation: {degrees})"#,
            2.0 * sigma / 150.0
        );
        let mut graph = with_resolution(&nodes, side);
        let [source, found, slopes] =
            ["cells", "out", "slope"].map(|wire| texels(graph.set_tile(wraps), wire, side));
        let expected = |x: i32, y: i32| {
            gaussian(&source, 150, wraps, [sigma, sigma * (1.0 - anisotropy), degrees], [x, y])
        };
        for at in
            (0..side * side).step_by(if sigma > 20.0 { 1499 } else { 307 }).chain([side - 1, side * side - 1])
        {
            let [x, y] = [at % side, at / side].map(|at| at as i32);
            let error = f64::from(found[at]) - expected(x, y);
            assert!(
                error.abs() < if degrees % 90.0 == 0.0 { 1e-4 } else { 2e-3 },
                "{nodes}, {wraps}: {error} at {x}, {y}"
            );
            if [x, y].iter().all(|at| (1..149).contains(at)) {
                let normal = |[dx, dy]: [f64; 2]| {
                    [0.1 * dx, 0.1 * dy, 1.0].map(|part| part / (0.1 * dx.hypot(dy)).hypot(1.0))
                };
                let wanted = normal(
                    [expected(x + 1, y) - expected(x - 1, y), expected(x, y + 1) - expected(x, y - 1)]
                        .map(|it| it * 75.0),
                );
                let own = normal([0, 1].map(|axis| slopes[3 * at + axis].into()));
                let angle =
                    (0..3).map(|axis| own[axis] * wanted[axis]).sum::<f64>().min(1.0).acos().to_degrees();
                assert!(angle < 0.5, "{nodes}, {wraps}: {angle}° at {x}, {y}");
                checked += 1;
            }
        }
    }
    assert!(checked > 700, "{checked}");
}

#[test]
fn a_blur_of_no_width_or_of_any_width_is_sensible_and_weighs_colours_by_alpha() {
    let blurred = |radius: f64, rest: &str| {
        let nodes = format!(
            r#""cells": Hash(scale: 4), "out": Blur(source: "cells", method: Raster, radius: {radius}{rest})"#
        );
        ["cells", "out"].map(|wire| texels(with_resolution(&nodes, 32).set_tile(true), wire, 32))
    };
    let [source, same] = blurred(0.0, "");
    assert_eq!(source, same);
    for radius in [3.0, 1e4, 1e30] {
        assert_close(&blurred(radius, "")[1], &[mean(&source); 1024], 1e-4, 0.0, "a wide blur");
        assert!(deviation(&blurred(radius, ", anisotropy: 0.5, rotation: 20")[1]) < 0.01);
    }
    let nodes = r##""half": Expression(code: "step(p.x, 0.5)"), "paint": Mix(a: "#00ff0000", b: "#ff0000ff", amount: "half"),
        "out": Blur(source: "paint", method: Raster, radius: 0.2)"##;
    let edge = with_resolution(nodes, 64).sampler("out").unwrap().point([0.5, 0.5, 0.0]);
    assert_close(&edge, &[1.0, 0.0, 0.0, 0.5], 1e-4, 0.0, "the middle of the edge");
}

#[test]
fn a_crease_shows_as_the_second_derivative_of_its_blur_at_any_resolution() {
    for side in [256, 2048] {
        let nodes = r#""roof": Expression(code: "0.7 - abs(p.x - 0.5)"), "out": Curvature(height: "roof", radius: 0.04, strength: 0.01)"#;
        let mut graph = with_resolution(nodes, side);
        assert_eq!(warnings_of(graph.set_extent([0.0, 0.0, 1.0, 0.0625]).unwrap()), "");
        let row =
            on_grid(&graph.sampler("out").unwrap(), Grid::plane(61, 1).origin([0.2, 0.03, 0.0]).step(0.01));
        let bell = |at: usize| {
            (-0.5 * ((at as f32 - 30.0) / 2.0).powi(2)).exp() / (0.02 * std::f32::consts::TAU.sqrt())
        };
        assert_close(
            &row,
            &Vec::from_iter((0..61).map(|at| 0.5 + 0.01 * 2.0 * bell(at))),
            4e-3,
            0.0,
            "the crease",
        );
    }
}

#[test]
fn raster_occlusion_agrees_with_taps_and_leaves_a_slope_open() {
    let nodes = r#""ground": Perlin(scale: 6), "taps": Occlusion(height: "ground", radius: 0.1, strength: 0.3, quality: 4),
        "out": Occlusion(height: "ground", radius: 0.1, strength: 0.3, method: Raster)"#;
    let mut graph = with_resolution(nodes, 256);
    let [taps, raster] = ["taps", "out"].map(|wire| texels(graph.set_tile(true), wire, 50));
    assert!(deviation(&taps) > 0.02);
    assert_close(&raster, &taps, 0.01, 0.0, "the two methods");
    let slope = with_resolution(
        r#""ramp": Expression(code: "p.x + 0.3 * p.y"), "out": Occlusion(height: "ramp", method: Raster)"#,
        64,
    );
    assert_eq!(slope.sampler("out").unwrap().point([0.4, 0.6, 0.0])[0], 1.0);
}

const HILLS: &str = r#""noise": Perlin, "hills": OctaveSum(source: "noise", octaves: 4)"#;

#[test]
fn normalize_spans_the_range_for_any_seed_and_keeps_all_detail() {
    for seed in 0..8 {
        let mut graph = with_resolution(&format!(r#"{HILLS}, "out": Normalize(source: "hills")"#), 64);
        let [source, found] = ["hills", "out"].map(|wire| texels(graph.set_seed(seed), wire, 64));
        let [low, high] = [f32::min, f32::max].map(|end| source.iter().copied().reduce(end).unwrap());
        assert_close(
            &[f32::min, f32::max].map(|end| found.iter().copied().reduce(end).unwrap()),
            &[0.0, 1.0],
            1e-6,
            0.0,
            "the ends",
        );
        let expected = Vec::from_iter(
            texels(&graph, "hills", 301).iter().map(|it| ((it - low) / (high - low)).clamp(0.0, 1.0)),
        );
        assert_close(&texels(&graph, "out", 301), &expected, 1e-5, 0.0, "between the texels");
    }
}

#[test]
fn equalize_and_clip_give_the_shares_that_they_promise() {
    let share_below = |fields: &str, level: f32| {
        let values = texels(
            &with_resolution(&format!(r#"{HILLS}, "out": Normalize(source: "hills", {fields})"#), 200),
            "out",
            200,
        );
        values.iter().filter(|value| **value <= level).count() as f64 / values.len() as f64
    };
    assert!(
        worst((1..40).map(|step| share_below("mode: Equalize", step as f32 / 40.0) - f64::from(step) / 40.0))
            < 0.003
    );
    assert!(worst([share_below("clip: 0.1", 0.0) - 0.1, share_below("clip: 0.1", 0.999_999) - 0.9]) < 1e-3);
}

#[test]
fn a_flat_or_stepped_source_normalizes_sensibly() {
    for mode in ["Stretch", "Equalize"] {
        let ends = |source: &str| {
            let values = texels(
                &with_resolution(
                    &format!(r#""a": {source}, "out": Normalize(source: "a", mode: {mode})"#),
                    32,
                ),
                "out",
                32,
            );
            [f32::min, f32::max].map(|end| values.iter().copied().reduce(end).unwrap())
        };
        assert_eq!([ends("Param(value: 0)"), ends("Param(value: 7e8)")], [[0.5; 2]; 2]);
        assert_eq!(
            [ends("Checker"), ends(r#"Expression(code: "max(p.x - 0.7, 0.0) * 64.0")"#)]
                .map(|it| it.map(|end| (end * 1e5).round())),
            [[0.0, 1e5]; 2]
        );
    }
}

#[test]
fn slope_blur_carries_the_source_downhill_by_its_amount() {
    // The slope falls toward +x, so an edge at 0.5 moves to between 0.5 and 0.7.
    for (mode, expected) in
        [("Blur", [1.0, 0.75, 0.25, 0.0]), ("Min", [1.0, 0.0, 0.0, 0.0]), ("Max", [1.0, 1.0, 1.0, 0.0])]
    {
        for side in [100, 400] {
            let nodes = format!(
                r#""left": Expression(code: "step(p.x, 0.5)"), "hill": Expression(code: "-3.0 * p.x"),
                "out": SlopeBlur(source: "left", slope: "hill", amount: 0.2, steps: 64, mode: {mode})"#
            );
            let sampler = with_resolution(&nodes, side).sampler("out").unwrap();
            assert_close(
                &[0.45, 0.55, 0.65, 0.75].map(|x| sampler.point([x, 0.5, 0.0])[0]),
                &expected,
                0.02,
                0.0,
                mode,
            );
        }
    }
}

/// The root mean square of the difference between two columns or two rows.
fn difference(values: &[f32], side: usize, [first, second]: [usize; 2], stride: usize) -> f32 {
    let across = side + 1 - stride;
    mean(&Vec::from_iter(
        (0..side)
            .map(|at| (values[first * stride + at * across] - values[second * stride + at * across]).powi(2)),
    ))
    .sqrt()
}

#[test]
fn make_tile_has_no_seam_keeps_its_contrast_and_leaves_the_middle() {
    for source in [r#"Image(path: "builtin:gravel", wrap: Clamp)"#, "Perlin(scale: 23.4)"] {
        let wire = if source.starts_with("Image") { "a.value" } else { "a" };
        let mut graph =
            with_resolution(&format!(r#""a": {source}, "out": MakeTile(source: "{wire}", width: 0.2)"#), 512);
        let (before, after) = (texels(&graph, wire, 512), texels(&graph, "out", 512));
        for stride in [1, 512] {
            let (seam, usual) =
                (difference(&after, 512, [511, 0], stride), difference(&before, 512, [255, 256], stride));
            assert!(
                seam < 1.2 * usual && difference(&before, 512, [511, 0], stride) > 2.0 * usual,
                "{source}: {seam}, {usual}"
            );
        }
        let columns = |values: &[f32], range: std::ops::Range<usize>| {
            Vec::from_iter(values.chunks(512).flat_map(|row| row[range.clone()].to_vec()))
        };
        let contrast = deviation(&columns(&after, 36..66)) / deviation(&before);
        assert!((0.9..1.1).contains(&contrast), "{source}: {contrast}");
        let middle = |values: &[f32]| columns(&values[110 * 512..400 * 512], 110..400);
        assert_close(&middle(&after), &middle(&before), 1e-6, 0.0, "the middle");
        let sampler = graph.sampler("out").unwrap();
        assert_eq!(sampler.point([0.25, 0.125, 0.0]), sampler.point([-2.75, 1.125, 0.0]));
        assert_eq!(warnings_of(graph.set_tile(true)), "");
    }
}

#[test]
fn a_cache_keeps_each_type_exactly_at_texels_and_costs_one_read() {
    for wire in ["hills", "noise.vector", "cells.color", "both.packed"] {
        let nodes = format!(
            r#"{HILLS}, "cells": Voronoi, "both": Combine(x: "hills", w: "noise"), "out": Cache(source: "{wire}")"#
        );
        let graph = with_resolution(&nodes, 64);
        assert_eq!(texels(&graph, "out", 64), texels(&graph, wire, 64), "{wire}");
        assert_eq!(graph.check().unwrap().outputs[0].cost.noise_evaluations, 1);
    }
    let graph: Graph = graph(
        r#""wave": Expression(code: "sin(5.0 * p.x + 3.0 * p.y)"), "kept": Cache(source: "wave", resolution: 64), "out": Derivative(source: "kept")"#,
    );
    let slopes = texels(&graph, "out", 90);
    let inner = (0..90 * 90).filter(|at| center(*at, 90).iter().all(|at| (0.03..0.97).contains(at)));
    assert!(
        worst(
            inner.map(|at| f64::from(slopes[3 * at])
                - 5.0 * (5.0 * center(at, 90)[0] + 3.0 * center(at, 90)[1]).cos())
        ) < 0.01
    );
}
