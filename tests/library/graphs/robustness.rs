//! Nothing panics, nothing overflows the stack, and every value is finite.

use noiseloom::{Error, Graph, Target};
use test_support::random::{self, Style};
use test_support::{GPU, Patch, assert_close, graph, on_cpu, on_gpu, patch};

fn extremes() -> Patch {
    let axis = vec![0.0, -1e-30, 0.37, -1e10, 1e12];
    Patch { xs: axis.clone(), ys: axis, z: 1e10, time: 1e30, pixel: 0.0 }
}

fn is_finite(samples: &[f32]) -> bool {
    samples.iter().all(|value| value.is_finite())
}

#[test]
fn mutated_text_is_refused_or_works() {
    let (mut random, examples, mut loaded) =
        (fastrand::Rng::with_seed(8), Graph::examples().collect::<Vec<_>>(), 0);
    for _ in 0..3000 {
        let mut bytes = random.choice(&examples).unwrap().1.as_bytes().to_vec();
        for _ in 0..random.usize(1..3) {
            let (at, from) = (random.usize(..bytes.len() - 9), random.usize(..bytes.len() - 9));
            let pieces: [&[u8]; 6] =
                [&[random.u8(..)], b"", b"e38", b"-", b"0", &bytes[from..from + random.usize(..9)]];
            let piece = random.choice(pieces).unwrap().to_vec();
            bytes.splice(at..at + random.usize(..3), piece);
        }
        match Graph::from_bytes(&bytes) {
            Err(error) => assert!(error.to_string().starts_with("error")),
            Ok(mut graph) => {
                graph.set_resolution(16).unwrap();
                let Some(output) = graph.outputs().next() else { continue };
                // A graph opens although an image or an import is missing.
                if let Err(error) = graph.check() {
                    assert!(
                        ["Image(", "Import("].iter().any(|kind| graph.to_ron().contains(kind)),
                        "{error}"
                    );
                    continue;
                }
                loaded += 1;
                graph.export(Target::Wgsl, "a").unwrap();
                assert!(is_finite(&on_cpu(&graph, output, &extremes())));
            }
        }
    }
    assert!(loaded > 100);
}

#[test]
fn extreme_graphs_pass_naga_and_sample_finite_values() {
    let (mut checked, mut on_device) = (0, 0);
    for seed in 0..800 {
        let mut graph = random::graph(seed, Style::Wild);
        if graph
            .set_tile(seed % 2 == 0)
            .set_loop_seconds((seed % 3 == 0).then_some(1e-3))
            .unwrap()
            .check()
            .is_err()
        {
            continue;
        }
        graph
            .export([Target::Wgsl, Target::Glsl, Target::Hlsl][seed as usize % 3], "a")
            .unwrap_or_else(|error| panic!("{error}"));
        assert!(is_finite(&on_cpu(&graph, "out", &extremes())), "{}", graph.to_ron());
        // A software device takes minutes to compile the heaviest.
        let is_light = graph.check().unwrap().outputs[0].cost.noise_evaluations <= 4;
        match (seed < 120 && is_light).then(|| GPU.sample(&graph, "out", seed % 5 < 2, &[extremes()])) {
            Some(Ok(samples)) => {
                assert!(is_finite(&samples[0]), "{}", graph.to_ron());
                on_device += 1;
            }
            Some(Err(error)) => assert!(error.to_string().contains("65,535"), "{error}"),
            None => {}
        }
        checked += 1;
    }
    assert!(
        checked > 700 && on_device > 50,
        "only {checked} graphs were checked, and {on_device} on the device"
    );
}

#[test]
fn a_chain_of_ten_thousand_nodes_needs_little_stack() {
    for (link, expected) in [("Math(b: 0.5, a", 4999.25), ("Transform(offset: (0.5, 0), source", 4999.25)] {
        let links: String =
            (1..9999).map(|index| format!("\"{index}\": {link}: \"{}\"),", index - 1)).collect();
        let work = move || {
            let graph = graph(&format!("\"0\": Position, {links} \"out\": Split(value: \"9998\")"));
            graph.export(Target::Wgsl, "a").unwrap();
            graph.sampler("out").unwrap().point([0.25, 0.0, 0.0])[0]
        };
        assert_eq!(
            std::thread::Builder::new().stack_size(1 << 20).spawn(work).unwrap().join().unwrap(),
            expected
        );
    }
}

#[test]
fn a_long_chain_of_sources_gives_one_picture_on_both_engines() {
    let links: String = (1..300)
        .map(|index| format!("\"{index}\": Transform(offset: (0.5, 0), source: \"{}\"),", index - 1))
        .collect();
    let graph =
        graph(&format!("\"0\": Perlin(scale: 1), {links} \"out\": OctaveSum(source: \"299\", octaves: 2)"));
    let patch = patch([0.0; 3], 1.0, 8);
    for is_live in [false, true] {
        let samples = GPU.sample(&graph, "out", is_live, std::slice::from_ref(&patch)).unwrap();
        assert_close(&samples[0], &on_cpu(&graph, "out", &patch), 1e-4, 0.0, "a deep graph");
    }
}

#[test]
fn a_cap_on_loops_is_never_silent() {
    let sum =
        |source: &str| format!("OctaveSum(source: \"{source}\", octaves: 16, lacunarity: 1, persistence: 1)");
    let graph = graph(&format!(
        r#""a": Voronoi(dims: 3), "b": {}, "c": {}, "out": {}"#,
        sum("a.edge"),
        sum("b"),
        sum("c")
    ));
    let patch = patch([0.0; 3], 1.0, 4);
    match GPU.sample(&graph, "out", false, std::slice::from_ref(&patch)) {
        Ok(samples) => assert_close(&samples[0], &on_cpu(&graph, "out", &patch), 1e-4, 0.0, "a heavy graph"),
        Err(error) => assert!(matches!(&error, Error::Gpu(message) if message.contains("65,535")), "{error}"),
    }
}

/// `docs/limits.md` quotes these.
#[test]
fn noise_stays_smooth_as_far_out_as_the_manual_says() {
    let graph = graph(r#""out": Perlin(scale: 1)"#);
    for (cells, steps_per_cell) in [(1e3, 16_384), (3e4, 512), (5e5, 32), (1e7, 1)] {
        let xs: Vec<f32> = (0..65_536).map(|step| (cells + f64::from(step) / 65_536.0) as f32).collect();
        for engine in [on_cpu, on_gpu] {
            let mut values = engine(
                &graph,
                "out",
                &Patch { xs: xs.clone(), ys: vec![0.4], z: 0.0, time: 0.0, pixel: 0.0 },
            );
            values.dedup();
            assert!(
                (values.len() - 1).abs_diff(steps_per_cell) <= steps_per_cell / 50,
                "{} steps at {cells}",
                values.len()
            );
        }
    }
}
