//! What a game asks of a sampler: several outputs, a mesher's sizes, its own seed, images and numbers, and the same bits everywhere.

use noiseloom::testing::on_each_instruction_set;
use noiseloom::{Backend, Error, Graph, Grid, PerSample, Pixels, Sampler, Target};
use test_support::random::{self, Style};
use test_support::{assert_close, example, graph, on_grid, read_npy, settings};

/// Every example and standard graph, with small rasters.
fn everything() -> impl Iterator<Item = (&'static str, Graph)> {
    Graph::examples()
        .chain(Graph::standard_library())
        .map(|(name, _)| (name, Graph::example(name).unwrap().set_resolution(32).unwrap().clone()))
}

fn positions(size: [usize; 3], step: f64) -> Vec<[f32; 3]> {
    let place = |at: usize| {
        [at % size[0], at / size[0] % size[1], at / size[0] / size[1]].map(|at| (at as f64 * step) as f32)
    };
    (0..size.iter().product()).map(place).collect()
}

#[test]
fn several_outputs_are_each_what_they_are_alone() {
    let (mut checked, grid) = (0, Grid::plane(17, 9).origin([-0.2, 0.9, 0.1]).step(0.0625));
    for (name, graph) in everything() {
        let report = graph.check().unwrap();
        let names: Vec<&str> = report.outputs.iter().map(|output| output.name.as_str()).rev().collect();
        let all = graph.sampler_of(&names).unwrap();
        let (samples, mut point) = (on_grid(&all, grid), &all.point([0.3, 0.4, 0.5])[..]);
        for ((output, carries), found) in all.outputs().zip(all.split(&samples)) {
            let alone = graph.sampler(output).unwrap();
            assert_eq!(found, on_grid(&alone, grid), "{name}.{output}");
            assert_eq!(point.split_off(..carries.channels()).unwrap(), &alone.point([0.3, 0.4, 0.5])[..]);
            checked += 1;
        }
    }
    assert!(checked > 240, "only {checked} outputs");
}

#[test]
fn several_outputs_keep_their_places_on_many_threads_and_with_a_tolerance() {
    let graph = Graph::example("clouds").unwrap();
    let [both, color, density] =
        [&["color", "density"][..], &["color"], &["density"]].map(|names| graph.sampler_of(names).unwrap());
    let flat = Vec::from_iter((0..600_000).map(|at| (at % 977) as f32 / 977.0));
    let listed = |sampler: &Sampler| {
        let mut samples = vec![0.0; 300_000 * sampler.channels()];
        sampler.listed_points(&flat, 2, &mut samples).map(|()| samples).unwrap()
    };
    assert!(listed(&both) == [listed(&color), listed(&density)].concat());
    for grid in [Grid::plane(4_200, 70), Grid::volume(33, 40, 35)] {
        let expected = [on_grid(&color, grid), on_grid(&density, grid)].concat();
        assert!(on_grid(&both, grid) == expected);
        assert!(
            on_grid(&both.with_tolerance(0.01).unwrap(), grid)
                .iter()
                .zip(&expected)
                .all(|(a, b)| (a - b).abs() <= 0.01)
        );
    }
    assert!(matches!(graph.sampler_of(&["color", "dense"]), Err(Error::UnknownOutput { .. })));
    assert!(
        [&[][..], &["color"; 9]]
            .iter()
            .all(|names| matches!(graph.sampler_of(names), Err(Error::Argument(_))))
    );
}

#[test]
fn a_bake_of_several_outputs_gives_the_files_of_their_own_bakes() {
    let (folder, graph) = (tempfile::tempdir().unwrap(), example("mountains"));
    for (samples, slices, region) in
        [(1, None, None), (3, None, Some([1e9, 0.0, 1.0, 1.0])), (1, Some(3), None)]
    {
        let bake = |output: Option<&str>| {
            let settings = settings([70, 45], |it| {
                (it.samples, it.slices, it.region, it.backend) = (samples, slices, region, Backend::Cpu);
                (it.all_outputs, it.output) = (output.is_none(), output.map(str::to_owned));
            });
            graph.bake(folder.path().join("a.npy"), &settings).unwrap().files
        };
        let files = bake(None);
        assert_eq!(files.len(), 4);
        for (file, output) in files.iter().zip(graph.outputs()) {
            assert!(read_npy(file) == read_npy(&bake(Some(output))[0]), "{output}");
        }
    }
}

