//! Results that rounding could spoil: far from the origin, on a plateau, and at whole numbers.

use noiseloom::{Graph, Target};
use test_support::draw::Drawing;
use test_support::{
    ENGINES, GPU, Patch, assert_close, baked_samples, deviation, graph, mean, on_cpu, on_gpu,
};

#[test]
fn slopes_stay_right_as_far_out_as_noise_does() {
    let ramp = graph(r#""ramp": Expression(code: "p.x"), "out": Slope(height: "ramp")"#);
    for backend in ENGINES {
        let found = baked_samples(&ramp, [4096, 4], |it| {
            (it.region, it.backend) = (Some([5000.0, 0.0, 1.0, 1.0]), backend)
        });
        assert_close(&found, &[1.0; 4 * 4096], 0.02, 0.0, "a ramp");
    }
    // The same 20,000 waves from the origin, reached by the position, an offset and a scroll.
    for (source, start, time) in [
        ("Transform(", 5000.0, 0.0),
        ("Transform(offset: (5000, 0),", 0.0, 0.0),
        ("TimeScroll(velocity: (1, 0),", 0.0, 5000.0),
    ] {
        let xs: Vec<f32> = (0..512).map(|at| start + at as f32 / 2048.0).collect();
        let slopes: Vec<f32> =
            xs.iter().map(|x| (f64::from(*x) * 8.0 * std::f64::consts::PI).sin() as f32).collect();
        let patch = Patch { xs, ys: vec![0.0], z: 0.0, time, pixel: 1.0 / 8192.0 };
        for engine in [on_cpu, on_gpu] {
            let read = |reader: &str| {
                engine(
                    &graph(&format!(r#""w": Wave, "far": {source} source: "w"), "out": {reader}"#)),
                    "out",
                    &patch,
                )
            };
            let steepness: Vec<f32> = slopes.iter().map(|slope| slope.abs()).collect();
            assert_close(
                &read(r#"Slope(height: "far", strength: 0.0795775)"#),
                &steepness,
                0.04,
                0.0,
                source,
            );
            let flow: Vec<f32> = read(r#"Curl(source: "far", strength: 0.0795775, step: 0.0001)"#)
                .chunks(3)
                .map(|flow| 1.0 - 2.0 * flow[1])
                .collect();
            assert_close(&flow, &slopes, 0.04, 0.0, source);
        }
    }
}

#[test]
fn lines_keep_their_width_where_a_pixel_is_smaller_than_rounding() {
    // Pixels of 1/4096, at a distance where positions come in steps of 1/2048.
    for reader in [r#"Contour(value: "ramp", levels: 1, width: 8)"#, r#"Plot(value: "ramp", width: 8)"#] {
        let lines = graph(&format!(r#""ramp": Expression(code: "p.x - 4999.5"), "out": {reader}"#));
        for backend in ENGINES {
            let row = baked_samples(&lines, [4096, 1], |it| {
                (it.region, it.backend) = (Some([5000.0, 0.0, 1.0, 1e-9]), backend)
            });
            let across = if reader.starts_with("Plot") { 8.0 * 2_f32.sqrt() } else { 8.0 };
            assert!((row.iter().sum::<f32>() - across).abs() < 1.0, "{reader}: {}", row.iter().sum::<f32>());
        }
    }
}

#[test]
fn a_line_at_the_edge_of_a_plateau_is_as_wide_on_both_sides() {
    let hills = [
        "min(0.5, 0.7 - abs(p.x - 0.5))",
        "max(0.5, 0.3 + abs(p.x - 0.4871))",
        "min(0.5, 0.7013 - abs(p.y - 0.5))",
        "0.5 - 2.0 * pow(max(abs(p.x - 0.5) - 0.2, 0.0), 2.0)",
    ];
    for (code, backend) in hills.into_iter().flat_map(|code| ENGINES.map(|backend| (code, backend))) {
        let lines = graph(&format!(
            r#""hill": Expression(code: "{code}"), "out": Contour(value: "hill", levels: 2)"#
        ));
        let image = baked_samples(&lines, [256; 2], |it| it.backend = backend);
        let path: Vec<f32> =
            image.iter().step_by(if code.contains("p.y") { 256 } else { 1 }).take(256).copied().collect();
        let [first, second] = [&path[..128], &path[128..]].map(|half| half.iter().sum::<f32>());
        assert!(
            (first - second).abs() < 0.01 && (1.49..2.5).contains(&first),
            "{code}: {first} and {second}"
        );
        assert_eq!(path[128], 0.0);
    }
}

#[test]
fn a_graph_that_is_within_the_limits_only_with_one_sided_lines_still_opens() {
    let sum = |source: &str, octaves: u8| {
        format!(r#"OctaveSum(source: "{source}", octaves: {octaves}, lacunarity: 1.1)"#)
    };
    let heavy = graph(&format!(
        r#""a": Value, "b": {}, "c": {}, "d": {}, "out": Contour(value: "d")"#,
        sum("a", 16),
        sum("b", 16),
        sum("c", 5)
    ));
    assert_eq!(heavy.check().unwrap().outputs[0].cost.noise_evaluations, 3 * 1280);
}

#[test]
fn whole_numbers_divide_exactly_on_a_device_that_multiplies_by_the_reciprocal() {
    let wholes = r#""b": Expression(code: "floor(p.x) + 33.0"), "a": Expression(code: "floor(p.y) * a", a: "b"), "q": Math(op: Divide, a: "a", b: "b")"#;
    let [zero, row]: [fn(usize) -> f32; 2] = [|_| 0.0, |at| (at / 32) as f32];
    let cases = [
        (r#"Math(op: Modulo, a: "a", b: "b")"#, zero),
        (r#"Expression(code: "a % b + (floor(p.y) * 41.0) % 41.0", a: "a", b: "b")"#, zero),
        (r#"Fract(value: "q")"#, zero),
        (r#"Math(op: Floor, a: "q")"#, row),
        (r#"Expression(code: "trunc(a / b)", a: "a", b: "b")"#, row),
    ];
    // The tiny term keeps a compiler from making a true division of it again.
    let main = "var<private> tiny: f32; fn reciprocal(b: f32) -> f32 { return 1.0 / b + tiny; }
        @fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f {
            tiny = at.x * 1e-30; return vec4f(a_out(vec3f(at.xy, 0.0), 0.0, 1.0)); }";
    let on_such_a_device = |node: &str| {
        let code = graph(&format!(r#"{wholes}, "out": {node}"#)).export(Target::Wgsl, "a").unwrap();
        let code =
            code.replace("/ select(", "* reciprocal(select(").replace("1.0, is_tiny)", "1.0, is_tiny))");
        assert!(code.contains("reciprocal") && !code.contains("/ 41.0"));
        Drawing::new(GPU.handles(), &(code + main), 32, &[])
            .pixels()
            .into_iter()
            .step_by(4)
            .collect::<Vec<_>>()
    };
    assert_ne!(
        on_such_a_device(r#"Math(a: "q")"#),
        (0..1024).map(row).collect::<Vec<_>>(),
        "the device must show the fault"
    );
    for (node, expected) in cases {
        assert_eq!(on_such_a_device(node), (0..1024).map(expected).collect::<Vec<_>>(), "{node}");
    }
}

#[test]
fn a_staggered_fractal_is_at_the_origin_as_it_is_anywhere() {
    for (scale, reseed, tile) in [(4.0, true, false), (0.01, false, false), (4.0, true, true)] {
        let mut ridges = graph(&format!(
            r#""n": Perlin(scale: {scale}), "out": OctaveSum(source: "n", mode: Ridged, reseed: {reseed})"#
        ));
        let over_seeds = |graph: &mut Graph, at: [f32; 3]| -> Vec<f32> {
            (0..300).map(|seed| graph.set_seed(seed).sampler("out").unwrap().point(at)[0]).collect()
        };
        assert_eq!(over_seeds(ridges.set_tile(tile), [0.0; 3]), [1.0; 300]);
        ridges.set("out", "stagger", true).unwrap();
        let [origin, elsewhere] =
            [[0.0; 3], [1.37 / scale, 2.71 / scale, 0.0]].map(|at| over_seeds(&mut ridges, at));
        assert!(
            (mean(&origin) - mean(&elsewhere)).abs() < 0.03
                && (deviation(&origin) / deviation(&elsewhere) - 1.0).abs() < 0.2
        );
    }
}
