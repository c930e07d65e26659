//! `bake --preset` and `--node`.

use std::path::Path;

use crate::support::{file_names, program, run};

fn with_presets(presets: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let text = format!(
        r#"Graph(version: 1, groups: {{ "g": Group(nodes: {{ "parts": Split(value: (0, 0.2, 0)) }}, outputs: {{ "x": "parts" }}) }},
        nodes: {{ "a": Perlin, "user": Group(group: "g") }}, outputs: {{ "height": "a" }}, presets: {{ {presets} }})"#
    );
    std::fs::create_dir(folder.path().join("art"))
        .and_then(|()| std::fs::write(folder.path().join("art/a.ron"), text))
        .unwrap();
    folder
}

fn bake(folder: &Path, flags: &str) -> (i32, String) {
    let (status, _, log) = run(&mut program(folder, &format!("bake art/a.ron {flags}")));
    (status, log)
}

#[test]
fn a_preset_writes_beside_the_graph_or_where_it_is_told_and_flags_override_it() {
    let folder =
        with_presets(r#""game": Preset(file: "maps/rock.png", size: (8, 4), samples: 2, material: Unreal)"#);
    let path = |name: &str| folder.path().join(name);
    for flags in [
        "--preset game",
        "--preset game -o out --size 1024x2",
        "--preset game -o one.png --output height --samples 1",
        "-o plain.png --size 8x4",
        "-o by_flags.png --size 8x4 --samples 2 --material unreal",
    ] {
        assert_eq!(bake(folder.path(), flags).0, 0, "{flags}");
    }
    let read = |name: &str| std::fs::read(path(name)).unwrap();
    assert_eq!(file_names(&path("art/maps")), ["rock.mtlx", "rock_Height.png", "rock_Normal.png"]);
    assert!(
        read("art/maps/rock_Normal.png") == read("by_flags_Normal.png")
            && read("one.png") == read("plain.png")
    );
    assert_eq!(image::image_dimensions(path("out/maps/rock_Normal.png")).unwrap(), (1024, 2));
    let (status, log) = bake(folder.path(), "--preset gam");
    assert!(status == 1 && log.contains("game"), "{log}");
}

#[test]
fn a_presets_file_may_be_spelt_as_on_windows() {
    let folder = with_presets(r#""game": Preset(file: "maps\\x.png", size: (4, 4))"#);
    assert_eq!(bake(folder.path(), "--preset game").0, 0);
    assert_eq!(file_names(&folder.path().join("art/maps")), ["x.png"]);
}

#[test]
fn a_preset_never_leaves_its_folder_and_a_broken_one_stops_no_other() {
    let outside = tempfile::tempdir().unwrap();
    let absolute = format!("{:?}", outside.path().join("a.png"));
    let files = [
        r#""../a.png""#,
        r#""x/../../a.png""#,
        r#""..\\a.png""#,
        r#""C:a.png""#,
        r#"".. /a.png""#,
        r#""""#,
        r#""a.ron""#,
        "3",
        &absolute,
    ];
    let broken = files.iter().enumerate().map(|(index, file)| format!(r#""p{index}": (file: {file}), "#));
    let folder = with_presets(
        &(broken.collect::<String>()
            + r#""fine": (file: "a.png", size: (4, 4)), "huge": (file: "a.png", size: (0, 1))"#),
    );
    for name in (0..files.len()).map(|index| format!("p{index}")).chain(["huge".to_owned()]) {
        let (status, log) = bake(folder.path(), &format!("--preset {name}"));
        assert!(status == 1 && log.contains(&format!("{name:?} is broken")), "{log}");
    }
    let (status, _, log) = run(&mut program(folder.path(), "check art/a.ron"));
    assert!(status == 0 && log.contains(r#""huge" is broken"#));
    assert_eq!(bake(folder.path(), "--preset fine").0, 0);
    #[cfg(unix)]
    {
        let link = folder.path().join("art/a.png");
        std::fs::remove_file(&link)
            .and_then(|()| std::os::unix::fs::symlink(outside.path().join("new.png"), link))
            .unwrap();
        assert!(bake(folder.path(), "--preset fine").1.contains("leads outside"));
    }
    assert!(file_names(outside.path()).is_empty() && file_names(folder.path()) == ["art"]);
}

#[test]
fn any_node_is_baked_by_its_name() {
    let folder = with_presets("");
    assert_eq!(bake(folder.path(), "-o y.png --size 2 --node user.parts.y").0, 0);
    assert_eq!(image::open(folder.path().join("y.png")).unwrap().into_luma8().into_raw(), [51; 4]);
    assert!(bake(folder.path(), "-o y.png --node user.pars").1.contains("parts"));
}

#[test]
fn a_preset_holds_tiles_of_a_mesh_or_of_points() {
    let folder = with_presets(
        r#""land": Preset(file: "out/land.glb", size: (9, 9), tiles: (2, 1), mesh_error: 0.1),
        "trees": Preset(file: "out/trees.csv", spacing: 0.1, with: ["height"], tiles: (2, 2))"#,
    );
    assert!(
        ["--preset land", "--preset trees --only-tile 1,1"]
            .iter()
            .all(|flags| bake(folder.path(), flags).0 == 0)
    );
    assert_eq!(
        file_names(&folder.path().join("art/out")),
        ["land_x0_y0.glb", "land_x1_y0.glb", "trees_x1_y1.csv"]
    );
    assert!(
        std::fs::read_to_string(folder.path().join("art/out/trees_x1_y1.csv"))
            .unwrap()
            .starts_with("x,y,id,height\n")
    );
}
