//! Bakes a graph to a mesh, with its colours in the vertices or with the maps of its material.

use super::formats::format::require;
use super::gltf::Model;
use super::pipeline::output::Progress;
use super::plan::is_far;
use super::request::{Allow, Finished, Request};
use super::wired::flat_mesh;
use super::{BakeSettings, Baked, Material, images, material};
use crate::graph::Map;
use crate::sampler::mesh::{Shape, check_size};
use crate::{Error, Graph, Grid, Mesh, Type};

const NO_SURFACE: &str = "the volume has no surface";

/// Whether a bake failed only because its volume has no surface.
pub fn is_empty(error: &Error) -> bool {
    matches!(error, Error::Unsupported(message) if message.starts_with(NO_SURFACE))
}

fn shape(settings: &BakeSettings) -> (Shape, [usize; 3]) {
    let shape = if settings.slices.is_some() {
        Shape::Surface(settings.level)
    } else {
        Shape::Heights(settings.mesh_error)
    };
    (shape, [settings.size[0], settings.size[1], settings.slices.unwrap_or(1)].map(|side| side as usize))
}

pub fn check(settings: &BakeSettings) -> Result<(), Error> {
    settings.refuse(&BakeSettings::FOR_IMAGES, "is for images, and a .glb file holds a mesh")?;
    match settings.slices {
        Some(_) => {
            settings.refuse(&["mesh_error", "material"], "is for a height field, and this `size` is a volume")
        }
        None => settings.refuse(&["level"], "is for a volume; give `size` three sides"),
    }?;
    if let Some(material) = settings.material {
        require(material == Material::Gltf, || {
            "a .glb file holds only the maps of `material: Gltf`".to_owned()
        })?;
        settings.refuse(&["mesh_color"], "colours the vertices, and with `material` the maps do that")?;
    }
    let (shape, size) = shape(settings);
    shape.check().and_then(|()| check_size(size, shape.axes()))
}

/// Returns a copy of the graph that has what to mesh as an output, with that output's name. A material may have none.
fn subject(Request { graph, settings, .. }: Request) -> Result<(Graph, Option<String>), Error> {
    let is_whole = settings.material.is_some() || material::chosen_material(graph, settings)?.is_some();
    let mut graph = material::chosen_maps(graph, settings)?;
    let height = graph.output_for(Map::Height).filter(|_| settings.slices.is_none()).map(str::to_owned);
    let output = match (&settings.node, &settings.output) {
        _ if is_whole => height,
        (Some(node), _) => Some(graph.add_output(node)?),
        (None, Some(output)) => Some(output.clone()),
        (None, None) if height.is_some() => height,
        (None, None) => {
            let outputs = graph.check()?.outputs;
            let first = outputs.iter().find(|output| output.value_type == Type::Float).or(outputs.first());
            first.map(|output| output.name.clone())
        }
    };
    Ok((graph, output))
}

/// Returns the mesh of an output, and the origin in metres that its vertices are measured from.
fn sampled(
    request: Request,
    mut graph: Graph,
    output: &str,
    baked: &mut Baked,
    progress: Progress,
) -> Result<(Mesh, [f64; 3]), Error> {
    let (settings, (shape, size)) = (request.settings, shape(request.settings));
    let color = match &settings.mesh_color {
        _ if settings.material.is_some() => None,
        Some(name)
            if graph.root.get(name.split('.').next().unwrap_or_default()).is_some()
                && graph.outputs().all(|it| it != name) =>
        {
            Some(graph.add_output(name)?)
        }
        Some(name) => Some(name.clone()),
        None => graph.output_for(Map::Color).map(str::to_owned),
    };
    let ([x, y, width, height], [z, depth]) = (request.region(), settings.region_z.unwrap_or([0.0, 1.0]));
    let (corner, steps) =
        ([x, y, z], [0, 1, 2].map(|axis| [width, height, depth][axis] / (size[axis].max(2) - 1) as f64));
    // Far from 0, 32-bit vertices would be coarser than the samples.
    let is_far = is_far(corner, steps);
    let (origin, corner) = if is_far { (corner, [0.0; 3]) } else { ([0.0; 3], corner) };
    let outputs: Vec<&str> = std::iter::once(output).chain(color.as_deref()).collect();
    baked.warn(&graph.warnings_for(&outputs)?);
    graph.compute_rasters(&outputs, settings.time, |fraction| progress(0.5 * fraction))?;
    let mesher =
        graph.mesher(output, color.as_deref())?.with(|sampler| match sampler.with_time(settings.time) {
            timed if is_far => timed.with_origin(origin),
            timed => Ok(timed),
        })?;
    let grid = Grid::volume(size[0], size[1], size[2]).origin(corner).steps(steps);
    let mesh = mesher.mesh(&grid, shape, |fraction| progress(0.5 + 0.5 * fraction))?;
    require(!mesh.indices.is_empty(), || {
        let (output, level) = (crate::spelling::shorten(output), settings.level);
        format!("{NO_SURFACE}: {output:?} never crosses {level} in it; change `level` or `region`")
    })?;
    baked.samples += grid.samples() as u64;
    let [x, y, z] = origin.map(|at| at * graph.world.map_or(1.0, |world| world[0]));
    Ok((mesh, if settings.slices.is_some() { [x, y, z] } else { [x, 0.0, y] }))
}

pub fn bake<T: Finished>(
    request: Request,
    allow: Allow,
    progress: Progress,
) -> Result<(Baked, Vec<T>), Error> {
    let (Request { path, settings, .. }, (graph, output)) = (request, subject(request)?);
    request.graph.check_not_an_input(path)?;
    allow(&[path])?;
    let (mut baked, mut textures, mut contents) = (Baked::default(), None, Vec::new());
    if settings.material.is_some() {
        // The maps span the region from border to border, as the mesh's UVs do.
        let region = Some(request.region());
        let settings = &BakeSettings { edges: false, region, depth: Some(8), ..settings.clone() };
        let request = Request { path: &path.with_extension("png"), settings, ..request };
        let keep = |_: &[&std::path::Path], planned| {
            textures = planned;
            Ok(())
        };
        (baked, contents) = images::bake::<Vec<u8>>(request, keep, &mut |fraction| progress(0.5 * fraction))?;
    }
    let start = if contents.is_empty() { 0.0 } else { 0.5 };
    let (mesh, origin) = match output {
        Some(output) => {
            sampled(request, graph, &output, &mut baked, &mut |part| progress(start + (1.0 - start) * part))?
        }
        None => flat_mesh(request),
    };
    let textures = &textures.iter().flatten().zip(contents).collect::<Vec<_>>();
    let name = &path.file_stem().unwrap_or_default().to_string_lossy();
    let file = T::holding(
        path,
        Model { name, generator: "Noiseloom", mesh: &mesh, origin, textures, repeats: false }.to_glb()?,
    )?;
    let (files, triangles) = (vec![path.to_owned()], Some(mesh.indices.len() as u64 / 3));
    Ok((Baked { files, triangles, engine: "the CPU".to_owned(), terrain: None, ..baked }, vec![file]))
}
