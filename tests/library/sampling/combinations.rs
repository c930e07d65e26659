//! A sampler's promises where its features meet: Params, origins, tolerances, gradients and ranges, over random graphs.

use noiseloom::{Graph, Grid, Sampler, Value};
use test_support::random::{self, Style};
use test_support::{assert_close, graph, on_grid};

const FAR: [f64; 3] = [1e7 + 0.375, -5e6, 3e6 + 0.125];

/// A random graph with some of its numbers made Params, and the same with those saved at other values.
struct Trial {
    meant: Graph,
    saved: Graph,
    has_gradient: bool,
}

impl Trial {
    fn new(seed: u64, style: Style) -> Self {
        let mut meant = random::with_float(random::with_params(random::graph(seed, style), seed));
        let mut saved = meant.set_tile(seed % 5 == 4).clone();
        for (name, value) in meant.params() {
            let other =
                if let Value::Tuple(parts) = value { Value::Tuple(vec![1.0; parts.len()]) } else { 1.into() };
            saved.set_param(name, other).unwrap();
        }
        Self { meant, saved, has_gradient: seed % 3 == 1 }
    }

    fn sampler(&self, graph: &Graph) -> Option<Sampler> {
        let sampler = if self.has_gradient { graph.gradient_sampler("float") } else { graph.sampler("out") };
        sampler.ok().map(|sampler| sampler.with_pixel(0.01).with_time(0.6))
    }

    /// The saved graph's sampler, with the meant values put in by `with_param`, before the origin or after it.
    fn adjusted(&self, origin: Option<[f64; 3]>, is_origin_first: bool) -> Option<Sampler> {
        let moved =
            |sampler: Sampler| origin.map_or(sampler.clone(), |origin| sampler.with_origin(origin).unwrap());
        let sampler = self.sampler(&self.saved)?;
        let sampler = if is_origin_first { moved(sampler) } else { sampler };
        let sampler = self
            .meant
            .params()
            .try_fold(sampler, |sampler, (name, value)| sampler.with_param(name, value).ok())?;
        Some(if is_origin_first { sampler } else { moved(sampler) })
    }
}

fn narrowing_nodes(graph: &Graph) -> Vec<String> {
    let warnings = graph.check().unwrap().warnings;
    warnings
        .iter()
        .filter(|it| it.message().contains("64 bits"))
        .map(|it| it.node().unwrap().to_owned())
        .collect()
}

/// A row of samples, as the chunk that ends at it gives them and as the one that starts there does.
fn border(sampler: &Sampler, origin: [f64; 3]) -> [Vec<f32>; 2] {
    let (row, next) = (Grid::plane(8, 32).step(1.0 / 128.0), [origin[0] + 0.25, origin[1] - 0.5, origin[2]]);
    [
        on_grid(&sampler.with_origin(origin).unwrap(), row.origin([0.25, 0.0, 0.0])),
        on_grid(&sampler.with_origin(next).unwrap(), row.origin([0.0, 0.5, 0.0])),
    ]
}

#[test]
fn no_sample_leaves_its_range_after_any_mix_of_params_origin_and_tolerance() {
    let (mut random, mut checked) = (fastrand::Rng::with_seed(11), 0);
    for seed in 0..700 {
        let trial =
            Trial::new(seed, [Style::Gentle, Style::Gentle, Style::Any, Style::Wild][seed as usize / 3 % 4]);
        let origin = [None, Some([-3.25, 0.5, 7.0]), Some(FAR)][random.usize(..3)];
        let Some(exact) = trial.adjusted(origin, random.bool()) else { continue };
        let tolerance = [0.0, 0.003][random.usize(..2)];
        let sampler = exact.with_tolerance(tolerance.into()).unwrap();
        for size in [0.004, 0.05, 1.0] {
            let low = [(); 3].map(|()| random.f64() * 2.0 - 1.0);
            let grid = Grid::volume(17, 17, 3).origin(low).steps([size / 16.0, size / 16.0, size / 2.0]);
            let (samples, range) =
                (on_grid(&sampler, grid), sampler.range(low, low.map(|axis| axis + size)).unwrap());
            for ((value, exact), [low, high]) in
                samples.iter().zip(on_grid(&exact, grid)).zip(range.iter().cycle())
            {
                let holds = (*low..=*high).contains(&exact) && (value - exact).abs() <= tolerance;
                assert!(
                    holds,
                    "seed {seed}: {value} and {exact} in {low}..{high} from {origin:?}: {}",
                    trial.meant.to_ron()
                );
            }
        }
        checked += usize::from(trial.meant.params().count() > 0);
    }
    assert!(checked > 550, "only {checked} graphs with Params were checked");
}

