//! Graphs, images and links that the user drops, opens or pastes, and links to hand to others.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui;

use super::{Dialog, Leave};
use crate::editor::Editor;
use crate::editor::model::Edit;
use crate::editor::platform::{self, Arrival};
use crate::file::link;
use crate::{Diagnostic, Error, Graph, Pixels, image};

impl Editor {
    fn take_graph(
        &mut self,
        context: &egui::Context,
        graph: Result<Graph, Error>,
        name: &str,
        failure: &'static str,
    ) {
        self.files.dialog = None;
        match graph {
            Ok(graph) => self.request(context, Leave::Given(Box::new(graph), name.to_owned())),
            Err(error) => self.files.dialog = Some(Dialog::failure(failure, error)),
        }
    }

    /// A link opens, and any other text is nodes to add.
    pub(in crate::editor) fn take_text(&mut self, context: &egui::Context, text: String) {
        match link::is_link(&text) {
            true => {
                self.take_graph(context, Graph::from_link(&text), link::NAME, "The link cannot be opened")
            }
            false => self.apply(Edit::Paste { text, place: self.canvas.paste_place(context), wire: None }),
        }
    }

    /// `count` is how many came before it at once.
    fn take_image(
        &mut self,
        context: &egui::Context,
        file: PathBuf,
        pixels: Option<Arc<Pixels>>,
        count: usize,
    ) {
        let (node, [x, y]) = self.canvas.under_pointer(context);
        self.files.dialog = None;
        self.apply(Edit::Image {
            file,
            pixels,
            node: node.filter(|_| count == 0),
            place: [x, y + 300.0 * count as f32],
        });
    }

    pub(super) fn take_arrivals(&mut self, context: &egui::Context) {
        for (count, arrival) in platform::arrivals(context).into_iter().enumerate() {
            match arrival {
                Arrival::File(file) if image::is_named_as_one(&file) => {
                    self.take_image(context, file, None, count)
                }
                Arrival::File(file) => {
                    self.files.dialog = None;
                    self.request(context, Leave::Open(file));
                }
                Arrival::Graph(name, bytes) => {
                    let (file, failure) = (Path::new(&name), "The file cannot be opened");
                    self.take_graph(
                        context,
                        Graph::read(&bytes[..], file),
                        &file.file_stem().unwrap_or_default().to_string_lossy(),
                        failure,
                    );
                }
                Arrival::Image(name, Ok(pixels)) => {
                    self.take_image(context, name.into(), Some(pixels), count)
                }
                Arrival::Image(name, Err(cause)) => {
                    self.status.fail(Diagnostic::error(format!("cannot read {name}: {cause}")))
                }
                Arrival::Text(text) => self.take_text(context, text),
            }
            context.request_repaint();
        }
    }

    pub(in crate::editor) fn copy_link(&mut self, context: &egui::Context) {
        let (graph, site) = (self.document.graph(), platform::site());
        context.copy_text(graph.to_link(site.as_deref()));
        let how = if site.is_some() { "" } else { ". It opens when it is pasted into any Noiseloom window" };
        let has_images = graph.image_paths().any(|path| !path.starts_with(image::paths::BUILT_IN));
        self.status.tell(format!(
            "Copied a link that holds the graph{}{how}",
            if has_images { ", but not its images" } else { "" }
        ));
    }
}
