//! A graph's size in metres: its angles, its file, and its height bakes.

use noiseloom::{Baked, Error, Material};
use test_support::{assert_close, error_of, graph, text};

use super::*;

fn in_world(nodes: &str) -> Graph {
    graph(nodes).set_world(Some([4000.0, 600.0])).unwrap().clone()
}

#[test]
fn slopes_normals_and_occlusion_are_measured_in_metres() {
    let angle = texels(
        &in_world(r#""land": Expression(code: "2.0 * p.x"), "out": Slope(height: "land")"#),
        "out.angle",
        4,
    );
    assert_close(&angle, &[(1200.0_f32 / 4000.0).atan().to_degrees() / 90.0; 16], 1e-4, 0.0, "the angle");
    for kind in
        ["Slope(method: Exact,", "NormalMap(", "Occlusion(", "Occlusion(method: Raster, resolution: 32,"]
    {
        let nodes = |strength: f32| {
            format!(r#""land": Perlin(scale: 8), "out": {kind} height: "land", strength: {strength})"#)
        };
        let mut graph = graph(&nodes(1.0));
        let plain = texels(&graph, "out", 16);
        let scaled = texels(graph.set_world(Some([4000.0, 600.0])).unwrap(), "out", 16);
        assert_close(&scaled, &texels(&test_support::graph(&nodes(0.15)), "out", 16), 1e-5, 0.0, kind);
        assert_ne!(plain, scaled, "{kind}");
    }
}

#[test]
fn a_world_is_saved_and_a_wrong_one_is_refused() {
    let saved = in_world(r#""out": Perlin"#).to_ron();
    assert!(
        saved.contains("world: (4000, 600),")
            && saved.parse::<Graph>().unwrap().world() == Some([4000.0, 600.0])
    );
    for (world, cause) in [
        ("(0, 600)", "cannot be 0 metres across"),
        ("(4000, -1)", "-1 high"),
        ("4000", "(metres across, metres up)"),
        ("(1, 2, 3)", "for `world`"),
    ] {
        let error = error_of(
            &text(r#""out": Perlin"#).replace("version: 1,", &format!("version: 1, world: {world},")),
        );
        assert!(error.contains(cause), "{error}");
    }
    assert!(Graph::new().set_world(Some([f64::NAN, 1.0])).is_err());
}

/// The 16-bit numbers of each file, and the bake's report.
fn bake(
    graph: &Graph,
    change: impl FnOnce(&mut noiseloom::BakeSettings),
) -> Result<(Vec<Vec<u16>>, Baked), Error> {
    let folder = tempfile::tempdir().unwrap();
    let mut settings = test_support::settings([65; 2], |it| (it.edges, it.fit_range) = (true, true));
    change(&mut settings);
    let baked = graph.bake(folder.path().join("a.png"), &settings)?;
    Ok((baked.files.iter().map(|file| image::open(file).unwrap().into_luma16().into_raw()).collect(), baked))
}

const SLANT: &str = r#""out": Expression(code: "2.0 * p.x + 0.5 * p.y - 0.5"), "tint": ColorRamp(value: 0.5), "half": Param(value: 0.5)"#;

#[test]
fn a_height_bake_fits_its_range_and_the_engines_numbers_restore_the_metres() {
    let (files, baked) = bake(&in_world(SLANT), |_| {}).unwrap();
    assert_eq!(
        (baked.range, files[0][0], files[0][65 * 65 - 1], baked.warnings.len()),
        (Some([-0.5, 2.0]), 0, 65_535, 0)
    );
    let report = baked.terrain.unwrap().to_string();
    let numbers = |engine: &str| {
        let line = report.lines().find(|line| line.starts_with(engine)).unwrap();
        Vec::from_iter(line.split([' ', ',', ';']).filter_map(|word| word.parse::<f64>().ok()))
    };
    let (&[x, y, z, location], &[width, height, length, position, resolution]) =
        (&numbers("Unreal")[..], &numbers("Unity")[..])
    else {
        panic!("{report}")
    };
    assert_eq!([x, y, width, length, resolution], [6250.0, 6250.0, 4000.0, 4000.0, 65.0]);
    for (at, stored) in files[0].iter().map(|stored| f64::from(*stored)).enumerate() {
        let metres = 600.0 * (2.0 * (at % 65) as f64 / 64.0 + 0.5 * (at / 65) as f64 / 64.0 - 0.5);
        let [unreal, unity] =
            [((stored - 32_768.0) / 128.0 * z + location) / 100.0, stored / 65_535.0 * height + position];
        assert!(
            (unreal - metres).abs() < 0.013 && (unity - metres).abs() < 0.013,
            "{unreal} and {unity} for {metres}"
        );
    }
}

#[test]
fn among_several_outputs_only_the_height_is_fitted() {
    let mut graph = in_world(SLANT);
    graph.set_output("color", "tint").unwrap().set_output("water", "half").unwrap();
    assert!(bake(&graph, |it| it.all_outputs = true).unwrap_err().to_string().contains("named height"));
    let (files, baked) =
        bake(graph.set_output("height", "out").unwrap(), |it| it.all_outputs = true).unwrap();
    assert_eq!((baked.range, files[2][0], files[3][65 * 65 - 1]), (Some([-0.5, 2.0]), 32_768, 65_535));
    assert!(
        bake(&graph, |it| it.output = Some("color".to_owned()))
            .unwrap_err()
            .to_string()
            .contains("`fit_range` is for data")
    );
    assert!(bake(&graph, |it| it.range = Some([0.0, 1.0])).unwrap_err().to_string().contains("not both"));
    let (files, baked) = bake(&graph, |it| it.output = Some("water".to_owned())).unwrap();
    assert_eq!((baked.range, files[0][0]), (Some([0.5, 1.5]), 0), "level ground is stored as 0");
    let (_, baked) =
        bake(&graph, |it| (it.fit_range, it.output) = (false, Some("water".to_owned()))).unwrap();
    assert_eq!(baked.terrain, None);
}

#[test]
fn a_materials_normals_are_the_worlds_true_ones() {
    let (mut graph, folder) = (in_world(SLANT), tempfile::tempdir().unwrap());
    let settings =
        test_support::settings([9; 2], |it| (it.fit_range, it.material) = (true, Some(Material::Blender)));
    let baked =
        graph.set_output("height", "out").unwrap().bake(folder.path().join("a.png"), &settings).unwrap();
    let length = (0.3_f32 * 0.3 + 0.075 * 0.075 + 1.0).sqrt();
    let expected = [-0.3, 0.075, 1.0].map(|part| (127.5 + 127.5 * part / length).round() as u8);
    assert_eq!(
        (image::open(&baked.files[0]).unwrap().into_rgb8()[(4, 4)].0, baked.warnings.len()),
        (expected, 0)
    );
}

#[test]
fn mistaken_units_and_a_forgotten_sea_are_warned_of() {
    let warnings = |rivers: &str| {
        let graph = in_world(&format!(
            r#"{HILLS}, "eroded": HydraulicErosion(height: "land", sea_level: 0.3), "out": Rivers(height: "eroded", {rivers})"#
        ));
        String::from_iter(graph.check().unwrap().warnings.iter().map(ToString::to_string))
    };
    assert_eq!(warnings("sea_level: 0.4"), "");
    for (settings, advice) in [
        ("sea_level: 0.3, width: 30", "for 30 m, write 0.0075"),
        ("sea_level: 0.3, depth: 6", "for 6 m, write 0.01"),
        ("", r#"it has no sea, but "eroded" has"#),
    ] {
        assert!(warnings(settings).contains(advice), "{}", warnings(settings));
    }
    let in_metres = in_world(r#""out": Expression(code: "600.0 * p.x")"#);
    assert!(bake(&in_metres, |_| {}).unwrap().1.warnings[0].message().contains("360000 m tall"));
}

#[test]
fn a_height_bake_says_which_engine_its_size_suits() {
    for (side, verdict) in [(127, "suits Unreal."), (129, "suits Unity."), (100, "suits neither.")] {
        let report = bake(&in_world(SLANT), |it| it.size = [side; 2]).unwrap().1.terrain.unwrap().to_string();
        assert!(report.contains(verdict), "{report}");
    }
    let mut graph = in_world(SLANT);
    graph.set_output("height", "out").unwrap();
    let (_, baked) = bake(&graph, |it| (it.all_outputs, it.fit_range) = (true, false)).unwrap();
    assert!(baked.warnings.iter().any(|warning| warning.to_string().contains("`fit_range` fits")));
}
