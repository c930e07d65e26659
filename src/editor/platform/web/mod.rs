//! The platform layer of the web build, which has one thread, the browser's storage, and downloads.

mod baking;
mod clipboard;
mod host;
mod images;
mod recovery;
mod tab;
mod words;
mod worker;

use std::path::{Path, PathBuf};

use eframe::egui;

use crate::{Error, Graph};

pub use self::baking::Baking;
pub use self::images::adopt_images;
pub use self::recovery::{Recovery, Stored};
pub use self::tab::arrivals;
pub use self::worker::{Worker, yield_now};

/// The preview computes only on WebGPU. WebGL cannot read samples back without blocking the page, so without WebGPU the
/// preview uses the CPU.
pub const BACKENDS: wgpu::Backends = wgpu::Backends::BROWSER_WEBGPU;

fn storage_is_full<T>(_: T) -> Error {
    Error::Unsupported("the browser's storage is full or turned off. Ctrl+S downloads the graph".to_owned())
}

pub fn read_kept(path: &Path) -> Option<String> {
    host::read(&path.to_string_lossy())
}

pub fn keep(path: &Path, text: &str) -> Result<(), Error> {
    host::write(&path.to_string_lossy(), text).map_err(storage_is_full)
}

pub fn kept_in(folder: &Path) -> Vec<PathBuf> {
    host::keys().into_iter().map(PathBuf::from).filter(|path| path.parent() == Some(folder)).collect()
}

pub fn keep_graph(path: &Path, graph: &Graph) -> Result<(), Error> {
    keep(path, &graph.to_ron())?;
    host::keep_images(&path.to_string_lossy(), images::files_of(graph));
    Ok(())
}

pub fn read_kept_graph(path: &Path) -> Result<Graph, Error> {
    let mut graph = Graph::read(read_kept(path).unwrap_or_default().as_bytes(), path)?;
    images::give(&mut graph, &host::images_of(&path.to_string_lossy()));
    Ok(graph)
}

pub fn remove_kept(path: &Path) -> Result<(), Error> {
    host::remove(&path.to_string_lossy());
    Ok(())
}

pub fn fetch_font(_: &egui::Context) {
    host::fetch_font();
}

pub fn exists(path: &Path) -> bool {
    read_kept(path).is_some()
}

/// Downloads a graph. A download has no folder around it, so it holds the graph's imports and images.
pub fn save_graph(graph: &Graph, path: &Path) -> Result<(), Error> {
    let (packed, _) = images::with_photos_held(graph).packed();
    deliver(path, if packed.images.held.is_empty() { graph } else { &packed }.to_readable_text()?.as_bytes())
}

/// Downloads a shader, in an archive if it has rasters. Returns the number of those.
pub fn export(graph: &Graph, path: &Path, settings: &crate::ExportSettings) -> Result<usize, Error> {
    let exported = graph.export_for_file(settings, path)?;
    let mut files = vec![(
        path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        exported.code.into_bytes(),
    )];
    for raster in &exported.rasters {
        files.push((raster.file.clone(), raster.to_exr()?));
    }
    let (name, content) = baking::as_one_download(path, files).map_err(Error::io("write", path))?;
    deliver(name.as_ref(), &content).map(|()| exported.rasters.len())
}

fn deliver(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    host::download(&path.file_name().unwrap_or_default().to_string_lossy(), bytes);
    Ok(())
}

/// Opens the browser's file picker and returns `Some(None)`, since the picked files come later through [`arrivals`].
/// For a save it returns `None`, so that the editor asks for the name in its own dialog.
pub fn ask_path(_: &Path, is_saving: bool, _: bool) -> Option<Option<PathBuf>> {
    (!is_saving).then(host::pick_files).map(|()| None)
}

pub fn request_paste(_: &egui::Context) {
    host::request_paste();
}

pub fn set_title(_: &egui::Context, title: &str) {
    host::set_title(title);
}

pub fn site() -> Option<String> {
    Some(host::site())
}
