//! Tiling and looping, and the analysis that promises them.

use noiseloom::Graph;
use test_support::random::{self, Style};
use test_support::{
    ENGINES, Patch, assert_close, bake, baked_samples, graph, on_cpu, on_gpu, patch, read_npy, settings,
};

fn warnings(graph: &Graph) -> Vec<String> {
    graph
        .check()
        .unwrap()
        .warnings
        .iter()
        .map(|warning| format!("{}: {}", warning.node().unwrap(), warning.message()))
        .collect()
}

/// The graph, read some way off. The engines take whole tiles off a position, but not off this step.
fn shifted(graph: &Graph, step: [f32; 3]) -> Graph {
    let text = graph.to_ron();
    let source = text.split_once(r#"outputs: { "out": "#).unwrap().1.split_once(" },").unwrap().0;
    let nodes = format!(
        r#"nodes: {{ "moved": Transform(source: {source}, offset: {}),"#,
        noiseloom::Value::from(step)
    );
    let mut moved: Graph = text.replace("nodes: {", &nodes).parse().unwrap();
    moved.set_output("out", "moved").unwrap().clone()
}

/// Some graphs of any node magnify rounding into whole steps, and so cannot be compared with themselves.
fn magnifies_rounding(graph: &Graph, patch: &Patch) -> bool {
    let [here, beside] = [0.0, 3e-6].map(|step| on_cpu(&shifted(graph, [step; 3]), "out", patch));
    let moved = here.iter().zip(&beside).filter(|(a, b)| (*a - *b).abs() > 5e-4 * a.abs().max(1.0));
    moved.count() * 200 > here.len()
}

#[test]
fn whatever_the_analysis_passes_repeats_after_one_period() {
    let (base, mut passed) = (patch([-0.7, -0.2, 0.31], 1.0, 20), 0);
    for seed in 0..1200 {
        let mut graph = random::graph(seed, if seed < 600 { Style::Gentle } else { Style::Any });
        let height = [1.0, 0.25, 1.0, 1.5, 0.375][seed as usize % 5];
        graph.set_tile_height(height.into()).unwrap();
        graph.set_tile(seed % 3 > 0).set_loop_seconds((seed % 3 < 2).then_some(5.0)).unwrap();
        if warnings(&graph).iter().any(|warning| warning.contains("breaks")) {
            continue;
        }
        if seed >= 600 && magnifies_rounding(&graph, &base) {
            continue;
        }
        passed += 1;
        let (sampler, text) = (graph.sampler("out").unwrap(), graph.to_ron());
        let sample = |patch: &Patch| patch.on_cpu(&graph, &sampler);
        for shift in
            [[1.0, 0.0, 0.0], [-1.0, -height, 0.0], [0.0, 0.0, 1.0]].into_iter().filter(|_| graph.tile())
        {
            assert_close(
                &on_cpu(&shifted(&graph, shift), "out", &base),
                &sample(&base),
                1e-3,
                0.01,
                &format!("{shift:?} in {text}"),
            );
        }
        // A step that lies on the extreme of a Time's wave lasts an instant, at the start.
        let at = |time: f64| sample(&Patch { time, ..base.clone() });
        let starts_on_a_step = || {
            [1e-6, 1e-5, 1e-4, 1e-3]
                .into_iter()
                .any(|time| at(0.0).iter().zip(at(time)).all(|(a, b)| (a - b).abs() > 0.1))
        };
        if graph.loop_seconds().is_some() && !(seed >= 600 && starts_on_a_step()) {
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
    assert!(passed > 600, "only {passed} graphs tile");
}

#[test]
fn the_step_across_the_border_is_like_those_inside_at_any_image_size() {
    let file = tempfile::Builder::new().suffix(".npy").tempfile().unwrap();
    let mut compared = 0;
    for (seed, [width, height]) in
        (0..300).zip([[96, 96], [80, 33], [2, 3], [1, 7], [5, 64]].into_iter().cycle())
    {
        let mut graph = random::graph(seed, if seed < 150 { Style::Gentle } else { Style::Any });
        if warnings(graph.set_tile(true))
            .iter()
            .any(|warning| warning.contains("breaks") || warning.contains("`cells: false`"))
        {
            continue;
        }
        graph.bake(file.path(), &settings([width, height], |_| {})).unwrap();
        let (image, width, height) = (read_npy(file.path()).1, width as usize, height as usize);
        // The columns and rows that come after the image must be its first ones.
        let centers = |count: usize| (0..count).map(|at| (at as f32 + 0.5) / count as f32).collect();
        let next =
            Patch { xs: centers(width), ys: centers(height), z: 0.0, time: 0.0, pixel: 1.0 / width as f32 };
        if seed >= 150 && magnifies_rounding(&graph, &next) {
            continue;
        }
        compared += 1;
        assert_close(
            &on_cpu(&shifted(&graph, [1.0, 1.0, 0.0]), "out", &next),
            &image,
            1e-3,
            0.02,
            &graph.to_ron(),
        );
        let rows: Vec<&[f32]> = image.chunks(image.len() / height).collect();
        let step =
            |y: usize| rows[y].iter().zip(rows[(y + 1) % height]).map(|(a, b)| (a - b).abs()).sum::<f32>();
        if seed < 150 && height > 32 && !graph.to_ron().contains("Saw") {
            assert!(
                step(height - 1) <= 1.25 * (0..height - 1).map(step).fold(1e-3, f32::max),
                "{}",
                graph.to_ron()
            );
        }
    }
    assert!(compared > 150, "only {compared} graphs tile");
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
                &engine(&shifted(&graph, [-2.0, -1.0, 1.0]), "out", &base),
                &engine(&graph, "out", &base),
                1e-3,
                0.01,
                &graph.to_ron(),
            );
        }
    }
}

