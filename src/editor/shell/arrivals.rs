//! Handles the graphs, images and links that the user drops, opens or pastes, and copies links for sharing.

use std::path::Path;
use std::sync::Arc;

use eframe::egui;

use super::state::Editor;
use crate::editor::dialogs::dialog::Dialog;
use crate::editor::files::leave::Leave;
use crate::editor::model::{Dropped, Edit, Landing, Part};
use crate::editor::platform::{self, Arrival};
use crate::graph::Node;
use crate::image::paths;
use crate::linking::share as link;
use crate::{Diagnostic, Error, Graph, image};

/// Replaces the parse error of a file that does not end in `.ron` with a list of the supported file types. Such a file
/// was probably never meant to be a graph.
fn explain(file: &Path, error: Error) -> Error {
    if file.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron")) {
        return error;
    }
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let error = Diagnostic::error(format!("{name} is neither a graph nor an image that Noiseloom reads"));
    error.with_help(format!("drop a graph, which ends in .ron, or a {} image", image::decode::FORMATS)).into()
}

impl Editor {
    /// Opens `text` if it is a link to a graph, and otherwise pastes it as nodes.
    pub(super) fn take_text(&mut self, context: &egui::Context, text: String) {
        if !link::is_link(&text) {
            return self.paste_nodes(context, Some(text));
        }
        self.files.dialog = None;
        match Graph::from_link(&text) {
            Ok(graph) => self.request(context, Leave::Given(Box::new(graph), link::NAME.to_owned())),
            Err(error) => self.files.dialog = Some(Dialog::failure("The link cannot be opened", error)),
        }
    }

    /// Adds one dropped image to the graph, and tells the user if it replaced a missing image.
    pub(super) fn land(&mut self, (image, node, place): Landing) {
        let (name, lacked) = (image.name(), image.lacked_as(self.document.graph()));
        self.apply(Edit::Image { image, node, place });
        if let Some(path) = lacked.filter(|_| self.status.text.is_empty()) {
            self.status.tell(format!("{name} now replaces the missing image {path}"));
        }
    }

    /// Adds dropped images in order. If an image would replace a different one of the same name, this opens a dialog,
    /// which holds the remaining images until the user answers.
    pub(super) fn land_all(&mut self, mut landings: Vec<Landing>) {
        while let Some((image, ..)) = landings.first() {
            if image.rival(self.document.graph()).is_some() {
                return self.files.dialog = Some(Dialog::SameName(landings));
            }
            self.land(landings.remove(0));
        }
    }

    /// Fills in the missing images of a graph that has just opened, from those that were dropped with it. No nodes are
    /// added, and an image that the graph does not use gets a warning.
    pub(super) fn supply(&mut self, images: Vec<Dropped>) {
        let (text, mut unused) = (self.document.graph().to_ron(), Vec::new());
        for image in images {
            match image.lacked_as(self.document.graph()) {
                Some(_) => self.apply(Edit::Image { image, node: None, place: [0.0; 2] }),
                None if image.is_named_by(self.document.graph()) => {}
                None => unused.push(image.name()),
            }
        }
        if self.document.graph().to_ron() == text {
            self.document.forget_history();
        }
        if !unused.is_empty() {
            self.status
                .warn(format!("The graph does not use {}. Drop it by itself to add it", unused.join(", ")));
        }
    }

    /// Sorts out graphs that arrived together. Those that the open graph is missing go to it, as does one that is dropped on
    /// the `Import` node `aimed_at`. Of the rest, one is returned to be opened, and the others must be its imports.
    fn take_parts(
        &mut self,
        mut graphs: Vec<(Part, Graph)>,
        aimed_at: Option<String>,
    ) -> Result<Option<Leave>, Diagnostic> {
        let place = [0.0; 2];
        let imports = |graph: &Graph, part: &Part| {
            let name = paths::comparable(&part.name());
            let paths = graph.all_nodes().filter(|node| node.is_import()).filter_map(|node| node.path());
            paths.map(|path| paths::comparable(paths::file_name(path))).any(|own| own == name)
        };
        let is_outermost = |at: &usize| {
            !graphs
                .iter()
                .enumerate()
                .any(|(other, (_, graph))| other != *at && imports(graph, &graphs[*at].0))
        };
        let outermost: Vec<usize> = (0..graphs.len()).filter(is_outermost).collect();
        let is_lacked = |at: &usize| graphs[*at].0.lacked_as(self.document.graph()).is_some();
        let node = self.files.choosing_for.take_if(|_| !graphs.is_empty()).or(aimed_at);
        let node = node.filter(|node| self.document.network().get(node).is_some_and(Node::is_import));
        let mut main = match outermost[..] {
            _ if node.is_none() && outermost.iter().all(is_lacked) => None,
            [only] => Some(graphs.remove(only)),
            _ if graphs.is_empty() => None,
            _ => {
                return Err(Diagnostic::error("a window holds one graph")
                    .with_help("drop one of them, with its imports and images"));
            }
        };
        if let Some((part, _)) = main.take_if(|_| node.is_some()) {
            self.apply(Edit::Import { part, node, place, wire: None });
        }
        // A graph that is supplied may turn out to miss others.
        while let Some((at, path)) = graphs.iter().enumerate().find_map(|(at, (part, _))| {
            Some((at, part.lacked_as(main.as_ref().map_or(self.document.graph(), |(_, graph)| graph))?))
        }) {
            let (part, _) = graphs.remove(at);
            match &mut main {
                Some((_, graph)) => part.hold_in(graph, &path),
                None => self.apply(Edit::Import { part, node: None, place, wire: None }),
            }
        }
        Ok(main.map(|(part, graph)| match part.graph {
            Some(_) => Leave::Given(
                Box::new(graph),
                part.file.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            ),
            None => Leave::Open(part.file),
        }))
    }

