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