#[test]
fn a_grid_of_any_small_size_has_the_samples_of_its_points() {
    let (mut random, mut checked) = (fastrand::Rng::with_seed(30), 0);
    let own = [
        r#""a": Perlin, "b": OctaveSum(source: "a"), "c": Project(source: "b", onto: Ground), "out": Expression(code: "a - p.y", a: "c")"#,
        r#""a": Worley(dims: 3), "out": OctaveSum(source: "a", octaves: 4)"#,
        r#""a": Value(dims: 3, scale: 20), "b": Simplex(dims: 3, scale: 20), "out": Combine(x: "a", y: "b")"#,
        r#""a": Gabor(scale: 3), "b": Gabor(dims: 3, scale: 2), "c": Derivative(source: "a"), "out": Math(a: "c", b: "b")"#,
        r#""cells": Voronoi(dims: 3), "out": Reroute(value: "cells.color")"#,
    ];
    for graph in own
        .iter()
        .cycle()
        .take(25)
        .map(|nodes| graph(nodes))
        .chain((0..40).map(|seed| random::graph(seed, Style::Any)))
    {
        let Ok(sampler) = graph.sampler("out").map(|sampler| sampler.with_pixel(0.01)) else { continue };
        let side = |random: &mut fastrand::Rng| {
            if random.bool() { random.choice([1, 9, 17, 18, 33]).unwrap() } else { random.usize(1..40) }
        };
        let (size, step) =
            ([(); 3].map(|()| side(&mut random)), random.choice([1.0 / 256.0, 1.0 / 16.0]).unwrap());
        for (instructions, sampler) in on_each_instruction_set(&sampler) {
            let mut expected = vec![0.0; size.iter().product::<usize>() * sampler.channels()];
            sampler.points(&positions(size, step), &mut expected).unwrap();
            assert!(
                on_grid(&sampler, Grid::volume(size[0], size[1], size[2]).step(step)) == expected,
                "{size:?} with {instructions}: {}",
                graph.to_ron()
            );
        }
        checked += 1;
    }
    assert!(checked > 55, "only {checked} graphs");
}

#[test]
fn a_new_seed_gives_the_bits_of_a_graph_with_that_seed() {
    let (grid, mut changed) = (Grid::plane(12, 12), 0);
    let seeded_import = r#"Graph(version: 1, nodes: { "a": Import(path: "a.ron") }, outputs: { "a": "a" },
        imports: { "a.ron": "Graph(version: 1, seed: 7, nodes: { \"a\": Perlin }, outputs: { \"a\": \"a\" })" })"#;
    let antialiased =
        graph(r#""a": Worley(scale: 9), "out": OctaveSum(source: "a", antialias: true, stagger: true)"#);
    for (name, mut graph) in
        everything().chain([("import", seeded_import.parse().unwrap()), ("antialiased", antialiased)])
    {
        let output = graph.outputs().next().unwrap().to_owned();
        let sampler = graph.sampler(&output).unwrap();
        for seed in [7, 0xffc0_0001] {
            let found = on_grid(&sampler.with_seed(3).unwrap().with_seed(seed).unwrap(), grid);
            assert_eq!(found, on_grid(&graph.set_seed(seed).sampler(&output).unwrap(), grid), "{name}");
            changed += usize::from(found != on_grid(&sampler, grid));
        }
    }
    assert!(changed > 160, "only {changed} pictures changed");
}

#[test]
fn settings_combine_in_any_order() {
    let mut graph = Graph::example("painted_island").unwrap();
    let (path, (param, _)) = (
        graph.image_paths().next().unwrap().to_owned(),
        graph.params().next().map(|(name, it)| (name.to_owned(), it)).unwrap(),
    );
    let pixels = Pixels::from_u8([2, 2], 1, &[0, 90, 200, 255]).unwrap();
    let changes: [&dyn Fn(Sampler) -> Result<Sampler, Error>; 6] = [
        &|it| it.with_seed(9),
        &|it| it.with_param(&param, 0.3),
        &|it| it.with_image(&path, pixels.clone()),
        &|it| it.with_detail(0.02),
        &|it| it.with_origin([0.25, 0.0, 0.0]),
        &|it| it.deterministic(),
    ];
    let (sampler, grid, mut random) =
        (graph.sampler("height").unwrap(), Grid::plane(16, 16), fastrand::Rng::with_seed(4));
    graph.set_seed(9).set_param(&param, 0.3).unwrap().set_image(&path, pixels.clone());
    let expected =
        on_grid(&graph.sampler("height").unwrap().with_detail(0.02).unwrap(), grid.origin([0.25, 0.0, 0.0]));
    for _ in 0..12 {
        let mut order = changes;
        random.shuffle(&mut order);
        let changed = order.iter().try_fold(sampler.clone(), |sampler, change| change(sampler)).unwrap();
        assert_close(&on_grid(&changed, grid), &expected, 1e-4, 0.0, "a shuffled order");
    }
}

