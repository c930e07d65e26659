//! The user's own groups, for use in any graph. Each is a graph file in one folder, and holds one `Group` node.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{self, Ui};

use super::graph_picture::show_picture;
use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::model::{Document, clipboard, free_name};
use crate::editor::platform;
use crate::editor::widgets::named::Named;
use crate::editor::widgets::status::summary;
use crate::{Diagnostic, Error, Graph};

#[derive(Clone)]
pub struct LibraryGroup {
    pub name: String,
    pub file: PathBuf,
    pub graph: Arc<Graph>,
}

#[derive(Default)]
pub struct Library {
    pub groups: Vec<LibraryGroup>,
    /// A warning for each file that could not be read.
    pub faults: Vec<Diagnostic>,
}

impl Library {
    pub fn folder(home: &Path) -> PathBuf {
        home.join("library")
    }

    pub fn read(folder: &Path) -> Self {
        let mut files = platform::kept_in(folder);
        files.retain(|file| file.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron")));
        files.sort();
        let mut library = Self::default();
        for file in files {
            let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            match platform::read_kept_graph(&file) {
                Ok(mut graph) => {
                    graph.move_to(None);
                    library.groups.push(LibraryGroup { name, file, graph: Arc::new(graph) });
                }
                Err(error) => library.faults.push(Diagnostic::warning(format!(
                    "Skipped {name}.ron in your library: {}",
                    summary(error)
                ))),
            }
        }
        library
    }

    /// Draws the list of groups. Returns the group whose Remove button was clicked, if any.
    pub fn show(&self, ui: &mut Ui, thumbnails: &mut Thumbnails) -> Option<LibraryGroup> {
        ui.label(match self.groups.is_empty() {
            true => "It is empty. Select a group's node, and choose Keep the group in my library.",
            false => "The add menu offers these in every graph. Graphs that have taken one keep it when it is removed.",
        });
        let mut removed = None;
        egui::ScrollArea::vertical().max_height(ui.ctx().content_rect().height() - 220.0).show(ui, |ui| {
            for group in &self.groups {
                ui.horizontal(|ui| {
                    show_picture(ui, &format!("library {}", group.name), Some(&group.graph), thumbnails);
                    if ui.button("Remove").named(&format!("Remove {}", group.name)).clicked() {
                        removed = Some(group.clone());
                    }
                    ui.add(egui::Label::new(&group.name).truncate());
                });
            }
        });
        removed
    }

    /// Returns the library path for a `Group` node, and the graph to store there. Both the node and its group are
    /// renamed to `name`.
    pub fn entry(
        folder: &Path,
        document: &Document,
        node: &str,
        name: &str,
    ) -> Result<(PathBuf, Graph), Error> {
        let mut graph = clipboard::extract(document.graph(), document.network(), &[node.to_owned()])?;
        let name = &free_name(name.trim(), |_| false);
        if name != node {
            graph.root.rename(node, name)?;
        }
        if let Some(node) = graph.root.get_mut(name) {
            let index = node.group.as_ref().and_then(|group| graph.groups.get_index_of(group));
            if index.is_some_and(|index| graph.groups.replace_index(index, name.to_owned()).is_ok()) {
                node.group = Some(name.to_owned());
            }
            let note = node.note.clone();
            graph.root.note = note;
        }
        graph.set_output("value", name)?;
        let plain = name
            .chars()
            .take(80)
            .map(|next| if next.is_alphanumeric() || " -".contains(next) { next } else { '_' });
        Ok((folder.join(format!("{}.ron", plain.collect::<String>().trim())), graph))
    }
}
