//! The CPU engine's short cuts change no sample, and a tolerance is never passed.

use noiseloom::{Error, Graph, Grid, Sampler, Target, Value};
use test_support::random::{self, Style};
use test_support::{assert_close, baked_samples, graph, on_cpu, on_gpu, on_grid, patch};

/// A grid's samples are those of its points taken together, and of every seventh taken alone.
fn assert_calls_agree(sampler: &Sampler, size: [usize; 3], origin: [f64; 3], step: f64, what: &str) {
    let (sampler, channels) = (sampler.with_pixel(0.01), sampler.value_type().channels());
    let place = |at: usize| [at % size[0], at / size[0] % size[1], at / size[0] / size[1]];
    let positions: Vec<[f32; 3]> = (0..size.iter().product())
        .map(|at| [0, 1, 2].map(|axis| (origin[axis] + place(at)[axis] as f64 * step) as f32))
        .collect();
    let mut scattered = vec![0.0; positions.len() * channels];
    sampler.points(&positions, &mut scattered).unwrap();
    let found = on_grid(&sampler, Grid::volume(size[0], size[1], size[2]).origin(origin).step(step));
    assert_close(&found, &scattered, 0.0, 0.0, &format!("{size:?} at {origin:?} by {step}: {what}"));
    for (position, expected) in positions.iter().zip(scattered.chunks(channels)).step_by(7) {
        assert_eq!(*sampler.point(*position), *expected, "{position:?}: {what}");
    }
}

const SIZES: [[usize; 3]; 7] =
    [[37, 41, 1], [16, 16, 16], [19, 11, 21], [70, 3, 2], [1, 70, 3], [5, 1, 70], [150, 1, 1]];

