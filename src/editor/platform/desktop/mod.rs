//! The platform layer of the desktop build, which has threads, a file system and native file dialogs.

mod baking;
mod recovery;
mod window;
mod worker;

use std::hash::Hasher;
use std::path::{Path, PathBuf};

use eframe::egui::{self, ViewportCommand};

use super::Arrival;
use crate::{Error, Graph, replace};

pub use self::baking::Baking;
pub use self::recovery::{Recovery, Stored};
pub use self::window::run;
pub use self::worker::Worker;

pub const BACKENDS: wgpu::Backends = wgpu::Backends::all();

/// Does nothing, because a desktop worker has its own thread and cannot block the UI.
pub async fn yield_now() {}

/// Reads one of the editor's own files, such as the preferences.
pub fn read_kept(path: &Path) -> Option<String> {
    std::fs::read_to_string(path).ok()
}

/// Writes one of the editor's own files, and creates its folder if needed.
pub fn keep(path: &Path, text: &str) -> Result<(), Error> {
    path.parent().into_iter().try_for_each(std::fs::create_dir_all).map_err(Error::io("write", path))?;
    replace::write(path, text.as_bytes())
}

/// Lists the files in one of the editor's own folders.
pub fn kept_in(folder: &Path) -> Vec<PathBuf> {
    std::fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.is_file())
        .collect()
}

/// Stores a graph in the user's library. Its images are copied to `images/<hash of content>/` beside it, so that it
/// still works if the originals move.
pub fn keep_graph(path: &Path, graph: &Graph) -> Result<(), Error> {
    if graph.is_pack {
        return keep(path, &graph.packed().0.to_readable_text()?);
    }
    let (mut kept, mut outcome) = (graph.clone(), Ok(()));
    let copy = |file: PathBuf| -> Result<String, Error> {
        let (bytes, mut hasher) =
            (std::fs::read(&file).map_err(Error::io("read", &file))?, rustc_hash::FxHasher::default());
        hasher.write(&bytes);
        let folder = format!("images/{:016x}", hasher.finish());
        let spelt = format!("{folder}/{}", file.file_name().unwrap_or_default().to_string_lossy());
        std::fs::create_dir_all(path.with_file_name(folder)).map_err(Error::io("write", path))?;
        replace::write(&path.with_file_name(&spelt), &bytes).map(|()| spelt)
    };
    kept.respell_images(|old| copy(graph.images.file(old)?).map_err(|error| outcome = Err(error)).ok());
    outcome.and_then(|()| keep(path, &kept.to_ron()))
}

/// Removes a graph from the user's library. Its images stay, since graphs that copied it still read them.
pub fn remove_kept(path: &Path) -> Result<(), Error> {
    std::fs::remove_file(path).map_err(Error::io("remove", path))
}

pub fn fetch_font(context: &egui::Context) {
    crate::editor::widgets::fonts::install(context, include_bytes!("../../widgets/fonts/unifont.otf.zlib"));
}

pub fn read_kept_graph(path: &Path) -> Result<Graph, Error> {
    Graph::read_file(path)
}

/// Does nothing, because the desktop can leave the images of a pack in its text.
pub fn adopt_images(_: &mut Graph) {}

pub fn exists(path: &Path) -> bool {
    path.is_file()
}

pub fn save_graph(graph: &Graph, path: &Path) -> Result<(), Error> {
    graph.save(path)
}

/// Exports a shader for the user. Returns the number of rasters that go with it.
pub fn export(graph: &Graph, path: &Path, settings: &crate::ExportSettings) -> Result<usize, Error> {
    Ok(graph.export_to(path, settings)?.len() - 1)
}

/// Shows the system's file dialog. Returns `None` if there is no such dialog, and `Some(None)` if the user cancelled.
pub fn ask_path(near: &Path, is_saving: bool, is_graph: bool) -> Option<Option<PathBuf>> {
    let dialog = rfd::FileDialog::new().set_file_name(near.file_name().unwrap_or_default().to_string_lossy());
    let dialog = near.parent().into_iter().fold(dialog, rfd::FileDialog::set_directory);
    let dialog = if is_graph { dialog.add_filter("Noiseloom graph", &["ron", "RON"]) } else { dialog };
    let start = std::time::Instant::now();
    // rfd returns `None` both for a cancelled dialog and for a missing one. Nobody cancels within 400 ms, so a faster
    // `None` means that no dialog was shown.
    Some(if is_saving { dialog.save_file() } else { dialog.pick_file() })
        .filter(|answer| answer.is_some() || start.elapsed().as_millis() >= 400)
}

pub fn arrivals(context: &egui::Context) -> Vec<Arrival> {
    context.input(|input| {
        input.raw.dropped_files.iter().map(|file| Arrival::File(file.path().to_owned())).collect()
    })
}

pub fn request_paste(context: &egui::Context) {
    context.send_viewport_cmd(ViewportCommand::RequestPaste);
}

pub fn set_title(context: &egui::Context, title: &str) {
    context.send_viewport_cmd(ViewportCommand::Title(title.to_owned()));
}

/// Returns the URL of the web editor that copied links should open in, if one is configured.
pub fn site() -> Option<String> {
    std::env::var("NOISELOOM_SITE").ok().or(option_env!("NOISELOOM_SITE").map(str::to_owned))
}
