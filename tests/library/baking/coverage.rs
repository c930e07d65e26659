//! What covers a pixel: soft copies that lie over one another, and things that are thinner than it.

use noiseloom::Graph;
use test_support::{ENGINES, assert_close, baked_samples, graph, mean, on_cpu, on_gpu, patch, warnings_of};

fn puffs(fields: &str) -> Graph {
    graph(&format!(
        r#""size": Param(value: 3), "puff": Shape(radius: 0.25, softness: 0.45), "luck": Hash(scale: 1), "tinted": FromHsv(hue: "luck", alpha: "puff"),
        "out": Scatter(source: "tinted", blend: Over, {fields})"#
    ))
}

#[test]
fn soft_copies_show_no_step() {
    for fields in ["size: 3", r#"size: "size", rotation_jitter: 180"#, "size: 1.5, jitter: 0.4"] {
        for backend in ENGINES {
            let image =
                baked_samples(puffs(fields).set_tile(fields.len() > 9), [256; 2], |it| it.backend = backend);
            let light = |at: usize, channel: usize| image[4 * at + channel] * image[4 * at + 3];
            let steps = (257..256 * 256)
                .filter(|at| at % 256 > 0)
                .flat_map(|at| [1, 256].map(|back| (at, at - back)));
            let worst = steps
                .flat_map(|(a, b)| [0, 1, 2].map(|channel| (light(a, channel) - light(b, channel)).abs()))
                .fold(0.0, f32::max);
            assert!(worst < 0.1, "{worst}: {fields}");
        }
    }
}

#[test]
fn copies_are_stacked_in_the_order_that_opaque_ones_show() {
    // Nine copies lie over the middle of the unit square, at one cell to a unit. `density` picks which of them are there.
    let sampled = |source: &str, wanted: &[usize], output: &str| {
        let picks: Vec<String> = wanted.iter().map(|cell| format!("f32(i == {cell}.0)")).collect();
        let mut graph = graph(&format!(
            r#""luck": Hash(scale: 0.001), "soft": FromHsv(hue: "luck", alpha: 0.3), "picked": Expression(code: "let i = floor(p.x) + 3.0 * floor(p.y) + 4.0; {}"),
            "out": Scatter(source: {source}, scale: 1, jitter: 0, size: 3, density: "picked", blend: Over)"#,
            picks.join(" + ")
        ));
        graph.set_output("random", "out.random").unwrap();
        let patch = patch([0.4, 0.4, 0.0], 0.1, 1);
        assert_close(&on_gpu(&graph, output, &patch), &on_cpu(&graph, output, &patch), 1e-4, 0.0, "engines");
        on_cpu(&graph, output, &patch)
    };
    let randoms: Vec<f32> = (0..9).map(|cell| sampled("1", &[cell], "random")[0]).collect();
    let (mut left, mut light, mut clear): (Vec<usize>, _, _) = ((0..9).collect(), [0.0; 3], 1.0);
    while !left.is_empty() {
        let random = sampled("1", &left, "random")[0];
        let top = left.remove(left.iter().position(|cell| randoms[*cell] == random).unwrap());
        let color = sampled("\"soft\"", &[top], "out");
        light = [0, 1, 2].map(|at| light[at] + color[at] * 0.3 * clear);
        clear *= 0.7;
    }
    let expected =
        [light[0] / (1.0 - clear), light[1] / (1.0 - clear), light[2] / (1.0 - clear), 1.0 - clear];
    assert_close(
        &sampled("\"soft\"", &(0..9).collect::<Vec<_>>(), "out"),
        &expected,
        1e-5,
        0.0,
        "nine copies",
    );
}

#[test]
fn a_stack_that_would_pass_the_limit_still_opens_and_says_what_it_gave_up() {
    let mut graph = puffs("size: 3, rotation_jitter: 180");
    graph.set("tinted", "hue", 0.3).unwrap().set("puff", "shape", "Star").unwrap();
    graph
        .add("shadow", "Blur")
        .unwrap()
        .connect("out", "shadow", "source")
        .unwrap()
        .set_output("out", "shadow")
        .unwrap();
    assert!(warnings_of(&graph).contains("only its top two"), "{:?}", graph.check().unwrap().outputs);
}

