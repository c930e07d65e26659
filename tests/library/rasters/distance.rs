//! Distance and Bevel, against the formulas of shapes.

use test_support::{assert_close, on_grid};

use super::{center, texels, with_resolution, worst};

const SIDE: usize = 200;

fn to_box([x, y]: [f64; 2]) -> f64 {
    let (sin, cos) = 23_f64.to_radians().sin_cos();
    let [u, v] = [(x * cos + y * sin).abs() - 0.27, (y * cos - x * sin).abs() - 0.16];
    u.max(0.0).hypot(v.max(0.0)) + u.max(v).min(0.0)
}

type TrueDistance = fn([f64; 2]) -> f64;

/// Each node `shape` is centred on (0.46, 0.53), and comes with the distance from there.
const SHAPES: [(&str, TrueDistance); 3] = [
    ("Shape(center: (0.46, 0.53), radius: 0.3)", |[x, y]| x.hypot(y) - 0.3),
    ("Shape(center: (0.46, 0.53), shape: Box, radius: (0.27, 0.16), rotation: 23)", to_box),
    ("Shape(center: (0.46, 0.53), shape: Ring, radius: 0.3, thickness: 0.03)", |[x, y]| {
        (x.hypot(y) - 0.3).abs() - 0.015
    }),
];

#[test]
fn soft_and_hard_masks_give_the_true_distance_with_their_corners() {
    for (shape, formula) in SHAPES {
        for (mask, threshold) in
            [(r#""shape""#, 0.5), (r#""hard""#, 0.5), (r#""hard""#, 0.0), (r#""hard""#, 0.9)]
        {
            let nodes = format!(
                r#""shape": {shape}, "hard": Expression(a: "shape.distance", code: "step(a, 0.0)"),
                "out": Distance(mask: {mask}, threshold: {threshold})"#
            );
            let graph = with_resolution(&nodes, SIDE);
            let (distances, nearest) = (texels(&graph, "out", SIDE), texels(&graph, "out.nearest", SIDE));
            let from = |[x, y]: [f64; 2]| formula([x - 0.46, y - 0.53]);
            let errors = (0..SIDE * SIDE).flat_map(|at| {
                let (here, there) = (center(at, SIDE), [0, 1].map(|axis| f64::from(nearest[3 * at + axis])));
                let apart = (here[0] - there[0]).hypot(here[1] - there[1]);
                [f64::from(distances[at]) - from(here), from(there), apart - from(here).abs()]
            });
            let error = worst(errors) * SIDE as f64;
            assert!(error < 0.2, "{shape}, {mask}, {threshold}: off by {error} texels");
        }
    }
}

#[test]
fn the_slope_of_a_hard_circles_distance_shows_no_steps() {
    let nodes = r#""hard": Expression(code: "step(length(p.xy - 0.5), 0.3)"), "far": Distance(mask: "hard"), "out": Derivative(source: "far")"#;
    let slopes = texels(&with_resolution(nodes, SIDE), "out", 301);
    let angles = (0..301 * 301).filter_map(|at| {
        let ([x, y], [dx, dy]) =
            (center(at, 301).map(|at| at - 0.5), [0, 1].map(|axis| f64::from(slopes[3 * at + axis])));
        (0.15..0.45).contains(&x.hypot(y)).then(|| (x * dy - y * dx).atan2(x * dx + y * dy).to_degrees())
    });
    let error = worst(angles);
    assert!(error < 2.0, "{error}°");
}

#[test]
fn a_tile_of_any_shape_measures_across_its_borders() {
    for height in [1.0, 0.613] {
        let mut graph = with_resolution(
            r#""dot": Shape(center: (0.05, 0.1), radius: 0.12), "out": Distance(mask: "dot")"#,
            SIDE,
        );
        graph.set_tile(true).set_tile_height(height).unwrap();
        let (distances, nearest) = (texels(&graph, "out", 77), texels(&graph, "out.nearest", 77));
        let from = |[x, y]: [f64; 2]| {
            let [x, y] =
                [(x - 0.05, 1.0), (y - 0.1, height)].map(|(at, side)| at - side * (at / side).round());
            x.hypot(y) - 0.12
        };
        let errors = (0..77 * 77).map(|at| f64::from(distances[at]) - from(center(at, 77)));
        assert!(worst(errors) * (SIDE as f64) < 0.3);
        let on_outline = (0..77 * 77).map(|at| from([0, 1].map(|axis| nearest[3 * at + axis].into())));
        assert!(worst(on_outline) * (SIDE as f64) < 0.3);
    }
}

#[test]
fn a_busy_mask_gives_the_distance_to_its_nearest_crossing() {
    let (mut checked, side) = (0, 300);
    for seed in 0..4 {
        let mut graph =
            with_resolution(r#""a": Perlin(scale: 7), "out": Distance(mask: "a", threshold: 0.68)"#, side);
        let tiles = seed % 2 == 1;
        graph.set_seed(seed).set_tile(tiles);
        // The reference is every crossing on a grid that is four times as fine.
        let (found, fine) = (texels(&graph, "out", side), texels(&graph, "a", 4 * side));
        let crosses = |at: &usize| {
            [1, 4 * side].iter().any(|step| (fine[*at] > 0.68) != (fine[(at + step) % fine.len()] > 0.68))
        };
        let inner = |point: &[f64; 2]| tiles || point.iter().all(|at| (0.0015..0.998).contains(at));
        let crossings: Vec<[f64; 2]> =
            (0..fine.len()).filter(crosses).map(|at| center(at, 4 * side)).filter(inner).collect();
        for at in (0..side * side).step_by(97) {
            let here = center(at, side);
            let apart = |point: &[f64; 2]| {
                let [x, y] = [0, 1]
                    .map(|axis| point[axis] - here[axis])
                    .map(|gap| if tiles { gap - gap.round() } else { gap });
                x * x + y * y
            };
            let expected = crossings.iter().map(apart).fold(f64::MAX, f64::min).sqrt();
            assert!(
                (f64::from(found[at].abs()) - expected).abs() * (side as f64) < 0.6,
                "seed {seed}, at {here:?}"
            );
            checked += 1;
        }
    }
    assert!(checked > 3000);
}

#[test]
fn an_empty_or_full_mask_gives_the_diagonal_and_a_flat_bevel() {
    for (mask, distance, bevel) in [(0, 2_f32.sqrt(), 0.0), (1, -(2_f32.sqrt()), 1.0)] {
        let graph =
            with_resolution(&format!(r#""out": Distance(mask: {mask}), "edge": Bevel(mask: {mask})"#), 40);
        assert_close(&texels(&graph, "out", 9), &[distance; 81], 1e-6, 0.0, "the distance");
        assert_eq!(texels(&graph, "edge", 9), [bevel; 81]);
        let places: Vec<f32> =
            (0..1600).flat_map(|at| [center(at, 40)[0] as f32, center(at, 40)[1] as f32, 0.0]).collect();
        assert_close(&texels(&graph, "out.nearest", 40), &places, 1e-6, 0.0, "the nearest place");
    }
}

#[test]
fn an_extent_moves_the_grid_and_its_border_extends_outward() {
    let mut graph =
        with_resolution(r#""dot": Shape(center: (-20, 7), radius: 2), "out": Distance(mask: "dot")"#, SIDE);
    let sampler = graph.set_extent([-25.0, 4.0, 10.0, 6.5]).unwrap().sampler("out").unwrap();
    let row = on_grid(&sampler, noiseloom::Grid::plane(5, 1).origin([-24.0, 8.0, 0.0]).step(2.0));
    assert_close(&row, &[-4.0, -2.0, 0.0, 2.0, 4.0].map(|x: f32| x.hypot(1.0) - 2.0), 2e-3, 0.0, "inside");
    assert_close(&sampler.point([-90.0, 7.0, 5.0]), &[2.975], 2e-3, 0.0, "outside");
}
