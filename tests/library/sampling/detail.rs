//! Levels of detail.

use noiseloom::{Error, Graph, Grid, PerSample, Sampler};
use test_support::{assert_close, deviation, graph, mean, on_grid};

fn samples(sampler: &Sampler) -> Vec<f32> {
    on_grid(sampler, Grid::plane(24, 24).step(0.173))
}

fn at(nodes: &str, size: f64) -> Vec<f32> {
    samples(&graph(nodes).sampler("out").unwrap().with_detail(size).unwrap())
}

#[test]
fn a_sum_loses_just_the_octaves_that_are_too_small() {
    let sum = |octaves: usize| {
        format!(r#""a": Perlin(scale: 4), "out": OctaveSum(source: "a", octaves: {octaves})"#)
    };
    // The weights are 32, 16, 8, 4, 2 and 1 out of 63, and an octave that is left out counts as its mean.
    for (size, kept, weight) in [(1.0 / 16.0, 2, 48.0), (1.0 / 64.0, 4, 60.0)] {
        let expected = Vec::from_iter(
            at(&sum(kept), 0.0).iter().map(|value| (value * weight + 0.5 * (63.0 - weight)) / 63.0),
        );
        assert_close(&at(&sum(6), size), &expected, 2e-3, 0.0, "the sum");
    }
    assert_close(&at(&sum(6), 1.0 / 256.0), &at(&sum(6), 0.0), 1e-6, 0.0, "a size that leaves every octave");
    assert!(deviation(&at(&sum(6), 0.25)) < 1e-6);
}

#[test]
fn erosion_loses_just_the_octaves_that_are_too_small() {
    let eroded = |octaves: usize| {
        format!(r#""a": Perlin(scale: 1), "out": Erosion(height: "a", scale: 8, octaves: {octaves})"#)
    };
    for kept in 1..5 {
        assert_close(
            &at(&eroded(5), 1.0 / f64::from(8 << kept)),
            &at(&eroded(kept), 0.0),
            1e-6,
            0.0,
            "erosion",
        );
    }
    assert_eq!(at(&eroded(5), 0.125), at(r#""out": Perlin(scale: 1)"#, 0.0));
}

#[test]
fn a_size_is_measured_in_the_outputs_own_units() {
    let scaled =
        r#""a": Perlin(scale: 1), "sum": OctaveSum(source: "a"), "out": Transform(source: "sum", scale: 4)"#;
    assert_close(
        &at(scaled, 0.05),
        &at(r#""a": Perlin(scale: 4), "out": OctaveSum(source: "a")"#, 0.05),
        1e-5,
        0.0,
        "a Transform",
    );
}

#[test]
fn every_mode_keeps_its_mean() {
    for mode in "Plain Ridged Billow Multifractal RidgedMultifractal HybridMultifractal HeteroTerrain Damped Swiss Jordan".split(' ') {
        let nodes = format!(r#""a": Simplex(scale: 2), "out": OctaveSum(source: "a", mode: {mode})"#);
        let [full, coarse] = [0.0, 0.1].map(|size| at(&nodes, size));
        assert!(full != coarse && (mean(&full) - mean(&coarse)).abs() < 0.02, "{mode}: {} and {}", mean(&full), mean(&coarse));
    }
}

#[test]
fn the_gallerys_terrains_change_smoothly_with_the_size_and_keep_their_slopes_and_ranges() {
    for name in ["mountains", "canyon", "island", "mesas", "woodland"] {
        let graph = Graph::example(name).unwrap();
        let (sampler, sloped) = (graph.sampler("height").unwrap(), graph.gradient_sampler("height").unwrap());
        let (mut before, mut steps) = (samples(&sampler), Vec::new());
        for size in (0..500).map(|step| 1e-4 * 1.02_f64.powi(step)) {
            let now = samples(&sampler.with_detail(size).unwrap());
            steps.push(mean(&Vec::from_iter(now.iter().zip(&before).map(|(a, b)| (a - b).abs()))));
            before = now;
        }
        // One octave that vanished at once would be a large share of the whole change.
        assert!(steps.iter().all(|step| *step < 0.04 * steps.iter().sum::<f32>()), "{name}");
        let (coarse, sloped) = (sampler.with_detail(0.03).unwrap(), sloped.with_detail(0.03).unwrap());
        let [low, high] = coarse.range([0.0; 3], [4.0, 4.0, 0.0]).unwrap()[0];
        assert!(samples(&coarse).iter().all(|value| (low..=high).contains(value)), "{name}");
        let points = Vec::from_iter((0..200).map(|at| [at as f32 * 0.0047, 0.37, 0.0]));
        let difference = |[x, y, z]: &[f32; 3]| {
            (coarse.point([x + 1e-4, *y, *z])[0] - coarse.point([x - 1e-4, *y, *z])[0]) / 2e-4
        };
        assert_close(
            &Vec::from_iter(points.iter().map(|at| sloped.point(*at)[1])),
            &Vec::from_iter(points.iter().map(difference)),
            0.03,
            0.05,
            name,
        );
    }
}

#[test]
fn chunks_of_different_levels_meet_where_their_samples_have_one_size() {
    let sampler = Graph::example("mountains").unwrap().sampler("height").unwrap();
    let size_at = |x: f64| (x * 0.05) as f32;
    let chunk = |left: f64, side: usize| {
        let (step, mut heights) = (0.5 / (side - 1) as f64, vec![0.0; side * side]);
        let sizes = Vec::from_iter((0..side * side).map(|at| size_at(left + (at % side) as f64 * step)));
        sampler
            .grid_with(
                &Grid::plane(side, side).origin([left, 0.0, 0.0]).step(step),
                &PerSample::new().detail(&sizes),
                &mut heights,
            )
            .unwrap();
        heights
    };
    let (near, far, border) =
        (chunk(0.0, 33), chunk(0.5, 17), sampler.with_detail(size_at(0.5).into()).unwrap());
    for row in 0..17 {
        assert_eq!(
            [near[2 * row * 33 + 32], far[row * 17]],
            [border.point([0.5, row as f32 / 32.0, 0.0])[0]; 2]
        );
    }
    assert_eq!(near[0], sampler.point([0.0; 3])[0]);
    for size in [-1.0, f32::NAN] {
        assert!(matches!(sampler.with_detail(size.into()), Err(Error::Argument(_))));
        assert!(matches!(
            sampler.points_with(&[[0.0; 3]], &PerSample::new().detail(&[size]), &mut [0.0]),
            Err(Error::Argument(_))
        ));
    }
}
