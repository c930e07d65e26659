//! Tile sets, lists of points, and the settings that meshes refuse.

use noiseloom::{BakeSettings, Graph, Material};
use test_support::{assert_close, bake, baked_samples, example, file_names, graph, read_npy, settings};

#[test]
fn a_tile_set_equals_the_whole_bake() {
    for (name, edges, region) in [
        ("river_island", true, Some([0.0, 0.0, 1.0, 0.75])),
        ("mountains", false, None),
        ("brick_wall", true, None),
    ] {
        let (land, folder, shared) = (example(name), tempfile::tempdir().unwrap(), usize::from(edges));
        let common = |it: &mut BakeSettings| {
            (it.output, it.edges, it.region) = (Some("height".to_owned()), edges, region)
        };
        let mut tiled = settings([32, 16], common);
        tiled.tiles = Some([2, 3]);
        assert_eq!(land.bake(folder.path().join("a.npy"), &tiled).unwrap().files.len(), 6);
        let (across, down) = (32 - shared, 16 - shared);
        let whole =
            baked_samples(&land, [2 * across + shared, 3 * down + shared].map(|side| side as u32), common);
        for (x, y) in (0..2).flat_map(|x| (0..3).map(move |y| (x, y))) {
            let rows = whole.chunks(2 * across + shared).skip(y * down).take(16);
            let expected: Vec<f32> = rows.flat_map(|row| &row[x * across..][..32]).copied().collect();
            assert_close(
                &read_npy(&folder.path().join(format!("a_x{x}_y{y}.npy"))).1,
                &expected,
                1e-6,
                0.0,
                name,
            );
        }
    }
}