#[test]
fn with_param_gives_a_new_samplers_values_and_slopes_from_any_origin() {
    let mut checked = 0;
    for seed in 0..300 {
        let (trial, origin) = (Trial::new(seed, Style::Gentle), [None, Some(FAR)][seed as usize % 2]);
        let (Some(adjusted), Some(fresh)) =
            (trial.adjusted(origin, seed % 4 < 2), trial.sampler(&trial.meant))
        else {
            continue;
        };
        // The mean that such a sum fades to is measured once, with the Params as they are saved.
        if trial.meant.to_ron().contains("antialias: true") {
            continue;
        }
        let (fresh, grid) = (
            origin.map_or(fresh.clone(), |origin| fresh.with_origin(origin).unwrap()),
            Grid::plane(24, 24).origin([0.011, 0.013, 0.2]),
        );
        assert_close(
            &on_grid(&adjusted, grid),
            &on_grid(&fresh, grid),
            1e-3,
            0.01,
            &format!("seed {seed}: {}", trial.meant.to_ron()),
        );
        checked += 1;
    }
    assert!(checked > 230, "only {checked} graphs were checked");
}

#[test]
fn far_chunks_of_a_random_graph_meet_unless_check_names_a_node() {
    let (mut met, mut named) = (0, 0);
    for seed in 0..600 {
        let trial =
            Trial { has_gradient: false, ..Trial::new(seed, [Style::Gentle, Style::Any][seed as usize % 2]) };
        let Some(sampler) = trial.adjusted(None, false).filter(|_| trial.meant.check().is_ok()) else {
            continue;
        };
        let differs = |[left, right]: [Vec<f32>; 2]| {
            left.iter().zip(&right).filter(|(a, b)| (*a - *b).abs() > 1e-3 * a.abs().max(1.0)).count() * 20
                > left.len()
        };
        // A graph that magnifies rounding differs near 0 too.
        if trial.meant.tile()
            || [[0.3, 0.7, 0.1], [-2.9, 1.1, 0.6]].iter().any(|near| differs(border(&sampler, *near)))
        {
            continue;
        }
        match narrowing_nodes(&trial.meant)[..] {
            [] => {
                assert!(!differs(border(&sampler, FAR)), "seed {seed}: {}", trial.meant.to_ron());
                met += 1;
            }
            _ => named += 1,
        }
    }
    assert!(met > 380 && named < met / 10, "{met} graphs met, and {named} had a node named");
}

#[test]
fn a_range_follows_the_ends_of_a_remap_that_are_params() {
    let graph = graph(
        r#""noise": Perlin, "low": Param(value: 0), "top": Param(value: 1), "out": Remap(value: "noise", to_min: "low", to_max: "top", clamp: false)"#,
    );
    let sampler = graph.sampler("out").unwrap().with_param("top", 3).unwrap();
    let [low, high] = sampler.range([0.0; 3], [1.0; 3]).unwrap()[0];
    assert!(low.abs() < 0.01 && (high - 3.0).abs() < 0.03, "{low}..{high}");
}

