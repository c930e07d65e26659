//! The program, as a script sees it.

use noiseloom::Graph;

use crate::support::{Running, file_names, program, read_npy, run, settings, text, wait_until};

#[test]
fn flags_change_the_graph_as_the_library_does() {
    let folder = tempfile::tempdir().unwrap();
    let flags = "bake clouds -o a.npy --size 8x4 --output density --seed -1 --tile --loop 3 --time -1 --region -1,-1,2,2 --set roughness=.7 --set base.scale=(8,2) --backend cpu --threads 1";
    let (status, out, log) = run(&mut program(folder.path(), flags));
    assert!(
        status == 0
            && out.is_empty()
            && log.lines().last().unwrap().starts_with("wrote a.npy (8×4) on the CPU (1 thread)"),
        "{log}"
    );
    let mut graph = Graph::example("clouds").unwrap();
    graph
        .set_seed(u32::MAX)
        .set_tile(true)
        .set_loop_seconds(Some(3.0))
        .unwrap()
        .set_param("roughness", 0.7)
        .unwrap()
        .set("base", "scale", [8, 2])
        .unwrap();
    let settings = settings([8, 4], |it| {
        (it.output, it.time, it.region) = (Some("density".to_owned()), 2.0, Some([-1.0, -1.0, 2.0, 2.0]))
    });
    graph.bake(folder.path().join("b.npy"), &settings).unwrap();
    assert_eq!(read_npy(&folder.path().join("a.npy")), read_npy(&folder.path().join("b.npy")));
}

#[test]
fn the_exit_status_tells_bad_input_from_wrong_usage() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("bad.ron"), text(r#""out": Perlin(dims: 5)"#)).unwrap();
    let cases = [
        ("check marble --tile", 0, "breaks tiling"),
        ("export marble --tile", 0, "breaks tiling"),
        ("bake marble --tile -o a.png --size 4", 0, "breaks tiling"),
        ("check clouds bad.ron", 1, "bad.ron:4:"),
        ("bake clods -o a.png", 1, "did you mean `clouds`"),
        ("check clouds --set rougness=1", 1, "did you mean `roughness`"),
        ("check clouds --set roughness=0,5", 1, "write 0.5"),
        ("check clouds --set roughness=half", 1, "--set takes a constant"),
        ("check clouds --set base.scale=(2,5,3,5)", 0, "decimal commas"),
        ("check clouds --set base.scale=(0,5;0,5)", 1, "write (0.5,0.5)"),
        ("bake clouds -o a.png --time 1,5", 2, "1.5"),
        ("check clouds --loop 2,5", 2, "2.5"),
        ("check clouds --loop -2", 1, "loop_seconds"),
        ("nodes Nope", 1, "no kind of node"),
        ("bake clouds", 2, "-o"),
        ("bake clouds -o a.png --size big", 2, "WxH"),
    ];
    for (arguments, expected, message) in cases {
        let (status, _, log) = run(&mut program(folder.path(), arguments));
        assert!(status == expected && log.contains(message), "{arguments}: {status} {log}");
    }
    let (status, out, _) = run(&mut program(folder.path(), "check --format json bad.ron clouds"));
    let report: serde_json::Value = serde_json::from_str(&out).unwrap();
    let found = &report["graphs"][0]["diagnostics"][0];
    assert!(
        status == 1
            && found["line"] == 4
            && found["field"] == "dims"
            && report["graphs"][1]["outputs"][0]["noise_evaluations"] == 6,
        "{out}"
    );
}

#[test]
fn listings_and_exports_go_to_standard_output() {
    let folder = tempfile::tempdir().unwrap();
    let out = |arguments: &str| run(&mut program(folder.path(), arguments)).1;
    assert!(
        out("examples").starts_with("clouds ")
            && out("nodes").contains("OctaveSum")
            && out("nodes worley").contains("jitter")
            && out("completions bash").contains("--all-outputs")
    );
    std::fs::write(folder.path().join("2 skies.ron"), out("examples clouds")).unwrap();
    let piped = run(program(folder.path(), "export - --prefix sky")
        .stdin(std::fs::File::open(folder.path().join("2 skies.ron")).unwrap()))
    .1;
    assert!(
        piped.contains("fn sky_color(p: vec3f, time: f32, pixel: f32) -> vec4f")
            && piped.contains("fn sky_density_with(")
    );
    assert!(run(program(folder.path(), "export").arg("2 skies.ron")).1.contains("fn noise_2_skies_color("));
}

