//! Tiling and looping, and the analysis that promises them.

use noiseloom::Graph;
use noiseloom::internals::Patch;

use crate::support::random::{self, Style};
use crate::support::{assert_close, graph, on_cpu, on_gpu, patch, read_npy, settings};

fn warnings(graph: &Graph) -> Vec<String> {
    graph
        .check()
        .unwrap()
        .warnings
        .iter()
        .map(|warning| format!("{}: {}", warning.node().unwrap(), warning.message()))
        .collect()
}

fn shifted(patch: &Patch, [x, y, z]: [f32; 3], time: f64) -> Patch {
    let (xs, ys) = (patch.xs.iter().map(|at| at + x).collect(), patch.ys.iter().map(|at| at + y).collect());
    Patch { xs, ys, z: patch.z + z, time: patch.time + time, ..*patch }
}

#[test]
fn whatever_the_analysis_passes_repeats_after_one_period() {
    let (base, mut passed) = (patch([-0.7, -0.2, 0.31], 1.0, 20), 0);
    for seed in 0..600 {
        let mut graph = random::graph(seed, Style::Gentle);
        graph.set_tile(seed % 3 > 0).set_loop_seconds((seed % 3 < 2).then_some(5.0)).unwrap();
        if warnings(&graph).iter().any(|warning| warning.contains("breaks")) {
            continue;
        }
        passed += 1;
        let (sampler, text) = (graph.sampler("out").unwrap(), graph.to_ron());
        let sample = |patch: &Patch| patch.on_cpu(&graph, &sampler);
        for shift in
            [[1.0, 0.0, 0.0], [-1.0, -1.0, 0.0], [0.0, 0.0, 1.0]].into_iter().filter(|_| graph.tile())
        {
            assert_close(
                &sample(&shifted(&base, shift, 0.0)),
                &sample(&base),
                1e-3,
                0.01,
                &format!("{shift:?} in {text}"),
            );
        }
        if graph.loop_seconds().is_some() {
            // Just before the end, because the end itself is reduced to the start.
            assert_close(
                &sample(&Patch { time: 4.9999995, ..base.clone() }),
                &sample(&Patch { time: 0.0, ..base.clone() }),
                1e-3,
                0.01,
                &text,
            );
        }
    }
    assert!(passed > 300, "only {passed} graphs tile");
}

#[test]
fn the_step_across_the_border_is_like_those_inside_at_any_image_size() {
    let file = tempfile::Builder::new().suffix(".npy").tempfile().unwrap();
    for (seed, [width, height]) in
        (0..150).zip([[96, 96], [80, 33], [2, 3], [1, 7], [5, 64]].into_iter().cycle())
    {
        let mut graph = random::graph(seed, Style::Gentle);
        if warnings(graph.set_tile(true)).iter().any(|warning| warning.contains("breaks")) {
            continue;
        }
        graph.bake(file.path(), &settings([width, height], |_| {})).unwrap();
        let (image, width, height) = (read_npy(file.path()).1, width as usize, height as usize);
        // The columns and rows that come after the image must be its first ones.
        let centers = |count: usize| (count..2 * count).map(|at| (at as f32 + 0.5) / count as f32).collect();
        let next =
            Patch { xs: centers(width), ys: centers(height), z: 0.0, time: 0.0, pixel: 1.0 / width as f32 };
        assert_close(&on_cpu(&graph, "out", &next), &image, 1e-3, 0.02, &graph.to_ron());
        let rows: Vec<&[f32]> = image.chunks(image.len() / height).collect();
        let step =
            |y: usize| rows[y].iter().zip(rows[(y + 1) % height]).map(|(a, b)| (a - b).abs()).sum::<f32>();
        if height > 32 && !graph.to_ron().contains("Saw") {
            assert!(
                step(height - 1) <= 1.25 * (0..height - 1).map(step).fold(1e-3, f32::max),
                "{}",
                graph.to_ron()
            );
        }
    }
}