#[test]
fn every_noise_is_the_same_in_any_brick_at_any_width_of_cell() {
    for (kind, dims) in
        ["Value", "Perlin", "Simplex", "Worley"].into_iter().flat_map(|kind| [(kind, 2), (kind, 3)])
    {
        for (index, wrapper) in
            ["rotation: 0", "rotation: 30", "rotation: 0, mode: Damped"].into_iter().enumerate()
        {
            for (ground, tile) in [(false, false), (true, false), (false, true)] {
                let mut graph = graph(&format!(
                    r#""a": {kind}(dims: {dims}, scale: 3), "sum": OctaveSum(source: "a", octaves: 3, lacunarity: 3.3, {wrapper}),
                    "out": Project(source: "sum", onto: Ground, bypass: {})"#,
                    !ground
                ));
                let sampler = graph.set_tile(tile).sampler("out").unwrap();
                let sampler =
                    if index == 1 { sampler.with_origin([7e8 + 0.3, -0.1, 5.0]).unwrap() } else { sampler };
                for (name, sampler) in test_support::on_each_instruction_set(&sampler).into_iter().step_by(2)
                {
                    for (size, step) in SIZES
                        .into_iter()
                        .zip([0.004, 0.001, 0.02, -0.01, 0.3].into_iter().cycle().skip(index))
                    {
                        assert_calls_agree(
                            &sampler,
                            size,
                            [-0.13, 0.21, -0.07],
                            step,
                            &format!("{name} {}", graph.to_ron()),
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn a_block_is_the_same_however_it_is_cut_into_parts() {
    let noises = [
        ("Value(", "a"),
        ("Perlin(", "a"),
        ("Simplex(", "a"),
        ("Hash(", "a"),
        ("Worley(", "a"),
        ("Worley(jitter: 0.4, ", "a.gap"),
        ("Worley(metric: Chebyshev, ", "a.second"),
        ("Voronoi(", "a"),
        ("Voronoi(metric: Manhattan, ", "a"),
        ("Voronoi(jitter: 0, ", "a"),
    ];
    let mut checked = 0;
    for (index, (noise, wire)) in noises.into_iter().enumerate() {
        for (dims, size) in [(2, [130, 40, 1]), (3, [70, 33, 1]), (3, [33, 17, 9])] {
            // The warp squeezes some parts of a block and stretches others, so they get different tables.
            let mut graph = graph(&format!(
                r#""a": {noise}dims: {dims}, scale: 64), "push": Value(scale: 9, dims: 3), "reach": Param(value: 0),
                "turned": Transform(source: "{wire}", rotation: 143), "out": Warp(source: "turned", by: "push.vector", amount: "reach")"#
            ));
            graph.set_tile(index % 3 == 1);
            for (sampler, reach) in [
                (graph.sampler("out"), 0.0),
                (graph.sampler("out"), 0.1),
                (graph.gradient_sampler("out"), 0.1),
            ] {
                let sampler = sampler.unwrap().with_param("reach", reach).unwrap();
                for (name, sampler) in test_support::on_each_instruction_set(&sampler).into_iter().take(3) {
                    for width in [90.0, 23.0, 9.0, 4.5, 2.0] {
                        assert_calls_agree(
                            &sampler,
                            size,
                            [-0.13, 0.21, -0.07],
                            1.0 / (64.0 * width),
                            &format!("{name} {}", graph.to_ron()),
                        );
                        checked += 1;
                    }
                }
            }
        }
    }
    assert!(checked >= 450, "{checked}");
}

#[test]
fn cells_are_the_same_in_any_call_where_floats_cannot_tell_them_apart() {
    for wire in ["w", "w.gap", "v"] {
        let graph = graph(&format!(
            r#""w": Worley(scale: 1), "v": Voronoi(scale: 1), "out": Reroute(value: "{wire}")"#
        ));
        for (name, sampler) in test_support::on_each_instruction_set(&graph.sampler("out").unwrap()) {
            for (corner, step) in [(16_777_000.0, 9.0), (4e7, 0.01), (-1e8, 16.0)] {
                assert_calls_agree(
                    &sampler,
                    [37, 41, 1],
                    [corner, 0.3, 0.0],
                    step,
                    &format!("{name} {wire}"),
                );
            }
        }
    }
}

#[test]
fn a_branch_that_few_samples_need_gives_them_the_same() {
    for share in [0.02, 0.2, 0.45, 0.9] {
        // The inner mask nests one branch in another, and `across` is read both inside them and after.
        let graph = graph(&format!(
            r#""dice": Hash(scale: 300), "coin": Hash(scale: 170, seed: 1), "across": Perlin(scale: 7), "cell": Worley(scale: 20),
            "cells": OctaveSum(source: "cell"), "bent": Warp(source: "cells", by: "across", amount: 0.1),
            "grain": Simplex, "grains": OctaveSum(source: "grain"), "rough": Warp(source: "grains", by: "bent", amount: 0.1),
            "some": Expression(code: "select(0.0, c + select(0.0, d, b < 0.3), a < {share})", a: "dice", b: "coin", c: "bent", d: "rough"),
            "out": Math(a: "some", b: "across")"#
        ));
        for (name, sampler) in test_support::on_each_instruction_set(&graph.sampler("out").unwrap()) {
            SIZES.into_iter().for_each(|size| {
                assert_calls_agree(&sampler, size, [0.1; 3], 0.004, &format!("{name} {share}"))
            });
        }
    }
}

#[test]
fn a_point_leaves_out_the_same_octaves_as_a_grid() {
    for name in ["mountains", "canyon", "dunes", "island"] {
        let graph = Graph::example(name).unwrap();
        for sampler in [graph.sampler("height"), graph.gradient_sampler("height")].map(Result::unwrap) {
            for size in [0.002, 1.0 / 30.0, 0.4] {
                let coarse = sampler.with_detail(size).unwrap();
                assert_calls_agree(&coarse, [19, 11, 1], [0.1; 3], 0.04, &format!("{name} at {size}"));
            }
        }
    }
}

#[test]
fn a_meshers_chunks_are_the_same_at_any_width_of_cell() {
    let mut checked = 0;
    for noise in ["Value(", "Value(fade: Steep, ", "Perlin(", "Perlin(fade: Linear, ", "Simplex("] {
        for (side, tile) in [(17, false), (33, true), (34, false)] {
            // The first noise is read along columns, and the second is warped out of them.
            let mut graph = graph(&format!(
                r#""a": {noise}dims: 3, scale: 16), "turned": Transform(source: "a", rotation: 20),
                "out": Warp(source: "a", by: "turned", amount: 0.02)"#
            ));
            let sampler = graph.set_tile(tile).sampler("out").unwrap();
            for (name, sampler) in test_support::on_each_instruction_set(&sampler).into_iter().take(2) {
                for width in [40.0, 11.0, -5.0, 2.5] {
                    let what = format!("{name} {}", graph.to_ron());
                    assert_calls_agree(
                        &sampler,
                        [side; 3],
                        [-0.13, 0.21, -0.07],
                        1.0 / (16.0 * width),
                        &what,
                    );
                    checked += 1;
                }
            }
        }
    }
    assert!(checked >= 60, "{checked}");
}

#[test]
fn a_volume_of_worley_noise_has_the_slopes_of_its_points_even_at_ties() {
    for (jitter, step) in [0.0, 1.0]
        .into_iter()
        .flat_map(|jitter| [1.0 / 256.0, 1.0 / 16.0, 0.25, 0.5, 4.0].map(|step| (jitter, step)))
    {
        let graph = graph(&format!(r#""out": Worley(dims: 3, scale: 1, jitter: {jitter})"#));
        for (name, sampler) in test_support::on_each_instruction_set(&graph.gradient_sampler("out").unwrap())
        {
            for (size, origin) in [([19, 11, 21], [-1.0, 0.0, -0.5]), ([16, 4, 3], [7e4, 1.0, 2.0])] {
                assert_calls_agree(&sampler, size, origin, step, &format!("{name}, jitter {jitter}"));
            }
        }
    }
}

#[test]
fn any_count_of_points_is_read_and_written_in_order() {
    let sampler = graph(r#""out": Expression(code: "p")"#).sampler("out").unwrap();
    for (name, sampler) in test_support::on_each_instruction_set(&sampler) {
        for count in (0..50).chain([1023, 1024, 1025, 9001]) {
            let numbers: Vec<f32> = (0..3 * count).map(|at| at as f32).collect();
            let mut found = vec![-1.0; numbers.len()];
            sampler.points(numbers.as_chunks().0, &mut found).unwrap();
            assert_eq!(found, numbers, "{name}");
        }
    }
}

#[test]
fn random_graphs_and_the_gallery_are_the_same_whichever_call_takes_them() {
    let examples = Graph::examples().map(|(name, _)| test_support::example(name));
    let randoms = (0..300).map(|seed| random::graph(seed, [Style::Any, Style::Wild][seed as usize % 2]));
    let mut checked = 0;
    for (index, graph) in examples.chain(randoms).enumerate() {
        let Ok(sampler) = graph.sampler(graph.outputs().next().unwrap()) else { continue };
        checked += 1;
        assert_calls_agree(
            &sampler.with_time(0.7),
            SIZES[index % 3],
            [0.3, 0.4, 0.0],
            [0.002, 0.02][index % 2],
            &graph.to_ron(),
        );
    }
    assert!(checked > 320, "only {checked} graphs were checked");
}

#[test]
fn large_volumes_are_the_same_on_any_threads_and_in_a_bake() {
    let world = Graph::example("voxel_world").unwrap();
    let (sampler, grid) =
        (world.sampler("density").unwrap(), Grid::volume(150, 270, 19).origin([0.5; 3]).step(1.0));
    let expected: Vec<f32> = (0..19)
        .flat_map(|z| {
            on_grid(&sampler, Grid::plane(150, 270).origin([0.5, 0.5, 0.5 + f64::from(z)]).step(1.0))
        })
        .collect();
    assert!(on_grid(&sampler, grid) == expected && on_grid(&sampler.single_threaded(), grid) == expected);
    let baked = baked_samples(&world, [150, 270], |it| {
        (it.output, it.slices, it.region, it.region_z) =
            (Some("density".to_owned()), Some(19), Some([0.0, 0.0, 150.0, 270.0]), Some([0.0, 19.0]))
    });
    assert!(baked == expected);
}

#[test]
fn a_hidden_branch_is_behind_an_if_and_changes_nothing() {
    let nodes = r#""a": Value, "b": Perlin, "sum": OctaveSum(source: "b"), "mask": Expression(code: "saturate(p.x)")"#;
    let patch = patch([-1.0, 0.0, 0.0], 3.0, 96);
    for (node, formula) in [
        (r#"Mix(a: "a", b: "sum", amount: "mask")"#, (|a, b, t| a + (b - a) * t) as fn(f32, f32, f32) -> f32),
        (r#"Blend(a: "a", b: "sum", mask: "mask", mode: Add)"#, |a, b, t| a + b * t),
        (r#"Select(value: "mask", stops: [(0, "a"), (1, "sum")])"#, |a, b, t| a + (b - a) * t),
        (r#"Math(a: "mask", b: "sum", op: Multiply)"#, |_, b, t| b * t),
    ] {
        let mut graph = graph(&format!(r#"{nodes}, "out": {node}"#));
        let code = graph.export(Target::Wgsl, "a").unwrap();
        assert!(code.contains(" != 0.0 {\n        var sum_p "), "{code}");
        let [a, b, t] =
            ["a", "sum", "mask"].map(|name| on_cpu(graph.set_output(name, name).unwrap(), name, &patch));
        let expected: Vec<f32> = (0..a.len()).map(|at| formula(a[at], b[at], t[at])).collect();
        [on_cpu, on_gpu]
            .iter()
            .for_each(|engine| assert_close(&engine(&graph, "out", &patch), &expected, 2e-5, 0.0, node));
    }
}

#[test]
fn with_param_gives_what_a_new_sampler_would() {
    for (name, _) in Graph::examples() {
        let mut graph = test_support::example(name);
        let output = graph.outputs().next().unwrap().to_owned();
        let mut sampler = graph.sampler(&output).unwrap();
        for (param, value) in graph.clone().params() {
            let value = if let Value::Number(number) = value { Value::Number(number * 0.875) } else { value };
            sampler = sampler.with_param(param, value.clone()).unwrap();
            graph.set_param(param, value).unwrap();
        }
        let grid = Grid::plane(24, 24).origin([0.011, 0.013, 0.0]);
        assert_close(
            &on_grid(&sampler, grid),
            &on_grid(&graph.sampler(&output).unwrap(), grid),
            1e-3,
            0.005,
            name,
        );
    }
    let mut graph = graph(
        r#""size": Param(value: (2, 2, 2)), "count": Param(value: 2), "a": Perlin(scale: "size"), "out": OctaveSum(source: "a", octaves: "count")"#,
    );
    let far = graph.gradient_sampler("out").unwrap().with_origin([1e9 + 0.3, 0.0, 0.0]).unwrap();
    let changed = far.with_param("size", 3.3).unwrap().with_param("count", 4.5).unwrap();
    let fresh = graph
        .set_param("size", 3.3)
        .unwrap()
        .set_param("count", 4.5)
        .unwrap()
        .gradient_sampler("out")
        .unwrap();
    let fresh = fresh.with_origin([1e9 + 0.3, 0.0, 0.0]).unwrap();
    assert_close(
        &on_grid(&changed, Grid::plane(20, 20)),
        &on_grid(&fresh, Grid::plane(20, 20)),
        1e-4,
        0.0,
        "far out",
    );
    let [lowest, highest] = changed.range([0.5; 3], [0.501; 3]).unwrap()[0];
    assert!((lowest..=highest).contains(&changed.point([0.5; 3])[0]) && highest - lowest < 0.02);

    assert!(matches!(far.with_param("sise", 1), Err(Error::UnknownParam { .. })));
    for wrong in [Value::from([1, 2, 3]), "#ff0000".into(), true.into(), f64::NAN.into(), 1e300.into()] {
        assert!(
            matches!(far.with_param("count", wrong), Err(Error::Argument(message)) if message.contains("count"))
        );
    }
}

/// The greatest error, as a share of the tolerance.
fn share_of_tolerance(sampler: &Sampler, tolerance: f64, grid: Grid) -> f64 {
    let (exact, rough) = (on_grid(sampler, grid), on_grid(&sampler.with_tolerance(tolerance).unwrap(), grid));
    exact.iter().zip(rough).map(|(a, b)| f64::from((a - b).abs()) / tolerance).max_by(f64::total_cmp).unwrap()
}

#[test]
fn no_error_passes_the_tolerance() {
    let (mut random, mut checked, mut used) = (fastrand::Rng::with_seed(8), 0, 0);
    let examples = Graph::examples().map(|(name, _)| test_support::example(name));
    // Few random graphs are smooth enough to save on, so fractals under smooth steps join them.
    let fractals = (0..240).map(|seed| {
        let noise = ["Value", "Perlin", "Simplex"][seed % 3];
        let code = ["a", "a * a * 3", "sin(a * 9)", "abs(a)", "a * p.x + p.y"][seed % 5];
        graph(&format!(
            r#""a": {noise}(dims: {}, scale: {}, seed: {seed}), "sum": OctaveSum(source: "a", octaves: {}),
            "out": Expression(a: "sum", code: "{code}")"#,
            2 + seed % 2,
            0.25 * (1 + seed % 11) as f64,
            2 + seed % 7
        ))
    });
    for graph in (0..500)
        .map(|seed| {
            random::graph(seed, [Style::Gentle, Style::Gentle, Style::Any, Style::Wild][seed as usize % 4])
        })
        .chain(examples)
        .chain(fractals)
    {
        let Ok(sampler) = graph.sampler(graph.outputs().next().unwrap()) else { continue };
        let (tolerance, [width, height, depth]) = (0.3_f64.powi(random.i32(2..9)), SIZES[random.usize(..5)]);
        let origin = [random.f64(), random.f64(), [0.0, 300.0][random.usize(..2)]];
        let grid = Grid::volume(width, height, depth).origin(origin).step(0.5_f64.powi(random.i32(6..13)));
        let share = share_of_tolerance(&sampler.with_time(1.0), tolerance, grid);
        assert!(share <= 1.0, "{share} of {tolerance} on {grid:?}: {}", graph.to_ron());
        (checked, used) = (checked + 1, used + u32::from(share > 0.0));
    }
    assert!(checked > 750 && used > 100, "of {checked} graphs, only {used} saved anything");
}

#[test]
fn a_tolerance_is_spent_on_slow_and_on_faint_octaves_and_must_be_a_size() {
    let fractal =
        |fields: &str| graph(&format!(r#""a": Perlin(scale: 2), "out": OctaveSum(source: "a", {fields})"#));
    let (slow, faint) = (fractal("").sampler("out").unwrap(), fractal("octaves: 16").sampler("out").unwrap());
    let close = Grid::plane(300, 300).step(1.0 / 2048.0);
    for (sampler, grid) in [
        (slow.clone(), close),
        (slow.with_origin([1e9; 3]).unwrap(), close),
        (faint, Grid::plane(50, 50).step(0.37)),
    ] {
        assert!((0.02..=1.0).contains(&share_of_tolerance(&sampler, 1.0 / 512.0, grid)));
    }
    let [exact, rough] =
        [0.0, 0.01].map(|tolerance| baked_samples(&fractal(""), [512; 2], |it| it.tolerance = tolerance));
    assert!(exact != rough && exact.iter().zip(&rough).all(|(a, b)| (a - b).abs() <= 0.01));
    for tolerance in [-1e-9, f64::NAN, f64::INFINITY] {
        assert!(
            matches!(slow.with_tolerance(tolerance), Err(Error::Argument(message)) if message.contains("tolerance"))
        );
    }
}
