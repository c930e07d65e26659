//! A terrain and a material from two graphs in `assets`. Edit either file while this runs.
//!
//! With a path as its argument, it saves a screenshot there and exits.

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured, save_to_disk};
use bevy_noiseloom::NoiseloomPlugin;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, NoiseloomPlugin))
        .add_systems(Startup, setup)
        .add_systems(Update, snap)
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>, mut meshes: ResMut<Assets<Mesh>>) -> Result {
    // The terrain has its colours in its vertices, so it takes a plain material.
    let plain = assets.add(StandardMaterial { perceptual_roughness: 0.9, ..default() });
    commands.spawn((Mesh3d(assets.load("land.ron#mesh")), MeshMaterial3d(plain)));
    // A normal map needs tangents.
    let cube = meshes.add(Mesh::from(Cuboid::from_length(220.0)).with_generated_tangents()?);
    let bricks: Handle<StandardMaterial> = assets.load("wall.ron#material");
    commands.spawn((Mesh3d(cube), MeshMaterial3d(bricks), Transform::from_xyz(750.0, 330.0, 600.0)));
    let sun = DirectionalLight { illuminance: 4000.0, ..default() };
    commands.spawn((sun, Transform::from_xyz(-0.3, 0.7, 1.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let view = Transform::from_xyz(250.0, 620.0, 1350.0).looking_at(Vec3::new(520.0, 170.0, 550.0), Vec3::Y);
    commands.spawn((Camera3d::default(), Tonemapping::None, view));
    Ok(())
}

fn snap(
    mut commands: Commands,
    assets: Res<AssetServer>,
    things: Query<(&Mesh3d, &MeshMaterial3d<StandardMaterial>)>,
    mut frames: Local<u32>,
) {
    // The pipelines compile over the first frames after loading.
    let is_ready = things.iter().all(|(mesh, material)| {
        (assets.is_loaded(&mesh.0) || mesh.0.path().is_none()) && assets.is_loaded(&material.0)
    });
    *frames += u32::from(is_ready);
    if let (60, Some(path)) = (*frames, std::env::args().nth(1)) {
        let exit =
            |_: On<ScreenshotCaptured>, mut exits: MessageWriter<AppExit>| _ = exits.write(AppExit::Success);
        commands.spawn(Screenshot::primary_window()).observe(save_to_disk(path)).observe(exit);
    }
}