#[test]
fn a_swapped_image_may_differ_in_every_way_and_leaves_other_samplers_alone() {
    let images = [
        Pixels::from_u8([2, 1], 1, &[100, 110]),
        Pixels::from_u8([2, 1], 1, &[0, 255]),
        Pixels::from_u8([2, 1], 1, &[255, 30]),
        Pixels::from_u8([1, 2], 4, &[9, 80, 200, 255, 70, 0, 0, 128]),
        Pixels::from_u16([3, 1], 1, &[0, 9_000, 65_535]),
        Pixels::from_f32([2, 1], 1, &[-40.0, 3e4]),
    ]
    .map(Result::unwrap);
    for reader in [
        r#"Math(a: "a.value", b: 2, op: Multiply)"#,
        r#"Reroute(value: "a")"#,
        r#"Blur(source: "a.value", method: Raster, resolution: 16)"#,
    ] {
        let (mut graph, grid) =
            (graph(&format!(r#""a": Image(path: "mask"), "out": {reader}"#)), Grid::plane(7, 7));
        let first = graph.set_image("mask", images[0].clone()).sampler("out").unwrap();
        let before = on_grid(&first, grid);
        for pixels in images.iter().chain(images.iter().rev()) {
            let swapped = first.with_image("mask", pixels.clone()).unwrap();
            let (found, range) = (on_grid(&swapped, grid), swapped.range([0.0; 3], [1.0; 3]).unwrap());
            assert_eq!(
                found,
                on_grid(&graph.set_image("mask", pixels.clone()).sampler("out").unwrap(), grid)
            );
            assert!(
                found
                    .iter()
                    .zip(range.iter().cycle())
                    .all(|(value, [low, high])| (low..=high).contains(&value))
            );
            swapped.with_detail(0.1).unwrap();
            assert_eq!(on_grid(&first.with_detail(0.1).unwrap(), grid), before);
        }
        assert!(
            first.with_image("maks", images[0].clone()).unwrap_err().to_string().contains("did you mean")
        );
    }
}

#[test]
fn an_attribute_is_the_callers_number_wherever_it_is_read() {
    let graph: Graph = r#"Graph(version: 1,
        groups: { "g": Group(nodes: { "wet": Attribute(value: 2) }, outputs: { "value": "wet" }) },
        nodes: { "wet": Attribute(value: 2), "dry": Attribute(value: 100), "inner": Group(group: "g"), "moved": Transform(source: "inner", offset: (5, 5)),
            "out": Expression(code: "a + 10.0 * b + c + p.x + p.z", a: "wet", b: "moved", c: "dry") },
        outputs: { "out": "out" })"#.parse().unwrap();
    let sampler = graph.sampler("out").unwrap();
    for size @ [width, height, depth] in [[17, 17, 17], [33, 9, 40], [5, 3, 1], [300, 70, 1]] {
        let (places, grid) = (positions(size, 1.0), Grid::volume(width, height, depth).step(1.0));
        let wet = Vec::from_iter((0..places.len()).map(|at| (at % 1_009) as f32));
        let expected =
            Vec::from_iter(places.iter().zip(&wet).map(|([x, _, z], wet)| 11.0 * wet + 100.0 + x + z));
        let (given, mut found) = (PerSample::new().attribute("wet", &wet), vec![0.0; wet.len()]);
        sampler.grid_with(&grid, &given, &mut found).unwrap();
        assert!(found == expected, "{size:?}");
        sampler
            .points_with(&Vec::from_iter(places.iter().map(|place| place.map(f64::from))), &given, &mut found)
            .unwrap();
        assert!(found == expected, "{size:?}");
    }
    let (mut slopes, given) = ([0.0; 4], PerSample::new().attribute("dry", &[f32::NAN]));
    graph.gradient_sampler("out").unwrap().points_with(&[[1.0; 3]], &given, &mut slopes).unwrap();
    assert_eq!((slopes, sampler.point([0.0; 3])[0]), ([24.0, 1.0, 0.0, 1.0], 122.0));
    let refusal = |given: PerSample| sampler.points_with(&[[0.0; 3]], &given, &mut [0.0]).unwrap_err();
    assert!(matches!(refusal(PerSample::new().attribute("wett", &[0.0])), Error::UnknownAttribute { .. }));
    assert!(matches!(refusal(PerSample::new().attribute("wet", &[0.0; 2])), Error::Argument(_)));
    let shader = graph.export(Target::Wgsl, "a").unwrap();
    assert!(
        ["wet: f32, dry: f32) ->", "dry: f32, wet: f32) ->"].iter().any(|end| shader.contains(end)),
        "{shader}"
    );
}

#[test]
fn far_points_keep_their_detail_however_far_apart_they_lie() {
    let (sampler, mut random) =
        (example("mountains").sampler_of(&["height", "ridges"]).unwrap(), fastrand::Rng::with_seed(6));
    let positions =
        Vec::from_iter((0..200).map(|at| [(); 3].map(|()| (random.f64() - 0.5) * 10_f64.powi(at % 11))));
    let mut found = vec![0.0; 400];
    sampler.far_points(&positions, &mut found).unwrap();
    for (at, position) in positions.iter().enumerate() {
        assert!(
            (found[at] - sampler.with_origin(*position).unwrap().point([0.0; 3])[0]).abs() < 1e-4,
            "{position:?}"
        );
        let mut alone = [0.0; 2];
        sampler.far_points(&[*position], &mut alone).unwrap();
        assert_eq!(alone, [found[at], found[200 + at]]);
    }
    sampler.far_points(&[[f64::NAN, f64::INFINITY, -1e300]; 200], &mut found).unwrap();
    assert!(found.iter().all(|value| value.is_finite()));
}

/// The JavaScript tests and `scripts/arm.sh` check the same hashes. After a change to rounding, rewrite them with `FREEZE=1`.
#[test]
fn deterministic_samples_have_the_same_bits_everywhere() {
    let (fixture, mut lines) =
        (concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/deterministic.txt"), String::new());
    let grid = Grid::volume(19, 17, 2).origin([-0.3, 0.1, 0.2]).step(0.0625);
    for (name, graph) in everything() {
        let ordinary = graph.sampler_of(&Vec::from_iter(graph.outputs())).unwrap();
        if ordinary.deterministic().is_err_and(|error| error.to_string().contains("own sine")) {
            continue;
        }
        let hash = |(_, sampler): (_, Sampler)| {
            let samples = on_grid(&sampler.deterministic().unwrap().with_time(1.25), grid);
            samples.iter().fold(0_u32, |hash, value| (hash ^ value.to_bits()).wrapping_mul(16_777_619))
        };
        let hashes = Vec::from_iter(on_each_instruction_set(&ordinary).into_iter().map(hash));
        assert!(hashes.iter().all(|hash| *hash == hashes[0]), "{name}: {hashes:?}");
        lines += &format!("{name} {}\n", hashes[0]);
    }
    if std::env::var_os("FREEZE").is_some() {
        std::fs::write(fixture, &lines).unwrap();
    }
    assert_eq!(lines, std::fs::read_to_string(fixture).unwrap());
    assert!(graph(r#""out": Hash(method: Sine)"#).sampler("out").unwrap().deterministic().is_err());
}

#[test]
fn the_predicted_time_follows_the_work_and_goes_to_the_nodes_that_do_it() {
    let timing = |nodes: &str| graph(nodes).check().unwrap().outputs.remove(0).timing;
    let sum =
        |octaves: usize| timing(&format!(r#""a": Gabor, "out": OctaveSum(source: "a", octaves: {octaves})"#));
    assert!((sum(8).nanoseconds / sum(2).nanoseconds - 4.0).abs() < 0.1);
    assert!(sum(8).shares[0].0 == "a" && sum(8).shares[0].1 > 0.95);
    let imported = timing(r#""land": Import(path: "std:hills"), "out": Easing(value: "land.height")"#);
    assert_eq!(Vec::from_iter(imported.shares.iter().map(|(node, _)| node)), ["land", "out"]);
    assert!((imported.shares.iter().map(|(_, share)| share).sum::<f32>() - 1.0).abs() < 1e-5);
    assert_eq!(timing(r#""out": Expression(code: "2.0")"#), noiseloom::Timing::default());
}