#[test]
fn folds_rings_and_choices_by_a_param_keep_64_bits() {
    let mirrors =
        [1, 2, 3, 6, 7, 64].map(|folds| format!(r#"Mirror(source: "noise", rotation: 45, folds: {folds})"#));
    let others = [
        "Wave(shape: Rings, scale: 3)",
        r#"Polar(source: "noise")"#,
        r#"CellLookup(source: "noise", scale: "size")"#,
        r#"Expression(code: "sin(abs(p.x) + length(p * 2.0))")"#,
        r#"Expression(code: "sin(select(p.x, p.y * 2.0, a > 2.0) + mix(p.x, p.z, a))", a: "size")"#,
        // A planet's surface, which passes through the chunk.
        r#"Expression(code: "length(p) - 11575837.2")"#,
    ];
    for node in mirrors.iter().map(String::as_str).chain(others) {
        let graph = graph(&format!(r#""size": Param(value: 2), "noise": Perlin, "out": {node}"#));
        let plain = graph.sampler("out").unwrap();
        for sampler in [plain.clone(), plain.with_param("size", 3).unwrap()] {
            for origin in [FAR, FAR.map(|axis| -axis), [1e6, 5e5, 0.0], [2.4, -3.0, 0.0]] {
                let [left, right] = border(&sampler, origin);
                assert_close(&left, &right, 1e-4, 0.0, &format!("{node} from {origin:?}"));
            }
        }
        assert_eq!(narrowing_nodes(&graph), [""; 0], "{node}");
    }
    // The value is the true one, and not only the same from both sides.
    let planet = graph(r#""out": Expression(code: "length(p) - 11575837.0")"#).sampler("out").unwrap();
    let expected = (FAR[0] + 0.5).hypot(FAR[1] - 0.25).hypot(FAR[2]) - 11_575_837.0;
    assert!(
        (f64::from(planet.with_origin(FAR).unwrap().point([0.5, -0.25, 0.0])[0]) - expected).abs() < 1e-5
    );
}

#[test]
fn a_sine_hash_is_the_same_from_any_origin() {
    for method in ["Sine", "DoubleSine"] {
        let (sampler, grid) = (
            graph(&format!(r#""out": Hash(method: {method})"#)).sampler("out").unwrap(),
            Grid::plane(16, 16).step(0.125),
        );
        for origin in [[1.0, 2.0, 0.0], [-300.25, 4096.5, 0.0]] {
            assert_eq!(
                on_grid(&sampler.with_origin(origin).unwrap(), grid),
                on_grid(&sampler, grid.origin(origin))
            );
        }
    }
}

#[test]
fn check_and_a_far_bake_name_the_node_that_loses_the_64_bits() {
    for (nodes, culprit) in [
        (r#""a": Perlin(scale: "size"), "out": Remap(value: "a")"#, "a"),
        (
            r#""a": Perlin, "turn": Transform(source: "a", rotation: "size"), "out": Remap(value: "turn")"#,
            "turn",
        ),
        (r#""square": Expression(code: "p.x * p.y"), "out": Fract(value: "square")"#, "square"),
        (r#""square": Expression(code: "p.x * p.x"), "out": Slope(height: "square")"#, "square"),
        (r#""out": Hash(cells: false)"#, "out"),
    ] {
        let graph =
            graph(&format!(r#""slow": Value, "size": Remap(value: "slow", to_min: 2, to_max: 5), {nodes}"#));
        assert_eq!(narrowing_nodes(&graph), [culprit]);
        let is_named =
            |report: noiseloom::Report| report.warnings.iter().any(|it| it.message().contains("64 bits"));
        assert!(
            is_named(graph.check_within(FAR, FAR).unwrap())
                && !is_named(graph.check_within([0.0; 3], [1.0; 3]).unwrap())
        );
        let baked = |at: f64| {
            test_support::bake(&graph, "a.npy", [4; 2], |it| it.region = Some([at, at, 1.0, 1.0])).1
        };
        assert!(baked(1e7).contains("64 bits") && !baked(0.0).contains("64 bits"));
    }
}

#[test]
fn a_tolerance_does_not_interpolate_a_far_position() {
    let graph =
        graph(r#""a": Perlin(scale: 1), "out": Expression(code: "abs(sin(a + p.x * 0.01))", a: "a")"#);
    let (exact, grid) =
        (graph.sampler("out").unwrap().with_origin(FAR).unwrap(), Grid::plane(200, 200).step(1.0 / 2048.0));
    assert_close(
        &on_grid(&exact.with_tolerance(1e-3).unwrap(), grid),
        &on_grid(&exact, grid),
        1e-3,
        0.0,
        "far",
    );
}