#[test]
fn a_distance_changes_by_a_pixel_at_most_across_any_border() {
    let shapes = [
        r#"Shape(shape: Box, center: (0.2, 0.3), radius: (0.3, 0.1), rotation: 30)"#,
        r#"Shape(shape: Box, radius: (1.7, 0.02), rotation: 17)"#,
        r#"Shape(shape: Polygon, sides: 3, radius: 0.2, rotation: 10)"#,
        r#"Shape(radius: 0.1)"#,
        r#"Gradient(shape: Radial, size: 2)"#,
        r#"Wave(shape: Rings, profile: Triangle, scale: 0.5)"#,
    ];
    for (shape, backend) in shapes.into_iter().zip(ENGINES.into_iter().cycle()) {
        let wire = if shape.starts_with("Shape") { "s.distance" } else { "s" };
        // The second shears the period, and stretches nothing by more than 1.
        for (height, scale, turn) in [(1.0, "1", 0), (1.0, "(1, 0.5)", 40), (0.5, "1", 0)] {
            let mut graph = graph(&format!(
                r#""s": {shape}, "squashed": Transform(source: "{wire}", scale: {scale}), "out": Transform(source: "squashed", rotation: {turn})"#
            ));
            let (width, rows) = (128, (128.0 * height) as usize);
            let image = baked_samples(
                graph.set_tile(true).set_tile_height(height).unwrap(),
                [128, rows as u32],
                |it| it.backend = backend,
            );
            let jump = |at: usize| {
                (image[at] - image[at / width * width + (at + 1) % width])
                    .abs()
                    .max((image[at] - image[(at + width) % image.len()]).abs())
            };
            let largest = (0..image.len()).map(jump).fold(0.0, f32::max) * 128.0;
            assert!((0.4..1.001).contains(&largest), "{largest} pixels in {}", graph.to_ron());
        }
    }
}

#[test]
fn opposite_borders_are_equal_to_the_last_bit() {
    let mut fine = graph(
        r#""n": Perlin(scale: 7, dims: 3), "out": OctaveSum(source: "n", octaves: 14, persistence: 0.8)"#,
    );
    for (backend, size) in ENGINES.into_iter().zip([[50, 18], [65, 65]]) {
        let volume = baked_samples(fine.set_tile(true), size, |it| {
            (it.edges, it.fit_tile, it.slices, it.backend) = (true, true, Some(2), backend)
        });
        let (front, back) = volume.split_at(volume.len() / 2);
        let rows: Vec<&[f32]> = front.chunks(size[0] as usize).collect();
        assert!(
            front == back && rows.first() == rows.last() && rows.iter().all(|row| row.first() == row.last())
        );
    }
    let corners = Patch { xs: vec![0.0, 1.0, -3.0], ys: vec![0.375, 7.375], z: 0.0, time: 0.0, pixel: 0.0 };
    for samples in [on_cpu(&fine, "out", &corners), on_gpu(&fine, "out", &corners)] {
        assert_eq!(samples, [samples[0]; 6]);
    }
    assert_eq!(fine.sampler("out").unwrap().point([5.0, 1.375, 0.0])[0], on_cpu(&fine, "out", &corners)[0]);
}

#[test]
fn a_tile_of_the_images_shape_has_true_normals_and_a_stretched_one_warns() {
    let mut bumps = graph(r#""n": Perlin(scale: 16), "out": NormalMap(height: "n", strength: 0.1)"#);
    bumps.set_tile(true).set_output("height", "n").unwrap();
    assert!(bake(&bumps, "a.png", [512, 128], |_| {}).1.contains("`fit_tile`"));
    assert_eq!(bake(&bumps, "a.png", [512, 128], |it| it.output = Some("height".to_owned())).1, "");
    assert_eq!(bake(&bumps, "a.png", [512, 128], |it| it.fit_tile = true).1, "");
    for backend in ENGINES {
        let [normals, heights] = ["out", "height"].map(|output| {
            baked_samples(&bumps, [512, 128], |it| {
                (it.fit_tile, it.output, it.backend) = (true, Some(output.to_owned()), backend)
            })
        });
        let height = |x: usize, y: usize| heights[y % 128 * 512 + x % 512] * 0.1 * 512.0 / 2.0;
        let slopes = (0..512 * 128).flat_map(|at| {
            let (x, y) = (at % 512 + 512, at / 512 + 128);
            [height(x - 1, y) - height(x + 1, y), height(x, y + 1) - height(x, y - 1)]
        });
        let found: Vec<f32> = normals
            .chunks(3)
            .flat_map(|normal| [0, 1].map(|axis| (normal[axis] - 0.5) / (normal[2] - 0.5)))
            .collect();
        assert_close(&found, &slopes.collect::<Vec<_>>(), 0.02, 0.0, "slopes per texel");
    }
    let saved = bumps.set_tile_height(0.25).unwrap().to_ron();
    assert_eq!(saved.parse::<Graph>().unwrap().tile_height(), 0.25);
    assert!(saved.replace("0.25", "0").parse::<Graph>().unwrap_err().to_string().contains("tile_height"));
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
