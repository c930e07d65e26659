//! No sample leaves a stated range, and ranges are tight enough to skip chunks by.

use noiseloom::{Error, Graph, Grid, Sampler};
use test_support::random::{self, Style};
use test_support::{graph, on_gpu, patch};

#[track_caller]
fn assert_within(samples: &[f32], range: &[[f32; 2]], what: impl Fn() -> String) {
    for (value, [low, high]) in samples.iter().zip(range.iter().cycle()) {
        assert!(low <= value && value <= high, "{value} leaves {low}..{high}: {}", what());
    }
}

fn check_boxes(graph: &Graph, sampler: &Sampler, random: &mut fastrand::Rng) {
    let everywhere = &graph.check().unwrap().outputs[0].range;
    for size in [0.0, 0.003, 0.02, 0.06, 0.2, 1.0, 30.0] {
        let distance = [1.0, 1.0, 100.0, 1e6][random.usize(..4)];
        let (low, sides) =
            ([(); 3].map(|()| (random.f64() * 2.0 - 1.0) * distance), [(); 3].map(|()| random.f64() * size));
        let (high, grid) = ([0, 1, 2].map(|axis| low[axis] + sides[axis]), Grid::volume(9, 9, 5).origin(low));
        let mut samples = vec![0.0; grid.samples() * sampler.value_type().channels()];
        sampler.grid(&grid.steps([sides[0] / 8.0, sides[1] / 8.0, sides[2] / 4.0]), &mut samples).unwrap();
        assert_within(&samples, &sampler.range(low, high).unwrap(), || {
            format!("{low:?} {high:?} {}", graph.to_ron())
        });
        assert_within(&samples, everywhere, || graph.to_ron());
    }
}

#[test]
fn no_sample_of_a_random_graph_leaves_its_range() {
    let (mut random, mut checked) = (fastrand::Rng::with_seed(3), 0);
    for seed in 0..900 {
        let mut graph = random::graph(seed, [Style::Gentle, Style::Any, Style::Wild][seed as usize % 3]);
        graph.set_tile(seed % 4 == 0);
        let Ok(mut sampler) = graph.sampler("out") else { continue };
        if seed % 5 == 0 {
            sampler = sampler.with_origin([3.3e8, -0.7, 41.2]).unwrap();
        }
        if seed % 2 == 0 {
            sampler = sampler.with_pixel(0.01);
        }
        check_boxes(&graph, &sampler.with_time(random.f64() * 9.0), &mut random);
        checked += 1;
    }
    assert!(checked > 850, "only {checked} graphs were checked");
}

/// Where a box is small, its range is tight enough for rounding to matter.
#[test]
fn a_turned_fractal_keeps_to_its_range_in_small_boxes_near_and_far() {
    let mut random = fastrand::Rng::with_seed(5);
    for round in 0..360 {
        let kind = ["Value", "Perlin", "Simplex"][round % 3];
        let graph = graph(&format!(
            r#""a": {kind}(dims: {}, scale: {}), "out": OctaveSum(source: "a", octaves: {}, rotation: {}, stagger: {})"#,
            random.u8(2..=4),
            2_f32.powf(random.f32() * 12.0 - 10.0),
            random.u8(1..=8),
            random.i32(-180..180),
            random.bool(),
        ));
        check_boxes(&graph, &graph.sampler("out").unwrap(), &mut random);
    }
}

#[test]
fn every_node_and_example_keeps_to_its_range() {
    let mut random = fastrand::Rng::with_seed(4);
    for graph in crate::conformance::graphs() {
        (0..4).for_each(|_| check_boxes(&graph, &graph.sampler("out").unwrap(), &mut random));
    }
    for (name, _) in Graph::examples() {
        let graph = test_support::example(name);
        let output = &graph.check().unwrap().outputs[0];
        check_boxes(&graph, &graph.sampler(&output.name).unwrap(), &mut random);
        assert_within(&on_gpu(&graph, &output.name, &patch([0.0; 3], 1.0, 32)), &output.range, || {
            name.to_owned()
        });
    }
}