#[test]
fn one_tile_is_that_of_the_set_and_has_the_range_of_the_whole() {
    let (ramp, folder) = (graph(r#""out": Expression(code: "10.0 * p.x")"#), tempfile::tempdir().unwrap());
    let one = settings([3, 3], |it| {
        (it.tiles, it.only_tile, it.edges, it.fit_range) = (Some([2, 2]), Some([1, 0]), true, true)
    });
    assert_eq!(ramp.bake(folder.path().join("a.npy"), &one).unwrap().range, Some([0.0, 10.0]));
    assert_eq!(file_names(folder.path()), ["a_x1_y0.npy"]);
    assert_eq!(read_npy(&folder.path().join("a_x1_y0.npy")).1, [0.5, 0.75, 1.0].repeat(3));
}

#[test]
fn each_tile_of_a_material_has_its_maps_and_its_wiring() {
    let folder = tempfile::tempdir().unwrap();
    let tiled = settings([8, 8], |it| (it.tiles, it.material) = (Some([2, 1]), Some(Material::Godot)));
    example("brick_wall").bake(folder.path().join("a.png"), &tiled).unwrap();
    let resource = std::fs::read_to_string(folder.path().join("a_x1_y0.tres")).unwrap();
    assert!(resource.contains(r#"path="a_x1_y0_albedo.png""#) && file_names(folder.path()).len() == 10);
}

#[test]
fn tiles_in_the_air_are_skipped_and_a_volume_with_no_surface_says_so() {
    let (floor, folder) = (graph(r#""out": Expression(code: "0.3 - p.y")"#), tempfile::tempdir().unwrap());
    let mut tiled = settings([5, 5], |it| (it.tiles, it.slices) = (Some([2, 2]), Some(5)));
    let baked = floor.bake(folder.path().join("a.glb"), &tiled).unwrap();
    assert_eq!(
        (file_names(folder.path()), baked.triangles),
        (["a_x0_y0.glb", "a_x1_y0.glb"].map(str::to_owned).to_vec(), Some(64))
    );
    assert!(baked.warnings[0].to_string().contains("no surface"));
    tiled.level = 5.0;
    assert!(floor.bake(folder.path().join("b.glb"), &tiled).unwrap_err().to_string().contains("no surface"));
}

#[test]
fn a_list_has_the_scattered_points_with_their_columns_and_names_stay_text() {
    let mut forest =
        graph(r#""out": Expression(code: "p.x"), "sum": Expression(code: "p.x + p.y"), "way": Position"#);
    forest
        .set_output("=1+1,\"a\"", "sum")
        .unwrap()
        .set_output("x", "sum")
        .unwrap()
        .set_output("way", "way")
        .unwrap();
    let listing = |name| {
        let with = ["=1+1,\"a\"", "x", "way"].map(str::to_owned).to_vec();
        let change = |it: &mut BakeSettings| {
            (it.spacing, it.region, it.with) = (Some(0.1), Some([0.0, 2.0, 1.0, 2.0]), with)
        };
        String::from_utf8(bake(&forest, name, [8; 2], change).0).unwrap()
    };
    let (csv, json) =
        (listing("a.csv"), serde_json::from_str::<Vec<serde_json::Value>>(&listing("a.json")).unwrap());
    let points = forest.sampler("out").unwrap().scatter([0.0, 2.0], [1.0, 4.0], 0.1).unwrap();
    assert_eq!(csv.lines().next(), Some(r#"x,y,id,"'=1+1,""a""",x_,way_x,way_y,way_z"#));
    assert!(points.len() > 30 && csv.lines().count() == points.len() + 1 && json.len() == points.len());
    for ((line, object), point) in csv.lines().skip(1).zip(&json).zip(&points) {
        let (cells, [x, y]) = (line.split(',').collect::<Vec<_>>(), point.position);
        assert_eq!((cells[0].parse(), cells[1].parse(), cells[2].parse()), (Ok(x), Ok(y), Ok(point.id)));
        assert!((cells[3].parse::<f64>().unwrap() - x - y).abs() < 1e-6 && object["id"] == point.id);
        assert!((object["=1+1,\"a\""].as_f64().unwrap() - x - y).abs() < 1e-6);
    }
}

#[test]
fn settings_that_do_not_suit_the_file_are_refused() {
    type Change = fn(&mut BakeSettings);
    let cases: [(&str, Change, &str); 13] = [
        ("a.glb", |it| it.size = [5000; 2], "past the limit"),
        ("a.glb", |it| it.frames = Some(2), "`frames` is for images"),
        ("a.glb", |it| it.level = 1.0, "`level` is for a volume"),
        (
            "a.glb",
            |it| (it.slices, it.mesh_error) = (Some(8), Some(1.0)),
            "`mesh_error` is for a height field",
        ),
        ("a.glb", |it| it.material = Some(Material::Unity), "Gltf"),
        ("a.glb", |it| it.output = Some("color".to_owned()), "needs a Float"),
        ("a.png", |it| it.mesh_error = Some(1.0), "use .glb"),
        ("a.png", |it| it.only_tile = Some([0, 0]), "needs `tiles`"),
        ("a.png", |it| (it.tiles, it.only_tile) = (Some([2, 3]), Some([2, 0])), "to 1,2"),
        ("a.png", |it| it.tiles = Some([0, 3]), "from 1 to"),
        ("a.png", |it| it.tiles = Some([300, 300]), "past the limit"),
        ("a.png", |it| it.spacing = Some(0.1), "use .csv"),
        ("a.csv", |_| (), "needs `spacing`"),
    ];
    let (island, folder) = (Graph::example("island").unwrap(), tempfile::tempdir().unwrap());
    for (name, change, cause) in cases {
        let error = island.bake(folder.path().join(name), &settings([8; 2], change)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(file_names(folder.path()).is_empty());
}

#[test]
fn a_wired_material_replaces_only_its_own_earlier_file() {
    for (material, name) in
        [(Material::Gltf, "a.glb"), (Material::Godot, "a.tres"), (Material::Unreal, "a.mtlx")]
    {
        let (wall, folder) = (example("brick_wall"), tempfile::tempdir().unwrap());
        let (file, maps) = (folder.path().join(name), settings([8; 2], |it| it.material = Some(material)));
        let writes = || wall.bake(folder.path().join("a.png"), &maps).unwrap().files.contains(&file);
        assert!(writes() && writes());
        wall.bake(folder.path().join("own.glb"), &settings([8; 2], |_| ())).unwrap();
        let own = std::fs::read(folder.path().join("own.glb")).unwrap();
        std::fs::write(&file, &own).unwrap();
        assert!(!writes() && std::fs::read(&file).unwrap() == own);
    }
}
