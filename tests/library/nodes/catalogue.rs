//! The gallery and the node reference keep up with the node table.

use std::path::Path;

use noiseloom::Graph;
use test_support::file_names;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn each_node_has_a_picture() {
    for kind in test_support::catalogue() {
        assert!(
            root().join(format!("docs/images/nodes/node_{}.png", kind.name)).is_file(),
            "{} has no picture",
            kind.name
        );
    }
}

#[test]
fn each_choice_has_a_picture_of_its_own() {
    let mut checked = 0;
    for kind in noiseloom::nodes::catalogue() {
        for field in kind.fields() {
            let choices =
                field.choices().into_iter().filter(|choice| matches!(choice, noiseloom::Value::Choice(_)));
            let file = |choice| {
                root().join(format!("docs/images/choices/{}.{}.{choice}.png", kind.name(), field.name()))
            };
            let pictures: Vec<_> =
                choices.map(|choice| image::open(file(choice)).unwrap().into_bytes()).collect();
            assert!(
                pictures.is_empty() || pictures.iter().any(|it| *it != pictures[0]),
                "{}.{}",
                kind.name(),
                field.name()
            );
            checked += pictures.len();
        }
    }
    assert!(checked >= 150, "only {checked} pictures");
}

#[test]
fn the_gallery_is_built_in_clean_and_uses_every_node() {
    let mut names: Vec<String> = Graph::examples().map(|(name, _)| format!("{name}.ron")).collect();
    names.sort();
    assert_eq!(names, file_names(&root().join("graphs")));
    for (name, text) in Graph::examples() {
        let graph = Graph::example(name).unwrap();
        assert_eq!(graph.check().unwrap().warnings, [], "{name}");
        assert!(
            graph.description().lines().count() == 1 && graph.params().count() > 0 && text.contains("layout"),
            "{name}"
        );
    }
    for kind in test_support::catalogue() {
        let uses =
            |text: &str| ["(", ","].iter().any(|end| text.contains(&format!("\": {}{end}", kind.name)));
        assert!(Graph::examples().any(|(_, text)| uses(text)), "no example has a {}", kind.name);
    }
}

#[test]
fn each_recipe_is_clean_varies_and_has_its_picture() {
    let page = include_str!("../../../docs/recipes.md");
    for section in page.split("![](").skip(1) {
        let graph = test_support::graph(section.split("```ron").nth(1).unwrap().split("```").next().unwrap());
        assert_eq!(graph.check().unwrap().warnings, []);
        assert!(test_support::deviation(&test_support::baked_samples(&graph, [32; 2], |_| {})) > 0.03);
        assert!(root().join("docs").join(section.split(')').next().unwrap()).is_file());
    }
}

#[test]
fn each_material_tiles_and_has_every_map() {
    for name in [
        "brick_wall",
        "parquet",
        "hex_paving",
        "pebbles",
        "fallen_leaves",
        "rusted_metal",
        "cracked_pavement",
        "photo_gravel",
    ] {
        let graph = Graph::example(name).unwrap();
        assert!(
            graph.tile()
                && graph.outputs().take(5).eq(["color", "normal", "roughness", "height", "occlusion"]),
            "{name}"
        );
    }
}

#[test]
fn moss_takes_three_nodes_and_planks_and_wicker_no_expression() {
    let kinds =
        |name: &str| Vec::from_iter(Graph::example(name).unwrap().nodes().map(|node| node.kind().name()));
    assert!(
        kinds("mossy_wall").into_iter().filter(|kind| *kind != "Param").eq(["Import", "Import", "Layer"])
    );
    for name in ["worn_planks", "wicker_basket", "std:wood"] {
        assert!(!kinds(name).contains(&"Expression"), "{name}");
    }
}
