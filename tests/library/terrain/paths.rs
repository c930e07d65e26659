//! Paths and splat maps.

use noiseloom::Backend;
use test_support::{bake, baked_samples, graph, warnings_of};

use super::*;

fn sample(nodes: &str, wire: &str, [x, y]: [f32; 2]) -> Vec<f32> {
    graph(nodes).set_output("out", wire).unwrap().sampler("out").unwrap().point([x, y, 0.0]).to_vec()
}

#[test]
fn one_point_or_repeated_points_give_the_plain_distance() {
    let lists = ["(0.2, 0.3)", "(0.2, 0.3), (0.2, 0.3), (0.2, 0.3)"];
    for (points, flags) in
        lists.iter().flat_map(|points| ["", "closed: true", "smooth: false"].map(|flags| (points, flags)))
    {
        let nodes = format!(r#""out": Path(points: [{points}], {flags})"#);
        assert!((sample(&nodes, "out", [0.5, 0.7])[0] - 0.5).abs() < 1e-6, "{nodes}");
        assert_eq!(sample(&nodes, "out.along", [0.5, 0.7]), [0.0]);
    }
    let [plain, repeated] =
        ["(0, 0), (0.5, 0.2), (0.7, 0.9)", "(0, 0), (0, 0), (0.5, 0.2), (0.5, 0.2), (0.7, 0.9), (0, 0)"].map(
            |points| texels(&graph(&format!(r#""out": Path(points: [{points}], closed: true)"#)), "out", 16),
        );
    assert_eq!(plain, repeated);
    let error = test_support::error_of(&test_support::text(r#""out": Path(points: [])"#));
    assert!(error.contains("at least one point"), "{error}");
}

#[test]
fn a_road_is_level_from_side_to_side() {
    let nodes = r#""land": Expression(code: "p.x * p.x + p.y"), "road": Path, "out": SampleAt(source: "land", position: "road.nearest")"#;
    let graph = graph(nodes);
    let [height, nearest, distance] = ["out", "road.nearest", "road"].map(|wire| texels(&graph, wire, 64));
    for (at, point) in nearest.chunks(3).enumerate() {
        let [x, y] = center(at, 64).map(|part| part as f32);
        assert!(
            (height[at] - point[0] * point[0] - point[1]).abs() < 1e-5
                && ((x - point[0]).hypot(y - point[1]) - distance[at]).abs() < 1e-5
        );
    }
    assert!(sample(nodes, "road", [0.35, 0.35])[0] < 1e-6, "it passes through its points");
}

#[test]
fn in_a_tile_the_nearest_copy_counts() {
    let nodes = r#""path": Path(points: [(-0.1, 0.1), (0.5, 0.3), (0.8, 1.15), (1.3, 0.9)]), "land": Perlin,
        "out": SampleAt(source: "land", position: "path.nearest")"#;
    let (open, tiling) = (
        graph(nodes).set_output("out", "path").unwrap().sampler("out").unwrap(),
        graph(nodes).set_tile(true).clone(),
    );
    let nearest = |at: usize| {
        let [x, y] = center(at, 32).map(|part| part as f32);
        (0..25)
            .map(|copy| open.point([x + (copy % 5 - 2) as f32, y + (copy / 5 - 2) as f32, 0.0])[0])
            .fold(f32::MAX, f32::min)
    };
    assert!(worst(differences(&texels(&tiling, "path", 32), &Vec::from_iter((0..1024).map(nearest)))) < 1e-5);
    assert_eq!(warnings_of(&tiling), "");
    let [here, there] =
        [0.0, 3.0].map(|shift| tiling.sampler("out").unwrap().point([0.3 + shift, 0.55 - shift, 0.0])[0]);
    assert!((here - there).abs() < 1e-4);
}

#[test]
fn a_path_through_many_points_of_a_circle_is_that_circle() {
    let circle = Vec::from_iter((0..64).map(|at| {
        (center(at, 8).iter().map(|part| (part - 0.5).powi(2)).sum::<f64>().sqrt() - 0.3).abs() as f32
    }));
    // A software driver takes a minute to compile the longest path.
    for (backend, count) in [(Backend::Cpu, 256), (Backend::Gpu, 24)] {
        let points = String::from_iter(
            (0..count)
                .map(|at| f64::from(at) / f64::from(count) * std::f64::consts::TAU)
                .map(|turn| format!("({}, {}),", 0.5 + 0.3 * turn.cos(), 0.5 + 0.3 * turn.sin())),
        );
        let graph = graph(&format!(r#""out": Path(points: [{points}], closed: true)"#));
        assert!(
            worst(differences(&baked_samples(&graph, [8; 2], |it| it.backend = backend), &circle)) < 1e-4
        );
    }
}

#[test]
fn a_splats_stored_weights_sum_to_the_whole() {
    let nodes = r#""a": Perlin, "b": Worley, "c": Expression(code: "3.0 * p.x - 1.5"), "splat": Splat(green: "a", blue: "b", alpha: "c"),
        "kept": Cache(source: "splat", resolution: 32), "out": Transform(source: "splat", scale: 1.1)"#;
    let graph = graph(nodes);
    let exact = baked_samples(&graph, [48; 2], |_| {});
    for (depth, samples, dither, node) in [
        (8, 1, false, "out"),
        (8, 3, false, "out"),
        (8, 1, true, "out"),
        (16, 1, false, "out"),
        (8, 1, false, "kept"),
    ] {
        let (file, warnings) = bake(&graph, "a.png", [48; 2], |it| {
            (it.depth, it.samples, it.dither, it.node) = (Some(depth), samples, dither, Some(node.to_owned()))
        });
        let stored = image::load_from_memory(&file).unwrap().into_rgba16().into_raw();
        assert!(
            stored
                .chunks(4)
                .all(|weights| weights.iter().map(|weight| u32::from(*weight)).sum::<u32>() == 65_535),
            "{depth} bits, {node}: {warnings}"
        );
        if (samples, node) == (1, "out") {
            assert!(
                stored
                    .iter()
                    .zip(&exact)
                    .all(|(stored, exact)| (f32::from(*stored) / 65_535.0 - exact).abs()
                        <= if *exact == 0.0 { 0.0 } else { 1.0 / 255.0 })
            );
        }
    }
}
