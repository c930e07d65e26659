//! The asset loader. Bevy runs it on a worker thread, and again when the file changes.

use std::ops::ControlFlow;
use std::path::Path;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;
use noiseloom::{BakeSettings, Graph, Grid, Type};

use crate::convert::{to_image, to_mesh};
use crate::{GraphSettings, NoiseGraph};

#[derive(TypePath)]
pub struct GraphLoader;

/// Returns the name and the content of each file of a bake.
fn bake(
    graph: &Graph,
    size: [u32; 2],
    choose: impl FnOnce(&mut BakeSettings),
) -> Result<Vec<(String, Vec<u8>)>> {
    let mut settings = BakeSettings::default();
    (settings.size, settings.depth) = (size, Some(8));
    choose(&mut settings);
    let (baked, contents) =
        graph.bake_in_memory(Path::new("a.png"), &settings, |_| ControlFlow::Continue(()))?;
    baked.warnings.iter().for_each(|warning| warn!("{warning}"));
    Ok(baked.files.iter().map(|file| file.display().to_string()).zip(contents).collect())
}

fn material(graph: &Graph, size: [u32; 2], context: &mut LoadContext) -> Result<StandardMaterial> {
    let maps = bake(graph, size, |settings| settings.material = Some(noiseloom::Material::Godot))?;
    let mut map = |name: &str, is_srgb: bool| -> Result<Option<Handle<Image>>> {
        let Some((_, png)) = maps.iter().find(|(file, _)| *file == format!("a_{name}.png")) else {
            return Ok(None);
        };
        Ok(Some(context.add_labeled_asset(name.to_owned(), to_image(png, is_srgb, graph.tile())?)))
    };
    let (orm, emission) = (map("orm", false)?, map("emission", true)?);
    Ok(StandardMaterial {
        base_color_texture: map("albedo", true)?,
        normal_map_texture: map("normal", false)?,
        perceptual_roughness: if orm.is_some() { 1.0 } else { 0.8 },
        metallic: f32::from(orm.is_some()),
        metallic_roughness_texture: orm.clone(),
        occlusion_texture: orm,
        emissive: if emission.is_some() { LinearRgba::WHITE } else { LinearRgba::BLACK },
        emissive_texture: emission,
        alpha_mode: AlphaMode::Mask(0.5),
        ..default()
    })
}

impl AssetLoader for GraphLoader {
    type Asset = NoiseGraph;
    type Settings = GraphSettings;
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &GraphSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<NoiseGraph> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let mut graph = Graph::from_bytes(&bytes)?;
        graph.set_seed(settings.seed.unwrap_or(graph.seed()));
        for (name, value) in &settings.params {
            graph.set_param(name, *value)?;
        }
        let outputs = graph.check()?.outputs;
        let samplers = outputs.iter().map(|output| Ok((output.name.clone(), graph.sampler(&output.name)?)));
        let samplers = samplers.collect::<Result<_>>()?;
        let named = |name: &str| outputs.iter().find(|output| output.name == name);
        let shown = settings.output.as_deref().map_or(outputs.first(), named);
        let (_, png) =
            bake(&graph, settings.size, |bake| bake.output.clone_from(&settings.output))?.remove(0);
        let is_srgb = shown.is_some_and(|output| output.value_type == Type::Color);
        context.add_labeled_asset("image".to_owned(), to_image(&png, is_srgb, graph.tile())?);
        if named("color").or(named("height")).is_some() {
            let material = material(&graph, settings.size, context)?;
            context.add_labeled_asset("material".to_owned(), material);
        }
        if named("height").is_some_and(|output| output.value_type == Type::Float) {
            let (mesher, side) =
                (graph.mesher("height", named("color").map(|_| "color"))?, settings.mesh_size);
            let mesh = mesher
                .heights(&Grid::plane(side, side).step(1.0 / (side as f64 - 1.0)), settings.mesh_error)?;
            context.add_labeled_asset("mesh".to_owned(), to_mesh(mesh));
        }
        Ok(NoiseGraph { graph, samplers })
    }

    fn extensions(&self) -> &[&str] {
        &["ron"]
    }
}
