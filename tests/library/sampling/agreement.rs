//! One graph, one picture: across engines, blocks, threads and rewrites of the graph.

use noiseloom::{Graph, Grid};
use test_support::random::{self, Style};
use test_support::{GPU, assert_close, graph, on_cpu, on_gpu, patch};

#[test]
fn hashes_are_bit_identical_near_and_far() {
    for (dims, corner) in (1..=4).flat_map(|dims| [(dims, -3.0), (dims, 4e6), (dims, -1e10)]) {
        let (mut graph, patch) = (
            graph(&format!(r#""h": Hash(dims: {dims}), "out": Mix(a: "h.vector", amount: 0)"#)),
            patch([corner; 3], 8.0, 24),
        );
        assert_eq!(on_cpu(&graph, "out", &patch), on_gpu(&graph, "out", &patch), "{dims}D at {corner}");
        graph.set_tile(corner.abs() < 1e9);
        assert_eq!(
            on_cpu(&graph, "out", &patch),
            on_gpu(&graph, "out", &patch),
            "tiling, {dims}D at {corner}"
        );
    }
}

#[test]
fn random_graphs_agree_on_both_engines() {
    for seed in 0..90 {
        let mut graph = random::graph(seed, Style::Gentle);
        graph.set_tile(seed % 3 == 1).set_loop_seconds((seed % 4 == 1).then_some(6.0)).unwrap();
        let patch = patch([-0.6, -0.4, 0.2], 1.2, 24);
        let gpu = GPU.sample(&graph, "out", seed % 2 == 0, std::slice::from_ref(&patch)).unwrap();
        assert_close(&gpu[0], &on_cpu(&graph, "out", &patch), 1e-4, 0.005, &graph.to_ron());
    }
}

#[test]
fn blocks_and_threads_never_change_a_cpu_result() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let cellular = (1..=4).flat_map(|dims| ["w", "w.gap", "v", "v.edge"].map(|wire| graph(&format!(r#""w": Worley(dims: {dims}, smoothness: 0.4), "v": Voronoi(dims: {dims}), "out": OctaveSum(source: "{wire}")"#))));
    for (index, mut graph) in
        (100..160).map(|seed| random::graph(seed, Style::Gentle)).chain(cellular).enumerate()
    {
        let sampler = graph.set_tile(index % 3 == 0).sampler("out").unwrap().with_pixel(0.01).with_time(0.7);
        let (channels, step) = (sampler.value_type().channels(), 1.0 / 512.0);
        let mut whole = vec![0.0; 100 * 90 * channels];
        pool.install(|| {
            sampler.grid(&Grid::plane(100, 90).step(step).origin([-0.125, 0.25, 0.5]), &mut whole)
        })
        .unwrap();
        let mut part = vec![0.0; 37 * 21 * channels];
        sampler
            .single_threaded()
            .grid(
                &Grid::plane(37, 21).step(step).origin([-0.125 + 5.0 * step, 0.25 + 9.0 * step, 0.5]),
                &mut part,
            )
            .unwrap();
        for (at, sample) in part.chunks(channels).enumerate() {
            let (x, y) = (5 + at % 37, 9 + at / 37);
            assert_eq!(sample, &whole[(y * 100 + x) * channels..][..channels], "{}", graph.to_ron());
            if at % 16 == 0 {
                assert_eq!(
                    sample,
                    &*sampler.point([-0.125 + x as f32 / 512.0, 0.25 + y as f32 / 512.0, 0.5]),
                    "{}",
                    graph.to_ron()
                );
            }
        }
    }
}

#[test]
fn names_order_groups_and_bypassed_nodes_leave_the_picture_alone() {
    let plain = graph(
        r#""a": Perlin, "b": OctaveSum(source: "a", octaves: 3), "out": Warp(source: "b", by: "a.vector")"#,
    );
    let grouped: Graph = r#"Graph(version: 1,
        groups: {
            "outer": Group(nodes: { "in": Input, "use": Group(group: "inner", inputs: { "s": "in", "n": 3 }) }, outputs: { "v": "use" }),
            "inner": Group(nodes: { "s": Input, "n": Input(value: 9), "sum": OctaveSum(source: "s", octaves: "n") }, outputs: { "v": "sum" }),
        },
        nodes: { "z": Warp(source: "skip", by: "x.vector"), "skip": Fract(value: "y", times: 9, bypass: true), "y": Group(group: "outer", inputs: { "in": "x" }), "x": Perlin },
        outputs: { "out": "z" })"#.parse().unwrap();
    let patch = patch([0.0; 3], 1.0, 16);
    assert_eq!(on_cpu(&plain, "out", &patch), on_cpu(&grouped, "out", &patch));
}

#[test]
fn a_node_read_twice_at_one_sample_is_computed_once() {
    let mut graph = graph(
        r#""a": Perlin, "b": Fract(value: "a"), "c": Mix(a: "a", b: "b"), "d": Mix(a: "b", b: "c"), "out": Mix(a: "d", b: "a")"#,
    );
    for node in ["a", "b", "c"] {
        graph.set_output(node, node).unwrap();
    }
    assert!(graph.check().unwrap().outputs.iter().all(|output| output.cost.noise_evaluations == 1));
}

#[test]
fn value_noise_from_scratch_equals_the_built_in_one() {
    let (graph, patch) = (Graph::example("value_from_scratch").unwrap(), patch([-1.0; 3], 2.0, 50));
    for engine in [on_cpu, on_gpu] {
        assert_close(
            &engine(&graph, "scratch", &patch),
            &engine(&graph, "built_in", &patch),
            1e-5,
            0.0,
            "the two outputs",
        );
    }
}

/// A block finds its lattice points from its corners, which rounding and sharp turns must not fool.
#[test]
fn a_grid_equals_its_points_one_by_one_at_any_scale_turn_and_shape() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..240 {
        let kind = ["Hash", "Value", "Perlin", "Simplex", "Worley", "Voronoi"][round % 6];
        let (dims, scale, turn) = (random.u8(2..=3), 2_f32.powi(random.i32(0..8)), random.i32(-180..180));
        // Going far out and back leaves steps of rounding that are many samples wide.
        let far = [0.0, 30.0, 3e3, 3e5][random.usize(..4)];
        let mut graph = graph(&format!(
            r#""n": {kind}(dims: {dims}, scale: ({scale}, {}, 3)), "turned": Transform(source: "n", rotation: {turn}),
               "back": Transform(source: "turned", offset: (-{far}, -{far})), "far": Transform(source: "back", rotation: {}, offset: ({far}, {far})),
               "out": OctaveSum(source: "far", octaves: 3)"#,
            if random.bool() { scale } else { -scale },
            random.i32(-90..90),
        ));
        let (width, height) = [(96, 64), (49, 33), (17, 70), (1100, 3), (1, 40)][round % 5];
        let step = [1.0 / 512.0, 1.0 / 4096.0, -1.0 / 512.0][random.usize(..3)];
        let positions: Vec<[f32; 3]> = (0..width * height)
            .map(|at| [(at % width) as f32 * step, (at / width) as f32 * step, 0.0])
            .collect();
        let sampler = graph.set_tile(round % 7 == 0).sampler("out").unwrap();
        for (name, sampler) in test_support::on_each_instruction_set(&sampler).into_iter().take(2) {
            let [mut from_grid, mut from_points] = [(); 2].map(|()| vec![0.0; positions.len()]);
            sampler.grid(&Grid::plane(width, height).step(step.into()), &mut from_grid).unwrap();
            sampler.points(&positions, &mut from_points).unwrap();
            let alone: Vec<f32> = positions.iter().map(|position| sampler.point(*position)[0]).collect();
            assert!(
                from_grid == alone && from_points == alone,
                "{name}, {width}x{height}: {}",
                graph.to_ron()
            );
        }
    }
}

#[test]
fn both_engines_give_a_tie_between_points_to_the_lowest_cell() {
    let whole = vec![-0.25, 0.0, 0.25, 0.5];
    let patch = test_support::Patch { xs: whole.clone(), ys: whole.clone(), z: 0.25, time: 0.0, pixel: 0.01 };
    for dims in 1..=4 {
        // Each sample is on a corner of the lattice, as far from all the points around it.
        let graph =
            graph(&format!(r#""v": Voronoi(dims: {dims}, jitter: 0), "out": Mix(a: "v.center", amount: 0)"#));
        let corners = whole.iter().flat_map(|y| whole.iter().map(|x| [*x, *y, 0.25]));
        let expected: Vec<f32> = corners
            .flat_map(|corner| [0, 1, 2].map(|axis| corner[axis] - if axis < dims { 0.125 } else { 0.0 }))
            .collect();
        assert_eq!(on_cpu(&graph, "out", &patch), expected, "{dims}D");
        assert_eq!(on_gpu(&graph, "out", &patch), expected, "{dims}D");
        let values = test_support::graph(&format!(r#""out": Voronoi(dims: {dims}, jitter: 0)"#));
        assert_eq!(on_cpu(&values, "out", &patch), on_gpu(&values, "out", &patch), "{dims}D");
    }
}
