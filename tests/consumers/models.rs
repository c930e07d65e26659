//! The commands of docs/worlds.md, and the meshes that they write, in Khronos's validator and in three.js.

use std::process::Command;

use noiseloom::Graph;
use test_support::{file_names, run};

use crate::browser;
use crate::recipes::{command, expect_picture, picture, recipe};

#[test]
fn khronos_finds_no_fault_in_any_kind_of_model() {
    let folder = tempfile::tempdir().unwrap();
    let manual =
        include_str!("../../docs/worlds.md").lines().filter_map(|line| line.strip_prefix("noiseloom "));
    let others = [
        "bake brick_wall --size 16 --material gltf -o wall.png",
        "bake fire --size 16 --material gltf -o fire.glb",
        "bake mossy_wall --size 16 --resolution 64 -o layered.glb",
        "bake mountains --size 16 --region 1e7,5,1,1 -o far.glb",
    ];
    manual.chain(others).for_each(|line| command(line, folder.path()));
    let models: Vec<String> =
        file_names(folder.path()).into_iter().filter(|name| name.ends_with(".glb")).collect();
    let mut node = Command::new("node");
    let (status, report, log) = run(node
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/web/validate.js"))
        .args(&models)
        .current_dir(&folder));
    assert!(status == 0 && models.len() >= 9, "{models:?} {log}");
    assert_eq!(report, models.iter().map(|name| format!("{name} 0 []\n")).collect::<String>());
}

#[test]
fn three_js_finds_the_colours_in_a_wired_material() {
    let folder = tempfile::tempdir().unwrap();
    let code = recipe("A wired material", folder.path());
    let unlit = "import { MeshBasicMaterial } from 'three';
        if (!(material.normalMap && material.roughnessMap && material.aoMap)) throw new Error('a map is missing');
        material.map.repeat.y = -1; material.map.offset.y = 1;
        const unlit = new MeshBasicMaterial({ map: material.map });
        export { unlit as material };";
    std::fs::write(folder.path().join("a.js"), format!("{code}{unlit}")).unwrap();
    let found = browser::draw(folder.path(), &["a.js".to_owned()], 256).remove(0);
    expect_picture(&found, &picture(&Graph::example("brick_wall").unwrap(), 256), false, "the wall");
}
