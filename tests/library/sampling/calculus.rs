//! Derivatives of whole graphs, and the nodes that are built on them.

use noiseloom::{Error, Graph, Grid, Sampler, Target};
use test_support::random::{self, Style};
use test_support::{assert_close, error_of, graph, on_cpu, on_gpu, patch, text};

/// The slope along an axis by Richardson's extrapolation, or `None` where two tries disagree, as at a crease.
fn extrapolated(sampler: &Sampler, at: [f32; 3], axis: usize, size: f32) -> Option<f32> {
    // From an origin at the sample, short steps are exact.
    let local = sampler.with_origin(at.map(f64::from)).unwrap();
    let value =
        |step: f32| f64::from(local.point([0, 1, 2].map(|it| if it == axis { step } else { 0.0 }))[0]);
    [6, 8, 10, 12].into_iter().find_map(|power| {
        let steps = [0, 1, 2].map(|halvings| 0.5_f32.powi(power + halvings));
        let [a, b, c] = steps.map(|step| (value(step) - value(-step)) / f64::from(2.0 * step));
        let [bend, finer] =
            [1, 2].map(|at| (value(steps[at]) + value(-steps[at]) - 2.0 * value(0.0)) / f64::from(steps[at]));
        let (coarse, fine, limit) = ((4.0 * b - a) / 3.0, (4.0 * c - b) / 3.0, 2e-4 * f64::from(size));
        let is_above_rounding = value(0.0).abs().max(0.5) * 1e-7 / f64::from(steps[2]) < limit;
        ((coarse - fine).abs() < limit && (bend - 2.0 * finer).abs() < 4.0 * limit && is_above_rounding)
            .then_some(fine as f32)
    })
}

/// How many slopes could be checked, and how many of those were off by more than 1e-3 of the slopes' size.
fn check_gradients(graph: &Graph, output: &str) -> [usize; 2] {
    let (plain, sloped) = (
        graph.sampler(output).unwrap().with_time(0.7),
        graph.gradient_sampler(output).unwrap().with_time(0.7),
    );
    let mut random = fastrand::Rng::with_seed(1);
    let points: Vec<[f32; 3]> = (0..24).map(|_| [(); 3].map(|()| random.f32())).collect();
    let size = points
        .iter()
        .flat_map(|at| sloped.point(*at)[1..].to_vec())
        .fold(0.1, |size, slope| slope.abs().max(size));
    let pairs = points.iter().flat_map(|at| (0..3).map(move |axis| (*at, axis)));
    let errors: Vec<f32> = pairs
        .filter_map(|(at, axis)| {
            Some((extrapolated(&plain, at, axis, size)? - sloped.point(at)[1 + axis]).abs() / size)
        })
        .collect();
    assert!(points.iter().all(|at| plain.point(*at)[0] == sloped.point(*at)[0]), "{}", graph.to_ron());
    [errors.len(), errors.iter().filter(|error| **error > 1e-3).count()]
}

#[test]
fn random_graphs_have_the_gradients_that_their_values_show() {
    let mut checked = 0;
    for seed in 0..150 {
        let graph = random::with_float(random::graph(seed, Style::Gentle));
        let [count, wrong] = check_gradients(&graph, "float");
        assert_eq!(wrong, 0, "of {count}: {}", graph.to_ron());
        checked += count;
    }
    assert!(checked > 150 * 72 * 3 / 4, "only {checked} slopes were smooth enough to check");
}

