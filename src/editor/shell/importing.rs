//! Chooses the graph for an `Import` node, opens that graph, and turns the node into a group.

use eframe::egui;

use super::state::Editor;
use crate::editor::files::leave::Leave;
use crate::editor::model::{Edit, Part, Template};
use crate::editor::panels::ImportRequest;
use crate::editor::platform::{self, IS_WEB};
use crate::image::paths;
use crate::{Diagnostic, Graph, nodes};

impl Editor {
    /// Acts on this frame's double click on an `Import` node, or on a button in its tab.
    pub(super) fn follow_import_requests(&mut self, context: &egui::Context) {
        let is_double_clicked = std::mem::take(&mut self.canvas.wants_import_opened);
        match self.panels.import_request.take().or(is_double_clicked.then_some(ImportRequest::Open)) {
            Some(ImportRequest::Choose) => self.choose_import(),
            Some(ImportRequest::Open) => self.open_import(context),
            Some(ImportRequest::Embed) => self.embed_import(),
            None => {}
        }
    }

    pub(super) fn add_import(&mut self, context: &egui::Context) {
        let template = Template { kind: &nodes::IMPORT, group: None, preset: None };
        self.apply(Edit::Add { template, place: self.canvas.paste_place(context), wire: None });
        self.choose_import();
    }

    /// Asks for the selected node's file. In a browser the file arrives later, and goes to `files.choosing_for`.
    fn choose_import(&mut self) {
        let node = self.document.selection.last().cloned();
        self.copy_work_now();
        match self
            .files
            .has_system_dialogs
            .then(|| platform::ask_path(&self.suggest("ron"), false, true))
            .flatten()
        {
            Some(Some(file)) => self.apply(Edit::Import {
                part: Part { file, graph: None },
                node,
                place: [0.0; 2],
                wire: None,
            }),
            Some(None) => self.files.choosing_for = node.filter(|_| IS_WEB),
            None => self.status.tell("Type the graph's path into the node, or drop its file on the node"),
        }
    }

    pub(super) fn open_import(&mut self, context: &egui::Context) {
        let Some((node, link)) = self.selected().and_then(|node| Some((node, node.link.as_ref()?))) else {
            return;
        };
        // A file that is broken is opened too, so that it can be mended.
        let leave = match (link.target.files.first(), node.imported()) {
            (Some((file, _)), _) => Leave::Open(file.clone()),
            (None, Some(imported)) => {
                let mut graph = Graph::clone(&imported.graph);
                graph.images.given.clone_from(&self.document.graph().images.given);
                graph.drop_unused_files();
                Leave::Given(
                    Box::new(graph),
                    paths::file_name(&link.path).trim_end_matches(".ron").to_owned(),
                )
            }
            (None, None) => {
                return self.status.fail(Diagnostic::error("it has no graph to open").on_node(&node.name));
            }
        };
        self.request(context, Leave::Into(Box::new(leave)));
    }

    /// Carries out [`Leave::Into`] or [`Leave::Back`]. Returns whether another graph was opened.
    pub(super) fn follow_import(&mut self, context: &egui::Context, leave: Leave) -> bool {
        let mut importers = self.files.importers.clone();
        let (next, left) = match leave {
            Leave::Into(inner) => {
                let unsaved =
                    || Leave::Given(Box::new(Graph::clone(self.document.graph())), self.files.name());
                let back = self.files.path().map_or_else(unsaved, |path| Leave::Open(path.to_owned()));
                importers.push((back, self.document.clone()));
                (Some(*inner), None)
            }
            _ => importers.pop().unzip(),
        };
        let (is_inward, has_left) = (left.is_none(), next.is_some_and(|next| self.leave(context, next)));
        if has_left {
            self.files.importers = importers;
            if let Some(left) = left.filter(|left| left.graph().to_ron() == self.document.graph().to_ron()) {
                self.document = left;
                self.document.reload_imports();
                self.document.refresh();
            }
            self.status.tell(match self.files.path() {
                _ if !is_inward => "",
                Some(_) => "Save it to change every graph that imports it. U leads back",
                None => "This is a copy. To change the import itself, press U and turn it into a group",
            });
        }
        has_left
    }

    pub(super) fn embed_import(&mut self) {
        let Some(node) = self.selected() else { return };
        let graph = self.document.graph();
        let has_own_settings =
            node.imported().is_some_and(|it| !graph.has_settings_of(&it.graph, node.value("seed").as_seed()));
        self.apply(Edit::Embed(node.name.clone()));
        if has_own_settings && self.status.text.is_empty() {
            self.status.warn("A group follows this graph's seed, tiling and other settings. The import had its own, so the picture may change".to_owned());
        }
    }
}
