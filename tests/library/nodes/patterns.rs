//! Bricks, Select, blue noise and `let`, beyond their formulas.

use std::f32::consts::TAU;

use noiseloom::{Graph, Value};
use test_support::{assert_close, baked_samples, error_of, graph, mean, on_cpu, on_gpu, patch, text};

#[test]
fn a_wall_of_eight_nodes_tiles_with_no_warning_and_its_own_noise_in_each_brick() {
    for bond in ["Running", "Herringbone", "Basket", "Hexagon"] {
        let mut wall = graph(&format!(
            r##""wall": Bricks(bond: {bond}), "tint": ColorRamp(value: "wall.random"), "a": Perlin(scale: 20), "b": OctaveSum(source: "a"),
            "own": Reseed(source: "b", seed: "wall.random"), "brick": Blend(a: "tint", b: "own", mode: Overlay),
            "out": Mix(a: "#999999", b: "brick", amount: "wall")"##
        ));
        assert_eq!(wall.set_tile(true).check().unwrap().warnings, []);
        let randoms =
            on_cpu(wall.set_output("random", "wall.random").unwrap(), "random", &patch([0.0; 3], 1.0, 96));
        assert_eq!(
            randoms.iter().map(|value| value.to_bits()).collect::<std::collections::BTreeSet<_>>().len(),
            4 * 8,
            "{bond}"
        );
    }
}

