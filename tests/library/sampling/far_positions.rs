//! Sampling from a 64-bit origin.

use noiseloom::{Backend, Error, Graph, Grid};
use test_support::random::{self, Style};
use test_support::{assert_close, bake, baked_samples, graph, on_grid};

/// Every noise alone and in every fractal, also scrolled in a loop, which wraps its lattice along one direction.
fn noises() -> Vec<Graph> {
    let kinds = ["Value", "Perlin", "Simplex", "Gabor", "Worley", "Voronoi"];
    let plain = kinds.iter().flat_map(|kind| {
        let from = if *kind == "Voronoi" { "a.edge" } else { "a" };
        (2..=if *kind == "Gabor" { 3 } else { 4 }).map(move |dims| {
            format!(r#""a": {kind}(scale: 1, dims: {dims}), "out": OctaveSum(source: "{from}", octaves: 3)"#)
        })
    });
    let others = ["Ridged", "Damped", "Swiss", "Jordan"]
        .map(|mode| format!(r#"OctaveSum(source: "a", mode: {mode})"#))
        .into_iter()
        .chain(
            [
                r#"Erosion(height: "a", scale: 4)"#,
                r#"Warp(source: "a", by: "a.vector")"#,
                r#"Slope(height: "a", strength: 0.1)"#,
                "Wave(scale: 1.3, rotation: 20)",
            ]
            .map(String::from),
        )
        .map(|node| format!(r#""a": Perlin(scale: 1), "out": {node}"#));
    let mut graphs: Vec<Graph> = plain.chain(others).map(|nodes| graph(&nodes)).collect();
    for kind in ["Perlin", "Simplex"] {
        let mut scrolled = graph(&format!(
            r#""a": {kind}(dims: 3, scale: 1), "out": TimeScroll(source: "a", velocity: (1, 0.5, 1))"#
        ));
        graphs.push(scrolled.set_loop_seconds(Some(6.0)).unwrap().clone());
    }
    graphs
}

#[test]
fn an_origin_nearby_only_moves_the_picture() {
    let random = (0..200).map(|seed| random::graph(seed, Style::Gentle).set_tile(seed % 3 == 0).clone());
    for graph in noises().into_iter().chain(random) {
        let (sampler, grid, origin) = (
            graph.sampler("out").unwrap().with_time(0.4),
            Grid::volume(33, 32, 2).step(0.0313),
            [-7.3125, 5.1875, 3.4375],
        );
        let moved = on_grid(&sampler.with_origin(origin).unwrap(), grid);
        assert_close(&moved, &on_grid(&sampler, grid.origin(origin)), 1e-3, 0.01, &graph.to_ron());
    }
}

#[test]
fn a_billion_cells_out_noise_is_as_smooth_as_at_0_and_chunks_meet() {
    let far = [1e9 + 0.37, -1e9, 1e9 / 3.0];
    for graph in noises() {
        let sampler = graph.sampler("out").unwrap().with_pixel(1.0 / 64.0);
        // How jagged rows are at a step that 32 bits could not take out there.
        let roughness = |origin: [f64; 3]| {
            let rows = on_grid(
                &sampler.with_origin(origin).unwrap(),
                Grid::plane(64, 256).steps([1.0 / 512.0, 0.11, 0.0]),
            );
            rows.chunks(64)
                .flat_map(|row| row.windows(3).map(|run| (run[0] + run[2] - 2.0 * run[1]).abs()))
                .sum::<f32>()
        };
        let [there, here] = [far, [0.0; 3]].map(|[x, y, z]| {
            (0..8)
                .map(|step| f64::from(step) * 0.7)
                .map(|step| roughness([x + step, y, z + step]))
                .sum::<f32>()
        });
        let ratio = there / here;
        assert!((0.6..1.6).contains(&ratio), "{ratio}: {}", graph.to_ron());
        for axis in 0..3 {
            let step = [0, 1, 2].map(|it| if it == axis { 1.5 } else { 0.0 });
            let next = sampler.with_origin([0, 1, 2].map(|it| far[it] + step[it])).unwrap();
            let grid = Grid::plane(32, 32).step(1.0 / 32.0);
            assert_close(
                &on_grid(&sampler.with_origin(far).unwrap(), grid.origin(step)),
                &on_grid(&next, grid),
                1e-4,
                0.0,
                &graph.to_ron(),
            );
        }
    }
}

#[test]
fn far_cells_hash_as_their_whole_numbers_say() {
    // 2³² cells on, the hash comes round.
    for node in ["Hash(scale: 1, dims: 3)", "Voronoi(scale: 1)", "Perlin(scale: 1, dims: 1)"] {
        let (sampler, grid) =
            (graph(&format!(r#""out": {node}"#)).sampler("out").unwrap(), Grid::plane(32, 32).step(0.25));
        let from =
            |cells: f64| on_grid(&sampler.with_origin([cells, -2.0 * cells, 4.0 * cells]).unwrap(), grid);
        assert_eq!(from(2_f64.powi(32)), on_grid(&sampler, grid));
        assert_ne!(from(2_f64.powi(31)), on_grid(&sampler, grid));
    }
}

#[test]
fn a_far_bake_keeps_its_detail_on_the_cpu_and_the_gpu_warns() {
    let (graph, far) = (graph(r#""out": Perlin(dims: 3)"#), 2_f64.powi(30));
    let baked = |at: f64| {
        let backend = if at == 0.0 { Backend::Cpu } else { Backend::Auto };
        baked_samples(&graph, [16, 16], |it| {
            (it.region, it.region_z, it.slices, it.backend) =
                (Some([at, at, 1.0, 1.0]), Some([at + 2.0, 0.5]), Some(4), backend);
        })
    };
    let centres =
        Grid::volume(16, 16, 4).origin([1.0 / 32.0, 1.0 / 32.0, 2.0625]).steps([0.0625, 0.0625, 0.125]);
    assert_eq!(baked(0.0), on_grid(&graph.sampler("out").unwrap(), centres));
    assert_close(&baked(far), &baked(0.0), 1e-5, 0.0, "2³² cells on");
    let warnings = |at: f64| {
        bake(&graph, "a.npy", [16, 16], |it| {
            (it.region, it.backend) = (Some([at, 0.0, 1.0, 1.0]), Backend::Gpu)
        })
        .1
    };
    assert!(warnings(far).contains("32 bits") && warnings(100.0).is_empty());
}

#[test]
fn an_origin_must_be_finite_and_any_that_is_gives_finite_samples() {
    let mut checked = 0;
    for seed in 0..100 {
        let Ok(sampler) = random::graph(seed, Style::Wild).set_tile(seed % 2 == 0).sampler("out") else {
            continue;
        };
        assert!(matches!(
            sampler.with_origin([0.0, [f64::NAN, f64::INFINITY][seed as usize % 2], 0.0]),
            Err(Error::Argument(_))
        ));
        let far = sampler.with_origin([f64::MAX, -1e17, 1e-300]).unwrap();
        assert!(on_grid(&far, Grid::plane(4, 4)).iter().all(|value| value.is_finite()));
        checked += 1;
    }
    assert!(checked > 85, "only {checked} graphs were checked");
}
