//! What is computed when, what is refused, and how rasters meet time, Params, seeds and the other nodes.

use std::ops::ControlFlow;

use noiseloom::{Error, Graph, Grid};
use test_support::{
    ENGINES, assert_close, bake, baked_samples, error_of, graph, on_grid, rasters_computed, settings, text,
    warnings_of,
};

use super::{texels, with_resolution};

const CHAIN: &str = r#""size": Param(value: 4), "gain": Param(value: 1), "noise": Perlin(scale: "size"),
    "soft": Blur(source: "noise", method: Raster), "edge": Bevel(mask: "soft", width: "gain"), "far": Distance(mask: "soft"),
    "out": Expression(code: "a * b + c", a: "edge", b: "gain", c: "far")"#;

#[test]
fn only_a_change_upstream_of_a_raster_computes_it_again() {
    let mut graph = with_resolution(CHAIN, 32);
    assert_eq!(rasters_computed(&graph), 0, "loading computes nothing");
    let mut expect = |count: u64, change: &dyn Fn(&mut Graph) -> Result<&mut Graph, Error>| {
        let before = rasters_computed(&graph);
        change(&mut graph).unwrap();
        let cached = texels(&graph, "out", 20);
        assert_eq!(rasters_computed(&graph) - before, count);
        assert_eq!(cached, texels(&graph.to_ron().parse().unwrap(), "out", 20));
    };
    // The Bevel and the Distance share one raster.
    expect(2, &|graph| Ok(graph));
    expect(0, &|graph| graph.set_param("gain", 0.1)?.set("edge", "profile", "Round")?.set("size", "max", 9));
    expect(0, &|graph| {
        graph.add("other", "Worley")?.connect("other", "out", "b")?.set_loop_seconds(Some(3.0))
    });
    expect(1, &|graph| graph.set("far", "threshold", 0.4));
    expect(3, &|graph| graph.set("soft", "radius", 0.1));
    expect(3, &|graph| graph.set_param("size", 5));
    expect(0, &|graph| graph.set_param("size", 4));
    expect(3, &|graph| Ok(graph.set_seed(3)));
    expect(3, &|graph| graph.set_extent([0.0, 0.0, 2.0, 1.0]));
    expect(3, &|graph| Ok(graph.set_tile(true)));
    expect(3, &|graph| graph.set_tile_height(0.5));
    expect(3, &|graph| graph.set_resolution(48));

    let (sampler, before) = (graph.sampler("out").unwrap(), rasters_computed(&graph));
    let adjusted =
        sampler.with_param("gain", 0.3).unwrap().with_time(2.0).with_origin([5.0, 0.0, 0.0]).unwrap();
    bake(&graph, "a.png", [40; 2], |_| {});
    graph.check().unwrap();
    graph.export(noiseloom::Target::Glsl, "a").unwrap();
    assert_eq!(rasters_computed(&graph), before);
    let both = adjusted.with_param("size", 7).unwrap();
    assert_eq!(rasters_computed(&graph), before + 3);
    let fresh = graph.set_param("gain", 0.3).unwrap().set_param("size", 7).unwrap().sampler("out").unwrap();
    assert_close(
        &on_grid(&both, Grid::plane(16, 8)),
        &on_grid(&fresh, Grid::plane(16, 8)),
        1e-5,
        0.0,
        "both Params",
    );
}