#[test]
fn with_no_adapter_a_bake_uses_the_cpu_or_says_what_to_install() {
    let folder = tempfile::tempdir().unwrap();
    let bake = |backend: &str| {
        run(program(folder.path(), &format!("bake clouds -o a.png --size 4 --backend {backend}"))
            .env("WGPU_BACKEND", "noop"))
    };
    assert!(matches!(bake("auto"), (0, _, log) if log.contains("the CPU")));
    assert!(matches!(bake("gpu"), (1, _, log) if log.contains("mesa-vulkan-drivers")));
}

#[test]
fn watch_bakes_again_and_outlives_a_broken_file() {
    let folder = tempfile::tempdir().unwrap();
    let (source, image, log) =
        (folder.path().join("a.ron"), folder.path().join("a.npy"), folder.path().join("log"));
    std::fs::write(&source, text(r#""out": Mix(a: 1, b: 1)"#)).unwrap();
    let mut child = program(folder.path(), "bake a.ron -o a.npy --size 1 --watch")
        .stderr(std::fs::File::create(&log).unwrap())
        .spawn()
        .unwrap();
    wait_until("the first bake", || image.exists());
    std::fs::write(&source, "Graph(").unwrap();
    wait_until("the error shows", || std::fs::read_to_string(&log).unwrap().contains("syntax error"));
    assert_eq!(read_npy(&image).1, [1.0]);
    std::fs::write(&source, text(r#""out": Mix(a: 2, b: 2)"#)).unwrap();
    wait_until("the second bake", || read_npy(&image).1 == [2.0]);
    child.kill().and_then(|()| child.wait()).unwrap();
}

#[test]
fn check_gives_ranges_within_a_region_and_export_adds_gradients() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.ron"), text(r#""out": Expression(code: "p.x + 2.0 * p.z")"#))
        .unwrap();
    let (_, out, _) = run(&mut program(folder.path(), "check a.ron --format json --region -1,0,3,2,1,1"));
    let range =
        &serde_json::from_str::<serde_json::Value>(&out).unwrap()["graphs"][0]["outputs"][0]["range"][0];
    assert!(
        [5.0, 9.0].iter().zip(0..).all(|(end, at)| (range[at].as_f64().unwrap() - end).abs() < 1e-4),
        "{out}"
    );
    assert!(
        run(&mut program(folder.path(), "export a.ron --gradients"))
            .1
            .contains("fn a_out_gradient(p: vec3f, time: f32, pixel: f32) -> vec4f")
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_slow_driver_is_not_chosen_and_where_it_is_asked_for_the_wait_is_explained() {
    let folder = tempfile::tempdir().unwrap();
    let nodes = r#""a": Gabor(dims: 3), "b": Erosion(height: "a"), "out": Contour(value: "b")"#;
    std::fs::write(folder.path().join("a.ron"), text(nodes)).unwrap();
    let sum = |at: usize| {
        format!(
            r#""p{at}": Perlin(seed: {at}), "s{at}": OctaveSum(source: "p{at}"), "n{}": Mix(a: "n{at}", b: "s{at}"), "#,
            at + 1
        )
    };
    let sums =
        format!(r#""n0": Perlin, {} "out": Reroute(value: "n60")"#, (0..60).map(sum).collect::<String>());
    std::fs::write(folder.path().join("sums.ron"), text(&sums)).unwrap();
    let software = std::fs::read_dir("/usr/share/vulkan/icd.d").unwrap().map(|entry| entry.unwrap().path());
    let drivers =
        std::env::join_paths(software.filter(|path| path.to_string_lossy().contains("lvp_icd"))).unwrap();
    let bake = |flags: &str| {
        let mut command = program(folder.path(), &format!("bake -o a.png {flags}"));
        command.env("VK_ICD_FILENAMES", &drivers).env("MESA_SHADER_CACHE_DISABLE", "true");
        command
    };
    assert!(matches!(run(&mut bake("a.ron --size 16")), (0, _, log) if log.contains("on the CPU")));
    // None of these would end for minutes.
    for (flags, sign) in [
        ("sums.ron --backend gpu", "compiling the shader"),
        ("a.ron --size 65536 --backend gpu", " s)"),
        ("a.ron --size 65536 --backend cpu", "% done"),
    ] {
        let log = folder.path().join("log");
        let _running = Running(bake(flags).stderr(std::fs::File::create(&log).unwrap()).spawn().unwrap());
        wait_until(sign, || std::fs::read_to_string(&log).unwrap().contains(sign));
    }
}

#[test]
fn the_node_reference_is_current() {
    let (_, reference, _) = run(&mut program(".".as_ref(), "nodes --markdown"));
    assert!(reference == include_str!("../../docs/nodes.md"), "run scripts/pictures.sh");
}

#[test]
fn check_lists_each_param_in_json() {
    let folder = tempfile::tempdir().unwrap();
    let nodes = "// How \"high\"\n\"out\": Param(value: 2, min: -1, max: 8), \"tint\": Param(value: \"#ff8800\"), \"way\": Param(value: (1, 2, 3))";
    std::fs::write(folder.path().join("a.ron"), text(nodes)).unwrap();
    let (_, out, _) = run(&mut program(folder.path(), "check a.ron --format json"));
    let expected = serde_json::json!([
        { "name": "out", "type": "Float", "value": 2.0, "min": -1.0, "max": 8.0, "note": "How \"high\"" },
        { "name": "tint", "type": "Color", "value": "#ff8800", "min": 0.0, "max": 1.0, "note": "" },
        { "name": "way", "type": "Vector", "value": [1.0, 2.0, 3.0], "min": 0.0, "max": 1.0, "note": "" },
    ]);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&out).unwrap()["graphs"][0]["params"], expected);
}

#[test]
fn a_refused_setting_is_named_as_its_flag() {
    let folder = tempfile::tempdir().unwrap();
    for (flags, advice) in [
        ("-o a.png --mips", "cannot hold `--mips`"),
        (
            "-o a.dds --legacy-dds --compress=bc7",
            "`--legacy-dds` holds only BC1 and BC3 blocks; use `--compress=bc1`",
        ),
        ("-o a.png --fit-tile", "`--fit-tile` needs a graph that tiles; turn on `--tile`"),
        ("-o a.png --region 0,0,0,1,1,1", "use `--size WxHx1`"),
    ] {
        let (status, _, log) = run(&mut program(folder.path(), &format!("bake clouds --size 8 {flags}")));
        assert!(status == 1 && log.contains(advice), "{log}");
    }
}

#[test]
fn an_export_writes_its_rasters_beside_it_or_says_that_it_did_not() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("dot.ron"), text(r#""a": Shape, "out": Bevel(mask: "a")"#)).unwrap();
    let (status, code, log) = run(&mut program(folder.path(), "export dot.ron --resolution 20"));
    assert!(
        status == 0 && code.contains("dot_out.exr (20 x 20, 1 channel)") && log.contains("-o FILE"),
        "{log}"
    );
    let (status, _, log) = run(&mut program(folder.path(), "export dot.ron --resolution 20 -o badge.wgsl"));
    assert!(status == 0 && !log.contains("warning"), "{log}");
    assert_eq!(file_names(folder.path()), ["badge.wgsl", "badge_out.exr", "dot.ron"]);
    assert!(run(&mut program(folder.path(), "check dot.ron --resolution 9")).2.contains("from 16 to 8192"));
}

#[test]
fn points_lists_trees_and_a_shader_named_for_another_language_gets_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let said = |arguments: &str| run(&mut program(folder.path(), arguments)).2;
    assert!(said("points island --spacing 0.1 -o a.csv").contains("choose another `--output`"));
    assert!(
        said("points island --output height --spacing 0.1 --with color --tiles 2x1 --world 9,2 -o a.csv")
            .contains("9 m")
    );
    let list = std::fs::read_to_string(folder.path().join("a_x1_y0.csv")).unwrap();
    assert!(list.starts_with("x,y,id,color_r,color_g,color_b,color_a\n0."), "{list}");
    assert!(
        said("export island -o a.glsl").contains("holds WGSL")
            && said("export island --target wgsl -o a.glsl").is_empty()
    );
}
