//! The user's own library: a folder of graph files, which the add menu offers in every graph.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{self, Ui};

use super::graph_picture::show_picture;
use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::model::{Document, Edit, LooseEnd, Part, free_name};
use crate::editor::platform;
use crate::editor::widgets::named::Named;
use crate::editor::widgets::status::summary;
use crate::editor::widgets::words::words;
use crate::file::standard::LIBRARY;
use crate::image::paths;
use crate::{Diagnostic, Error, Graph, linking};

#[derive(Clone)]
pub struct LibraryEntry {
    pub name: String,
    pub file: PathBuf,
    pub graph: Arc<Graph>,
}

impl LibraryEntry {
    /// The graphs of the standard library, each with its heading.
    pub fn standard() -> impl Iterator<Item = (&'static str, Self)> {
        LIBRARY.iter().filter_map(|entry| {
            let graph = linking::standard(entry.path).ok()?.outcome.as_ref().ok()?.graph.clone();
            let name = words(&paths::file_name(entry.path).replace('_', " "));
            Some((entry.family, Self { name, file: entry.path.into(), graph }))
        })
    }

    /// The edit that adds this entry to the open graph.
    pub fn edit(self, place: [f32; 2], wire: Option<LooseEnd>) -> Edit {
        // A file that holds just one Group node is how a group used to be kept. Importing it would hide the group's inputs
        // and all its outputs but the first, so the node is copied instead.
        if self.graph.root.nodes().len() == 1 && self.graph.root.nodes().all(|node| node.group.is_some()) {
            return Edit::Paste { part: self.graph, place, wire };
        }
        let is_in_browser = platform::IS_WEB && !self.file.to_string_lossy().starts_with(paths::STANDARD);
        let part = Part { graph: is_in_browser.then_some(self.graph), file: self.file };
        Edit::Import { part, node: None, place, wire }
    }
}

#[derive(Default)]
pub struct Library {
    folder: PathBuf,
    pub entries: Vec<LibraryEntry>,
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
        let mut library = Self { folder: folder.to_owned(), ..Self::default() };
        for file in files {
            let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            match platform::read_kept_graph(&file) {
                Ok(mut graph) => {
                    graph.move_to(None);
                    library.entries.push(LibraryEntry { name, file, graph: Arc::new(graph) });
                }
                Err(error) => library.faults.push(Diagnostic::warning(format!(
                    "Skipped {name}.ron in your library: {}",
                    summary(error)
                ))),
            }
        }
        library
    }

    /// Draws the list of graphs. Returns the one whose Remove button was clicked, if any.
    pub fn show(&self, ui: &mut Ui, thumbnails: &mut Thumbnails) -> Option<LibraryEntry> {
        ui.label(match self.entries.is_empty() {
            true => "It is empty. Choose Keep in my library, for the selected group or for the whole graph.",
            false => "The add menu offers these in every graph.",
        });
        if !platform::IS_WEB {
            ui.add(
                egui::Label::new(format!(
                    "Any graph file that you put in {} joins them.",
                    self.folder.display()
                ))
                .selectable(true),
            );
        }
        let mut removed = None;
        egui::ScrollArea::vertical().max_height(ui.ctx().content_rect().height() - 220.0).show(ui, |ui| {
            for entry in &self.entries {
                ui.horizontal(|ui| {
                    show_picture(ui, &format!("library {}", entry.name), Some(&entry.graph), thumbnails);
                    if ui.button("Remove").named(&format!("Remove {}", entry.name)).clicked() {
                        removed = Some(entry.clone());
                    }
                    ui.add(egui::Label::new(&entry.name).truncate());
                });
            }
        });
        removed
    }

    /// Returns the library path for `name`, and the graph to store there. That is the group of the `Group` node `node`, with
    /// its inputs as `Param`s, or else the whole graph.
    pub fn entry(
        folder: &Path,
        document: &Document,
        node: Option<&str>,
        name: &str,
    ) -> Result<(PathBuf, Graph), Error> {
        let mut graph = Graph::clone(document.graph());
        if let Some(node) = node.map(|node| document.network().node(node)).transpose()? {
            // The group takes its settings from whichever graph imports it, as it took them from this one.
            let Graph { root, groups, images, .. } =
                graph.group(node.group.as_deref().unwrap_or_default())?;
            graph = Graph { root, groups, images, ..Graph::new() };
            node.values
                .iter()
                .try_for_each(|(input, value)| graph.set_param(input, value.clone()).map(drop))?;
            if !node.note.is_empty() {
                graph.root.note.clone_from(&node.note);
            }
            graph.drop_unused_files();
        }
        if graph.root.outputs.is_empty() {
            let error = Diagnostic::error("it has no outputs, so other graphs could not use it");
            return Err(error.with_help("select a node, and press O").into());
        }
        graph.move_to(None);
        let name = &free_name(name.trim(), |_| false);
        let plain = name
            .chars()
            .take(80)
            .map(|next| if next.is_alphanumeric() || " -".contains(next) { next } else { '_' });
        Ok((folder.join(format!("{}.ron", plain.collect::<String>().trim())), graph))
    }
}