#[test]
fn other_pixels_for_an_image_compute_its_raster_again() {
    let mut graph = with_resolution(r#""a": Image(path: "a"), "out": Cache(source: "a.value")"#, 16);
    for byte in [51, 102] {
        graph.set_image("a", noiseloom::Pixels::from_u8([1, 1], 1, &[byte]).unwrap());
        assert_eq!(texels(&graph, "out", 1), [f32::from(byte) / 255.0]);
    }
}

#[test]
fn an_animated_input_is_sampled_at_each_frames_time() {
    let nodes = r#""wave": Expression(code: "sin(6.0 * p.x + time) * (1.0 + time)"), "still": Cache(source: 0.25),
        "kept": Cache(source: "wave"), "level": Normalize(source: "wave"), "all": Combine(x: "kept", y: "level", z: "still"), "out": Reroute(value: "all")"#;
    let graph = with_resolution(nodes, 32);
    let frame = |time: f32| {
        let row: Vec<f32> =
            (0..32).map(|x| (6.0 * (x as f32 + 0.5) / 32.0 + time).sin() * (1.0 + time)).collect();
        let [low, high] = [f32::min, f32::max].map(|end| row.iter().copied().reduce(end).unwrap());
        Vec::from_iter(row.iter().flat_map(|value| [*value, (value - low) / (high - low), 0.25]))
    };
    let (sampler, row) = (graph.sampler("out").unwrap(), Grid::plane(32, 1).origin([1.0 / 64.0, 0.5, 0.0]));
    for time in [0.0, 1.5, 0.0] {
        assert_close(&on_grid(&sampler.with_time(time.into()), row), &frame(time), 1e-4, 0.0, "a sampler");
    }
    for backend in ENGINES {
        let frames =
            baked_samples(&graph, [32, 1], |it| (it.backend, it.frames, it.time) = (backend, Some(4), 0.5));
        assert_close(&frames, &[0.5, 1.5, 2.5, 3.5].map(frame).concat(), 1e-4, 0.0, "a bake");
        let (sheet, _) = bake(&graph, "a.r32", [32, 1], |it| {
            (it.backend, it.frames, it.node) = (backend, Some(4), Some("level".to_owned()))
        });
        let levels = Vec::from_iter([0.0, 1.0, 2.0, 3.0].map(frame).concat().into_iter().skip(1).step_by(3));
        assert_close(&bytemuck::pod_collect_to_vec(&sheet), &levels, 1e-4, 0.0, "a flipbook");
    }
    let report = &graph.check().unwrap().outputs[0];
    assert!(
        report.animated && report.range[0][1] > 100.0 && report.range[1] == [0.0, 1.0],
        "{:?}",
        report.range
    );
}

#[test]
fn every_operation_gives_the_same_bits_on_any_threads_and_wraps_in_a_tile() {
    let operations = [
        "Cache(source: IN)",
        "Distance(mask: IN)",
        "Bevel(mask: IN)",
        "FloodFill(mask: IN)",
        "Normalize(source: IN, mode: Equalize)",
        "SlopeBlur(source: IN, slope: IN, steps: 3)",
        "Blur(source: IN, method: Raster, radius: 0.2)",
        "Blur(source: IN, method: Raster, radius: 0.2, anisotropy: 0.8, rotation: 45)",
        "Occlusion(height: IN, method: Raster)",
        "Curvature(height: IN, radius: 0.05)",
        "MakeTile(source: IN)",
    ];
    for operation in operations {
        let nodes = |shift: f64| {
            let node = operation.replace("IN", r#""moved""#);
            format!(
                r#""shift": Param(value: ({shift}, {shift}, 0)), "noise": Perlin(scale: 5), "moved": Transform(source: "noise", offset: "shift"), "out": {node}"#
            )
        };
        let tiled = |shift: f64| with_resolution(&nodes(shift), 320).set_tile(true).clone();
        // Each has a graph of its own, so that neither finds the other's raster in a cache.
        let [many, one] = [(); 2].map(|()| tiled(0.0).sampler("out").unwrap());
        let grid = Grid::plane(320, 320).origin([0.5 / 320.0, 0.5 / 320.0, 0.0]);
        let [many, one] = [many, one.single_threaded()]
            .map(|it| on_grid(&it.with_param("shift", [0.25, 0.25, 0.0]).unwrap(), grid));
        assert!(many == one, "{operation}");
        // On a torus nothing tells where the border is, so moving the source only moves the result.
        if !operation.starts_with("MakeTile") {
            let wire = if operation.starts_with("FloodFill") { "out.area" } else { "out" };
            let [still, moved] = [0.0, 0.25].map(|shift| texels(&tiled(shift), wire, 320));
            let rolled =
                Vec::from_iter((0..320 * 320).map(|at| still[(at / 320 + 80) % 320 * 320 + (at + 80) % 320]));
            assert_close(&moved, &rolled, 2e-3, 0.002, operation);
        }
    }
}

#[test]
fn a_raster_has_one_picture_whatever_the_bake() {
    let graph = with_resolution(
        r#""a": Perlin, "lines": Contour(value: "a"), "out": Blur(source: "lines", method: Raster)"#,
        64,
    );
    let whole = baked_samples(&graph, [128; 2], |_| {});
    for backend in ENGINES {
        let part = baked_samples(&graph, [64, 1], |it| {
            (it.backend, it.region) = (backend, Some([0.5, 0.25, 0.5, 1.0 / 128.0]))
        });
        assert_close(&part, &whole[32 * 128 + 64..33 * 128], 1e-5, 0.0, "a region");
    }
    let averaged = Vec::from_iter(
        (0..64).map(|x| [0, 1, 128, 129].map(|at| whole[2 * x + at]).iter().sum::<f32>() / 4.0),
    );
    assert_close(&baked_samples(&graph, [64; 2], |it| it.samples = 2)[..64], &averaged, 1e-5, 0.0, "samples");
    assert_eq!(bake(&graph, "a.png", [128; 2], |_| {}).1, "");
    let warning = bake(&graph, "a.png", [256; 2], |_| {}).1;
    assert!(warning.contains("spans 4.0 pixels") && warning.contains("`resolution`"), "{warning}");
}

#[test]
fn check_says_what_a_raster_cannot_follow() {
    let warned =
        |nodes: &str| warnings_of(&with_resolution(&format!(r#""a": Perlin, "dot": Shape, {nodes}"#), 16));
    for reader in ["OctaveSum", "Scatter", "Reseed"] {
        let nodes =
            |source: &str| format!(r#""kept": Cache(source: "{source}"), "out": {reader}(source: "kept")"#);
        assert!(warned(&nodes("a")).contains(r#"out: it cannot reseed the raster "kept""#), "{reader}");
        let unseeded = warned(&nodes("dot"));
        assert_eq!(
            unseeded.lines().filter(|line| !line.contains("outside its extent")).count(),
            0,
            "{unseeded}"
        );
    }
    assert_eq!(warned(r#""even": Normalize(source: "a"), "out": OctaveSum(source: "even")"#), "");
    assert!(
        warned(r#""out": Blur(source: "dot", radius: "a", method: Raster)"#)
            .contains("only its value in the middle")
    );
    assert!(
        warned(r#""kept": Cache(source: "a"), "out": Project(source: "kept")"#)
            .contains("a raster is a flat picture")
    );
    let mut upstream = with_resolution(
        r#""a": Perlin(scale: 1.5), "kept": Cache(source: "a"), "out": Cache(source: "kept")"#,
        16,
    );
    assert!(warnings_of(upstream.set_tile(true)).starts_with("a: 1.5 becomes 2"));
}

#[test]
fn a_raster_moves_as_an_image_does() {
    let mut graph = with_resolution(
        r#""a": Perlin, "kept": Cache(source: "a"), "picture": Image(path: "a", filter: Cubic, wrap: Clamp), "out": Reroute"#,
        32,
    );
    graph.set_image("a", noiseloom::Pixels::from_f32([32; 2], 1, &texels(&graph, "a", 32)).unwrap());
    for reader in ["OctaveSum", "Scatter", "Transform", "Mirror"] {
        let [raster, image] = ["kept", "picture.value"].map(|wire| {
            let mut graph = graph.clone();
            texels(
                graph.add("reader", reader).unwrap().connect(wire, "reader", "source").unwrap(),
                "reader",
                40,
            )
        });
        assert_close(&raster, &image, 1e-5, 0.0, reader);
    }
}

#[test]
fn the_range_over_a_box_comes_from_the_texels_in_it() {
    let ramp = Vec::from_iter((0..512 * 512).map(|at| (at % 512) as f32 / 511.0));
    for node in [r#"Cache(source: "ramp")"#, r#"Reroute(value: "picture.value")"#] {
        let mut graph = with_resolution(
            &format!(r#""ramp": Expression(code: "p.x"), "picture": Image(path: "a"), "out": {node}"#),
            512,
        );
        let sampler = graph
            .set_image("a", noiseloom::Pixels::from_f32([512; 2], 1, &ramp).unwrap())
            .sampler("out")
            .unwrap();
        for [low, high] in [[0.3, 0.32], [0.2, 0.7]] {
            let [least, most] =
                sampler.range([low, 0.1, 0.0], [high, 0.1 + high - low, 0.0]).unwrap()[0].map(f64::from);
            assert!(
                least <= low && most >= high && most - least < 1.8 * (high - low) + 0.02,
                "{node}: {least} to {most}"
            );
        }
    }
}

#[test]
fn a_cost_past_the_limit_names_the_node_that_multiplies_and_a_cache_cures_it() {
    let nodes = |source: &str| {
        format!(
            r#""a": Perlin, "hills": OctaveSum(source: "a", octaves: 12), "kept": Cache(source: "hills"),
            "soft": Blur(source: "{source}"), "twice": Math(a: "soft", b: 2, op: Multiply), "out": NormalMap(height: "twice")"#
        )
    };
    let error = error_of(&text(&nodes("hills")));
    for part in [r#"node "soft""#, "96 times per sample", "a Cache", "`method: Raster`"] {
        assert!(error.contains(part), "{error}");
    }
    graph(&nodes("kept"));
}

#[test]
fn rasters_past_a_limit_are_refused_before_any_is_computed() {
    let sum = |count: usize, source: &str, side: u32| {
        let link = |at: usize| {
            format!(
                r#""n{at}": Perlin(seed: {at}), "kept {at}": Cache(source: "n{at}{source}", resolution: {side}), "s{}": Math(a: "s{at}", b: "kept {at}"),"#,
                at + 1
            )
        };
        text(&format!(
            r#""s0": Perlin, {} "out": Reroute(value: "s{count}")"#,
            String::from_iter((0..count).map(link))
        ))
    };
    let error = error_of(&sum(5, ".vector", 8192));
    assert!(
        error.contains(r#"node "kept "#)
            && error.contains("5120 MiB of memory at once, past the limit of 4096"),
        "{error}"
    );
    assert!(error_of(&sum(17, "", 16)).contains("limit of 16 different images and rasters"));
    let chain = String::from_iter((0..300).map(|at| format!(r#""c{}": Cache(source: "c{at}"),"#, at + 1)));
    assert!(
        error_of(&text(&format!(r#""c0": Perlin, {chain} "out": Cache(source: "c300")"#)))
            .contains("limit of 256 rasters")
    );
    assert!(error_of(&text(r#""out": Cache(resolution: 7)"#)).contains("cannot be 7 texels across"));
    for (setting, cause) in [
        ("resolution: 8193", "cannot be 8193 texels"),
        ("resolution: 100.5", "cannot be 100.5 texels"),
        ("extent: (0, 0, -1, 1)", "cannot be -1 wide"),
        ("extent: (0, 1)", "(x, y, width, height)"),
        ("extent: (1e9, 0, 1, 1)", "within 1024 of its widths"),
        ("extent: (0, 0, 1, 9)", "9216 texels tall"),
    ] {
        let error =
            error_of(&text(r#""out": Cache"#).replace("version: 1,", &format!("version: 1, {setting},")));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn the_work_reports_its_progress_and_can_be_cancelled() {
    let (graph, mut seen) = (with_resolution(CHAIN, 300), Vec::new());
    let stop =
        |fraction: f64| if fraction > 0.1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    assert!(matches!(graph.compute_rasters(&["out"], 0.0, stop), Err(Error::Cancelled)));
    let folder = tempfile::tempdir().unwrap();
    let baked = graph.bake_with_progress(folder.path().join("a.png"), &settings([8; 2], |_| {}), stop);
    assert!(matches!(baked, Err(Error::Cancelled)) && rasters_computed(&graph) == 0);
    graph
        .compute_rasters(&["out"], 0.0, |fraction| (seen.push(fraction), ControlFlow::Continue(())).1)
        .unwrap();
    assert!(seen.len() > 4 && seen.is_sorted() && seen[seen.len() - 1] > 0.6, "{seen:?}");
}

#[test]
fn a_read_outside_the_extent_is_reported_unless_the_raster_wraps() {
    for reader in
        [r#"OctaveSum(source: "kept", reseed: false)"#, r#"TimeScroll(source: "kept", velocity: (1, 0, 0))"#]
    {
        let mut graph =
            with_resolution(&format!(r#""a": Perlin, "kept": Cache(source: "a"), "out": {reader}"#), 16);
        assert!(warnings_of(&graph).contains("outside its extent"), "{reader}");
        assert_eq!(warnings_of(graph.set_tile(true)), "");
    }
    let mut graph = with_resolution(r#""a": Perlin, "out": Cache(source: "a")"#, 16);
    assert!(bake(&graph, "a.png", [16, 32], |_| {}).1.contains("outside the extent"));
    assert_eq!(bake(&graph, "a.png", [32, 16], |_| {}).1, "");
    assert_eq!(
        bake(graph.set_tile(true), "a.png", [16; 2], |it| it.region = Some([3.0, 0.0, 1.0, 1.0])).1,
        ""
    );
}

#[test]
fn a_mask_with_no_outline_and_a_photo_that_is_too_short_are_reported() {
    let warned = |nodes: &str, height: f64| {
        let mut graph = with_resolution(&format!(r#""photo": Image(path: "a", fit: Width), {nodes}"#), 32);
        let black_on_clear = [[0, 0, 0, 0], [0, 0, 0, 255]].repeat(4).concat();
        graph.set_image("a", noiseloom::Pixels::from_u8([4, 2], 4, &black_on_clear).unwrap());
        warnings_of(graph.set_extent([0.0, 0.0, 1.0, height]).unwrap())
    };
    assert!(warned(r#""out": Bevel(mask: "photo.value")"#, 1.0).contains("never above"));
    assert!(warned(r#""out": FloodFill(mask: "photo.alpha", threshold: -1)"#, 1.0).contains("always above"));
    assert_eq!(warned(r#""out": Bevel(mask: "photo.alpha")"#, 1.0), "");

    let blurred = r#""soft": Blur(source: "photo", method: Raster), "out": MakeTile(source: "soft")"#;
    assert!(warned(blurred, 1.0).contains("only 0.5 high"));
    assert_eq!(warned(blurred, 0.5), "");
    assert_eq!(
        warned(
            r#""tall": Transform(source: "photo", scale: (1, 0.5)), "out": MakeTile(source: "tall")"#,
            1.0
        ),
        ""
    );
}

#[test]
fn a_read_stays_within_the_range_of_its_source() {
    let hard = r##""mask": Checker, "paint": Mix(a: "#ffffff00", b: "#ffffff", amount: "mask"), "##;
    for out in [r#"Cache(source: "mask")"#, r#"Blur(source: "paint", radius: 0.02, method: Raster)"#] {
        let samples =
            baked_samples(&with_resolution(&format!(r#"{hard} "out": {out}"#), 32), [100; 2], |_| {});
        assert!(samples.iter().all(|value| (0.0..=1.0).contains(value)) && samples.contains(&1.0), "{out}");
    }
}