#[test]
fn common_graphs_have_the_ranges_that_their_formulas_give() {
    for (node, expected) in [
        (r#"OctaveSum(source: "a", mode: Ridged)"#, [0.0, 1.0]),
        (r#"OctaveSum(source: "a", mode: Damped)"#, [0.0, 1.0]),
        (r#"Remap(value: "a", to_min: 3, to_max: -1)"#, [-1.0, 3.0]),
        (r#"Easing(value: "a", curve: Smoothstep)"#, [0.0, 1.0]),
        (r#"Fract(value: "a", times: 9)"#, [0.0, 1.0]),
        (r#"Curve(value: "a", points: [(0, 2), (0.5, 5), (1, 3)])"#, [2.0, 5.0]),
        (r##"ColorRamp(value: "a", stops: [(0, "#000000"), (0.5, "#ffffff"), (1, "#000000")])"##, [0.0, 1.0]),
        (r#"Mix(a: "a", b: "a.vector", amount: "a")"#, [0.0, 1.0]),
        (r#"NormalMap(height: "a")"#, [0.0, 1.0]),
        ("Worley", [0.0, std::f32::consts::SQRT_2]),
    ] {
        let found = graph(&format!(r#""a": Perlin, "out": {node}"#)).check().unwrap().outputs[0].range[0];
        assert!((0..2).all(|end| (found[end] - expected[end]).abs() < 2e-3), "{found:?}: {node}");
    }
}

#[test]
fn ranges_prove_most_chunks_that_are_all_air_or_all_rock() {
    let graph = graph(
        r#""a": Perlin(dims: 3, scale: 0.00390625), "sum": OctaveSum(source: "a"), "out": Expression(code: "256.0 * a - p.y", a: "sum")"#,
    );
    let (sampler, mut blocks, mut plain, mut proven) = (graph.sampler("out").unwrap(), vec![0.0; 4096], 0, 0);
    for chunk in 0..16 * 36 {
        let low = [chunk / 16 % 6 * 112, chunk % 16 * 16, chunk / 96 * 112].map(f64::from);
        sampler.grid(&Grid::volume(16, 16, 16).origin(low).step(1.0), &mut blocks).unwrap();
        let range = sampler.range(low, low.map(|axis| axis + 15.0)).unwrap();
        assert_within(&blocks, &range, || format!("{low:?}"));
        plain +=
            u32::from(blocks.iter().all(|value| *value > 0.0) || blocks.iter().all(|value| *value < 0.0));
        proven += u32::from(range[0][0] > 0.0 || range[0][1] < 0.0);
    }
    assert!(proven * 100 >= plain * 80, "{proven} of {plain}");
}

#[test]
fn an_inverted_box_is_refused_and_an_endless_one_is_not() {
    let graph = graph(r#""out": Perlin"#);
    let sampler = graph.sampler("out").unwrap();
    for high in [[1.0, -1.0, 1.0], [1.0, f64::NAN, 1.0]] {
        assert!(
            matches!(sampler.range([0.0; 3], high), Err(Error::Argument(message)) if message.contains("along y"))
        );
        assert!(matches!(graph.check_within([0.0; 3], high), Err(Error::Argument(_))));
    }
    assert_eq!(
        sampler.range([f64::NEG_INFINITY; 3], [f64::INFINITY; 3]).unwrap(),
        graph.check().unwrap().outputs[0].range
    );
}

/// No point is farther from the second nearest feature point than from the far corner of the next cell.
#[test]
fn cell_searches_stay_near_their_sample_where_floats_cannot_count_cells() {
    let graph = graph(
        r#""cells": Worley(scale: 1), "out": Reroute(value: "cells.second"), "regions": Voronoi(scale: 1)"#,
    );
    let mut local = graph.clone();
    let samplers =
        [graph.gradient_sampler("out"), local.set_output("out", "regions.local").unwrap().sampler("out")];
    for (sampler, far) in samplers.iter().flat_map(|sampler| [1e8, 3e8, 1e11].map(|far| (sampler, far))) {
        let value = sampler.as_ref().unwrap().point([-far, 0.6 * far, 0.0])[0];
        assert!(value.abs() <= 5.0_f32.sqrt(), "{value} at {far}");
    }
}

#[test]
fn ranges_prove_seven_in_ten_plain_chunks_of_the_voxel_world() {
    let density = Graph::example("voxel_world").unwrap().sampler("density").unwrap();
    let (mut blocks, mut plain, mut proven) = (vec![0.0; 4096], 0, 0);
    for low in (0..4096).map(|at| [at / 16 % 16 * 80, at % 16 * 16, at / 256 * 80].map(f64::from)) {
        density.grid(&Grid::volume(16, 16, 16).origin(low).step(1.0), &mut blocks).unwrap();
        let [lowest, highest] = density.range(low, low.map(|axis| axis + 15.0)).unwrap()[0];
        assert!(blocks.iter().all(|block| (lowest..=highest).contains(block)), "{low:?}");
        plain += u32::from(blocks.iter().all(|block| (*block > 0.0) == (blocks[0] > 0.0)));
        proven += u32::from(lowest > 0.0 || highest <= 0.0);
    }
    assert!(plain > 1000 && proven * 100 >= plain * 70, "{proven} of {plain}");
}
