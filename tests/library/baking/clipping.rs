//! A bake says what its file could not hold, and `range` fits that in.

use noiseloom::{Error, Graph, Material};
use test_support::{ENGINES, assert_close, bake, graph, settings};

/// It runs from −100 to 300 across the image, so that a known share lies outside 0..1.
fn metres() -> Graph {
    graph(r#""out": Expression(code: "p.x * 400.0 - 100.0")"#)
}

#[test]
fn the_warning_has_the_share_and_the_true_range_and_its_remedy_works() {
    for (name, backend) in ["a.r16", "a.png", "a.dds", "a.gif"].into_iter().zip(ENGINES.into_iter().cycle()) {
        let warning = bake(&metres(), name, [400, 2], |it| it.backend = backend).1;
        assert!(warning.contains("99.8% of \"out\" is clipped"), "{warning}");
        let typed =
            warning.split_once("`range: (").unwrap().1.split(')').next().unwrap().split_once(", ").unwrap();
        let range: [f64; 2] = [typed.0, typed.1].map(|end| end.parse().unwrap());
        // The outer samples are half a pixel in, and the range is rounded outward to four digits.
        assert!((-99.6..=-99.5).contains(&range[0]) && (299.5..=299.6).contains(&range[1]), "{warning}");
        assert!(warning.contains(&format!("it runs from {} to {}", typed.0, typed.1)), "{warning}");
        assert_eq!(
            bake(&metres(), name, [400, 2], |it| (it.range, it.samples, it.edges) = (Some(range), 1, false))
                .1,
            ""
        );
    }
    let stored = bake(&metres(), "a.r16", [4, 1], |it| it.range = Some([-100.0, 300.0])).0;
    let stored: Vec<f32> =
        stored.chunks(2).map(|pair| f32::from(u16::from_le_bytes([pair[0], pair[1]])) / 65_535.0).collect();
    assert_close(&stored, &[0.125, 0.375, 0.625, 0.875], 1e-5, 0.0, "the stored heights");
    let warning = bake(&metres(), "a.r16", [400, 2], |it| it.range = Some([0.0, 300.0])).1;
    assert!(warning.contains("25.0% of") && warning.contains("the file holds 0 to 300"), "{warning}");
}

#[test]
fn only_what_is_really_lost_is_told_of() {
    let huge = graph(r#""out": Expression(code: "p.x * 131008.0")"#);
    assert!(bake(&huge, "a.exr", [100, 1], |it| it.half = true).1.contains("50.0%"));
    assert!(bake(&metres(), "a.png", [40, 2], |it| it.samples = 3).1.contains("clipped"));
    let glow = graph(r##""out": Math(a: "#ffffff", b: 4, op: Multiply)"##);
    let warning = bake(&glow, "a.png", [2; 2], |_| {}).1;
    // As an sRGB component, 4 is 25.31 in linear light.
    assert!(warning.contains("100.0% of \"out\" is clipped: it runs from 25.31"), "{warning}");
    for (graph, name) in [
        (&huge, "a.exr"),
        (&metres(), "a.r32"),
        (&metres(), "a.npy"),
        (&graph(r#""out": Param(value: 1.000001)"#), "a.png"),
    ] {
        assert_eq!(bake(graph, name, [8; 2], |_| {}).1, "");
    }
}

#[test]
fn a_materials_range_is_its_heights_and_a_colour_takes_none() {
    let (folder, mut graph) = (tempfile::tempdir().unwrap(), metres());
    graph
        .add("rough", "Param")
        .unwrap()
        .set_param("rough", 0.2)
        .unwrap()
        .set_output("roughness", "rough")
        .unwrap()
        .set_output("height", "out")
        .unwrap();
    let with = |graph: &Graph, material, range| {
        graph.bake(
            folder.path().join("a.png"),
            &settings([4, 4], |it| (it.material, it.range) = (material, Some(range))),
        )
    };
    assert!(with(&graph, Some(Material::Blender), [-100.0, 300.0]).unwrap().warnings.is_empty());
    let first = |name: &str| image::open(folder.path().join(name)).unwrap().into_luma8()[(0, 0)].0[0];
    assert_eq!([first("a_height.png"), first("a_roughness.png")], [32, 51]);
    for (graph, range) in
        [(Graph::example("marble").unwrap(), [0.0, 2.0]), (metres(), [1.0, 1.0]), (metres(), [0.0, f64::NAN])]
    {
        assert!(
            matches!(with(&graph, None, range), Err(Error::Unsupported(message)) if message.contains("`range`"))
        );
    }
}

#[test]
fn normals_that_are_made_from_metres_follow_the_range_or_are_warned_of() {
    let (folder, mut graph) = (tempfile::tempdir().unwrap(), metres());
    graph.set_output("height", "out").unwrap();
    let warnings = |name: &str, range| {
        let settings = settings([4, 4], |it| (it.material, it.range) = (Some(Material::Blender), range));
        let baked = graph.bake(folder.path().join(name), &settings).unwrap();
        baked.warnings.iter().map(ToString::to_string).collect::<String>()
    };
    assert!(warnings("a.exr", None).contains("every slope is a cliff"));
    assert_eq!(warnings("a.png", Some([-100.0, 300.0])), "");
    // The stored height rises by 1 across the image, at a strength of 0.1.
    let red = 255.0 * (0.5 - 0.5 * 0.1 / 1.01_f32.sqrt());
    assert_eq!(
        image::open(folder.path().join("a_normal.png")).unwrap().into_rgb8()[(1, 1)].0[0],
        red.round() as u8
    );
    #[cfg(unix)]
    assert!(warnings("maps\\a.png", Some([-100.0, 300.0])).contains("write `/`"));
}