#[test]
fn slopes_reach_through_wired_fields_shared_nodes_and_other_derivatives() {
    let slow = r#""slow": Perlin(scale: 1.3, dims: 3, seed: 2), "base": Perlin(scale: 2), "wide": Remap(value: "slow", to_min: 1, to_max: 3)"#;
    for node in [
        r#"Worley(scale: 2, jitter: "slow")"#,
        r#"Worley(scale: 2, smoothness: "slow")"#,
        r#"Worley(scale: 2, metric: Minkowski, exponent: "wide")"#,
        r#"Gabor(scale: 2, frequency: "wide", rotation: "wide", anisotropy: "slow")"#,
        r#"CellLookup(source: "base", scale: 2, jitter: "slow")"#,
        r#"Simplex(dims: 4, w: "slow", scale: "wide")"#,
        r#"OctaveSum(source: "base", octaves: "wide", persistence: "slow", lacunarity: "wide")"#,
        r#"Warp(source: "slow", by: "slow", amount: "base")"#,
        r#"Slope(height: "base", method: Exact)"#,
        r#"OctaveSum(source: "base", octaves: 3, mode: Swiss)"#,
        r#"Erosion(height: "base", octaves: 2, scale: 3)"#,
    ] {
        let mut graph = graph(&format!(r#"{slow}, "out": {node}"#));
        for _ in 0..2 {
            let [count, wrong] = check_gradients(&graph, "out");
            assert!(count > 36 && wrong == 0, "{wrong} of {count}: {node}");
            graph.set_tile(true);
        }
    }
}

#[test]
fn the_rate_of_a_scroll_is_its_velocity_along_the_gradient_and_both_engines_agree() {
    let graph = graph(
        r#""a": Simplex(dims: 3), "sum": OctaveSum(source: "a", octaves: 2), "moving": TimeScroll(source: "sum", velocity: (0.3, -0.2, 0.1)), "d": Derivative(source: "moving"),
        "out": Expression(code: "vec3f(dot(a, vec3f(0.3, -0.2, 0.1)), b, 0.0)", a: "d", b: "d.rate")"#,
    );
    let patch = patch([0.0; 3], 1.0, 12);
    let (found, on_device) = (on_cpu(&graph, "out", &patch), on_gpu(&graph, "out", &patch));
    let [along, rate] = [0, 1].map(|channel| found[channel..].iter().step_by(3).copied().collect::<Vec<_>>());
    assert!(rate.iter().any(|rate| rate.abs() > 1.0));
    assert_close(&rate, &along, 1e-4, 0.0, "rate");
    assert_close(&on_device, &found, 1e-3, 0.0, "engines");
}

#[test]
fn curvature_of_noise_is_that_of_its_values() {
    for noise in [
        "Perlin(scale: 2)",
        "Simplex(scale: 1, dims: 3)",
        "Value(scale: 2, fade: Quintic)",
        "Gabor(scale: 1, frequency: 1)",
    ] {
        let graph = graph(&format!(r#""a": {noise}, "out": Curvature(height: "a", strength: 0.01)"#));
        let mut plain = graph.clone();
        let (height, step) = (plain.set_output("out", "a").unwrap().sampler("out").unwrap(), 1.0 / 256.0);
        let patch = patch([0.01, 0.01, 0.2], 0.47, 6);
        let expected = |(x, y): (f32, f32)| {
            let at = |dx: f32, dy: f32| height.point([x + dx, y + dy, patch.z])[0];
            0.5 - 0.01
                * (at(step, 0.0) + at(-step, 0.0) + at(0.0, step) + at(0.0, -step) - 4.0 * at(0.0, 0.0))
                / (step * step)
        };
        let expected: Vec<f32> =
            patch.ys.iter().flat_map(|y| patch.xs.iter().map(|x| expected((*x, *y)))).collect();
        for engine in [on_cpu, on_gpu] {
            assert_close(&engine(&graph, "out", &patch), &expected, 1e-3, 0.0, noise);
        }
    }
}

#[test]
fn derivatives_are_finite_at_creases_steps_and_zero_vectors_and_alike_in_any_call() {
    for node in [
        "Worley(jitter: 0)",
        "Worley(jitter: 0, dims: 3, metric: Minkowski)",
        "Checker",
        "Gradient(shape: Angular)",
        r#"Expression(code: "sqrt(p.x) + normalize(p).y + pow(p.y, 0.3) + log(p.x) + 1.0 / p.y")"#,
    ] {
        let graph =
            graph(&format!(r#""a": {node}, "c": Curvature(height: "a"), "out": Mix(a: "a", b: "c")"#));
        let (sampler, mut found) = (graph.gradient_sampler("out").unwrap(), vec![0.0; 4 * 64 * 64]);
        sampler.grid(&Grid::plane(64, 64), &mut found).unwrap();
        let singly = (0..64 * 64)
            .flat_map(|at| sampler.point([(at % 64) as f32 / 64.0, (at / 64) as f32 / 64.0, 0.0]).to_vec());
        assert_close(&found, &singly.collect::<Vec<_>>(), 0.0, 0.0, node);
    }
}

#[test]
fn no_damping_is_plain_no_strength_is_the_height_and_every_mode_keeps_to_0_and_1() {
    let sampled = |node: &str| {
        on_cpu(
            &graph(&format!(
                r#""none": Expression(code: "step(9.0, time)"), "a": Perlin, "b": Hash(scale: 3), "out": {node}"#
            )),
            "out",
            &patch([0.0; 3], 2.0, 48),
        )
    };
    assert_eq!(
        sampled(r#"OctaveSum(source: "a", mode: Damped, damping: "none")"#),
        sampled(r#"OctaveSum(source: "a")"#)
    );
    assert_eq!(sampled(r#"Erosion(height: "a", strength: "none")"#), sampled("Perlin"));
    for mode in ["Damped", "Swiss", "Jordan"] {
        for fields in [
            r#"source: "a", damping: 30, gain: 9"#,
            r#"source: "b.vector", persistence: 1.5"#,
            r#"source: "a", antialias: true"#,
        ] {
            assert!(
                sampled(&format!("OctaveSum({fields}, mode: {mode})"))
                    .iter()
                    .all(|value| (0.0..=1.0).contains(value)),
                "{mode} {fields}"
            );
        }
    }
}

#[test]
fn erosion_reads_its_height_once_and_its_exact_normals_fit_the_limits() {
    let noises = |octaves: u32, out: &str| {
        let nodes = format!(
            r#""a": Perlin, "sum": OctaveSum(source: "a"), "e": Erosion(height: "sum", octaves: {octaves}), "out": {out}"#
        );
        graph(&nodes).check().unwrap().outputs[0].cost.noise_evaluations
    };
    assert_eq!([1, 5, 10].map(|octaves| noises(octaves, r#"Remap(value: "e")"#)), [6 + 4, 6 + 20, 6 + 40]);
    assert_eq!(noises(10, r#"NormalMap(height: "e", method: Exact)"#), 6 * 5 + 40);
}

#[test]
fn derivatives_nest_four_deep_and_the_fifth_is_blamed() {
    let chain = |depth: usize| {
        let link = |at: usize| format!(r#""d{}": Derivative(source: "d{at}"), "#, at + 1);
        format!(
            r#""d0": Expression(code: "p.x * p.x * p.x * p.x * p.x"), {} "out": Split(value: "d{depth}")"#,
            (0..depth).map(link).collect::<String>()
        )
    };
    // A Vector becomes a Float as the mean of its three parts.
    assert!(
        (graph(&chain(4)).sampler("out").unwrap().point([0.9, 0.0, 0.0])[0] - 120.0 * 0.9 / 27.0).abs()
            < 1e-4
    );
    let error = error_of(&text(&chain(300)));
    assert!(error.contains("limit of 4") && error.contains("\"d5\""), "{error}");
}

#[test]
fn only_floats_get_gradient_functions_and_no_name_of_an_output_is_taken() {
    let mut graph = graph(r#""k": Param(value: 3), "out": Perlin(scale: "k")"#);
    graph.set_output("out_gradient", "out.vector").unwrap();
    for target in [
        Target::Wgsl,
        Target::Glsl,
        Target::Hlsl,
        Target::Unity,
        Target::WgslFragment,
        Target::Shadertoy,
        Target::Html,
    ] {
        assert!(graph.export_with_gradients(target, "n").unwrap().contains("n_out_gradient_2"), "{target:?}");
    }
    let wgsl = graph.export_with_gradients(Target::Wgsl, "n").unwrap();
    assert!(
        wgsl.contains("fn n_out_gradient(p: vec3f, time: f32, pixel: f32) -> vec3f")
            && !wgsl.contains("gradient_gradient")
    );
    assert!(matches!(graph.gradient_sampler("out_gradient"), Err(Error::Unsupported(_))));
}