#[test]
fn supersampling_converges_to_the_true_coverage() {
    // Each is about a fifth of a pixel wide.
    for (nodes, empty, area) in [
        (
            r#""a": Shape(shape: Line, radius: 0.45, thickness: 0.05), "out": Scatter(source: "a", scale: 32, rotation_jitter: 180, blend: Add)"#,
            0.0,
            0.045,
        ),
        (
            r#""a": Shape(shape: Ring, radius: 0.3, thickness: 0.05), "out": Scatter(source: "a", scale: 32, blend: Add)"#,
            0.0,
            0.6 * 0.05 * std::f32::consts::PI,
        ),
        (r#""out": Bricks(scale: (30, 30), mortar: 0.05)"#, 1.0, 1.0 - 0.95 * 0.95),
    ] {
        for backend in ENGINES {
            let image = baked_samples(graph(nodes).set_tile(true), [128; 2], |it| {
                (it.samples, it.backend) = (8, backend)
            });
            let ratio = (mean(&image) - empty).abs() / area;
            assert!((ratio - 1.0).abs() < 0.05, "{ratio}: {nodes}");
        }
    }
    let disc = graph(r#""out": Shape"#);
    let fine = baked_samples(&disc, [64; 2], |_| {});
    let block = |at: usize| {
        mean(
            &(0..16)
                .map(|part| fine[(at / 16 * 4 + part / 4) * 64 + at % 16 * 4 + part % 4])
                .collect::<Vec<_>>(),
        )
    };
    assert_close(
        &baked_samples(&disc, [16; 2], |it| it.samples = 4),
        &(0..256).map(block).collect::<Vec<_>>(),
        1e-5,
        0.0,
        "a disc",
    );
}

#[test]
fn a_line_keeps_its_width_in_pixels_at_any_number_of_samples() {
    for (node, lines) in
        [(r#"Contour(value: "ramp", levels: 4, width: 3)"#, 4.0), (r#"Plot(value: 0.4, width: 3)"#, 1.0)]
    {
        let graph = graph(&format!(r#""ramp": Expression(code: "p.x + 0.13"), "out": {node}"#));
        for samples in [1, 3, 8] {
            let covered = mean(&baked_samples(&graph, [64; 2], |it| it.samples = samples)) * 64.0;
            assert!((covered - 3.0 * lines).abs() < 0.02, "{covered} with {samples}: {node}");
        }
    }
}

#[test]
fn a_stack_has_a_range_and_exact_slopes_on_both_engines() {
    let mut graph = puffs("size: 3");
    graph.add("slope", "Derivative").unwrap();
    graph.add("parts", "Split").unwrap().connect("out", "parts", "value").unwrap();
    graph.connect("parts.x", "slope", "source").unwrap();
    graph.set_output("slope", "slope").unwrap().set_output("red", "parts.x").unwrap();
    let at = |x: f32| patch([x, 0.2, 0.0], 0.5, 16);
    let [before, after] = [0.1 - 2e-4, 0.1 + 2e-4].map(|x| on_cpu(&graph, "red", &at(x)));
    let expected: Vec<f32> =
        before.iter().zip(&after).map(|(before, after)| (after - before) / 4e-4).collect();
    for slopes in [on_cpu(&graph, "slope", &at(0.1)), on_gpu(&graph, "slope", &at(0.1))] {
        let along_x: Vec<f32> = slopes.into_iter().step_by(3).collect();
        assert_close(&along_x, &expected, 0.03, 0.03, "the slopes");
    }
    let [low, high] = graph.sampler("red").unwrap().range([0.0; 3], [1.0; 3]).unwrap()[0];
    assert!(before.iter().all(|red| (low..=high).contains(red)));
}
