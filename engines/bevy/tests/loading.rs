//! Loads graphs in an app with no window. NOISELOOM is the path of the program.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use bevy::asset::AssetLoadFailedEvent;
use bevy::prelude::*;
use bevy_noiseloom::noiseloom::Graph;
use bevy_noiseloom::{GraphSettings, NoiseGraph, NoiseloomPlugin};

fn app(folder: &Path) -> (App, AssetServer) {
    let (mut app, file_path) = (App::new(), folder.display().to_string());
    app.add_plugins((MinimalPlugins, AssetPlugin { file_path, ..default() }, NoiseloomPlugin));
    app.init_asset::<Image>().init_asset::<Mesh>().init_asset::<StandardMaterial>();
    let assets = app.world().resource::<AssetServer>().clone();
    (app, assets)
}

fn wait<T>(app: &mut App, found: impl Fn(&World) -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        app.update();
        if let Some(found) = found(app.world()) {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(120));
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn get<A: Asset + Clone>(app: &mut App, handle: &Handle<A>) -> A {
    wait(app, |world| world.resource::<Assets<A>>().get(handle).cloned())
}

#[test]
fn each_asset_has_the_command_lines_values() {
    let folder = tempfile::tempdir().unwrap();
    Graph::example("island").unwrap().save(folder.path().join("a.ron")).unwrap();
    let baked = |flags: &str, file: &str| {
        let arguments = format!("bake a.ron --backend cpu --seed 7 --set ruggedness=0.6 {flags}");
        let mut program = Command::new(std::env::var("NOISELOOM").unwrap());
        assert!(program.args(arguments.split(' ')).current_dir(&folder).status().unwrap().success());
        std::fs::read(folder.path().join(file)).unwrap()
    };
    let (mut app, assets) = app(folder.path());
    let change = |it: &mut GraphSettings| {
        (it.seed, it.size, it.mesh_size, it.mesh_error) = (Some(7), [32; 2], 33, Some(0.01));
        it.params.insert("ruggedness".to_owned(), 0.6);
    };
    let graph: Handle<NoiseGraph> = assets.load_builder().with_settings(change).load("a.ron");
    let image: Handle<Image> = assets.load_builder().with_settings(change).load("a.ron#image");
    let material: Handle<StandardMaterial> =
        assets.load_builder().with_settings(change).load("a.ron#material");
    let mesh: Handle<Mesh> = assets.load_builder().with_settings(change).load("a.ron#mesh");

    let sampler = wait(&mut app, |world| {
        world.resource::<Assets<NoiseGraph>>().get(&graph)?.sampler("height").cloned()
    });
    assert_eq!(
        baked("--output height --size 1 -o a.r32", "a.r32"),
        sampler.point([0.5, 0.5, 0.0])[0].to_le_bytes()
    );
    let pixels = |png: Vec<u8>| {
        let format = bevy::image::ImageType::Extension("png");
        Image::from_buffer(&png, format, default(), true, default(), default()).unwrap().data
    };
    assert_eq!(get(&mut app, &image).data, pixels(baked("--size 32 -o a.png", "a.png")));
    let normals = get(&mut app, &material).normal_map_texture.unwrap();
    let normals = get(&mut app, &normals);
    assert_eq!(normals.data, pixels(baked("--size 32 --material gltf -o a.png", "a_normal.png")));
    assert!(!normals.texture_descriptor.format.is_srgb());
    let (mesh, glb) = (get(&mut app, &mesh), baked("--size 33 --mesh-error 0.01 -o a.glb", "a.glb"));
    for bytes in [
        mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().get_bytes(),
        mesh.get_index_buffer_bytes().unwrap(),
    ] {
        assert!(bytes.len() > 1000 && glb.windows(bytes.len()).any(|part| part == bytes));
    }
}

#[test]
fn a_changed_file_is_loaded_again_and_a_broken_one_keeps_the_last() {
    let folder = tempfile::tempdir().unwrap();
    let write = |node: &str| {
        let text = format!(r#"Graph(version: 1, nodes: {{ "a": {node} }}, outputs: {{ "out": "a" }})"#);
        std::fs::write(folder.path().join("a.ron"), text).unwrap();
    };
    write("Param(value: 0.25)");
    let (mut app, assets) = app(folder.path());
    let graph: Handle<NoiseGraph> = assets.load("a.ron");
    let value = |world: &World| {
        Some(world.resource::<Assets<NoiseGraph>>().get(&graph)?.sampler("out")?.point([0.0; 3])[0])
    };
    assert_eq!(wait(&mut app, value), 0.25);
    write("Param(value: 0.75)");
    wait(&mut app, |world| value(world).filter(|value| *value == 0.75));
    write("Perlni");
    let error = wait(&mut app, |world| {
        let failures = world.resource::<Messages<AssetLoadFailedEvent<NoiseGraph>>>();
        Some(failures.iter_current_update_messages().next()?.error.to_string())
    });
    assert!(error.contains("Perlni") && value(app.world()) == Some(0.75), "{error}");
}
