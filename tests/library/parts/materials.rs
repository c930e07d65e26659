//! Materials on one wire, and layers of them.

use noiseloom::{Graph, Material, Target};
use test_support::{assert_close, file_names, on_cpu, on_gpu, patch, settings, warnings_of};

use super::{Folder, file, samples};

const PARTS: &str = r##""hills": Perlin(scale: 3), "bumps": Perlin(scale: 7, seed: 1), "fine": Perlin(scale: 30, seed: 2),
    "stone": Material(color: "#806040", roughness: "fine", height: "hills", strength: 0.2), "paint": Material(color: "#2040c0", metallic: 1)"##;

fn with(nodes: &str, outputs: &str) -> Graph {
    file("", &format!("{PARTS}, {nodes}"), outputs).parse().unwrap_or_else(|error| panic!("{error}"))
}

fn names(graph: &Graph) -> Vec<String> {
    graph.check().unwrap().outputs.into_iter().map(|output| output.name).collect()
}

/// The slopes along x and y that some normals stand for.
fn slopes(normals: &[f32]) -> Vec<f32> {
    normals.chunks(3).flat_map(|it| [0.5 - it[0], it[1] - 0.5].map(|part| part / (it[2] - 0.5))).collect()
}

#[test]
fn the_normals_of_a_layer_are_those_of_its_height_plus_the_detail_of_its_maps() {
    let detailed = r#""sum": Math(a: "bumps", b: "fine"), "map": NormalMap(height: "sum", strength: 0.2, convention: DirectX), "top": Material(height: "bumps", normal: "map")"#;
    let by_hand = r#""mask": Shape(radius: 0.4), "layer": Layer(bottom: "stone", top: "top", mask: "mask", offset: 0.02, contrast: 0.97),
        "plain": NormalMap(height: "layer.height", strength: 0.2), "detail": NormalMap(height: "fine", strength: 0.2)"#;
    let outputs = r#""found": "layer.normal", "plain": "plain", "detail": "detail", "shown": "layer.mask""#;
    let area = patch([0.0; 3], 1.0, 64);
    for (top, has_detail) in [(r#""top": Material(height: "bumps", strength: 0.2)"#, 0.0), (detailed, 1.0)] {
        let graph = with(&format!("{top}, {by_hand}"), outputs);
        let [plain, detail] = ["plain", "detail"].map(|output| slopes(&on_cpu(&graph, output, &area)));
        let shown = on_cpu(&graph, "shown", &area);
        assert!(shown.iter().filter(|it| (0.05..0.95).contains(*it)).count() > 100);
        let expected: Vec<f32> =
            (0..plain.len()).map(|at| plain[at] + has_detail * shown[at / 2] * detail[at]).collect();
        for engine in [on_cpu, on_gpu] {
            assert_close(&slopes(&engine(&graph, "found", &area)), &expected, 2e-3, 0.0, top);
        }
    }
}

#[test]
fn a_top_without_a_height_is_a_coat_that_shows_wherever_its_mask_is() {
    let graph = with(
        r#""layer": Layer(bottom: "stone", top: "paint", mask: "bumps")"#,
        r#""out": "layer", "hills": "hills", "bumps": "bumps", "own": "stone.normal""#,
    );
    for (map, same) in [("height", "hills"), ("metallic", "bumps"), ("normal", "own")] {
        assert_close(&samples(&graph, map), &samples(&graph, same), 1e-6, 0.0, map);
    }
}

#[test]
fn a_material_passes_through_groups_reroutes_and_moves_with_its_normals_right() {
    let groups = r#"groups: { "turn": Group(nodes: { "it": Input, "turned": Transform(source: "it", rotation: 90) }, outputs: { "it": "turned" }) },"#;
    let nodes = r#""bend": Reroute(value: "stone"), "skipped": Layer(bottom: "bend", top: "paint", bypass: true), "turned": Group(group: "turn", inputs: { "it": "skipped" }),
        "out": Mix(a: "turned", b: "paint", amount: 0), "height": Transform(source: "hills", rotation: 90), "normal": NormalMap(height: "height", strength: 0.2)"#;
    let graph: Graph =
        file(groups, &format!("{PARTS}, {nodes}"), r#""out": "out", "expected": "normal""#).parse().unwrap();
    assert_eq!(names(&graph), ["color", "normal", "roughness", "metallic", "height", "expected"]);
    assert_close(&samples(&graph, "normal"), &samples(&graph, "expected"), 1e-6, 0.0, "the normals");
    assert_eq!(warnings_of(&graph), "");
    assert!(
        warnings_of(&with(r#""out": Fract(value: "stone")"#, r#""out": "out""#))
            .contains("takes only its colour")
    );
}

#[test]
fn a_material_output_is_its_maps_everywhere() {
    let layer = r#""layer": Layer(bottom: "stone", top: "paint", mask: "bumps")"#;
    let whole = with(layer, r#""surface": "layer""#);
    let maps = ["color", "normal", "roughness", "metallic", "height"];
    let apart = with(layer, &maps.map(|map| format!(r#""{map}": "layer.{map}""#)).join(","));
    assert_eq!((names(&whole), samples(&whole, "surface")), (names(&apart), samples(&apart, "color")));
    for target in [Target::Wgsl, Target::Shadertoy, Target::Godot4] {
        assert_eq!(whole.export(target, "a").unwrap(), apart.export(target, "a").unwrap());
    }
    assert_eq!(names(whole.clone().keep_output("height").unwrap()), ["height"]);

    let two = with(layer, r#""first": "stone", "second": "layer", "height": "fine""#);
    assert_eq!(names(&two)[..4], ["color", "normal", "roughness", "second_color"]);
    let baked = |graph: &Graph, output: Option<&str>, node: Option<&str>| {
        let folder = Folder::new();
        let settings = settings([16; 2], |it| {
            (it.material, it.output, it.node) =
                (Some(Material::Unreal), output.map(str::to_owned), node.map(str::to_owned))
        });
        graph.bake(folder.path("a.png"), &settings).unwrap();
        Vec::from_iter(
            file_names(folder.0.path())
                .into_iter()
                .map(|name| (std::fs::read(folder.path(&name)).unwrap(), name)),
        )
    };
    let expected = baked(&apart, None, None);
    assert_eq!(expected.len(), 5);
    for found in
        [baked(&whole, None, None), baked(&two, Some("second"), None), baked(&two, None, Some("layer"))]
    {
        assert!(found == expected);
    }
}

#[test]
fn the_maps_of_an_import_are_a_material_that_a_bare_wire_takes_whole() {
    let folder = Folder::new();
    folder.write("wall.ron", Graph::example("brick_wall").unwrap().to_ron());
    let nodes = r#""wall": Import(path: "wall.ron"), "moss": Import(path: "std:moss"), "out": Layer(bottom: "wall", top: "moss")"#;
    let (mut graph, wall) = (folder.main(nodes), folder.load("wall.ron"));
    assert!(graph.to_ron().contains(r#"Layer(bottom: "wall", top: "moss")"#));
    let shown = samples(graph.set_output("shown", "out.mask").unwrap(), "shown");
    assert!((0.1..0.5).contains(&test_support::mean(&shown)));
    graph.set("out", "mask", 0).unwrap();
    for map in wall.outputs() {
        assert_close(&samples(&graph, map), &samples(&wall, map), 1e-5, 0.0, map);
    }
    assert!(
        graph.connect("wall.color", "out", "bottom").unwrap().to_ron().contains(r#"bottom: "wall.color""#)
    );
}

#[test]
fn an_images_colour_in_a_data_map_is_taken_as_its_numbers() {
    let mut graph = with(
        r#""photo": Image(path: "a"), "out": Material(roughness: "photo", normal: "photo")"#,
        r#""out": "out""#,
    );
    graph.set_image("a", noiseloom::Pixels::from_u8([1, 1], 3, &[51, 102, 204]).unwrap());
    assert_close(&samples(&graph, "normal")[..3], &[0.2, 0.4, 0.8], 1e-6, 0.0, "the normal");
    assert_close(&samples(&graph, "roughness")[..1], &[1.4 / 3.0], 1e-6, 0.0, "the roughness");
}