#[test]
fn patterns_lines_and_fine_octaves_tile_on_both_engines() {
    let sources = [
        "Checker(scale: 5)",
        "Shape(shape: Polygon, center: (0.9, 0.1), softness: 0.2)",
        "Hash(scale: 0.4, method: Sine)",
        "Perlin(dims: 1, scale: 2.6)",
        "Simplex(dims: 3)",
    ];
    let readers = [
        "OctaveSum(source: \"s\", octaves: 8, lacunarity: 2.17)",
        "Contour(value: \"s\")",
        "NormalMap(height: \"s\")",
        "Plot(value: \"s\")",
    ];
    for (source, reader) in sources.iter().flat_map(|source| readers.map(|reader| (source, reader))) {
        let (mut graph, base) =
            (graph(&format!("\"s\": {source}, \"out\": {reader}")), patch([0.0; 3], 1.0, 24));
        graph.set_tile(true);
        for engine in [on_cpu, on_gpu] {
            assert_close(
                &engine(&graph, "out", &shifted(&base, [-2.0, -1.0, 1.0], 0.0)),
                &engine(&graph, "out", &base),
                1e-3,
                0.01,
                &graph.to_ron(),
            );
        }
    }
}

#[test]
fn tiling_keeps_the_contrast() {
    let spread = |tile: bool| {
        let samples = on_cpu(
            graph(r#""n": Perlin(scale: 23.4), "out": OctaveSum(source: "n")"#).set_tile(tile),
            "out",
            &patch([0.0; 3], 1.0, 256),
        );
        samples.iter().map(|value| (value - 0.5).powi(2)).sum::<f32>().sqrt()
    };
    assert!((spread(true) / spread(false) - 1.0).abs() < 0.06);
}

#[test]
fn a_loop_moves_at_the_join_as_it_does_elsewhere_and_is_exact_after_months() {
    for (noise, velocity, tile) in [
        ("Value", "(0, 0, 0.01)", true),
        ("Perlin", "(0.001, 0)", false),
        ("Perlin", "(0.3, -0.2, 0.4)", true),
        ("Simplex", "(0, 0, 0.1)", false),
    ] {
        let mut graph = graph(&format!(
            r#""n": {noise}(dims: 3), "sum": OctaveSum(source: "n", octaves: 3), "out": TimeScroll(source: "sum", velocity: {velocity})"#
        ));
        graph.set_tile(tile).set_loop_seconds(Some(4.0)).unwrap();
        let frame = |time: f64| on_cpu(&graph, "out", &Patch { time, ..patch([0.0, 0.0, 0.13], 1.0, 48) });
        let change = |time: f64| {
            frame(time - 0.01).iter().zip(frame(time + 0.01)).map(|(a, b)| (a - b).abs()).sum::<f32>()
        };
        let typical = [0.7, 1.3, 2.2, 3.1].map(change).iter().sum::<f32>() / 4.0;
        assert!(typical > 0.1 && (0.5..2.0).contains(&(change(4.0) / typical)), "{}", graph.to_ron());
        assert_eq!(frame(5_184_001.25), frame(1.25));
    }
}

#[test]
fn the_node_in_the_way_is_named() {
    let cases = [
        (r#""p": Position, "out": Fract(value: "p")"#, "p: breaks tiling"),
        (r#""t": Time, "out": Perlin(dims: 4, w: "t.seconds")"#, "t: breaks the loop"),
        (r#""s": Value, "out": Perlin(scale: "s")"#, "out: breaks tiling"),
        (r#""n": Perlin, "out": TimeScroll(source: "n", velocity: (0, 0, 1))"#, "out: it has no effect"),
        (
            r#""t": Time, "p": Position, "n": Value, "q": Math(a: "p", b: "n.vector"), "out": Perlin(position: "q", dims: 4, w: "t.wave")"#,
            "",
        ),
    ];
    for (nodes, expected) in cases {
        let found = warnings(graph(nodes).set_tile(true).set_loop_seconds(Some(2.0)).unwrap()).concat();
        assert!(found.starts_with(expected) && found.is_empty() == expected.is_empty(), "{nodes}: {found}");
    }
    for seconds in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(
            Graph::new().set_loop_seconds(Some(seconds)).unwrap_err().to_string().contains("loop_seconds")
        );
    }
}