    /// Handles the files, pasted text and clipboard results that have arrived since the last frame.
    pub(super) fn take_arrivals(&mut self, context: &egui::Context) {
        let (mut graphs, mut images, mut failures) = (Vec::new(), Vec::new(), Vec::new());
        for arrival in platform::arrivals(context) {
            context.request_repaint();
            match arrival {
                Arrival::File(file) if image::has_image_extension(&file) => {
                    images.push(Dropped { file, pixels: None })
                }
                Arrival::File(file) => match Graph::read_file(&file) {
                    Ok(graph) => graphs.push((Part { file, graph: None }, graph)),
                    Err(error) => failures.push(explain(&file, error)),
                },
                Arrival::Graph(name, bytes) => match Graph::read(&bytes[..], name.as_ref()) {
                    Ok(mut graph) => {
                        platform::adopt_images(&mut graph);
                        graphs
                            .push((Part { file: name.into(), graph: Some(Arc::new(graph.clone())) }, graph));
                    }
                    Err(error) => failures.push(explain(name.as_ref(), error)),
                },
                Arrival::Image(name, Ok(pixels)) => {
                    images.push(Dropped { file: name.into(), pixels: Some(pixels) })
                }
                Arrival::Image(name, Err(cause)) => {
                    failures.push(Diagnostic::error(format!("cannot read {name}: {cause}")).into())
                }
                Arrival::Text(Some(text)) => self.take_text(context, text),
                Arrival::Text(None) => self.paste_nodes(context, None),
                Arrival::Copied(has_worked) => self.take_copy_outcome(has_worked),
            }
        }
        // If any file failed, use none of them, because the images may belong to the graph that failed.
        if !failures.is_empty() {
            let all = Error::Invalid(failures.into_iter().flat_map(Error::into_diagnostics).collect());
            return self.files.dialog = Some(Dialog::failure("The file cannot be opened", all));
        }
        if graphs.is_empty() && images.is_empty() {
            return;
        }
        let (mut node, place) = self.canvas.under_pointer(context);
        let has_graphs = !graphs.is_empty();
        let leave = match self.take_parts(graphs, node.clone()) {
            Ok(None) if has_graphs && images.is_empty() => return,
            Ok(leave) => leave,
            Err(error) => {
                return self.files.dialog = Some(Dialog::failure("Several graphs were given", error.into()));
            }
        };
        match (leave, self.files.dialog.take()) {
            // Images that arrive with a graph, or while the "Save your changes?" dialog holds one, belong to that
            // graph.
            (Some(leave), _) | (None, Some(Dialog::Unsaved(leave))) => {
                self.request(context, Leave::With(Box::new(leave), images))
            }
            (None, _) => {
                self.land_all(images.into_iter().map(|image| (image, node.take(), place)).collect());
            }
        }
    }

    pub(super) fn copy_link(&mut self, context: &egui::Context) {
        let (graph, site) = (self.document.graph(), platform::site());
        let how = if site.is_some() { "" } else { ". It opens when it is pasted into any Noiseloom window" };
        let (link, broken) = graph.to_link(site.as_deref());
        let rest = match graph.image_keys().iter().any(|path| !path.starts_with(paths::BUILT_IN)) {
            _ if !broken.is_empty() => ", but not the imports that are broken",
            true => ", but not its images",
            false => "",
        };
        self.copy_text(context, link, format!("Copied a link that holds the graph{rest}{how}"));
    }
}
