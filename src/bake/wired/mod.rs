//! Bakes the maps of a material, and beside them a file that wires them up for the engine.

mod godot;
mod material_x;

use std::path::{Path, PathBuf};

use super::formats::texels::NumberFormat;
use super::gltf::Model;
use super::pipeline::output::Progress;
use super::plan::BakePlan;
use super::request::{Allow, Finished, Request};
use super::{Baked, Material, images};
use crate::{Diagnostic, Error, Mesh};

/// Marks a file as one that a later bake may replace. Godot drops it when the user edits the material.
const MARK: &str = "Wired by Noiseloom";

/// A map that is baked as one plain picture.
pub struct Texture {
    /// The end of its file's name, such as `orm`.
    pub name: String,
    /// Its file's name, without the folder.
    pub file: String,
    pub is_opaque: bool,
    /// Whether its colours are stored as sRGB.
    pub is_srgb: bool,
}

impl Texture {
    /// Returns `None` for an animation, a volume or a cube.
    pub fn of(name: &str, plan: &BakePlan) -> Option<Self> {
        let ([file], [_]) = (&plan.files[..], &plan.layers[..]) else { return None };
        let (file, is_srgb) = (
            file.path.file_name()?.to_string_lossy().into_owned(),
            plan.is_color && !matches!(plan.texels.number, NumberFormat::Half | NumberFormat::Single),
        );
        Some(Self { name: name.to_owned(), file, is_opaque: plan.is_opaque, is_srgb })
    }
}

/// Returns the region as two flat triangles, and the position of its corner, in metres.
pub fn flat_mesh(request: Request) -> (Mesh, [f64; 3]) {
    let [x, y, width, height] =
        request.region().map(|it| it * request.graph.world.map_or(1.0, |world| world[0]));
    let uvs = vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
    let positions = uvs.iter().map(|[u, v]| [u * width.abs() as f32, 0.0, v * height.abs() as f32]).collect();
    let (normals, indices) = (vec![[0.0, 1.0, 0.0]; 4], vec![0, 2, 1, 1, 2, 3]);
    (Mesh { positions, normals, uvs, colors: Vec::new(), indices }, [x, 0.0, y])
}

/// Returns the extension of the file that wires the maps, unless its program cannot read their format.
fn extension(request: Request, material: Material) -> Option<&'static str> {
    let (extension, formats) = match material {
        Material::Gltf => ("glb", &["png"][..]),
        Material::Godot => ("tres", &["png", "exr", "dds"][..]),
        _ => ("mtlx", &["png", "exr", "dds"][..]),
    };
    formats.iter().any(|format| request.is(format)).then_some(extension)
}

pub fn bake<T: Finished>(
    request: Request,
    material: Material,
    allow: Allow,
    progress: Progress,
) -> Result<(Baked, Vec<T>), Error> {
    let (mut wiring, path) = (None, extension(request, material).map(|it| request.path.with_extension(it)));
    // The user did not name this file, and it may be their own model.
    let is_foreign = |path: &PathBuf| {
        T::replaced(path).is_some_and(|start| !String::from_utf8_lossy(&start).contains(MARK))
    };
    let foreign = path.clone().filter(is_foreign);
    let allow_all = |files: &[&Path], textures: Option<Vec<Texture>>| {
        wiring = path.filter(|_| foreign.is_none()).zip(textures);
        let own = wiring.iter().map(|(path, _)| path.as_path());
        own.clone().try_for_each(|path| request.graph.check_not_an_input(path))?;
        allow(&files.iter().copied().chain(own).collect::<Vec<_>>())
    };
    let (mut baked, mut finished) = images::bake::<T>(request, allow_all, progress)?;
    if let Some(path) = foreign {
        let warning = Diagnostic::warning(format!(
            "{} was not written by a bake of maps, so it stays as it is",
            path.display()
        ));
        baked.warn([&warning.with_help("delete it to get the wired material")]);
    }
    let Some((path, textures)) = wiring else { return Ok((baked, finished)) };
    let name = &path.file_stem().unwrap_or_default().to_string_lossy();
    let content = match material {
        Material::Gltf => {
            let read = |(file, path): (&T, &PathBuf)| file.content().map_err(Error::io("read", path));
            let contents = finished.iter().zip(&baked.files).map(read).collect::<Result<Vec<_>, _>>()?;
            let ((mesh, origin), textures) =
                (flat_mesh(request), &textures.iter().zip(contents).collect::<Vec<_>>());
            Model { name, generator: MARK, mesh: &mesh, origin, textures, repeats: request.graph.tile }
                .to_glb()?
        }
        Material::Godot => godot::resource(&textures, request.graph.tile).into_bytes(),
        _ => material_x::document(name, material, &textures).into_bytes(),
    };
    finished.push(T::holding(&path, content)?);
    baked.files.push(path);
    Ok((baked, finished))
}
