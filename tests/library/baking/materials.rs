//! Each engine's set of maps.

use noiseloom::{Error, Graph, Material};
use test_support::{file_names, settings};

/// Its height rises by 1 toward the right and by 2 toward the bottom.
fn material(convention: &str, outputs: &str) -> Graph {
    let nodes = format!(
        r##""c": Param(value: "#336699"), "r": Param(value: 0.2), "m": Param(value: 0.4), "o": Param(value: 0.6),
        "h": Expression(code: "p.x + 2.0 * p.y"), "n": NormalMap(height: "h", convention: {convention})"##
    );
    format!("Graph(version: 1, nodes: {{ {nodes} }}, outputs: {{ {outputs} }})").parse().unwrap()
}

/// Each file's map, and its first pixel.
fn maps(graph: &Graph, material: Material) -> Vec<(String, [u8; 4])> {
    let folder = tempfile::tempdir().unwrap();
    graph.bake(folder.path().join("a.png"), &settings([64; 2], |it| it.material = Some(material))).unwrap();
    let read = |name: String| {
        (
            name[2..name.len() - 4].to_owned(),
            image::open(folder.path().join(&name)).unwrap().into_rgba8()[(0, 0)].0,
        )
    };
    file_names(folder.path())
        .into_iter()
        .filter(|name| name.ends_with(".png"))
        .map(read)
        .filter(|(name, _)| !name.eq_ignore_ascii_case("height"))
        .collect()
}

#[test]
fn each_engine_gets_its_packing_and_its_direction_of_green_from_either_convention() {
    let normal = |green: f64| {
        [-0.1, 0.2 * green, 1.0].map(|part: f64| (127.5 + 127.5 * part / 1.05_f64.sqrt()).round() as u8)
    };
    let [up, down] = [1.0, -1.0].map(|green| [normal(green)[0], normal(green)[1], normal(green)[2], 255]);
    let (color, orm, grey) =
        ([0x33, 0x66, 0x99, 255], [153, 51, 102, 255], |level: u8| [level, level, level, 255]);
    let sets = [
        (Material::Gltf, vec![("baseColor", color), ("normal", up), ("orm", orm)]),
        (Material::Godot, vec![("albedo", color), ("normal", up), ("orm", orm)]),
        (Material::Unreal, vec![("BaseColor", color), ("Normal", down), ("ORM", orm)]),
        (
            Material::Unity,
            vec![
                ("BaseMap", color),
                ("MetallicSmoothness", [102, 102, 102, 204]),
                ("Normal", up),
                ("Occlusion", grey(153)),
            ],
        ),
        (Material::UnityHdrp, vec![("BaseMap", color), ("MaskMap", [102, 153, 0, 204]), ("Normal", up)]),
        (
            Material::Blender,
            vec![
                ("color", color),
                ("metallic", grey(102)),
                ("normal", up),
                ("occlusion", grey(153)),
                ("roughness", grey(51)),
            ],
        ),
    ];
    for (convention, normals) in
        [("OpenGl", r#""normals": "n""#), ("DirectX", r#""Normal": "n""#), ("DirectX", "")]
    {
        let graph = material(
            convention,
            &format!(
                r#""color": "c", "roughness": "r", "metallic": "m", "ao": "o", "height": "h", {normals}"#
            ),
        );
        for (engine, expected) in &sets {
            let found = maps(&graph, *engine);
            assert!(
                found.iter().map(|(name, pixel)| (&**name, *pixel)).eq(expected.iter().copied()),
                "{engine:?}, {normals}: {found:?}"
            );
        }
    }
}

#[test]
fn missing_maps_are_plain_or_left_out_and_none_at_all_is_an_error() {
    assert_eq!(
        maps(&material("OpenGl", r#""metallic": "m""#), Material::Gltf),
        [("orm".to_owned(), [255, 204, 102, 255])]
    );
    assert_eq!(maps(&material("OpenGl", r#""color": "c""#), Material::Unity).len(), 1);
    let folder = tempfile::tempdir().unwrap();
    let outcome = material("OpenGl", r#""x": "c""#)
        .bake(folder.path().join("a.png"), &settings([4; 2], |it| it.material = Some(Material::Godot)));
    assert!(matches!(outcome, Err(Error::Unsupported(message)) if message.contains("color, normal")));
}