#[test]
fn joints_cover_as_much_however_few_the_pixels() {
    for (mortar, side) in [(0.0, 50), (0.02, 61), (0.1, 50), (0.1, 301)] {
        let wall = baked_samples(&graph(&format!(r#""out": Bricks(mortar: {mortar})"#)), [side; 2], |_| {});
        let expected = (1.0 - mortar) * (1.0 - mortar / 2.0);
        assert!((mean(&wall) - expected).abs() < 0.005, "{} for {expected}", mean(&wall));
    }
}

#[test]
fn roundness_keeps_a_shapes_sides_and_takes_its_corners() {
    for (shape, side, corner) in
        [("Box", [0.8, 0.5], [0.8, 0.8]), ("Polygon, sides: 4", [0.5, 0.8], [0.8, 0.8])]
    {
        let mut graph = graph(&format!(r#""out": Shape(roundness: 0.5, shape: {shape})"#));
        let sampler = graph.set_output("out", "out.distance").unwrap().sampler("out").unwrap();
        let found = [side, corner].map(|[x, y]| sampler.point([x, y, 0.0])[0]);
        assert_close(&found, &[0.0, 0.15 * (2_f32.sqrt() - 1.0)], 1e-5, 0.0, shape);
    }
}

#[test]
fn select_gives_an_input_exactly_where_it_is_flat() {
    let nodes =
        r#""a": Perlin, "big": Remap(value: "a", to_max: 977), "small": Value, "x": Expression(code: "p.x")"#;
    for (select, from, input) in [
        (r#"stops: [(0, "big"), (1, "small"), (3, "big")], blend: Constant"#, 1.0, "small"),
        (r#"stops: [(0, "big"), (1, "small"), (2, "small"), (3, 7)]"#, 1.0, "small"),
        (r#"stops: [(0.1, "big"), (0.7, "small")], blend: Smooth"#, 0.7, "small"),
        (r#"stops: [(2, "small"), (1, "big")]"#, -1.0, "big"),
    ] {
        let mut graph = graph(&format!(r#"{nodes}, "out": Select(value: "x", {select})"#));
        graph.set_output("input", input).unwrap();
        for engine in [on_cpu, on_gpu] {
            let patch = patch([from, 0.0, 0.0], 1.0, 16);
            assert_eq!(engine(&graph, "out", &patch), engine(&graph, "input", &patch), "{select}");
        }
    }
}

#[test]
fn selects_stops_are_saved_wired_and_refused_as_other_inputs_are() {
    let stops = r##"stops: [(0.3, "a.vector"), (0.1, 2), (0.5, "#ff0000"), (0.7, (1, 2, 3))]"##;
    let mut graph = graph(&format!(r#""a": Perlin, "out": Select({stops})"#));
    assert!(
        graph.to_ron().contains(stops) && graph.to_ron().parse::<Graph>().unwrap().to_ron() == graph.to_ron()
    );
    graph
        .connect("a", "out", "stop_2")
        .unwrap()
        .set("out", "stops", Value::Points(vec![[0.0; 2]; 2]))
        .unwrap();
    graph.set("out", "stops", Value::Points(vec![[0.0, 4.0]; 3])).unwrap();
    assert!(graph.to_ron().contains(r#"[(0, "a.vector"), (0, "a"), (0, 4)]"#));
    for (stops, message) in [
        (r#"[(0, "nope")]"#, "no node"),
        (r#"[(0, "out")]"#, "cycle"),
        ("[1, 2]", "list of stops"),
        ("[(1e99, 1)]", "finite"),
    ] {
        assert!(error_of(&text(&format!(r#""out": Select(stops: {stops})"#))).contains(message), "{stops}");
    }
}

#[test]
fn blue_noise_is_uniform_and_has_under_a_tenth_of_the_low_frequencies() {
    const SIDE: usize = 128;
    let samples = baked_samples(
        graph(r#""out": Hash(scale: 128, method: Blue)"#).set_tile(true),
        [SIDE as u32; 2],
        |_| {},
    );
    for tenth in 0..10 {
        let count = samples.iter().filter(|value| (*value * 10.0) as usize == tenth).count();
        assert!(count.abs_diff(SIDE * SIDE / 10) < 150, "{count}");
    }
    let power = |(u, v): (i32, i32)| {
        let phase = |at: usize| {
            TAU * (u * (at % SIDE) as i32 + v * (at / SIDE) as i32).rem_euclid(SIDE as i32) as f32
                / SIDE as f32
        };
        let part = |wave: fn(f32) -> f32| {
            samples.iter().enumerate().map(|(at, value)| (value - 0.5) * wave(phase(at))).sum::<f32>()
        };
        (part(f32::cos).powi(2) + part(f32::sin).powi(2)) / samples.len() as f32
    };
    let low = (0..16)
        .flat_map(|u| (-16..16).map(move |v| (u, v)))
        .filter(|(u, v)| (1..256).contains(&(u * u + v * v)));
    let share = mean(&low.map(power).collect::<Vec<_>>()) * 12.0;
    assert!(share < 0.1, "{share}");
}

#[test]
fn let_names_numbers_vectors_and_truths_and_its_errors_point_at_the_cause() {
    let node = |code: &str| format!(r#""out": Expression(code: "{code}", a: 3)"#);
    let code = "let k = 2; let a = a * k; let v = vec2f(a, p.x); let far = v.y > 1; let result = PI; select(v.x, v.y * result, far)";
    let sampler = graph(&node(code)).sampler("out").unwrap();
    assert_eq!([0.5, 2.0].map(|x| sampler.point([x, 0.0, 0.0])[0]), [6.0, TAU]);
    for (code, message, culprit) in [
        ("let x = 1; x + y", "knows no `y`", "y\""),
        ("let x = x; x", "knows no `x`", "x; x"),
        ("let x = 1;", "must end with an expression", ";"),
        ("let fn = 1; a", "keeps the name `fn`", "fn"),
        ("let x 1; a", "expected `let name", "let"),
        ("let x = 1; a; a", "only one expression", "; a\""),
    ] {
        let text = text(&node(code));
        let error = text.parse::<Graph>().unwrap_err().into_diagnostics().remove(0);
        let place = error.location().unwrap();
        assert!(error.message().contains(message), "{error}");
        assert!(
            text.lines().nth(place.line - 1).unwrap()[place.column - 1..].starts_with(culprit),
            "{error}"
        );
    }
}
